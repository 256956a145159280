//! The one way from a filter's weighted texels to samples, wherever the texture keeps them.

use super::side::Quad;
use crate::base::Result;
use crate::image::LayerBlock;
use crate::pixels::blend::{Blend, Blender};
use crate::shade::cache::{CachedLevels, Visit};
use crate::shade::texels::{Stored, Texels};
use half::f16;

/// Where the levels of a texture are.
pub(super) enum Levels {
    /// In memory, full resolution first.
    Resident(Vec<Texels>),
    Cached(Box<CachedLevels>),
}

/// Something that is added up over the quads of a look-up. `add` should be `#[inline(always)]`.
pub(super) trait QuadSum {
    /// Adds four `texels`, each of which is all of its slots in one array.
    fn add<T: Blend>(&mut self, blender: Blender, texels: [&[T]; 4], weights: [f32; 4]);
}

/// The filtered samples of some slots, four at a time.
struct SlotSums<'a> {
    slots: &'a [[u32; 4]],
    sums: &'a mut [[f32; 4]],
}

impl QuadSum for SlotSums<'_> {
    #[inline(always)]
    fn add<T: Blend>(&mut self, blender: Blender, texels: [&[T]; 4], weights: [f32; 4]) {
        for (sums, &slots) in self.sums.iter_mut().zip(self.slots) {
            let [a, b, c, d] = blender.blend(texels, slots, weights);
            *sums = [sums[0] + a, sums[1] + b, sums[2] + c, sums[3] + d];
        }
    }
}

/// Finds the four texels of a quad in one array.
trait TexelSource {
    /// `None` if they are not at hand.
    fn texels<T: Stored>(&self, quad: &Quad, array: usize) -> Option<[&[T]; 4]>;
}

/// The texels at two columns and two rows of `block`.
#[inline(always)]
fn crossing<T: Blend>(block: &LayerBlock<T>, array: usize, x: [usize; 2], y: [usize; 2]) -> [&[T]; 4] {
    let [top, bottom] = [y[0] * block.size()[0], y[1] * block.size()[0]];
    [
        block.texel(array, top + x[0]),
        block.texel(array, top + x[1]),
        block.texel(array, bottom + x[0]),
        block.texel(array, bottom + x[1]),
    ]
}

impl TexelSource for [Texels] {
    #[inline(always)]
    fn texels<T: Stored>(&self, &Quad { level, x, y, .. }: &Quad, array: usize) -> Option<[&[T]; 4]> {
        let block = T::block(&self[level as usize]);
        Some(crossing(block, array, [x[0] as usize, x[1] as usize], [y[0] as usize, y[1] as usize]))
    }
}

/// The tiles of a cached texture that are in memory.
struct LinkedTiles<'a> {
    levels: &'a CachedLevels,
    visit: Visit<'a, Texels>,
}

impl TexelSource for LinkedTiles<'_> {
    #[inline(always)]
    fn texels<T: Stored>(&self, quad: &Quad, array: usize) -> Option<[&[T]; 4]> {
        let first = self.levels.place(quad.level as usize, quad.x[0], quad.y[0]);
        let block = T::block(self.visit.get(first.chunk)?);
        // If the last texel is in another tile, one of these is too large, or has wrapped around below zero.
        let x = first.x.wrapping_add(quad.x[1] as usize).wrapping_sub(quad.x[0] as usize);
        let y = first.y.wrapping_add(quad.y[1] as usize).wrapping_sub(quad.y[0] as usize);
        if x < block.size()[0] && y < block.size()[1] {
            return Some(crossing(block, array, [first.x, x], [first.y, y]));
        }
        self.across_tiles(quad, array)
    }
}

impl LinkedTiles<'_> {
    #[inline(never)]
    fn across_tiles<T: Stored>(&self, quad: &Quad, array: usize) -> Option<[&[T]; 4]> {
        let texel = |corner: usize| {
            let place = self.levels.place(quad.level as usize, quad.x[corner % 2], quad.y[corner / 2]);
            let block = T::block(self.visit.get(place.chunk)?);
            Some(block.texel(array, place.y * block.size()[0] + place.x))
        };
        Some([texel(0)?, texel(1)?, texel(2)?, texel(3)?])
    }
}

/// Adds `quads` to `sum` as far as `source` has their texels, and returns how many those are.
#[inline(always)]
fn add_quads<T: Stored>(
    source: &(impl TexelSource + ?Sized),
    quads: &[Quad],
    array: usize,
    sum: &mut impl QuadSum,
) -> usize {
    Blender::run(
        #[inline(always)]
        |blender| {
            for (done, quad) in quads.iter().enumerate() {
                let Some(texels) = source.texels::<T>(quad, array) else { return done };
                sum.add(blender, texels, quad.weights);
            }
            quads.len()
        },
    )
}

/// Adds one quad after a miss. It holds its own tiles, so it succeeds however soon the cache evicts them.
#[cold]
fn add_fetched<T: Stored>(levels: &CachedLevels, quad: &Quad, array: usize, sum: &mut impl QuadSum) -> Result<()> {
    let places = [0, 1, 2, 3].map(|corner| levels.place(quad.level as usize, quad.x[corner % 2], quad.y[corner / 2]));
    let mut tiles = Vec::new();
    for (corner, place) in places.iter().enumerate() {
        let earlier = places[..corner].iter().position(|earlier| earlier.chunk == place.chunk);
        tiles.push(earlier.map_or_else(|| levels.fetch(place.chunk), |earlier| Ok(Clone::clone(&tiles[earlier])))?);
    }
    let texel = |corner: usize| {
        let block = T::block(&tiles[corner]);
        block.texel(array, places[corner].y * block.size()[0] + places[corner].x)
    };
    sum.add(Blender::PORTABLE, [texel(0), texel(1), texel(2), texel(3)], quad.weights);
    Ok(())
}

/// The texels of a texture.
pub(super) struct Store {
    pub levels: Levels,
    pub is_half: bool,
}

impl Store {
    /// Adds the texels of `quads` in one array to `sum`, in order. Only a cached texture can fail.
    #[inline(always)]
    pub(super) fn add_up(&self, quads: &[Quad], array: usize, sum: &mut impl QuadSum) -> Result<()> {
        if self.is_half { self.add_up_as::<f16>(quads, array, sum) } else { self.add_up_as::<f32>(quads, array, sum) }
    }

    #[inline(always)]
    fn add_up_as<T: Stored>(&self, mut quads: &[Quad], array: usize, sum: &mut impl QuadSum) -> Result<()> {
        match &self.levels {
            Levels::Resident(levels) => drop(add_quads::<T>(&levels[..], quads, array, sum)),
            Levels::Cached(levels) => loop {
                let done = add_quads::<T>(&LinkedTiles { levels, visit: levels.visit() }, quads, array, sum);
                let Some((missed, rest)) = quads[done..].split_first() else { break };
                add_fetched::<T>(levels, missed, array, sum)?;
                quads = rest;
            },
        }
        Ok(())
    }

    /// Fills `sums` with the filtered samples in `slots` of one array.
    pub(super) fn gather(&self, quads: &[Quad], array: usize, slots: &[[u32; 4]], sums: &mut [[f32; 4]]) -> Result<()> {
        // Adding to -0 changes no number, not even -0.
        sums.fill([-0.0; 4]);
        self.add_up(quads, array, &mut SlotSums { slots, sums })
    }
}
