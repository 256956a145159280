//! The sigmoids of a grid of colors, between which a look-up interpolates.
//!
//! There are two tables, for the cube of sRGB and for that of ACEScg. Each is filled when the first texture needs it,
//! and freed with the last, so an unloaded library leaves nothing behind.

use crate::base::{Context, Jobs, Result, alloc, lock};
use crate::color::Chromaticities;
use crate::color::uplift::{DARKEST, Daylight, Sigmoid};
use crate::pixels::Four;
use std::sync::{Arc, Mutex};

/// The space of a table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gamut {
    Srgb,
    /// ACEScg, which holds nearly every color that a spectrum has.
    Wide,
}

impl Gamut {
    pub(super) fn space(self) -> Chromaticities {
        if self == Self::Srgb { Chromaticities::SRGB } else { Chromaticities::AP1 }
    }

    /// The nodes along each axis.
    fn side(self) -> usize {
        if self == Self::Srgb { 24 } else { 32 }
    }
}

/// Where a value from 0 to 1 lies along an axis. Sigmoids change fastest near the ends, so the nodes are dense there.
#[inline(always)]
fn warp(value: Four) -> Four {
    let (low, high) = (value.sqrt(), (Four::all(1.0) - value).sqrt());
    low / (low + high)
}

/// The inverse of [`warp`].
fn unwarp(place: f32) -> f32 {
    place * place / (place * place + (1.0 - place) * (1.0 - place))
}

/// A color by its largest component, as the table is indexed.
#[derive(Clone, Copy)]
pub(super) struct TableColor {
    /// Which of red, green and blue is the largest.
    pub lead: usize,
    /// Its value, from [`DARKEST`] to 1, and then the next two components in turn as fractions of it. The fourth is 0.
    pub coordinates: Four,
}

/// Both arrays are `[lead][first coordinate][second][third]`.
pub(super) struct CoefficientTable {
    side: usize,
    /// For each coordinate, where the first node is after [`warp`], and how many nodes there are to a unit.
    first: Four,
    density: Four,
    sigmoids: Vec<[f32; 4]>,
    is_in_gamut: Vec<bool>,
}

impl CoefficientTable {
    fn fill(gamut: Gamut, context: &Context) -> Result<Self> {
        let (side, solver) = (gamut.side(), Daylight::new()?.continuous_solver(&gamut.space())?);
        let (mut sigmoids, mut is_in_gamut) = (alloc::zeroed(3 * side.pow(3))?, alloc::zeroed(3 * side.pow(3))?);
        let planes = sigmoids.chunks_mut(side * side).zip(is_in_gamut.chunks_mut(side * side));
        let first = warp(Four([DARKEST, 0.0, 0.0, 0.0]));
        let value = |node: usize, from: f32| unwarp((from + (1.0 - from) * (node as f32 / (side - 1) as f32)).min(1.0));
        // Solving for a node takes about as long as working through a kilobyte of samples.
        Jobs::for_each(context, planes, 1024 * side * side, &|plane, (sigmoids, is_in_gamut)| {
            let (lead, largest) = (plane / side, value(plane % side, first.0[0]));
            for row in 0..side {
                // Each row is solved from its least saturated end, and each node from its neighbor.
                let mut neighbor = None;
                for column in (0..side).rev() {
                    let mut color = [largest, largest * value(row, 0.0), largest * value(column, 0.0)];
                    color.rotate_right(lead);
                    let (node, fit) = (row * side + column, solver.fit(color, neighbor.as_ref()));
                    let is_gray = node + 1 == side * side;
                    sigmoids[node] = if is_gray { Sigmoid::flat(largest) } else { fit.sigmoid() }.0;
                    is_in_gamut[node] = fit.is_in_gamut();
                    neighbor = Some(fit).filter(|_| !is_gray);
                }
            }
            Ok(())
        })?;
        Ok(Self {
            side,
            first,
            density: Four::all((side - 1) as f32) / (Four::all(1.0) - first),
            sigmoids,
            is_in_gamut,
        })
    }

    /// The index of the first of the eight nodes around a color, and how far it is towards the others.
    #[inline(always)]
    fn locate(&self, TableColor { lead, coordinates }: TableColor) -> (usize, [f32; 3]) {
        let place = (warp(coordinates) - self.first) * self.density;
        let below = place.at_most(Four::all((self.side - 2) as f32));
        let index = below.to_integers()[..3].iter().fold(lead, |index, &node| index * self.side + node as usize);
        let [first, second, third, _] = (place - below.truncated()).0;
        (index, [first, second, third])
    }

    #[inline(always)]
    pub(super) fn sigmoid(&self, color: TableColor) -> Sigmoid {
        let ((first, along), side) = (self.locate(color), self.side);
        let mix = |from: Four, to: Four, along: f32| from + Four::all(along) * (to - from);
        let row = |first: usize| mix(Four(self.sigmoids[first]), Four(self.sigmoids[first + 1]), along[2]);
        let near = mix(row(first), row(first + side), along[1]);
        let far = mix(row(first + side * side), row(first + side * side + side), along[1]);
        Sigmoid(mix(near, far, along[0]).0)
    }

    /// Whether a spectrum has the color of the nearest node.
    pub(super) fn is_in_gamut(&self, color: TableColor) -> bool {
        let (first, along) = self.locate(color);
        self.is_in_gamut[first + along.iter().fold(0, |offset, &along| offset * self.side + usize::from(along > 0.5))]
    }
}

/// The tables that are in use, by gamut.
static TABLES: [Mutex<Option<Arc<CoefficientTable>>>; 2] = [const { Mutex::new(None) }; 2];

/// A share in a table.
pub(super) struct SharedTable {
    gamut: Gamut,
    /// `None` only while this is dropped.
    table: Option<Arc<CoefficientTable>>,
}

impl SharedTable {
    /// Fills the table unless a texture has it already. Other threads that want it wait meanwhile.
    pub(super) fn new(gamut: Gamut, context: &Context) -> Result<Self> {
        let mut shared = lock(&TABLES[gamut as usize]);
        if shared.is_none() {
            *shared = Some(Arc::new(CoefficientTable::fill(gamut, &context.without_progress())?));
        }
        Ok(Self { gamut, table: shared.clone() })
    }
}

impl std::ops::Deref for SharedTable {
    type Target = CoefficientTable;

    #[inline(always)]
    fn deref(&self) -> &CoefficientTable {
        self.table.as_deref().unwrap_or_else(|| unreachable!("a table is used after it was dropped"))
    }
}

impl Drop for SharedTable {
    fn drop(&mut self) {
        // Shares come and go only under the lock, so exactly one of them sees that it was the last.
        let mut shared = lock(&TABLES[self.gamut as usize]);
        self.table = None;
        shared.take_if(|table| Arc::strong_count(table) == 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn textures_share_a_table_and_the_last_one_frees_it() {
        let [first, second] = [(); 2].map(|()| SharedTable::new(Gamut::Srgb, &Context::default()).unwrap());
        assert!(std::ptr::eq(&*first, &*second) && first.is_in_gamut.iter().all(|&is_in_gamut| is_in_gamut));
        let watched = first.table.as_ref().map(Arc::downgrade).unwrap();
        drop(first);
        assert!(watched.upgrade().is_some());
        drop(second);
        assert!(watched.upgrade().is_none());
    }
}
