//! Which of the old cells along one axis make up each new cell, and with what weights.

use crate::base::{Result, alloc};
use std::f64::consts::PI;
use std::ops::Range;

/// How the cells along an axis divide it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    /// Into equal parts.
    Even,
    /// The first and the last cell are centered on the seam of a map, and so each is half of the same cell.
    Longitude,
    /// The first and the last cell are centered on the poles, and a cell counts by its area on the sphere.
    Latitude,
}

impl Spacing {
    /// Where cell `index` of `count` begins, in steps of which `edge(count, count)` make up the axis.
    fn edge(self, index: usize, count: usize) -> u64 {
        let (index, count) = (index as u64, count as u64);
        if self == Self::Even || count == 1 { index } else { (2 * index).saturating_sub(1).min(2 * (count - 1)) }
    }

    /// How much the stretch from `start` to `end` counts, on an axis of `length`, up to a common factor.
    fn measure(self, start: u64, end: u64, length: u64) -> f64 {
        let half_sine = |steps: f64| (PI * steps / length as f64 / 2.0).sin();
        match self {
            // This is the difference of two cosines, written so that it does not cancel at the poles.
            Self::Latitude => half_sine(start as f64 + end as f64) * half_sine((end - start) as f64),
            _ => (end - start) as f64,
        }
    }

    /// Whether each of `coarse` cells is made of whole ones of `fine` cells.
    pub(super) fn nests(self, fine: usize, coarse: usize) -> bool {
        coarse == 1 || (self == Self::Even && fine.is_multiple_of(coarse))
    }
}

/// How a new cell is made from the old ones that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    /// Their mean, each weighted by the area that is covered.
    Mean,
    /// The one under its center. This is for integers, which are often labels.
    Nearest,
}

/// One new cell.
struct OutputCell {
    /// The old cells that it covers.
    covered: Range<usize>,
    /// The place of their first weight in [`AxisStep::weights`].
    first_weight: usize,
}

/// The step from one number of cells to another that is no larger.
pub(super) struct AxisStep {
    cells: Vec<OutputCell>,
    /// Those of one new cell add up to 1.
    weights: Vec<f64>,
    /// Whether each new cell is the plain mean of two old ones.
    halves: bool,
    /// Whether the first and the last new cell are to get the same value.
    joins_ends: bool,
}

impl AxisStep {
    /// With `is_reversed`, both the old and the new cells are numbered from the far end.
    #[inline(never)]
    pub(super) fn new(from: usize, to: usize, spacing: Spacing, filter: Filter, is_reversed: bool) -> Result<Self> {
        // Both sets of edges are whole numbers of one small step, so that no sliver comes from rounding.
        let (old_steps, new_steps) = (spacing.edge(from, from), spacing.edge(to, to));
        let old_edge = |index| spacing.edge(index, from) * new_steps;
        let new_edge = |index| spacing.edge(index, to) * old_steps;
        let (mut cells, mut weights, mut first) = (Vec::new(), Vec::new(), 0);
        alloc::reserve(&mut cells, to)?;
        alloc::reserve(&mut weights, from + to)?;
        for index in 0..to {
            let (start, end) = (new_edge(index), new_edge(index + 1));
            first += (first..from).take_while(|&old| old_edge(old + 1) <= start).count();
            let covered = first..first + (first..from).take_while(|&old| old_edge(old) < end).count();
            let flip = |index: usize, count: usize| if is_reversed { count - 1 - index } else { index };
            let nearest = flip(nearest(flip(index, to), from, to, spacing), from);
            let weight = |old| match filter {
                Filter::Mean => {
                    spacing.measure(old_edge(old).max(start), old_edge(old + 1).min(end), old_steps * new_steps)
                }
                Filter::Nearest => f64::from(old == nearest),
            };
            let first_weight = weights.len();
            weights.extend(covered.clone().map(weight));
            let sum: f64 = weights[first_weight..].iter().sum();
            weights[first_weight..].iter_mut().for_each(|weight| *weight /= sum);
            cells.push(OutputCell { covered, first_weight });
        }
        let is_mean = filter == Filter::Mean;
        let halves = is_mean && spacing == Spacing::Even && from == 2 * to;
        Ok(Self { cells, weights, halves, joins_ends: is_mean && spacing == Spacing::Longitude && to < from })
    }

    /// The number of new cells.
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The old cells that the new cell `index` covers.
    pub(super) fn covered(&self, index: usize) -> Range<usize> {
        self.cells[index].covered.clone()
    }

    /// How many new cells cover nothing but the first `count` old ones.
    pub(super) fn within(&self, count: usize) -> usize {
        self.cells.partition_point(|cell| cell.covered.end <= count)
    }

    /// The weight of the old cell `old` in the new cell `index`, which covers it.
    pub(super) fn weight(&self, index: usize, old: usize) -> f64 {
        let cell = &self.cells[index];
        self.weights[cell.first_weight + old - cell.covered.start]
    }

    /// Fills the row `new` from the row `old`. A cell of either is `slots` values.
    #[inline(always)]
    pub(super) fn apply(&self, old: &[f64], new: &mut [f64], slots: usize) {
        let weights = |cell: &OutputCell| &self.weights[cell.first_weight..][..cell.covered.len()];
        if slots == 1 && self.halves {
            new.iter_mut().zip(old.as_chunks().0).for_each(|(new, [left, right])| *new = 0.5 * left + 0.5 * right);
        } else if slots == 1 {
            for (new, cell) in new.iter_mut().zip(&self.cells) {
                *new = old[cell.covered.clone()].iter().zip(weights(cell)).map(|(old, weight)| old * weight).sum();
            }
        } else {
            for (new, cell) in new.chunks_exact_mut(slots).zip(&self.cells) {
                let covered = old[cell.covered.start * slots..].chunks_exact(slots);
                for (nth, (&weight, old)) in weights(cell).iter().zip(covered).enumerate() {
                    add_scaled(new, old, weight, nth == 0);
                }
            }
        }
        if self.joins_ends {
            let last = new.len() - slots;
            for slot in 0..slots {
                new[slot] = 0.5 * new[slot] + 0.5 * new[last + slot];
                new[last + slot] = new[slot];
            }
        }
    }
}

/// The one of `from` old cells that lies under the center of cell `index` of `to`.
fn nearest(index: usize, from: usize, to: usize, spacing: Spacing) -> usize {
    let (index, from, to) = (index as u64, from as u64, to as u64);
    let old = match spacing {
        _ if to == 1 => from / 2,
        Spacing::Even => (2 * index + 1) * from / (2 * to),
        _ => (2 * index * (from - 1) + to - 1) / (2 * (to - 1)),
    };
    old as usize
}

/// Adds `values` times `weight` to `sums`. The first term takes the place of what they held.
#[inline(always)]
pub(crate) fn add_scaled<T: Copy + Into<f64>>(sums: &mut [f64], values: &[T], weight: f64, is_first: bool) {
    let pairs = sums.iter_mut().zip(values);
    if is_first {
        for (sum, &value) in pairs {
            *sum = value.into() * weight;
        }
    } else {
        for (sum, &value) in pairs {
            *sum += value.into() * weight;
        }
    }
}
