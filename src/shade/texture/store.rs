//! The one way from a filter's weighted texels to samples, wherever the texture keeps them.

use super::compact::{Decoder, Decoders};
use super::quad::Quad;
use crate::base::Result;
use crate::pixels::Four;
use crate::pixels::blend::{Blend, Blender, prefetch};
use crate::shade::cache::{CachedLevels, Visit};
use crate::shade::texels::{Stored, Texels};
use half::f16;

/// Where the levels of a texture are.
pub(super) enum TexelLevels {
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
            *sums = (Four(*sums) + Four(blender.blend(texels, slots, weights))).0;
        }
    }
}

/// The same for just four slots, whose sums then stay in a register.
struct FourSums {
    slots: [u32; 4],
    sums: Four,
}

impl QuadSum for FourSums {
    #[inline(always)]
    fn add<T: Blend>(&mut self, blender: Blender, texels: [&[T]; 4], weights: [f32; 4]) {
        self.sums = self.sums + Four(blender.blend(texels, self.slots, weights));
    }
}

/// Finds the four texels of a quad in one array.
trait TexelSource {
    /// `None` if they are not at hand.
    fn texels<T: Stored>(&self, quad: &Quad, array: usize) -> Option<[&[T]; 4]>;
}

impl TexelSource for [Texels] {
    #[inline(always)]
    fn texels<T: Stored>(&self, quad: &Quad, array: usize) -> Option<[&[T]; 4]> {
        Some(T::block(&self[quad.level as usize]).crossing(array, quad.x, quad.y))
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
        let (left, top) = (first.x as u32, first.y as u32);
        let (right, bottom) = ((left + quad.x[1]).wrapping_sub(quad.x[0]), (top + quad.y[1]).wrapping_sub(quad.y[0]));
        if (right as usize) < block.size()[0] && (bottom as usize) < block.size()[1] {
            let texels = block.crossing(array, [left, right], [top, bottom]);
            prefetch(texels);
            return Some(texels);
        }
        // Giving the texels the length that is known here lets the compiler drop checks on the usual way.
        let (slots, [a, b, c, d]) = (block.texel(array, 0).len(), self.across_tiles(quad, array)?);
        Some([&a[..slots], &b[..slots], &c[..slots], &d[..slots]])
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
    blender: Blender,
    source: &(impl TexelSource + ?Sized),
    quads: &[Quad],
    array: usize,
    sum: &mut impl QuadSum,
) -> usize {
    for (done, quad) in quads.iter().enumerate() {
        let Some(texels) = source.texels::<T>(quad, array) else { return done };
        sum.add(blender, texels, quad.weights);
    }
    quads.len()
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
    pub levels: TexelLevels,
    pub is_half: bool,
    pub blender: Blender,
    /// Set if the texels hold the integers of compact spectra.
    pub decoders: Option<Box<Decoders>>,
}

impl Store {
    /// What makes the samples of an array, if the texels do not hold them as they are.
    #[inline(always)]
    pub(super) fn decoder(&self, array: usize) -> Option<&Decoder> {
        self.decoders.as_ref()?.get(array)?.as_ref()
    }

    /// Adds the texels of `quads` in one array to `sum`, in order. Only a cached texture can fail.
    #[inline(always)]
    pub(super) fn add_up(&self, quads: &[Quad], array: usize, sum: &mut impl QuadSum) -> Result<()> {
        let done = self.add_at_hand(quads, array, sum);
        if done == quads.len() { Ok(()) } else { self.add_after_miss(&quads[done..], array, sum) }
    }

    /// Adds `quads` as far as their texels are in memory, and returns how many those are.
    #[inline(never)]
    fn add_at_hand(&self, quads: &[Quad], array: usize, sum: &mut impl QuadSum) -> usize {
        self.blender.run(
            #[inline(always)]
            |blender| match (&self.levels, self.is_half) {
                (TexelLevels::Resident(levels), true) => add_quads::<f16>(blender, &levels[..], quads, array, sum),
                (TexelLevels::Resident(levels), false) => add_quads::<f32>(blender, &levels[..], quads, array, sum),
                (TexelLevels::Cached(levels), is_half) => {
                    let tiles = LinkedTiles { levels, visit: levels.visit() };
                    if is_half {
                        add_quads::<f16>(blender, &tiles, quads, array, sum)
                    } else {
                        add_quads::<f32>(blender, &tiles, quads, array, sum)
                    }
                }
            },
        )
    }

    /// Goes on with `quads`, of which the first needs a tile that is not linked.
    #[cold]
    fn add_after_miss(&self, mut quads: &[Quad], array: usize, sum: &mut impl QuadSum) -> Result<()> {
        while let (TexelLevels::Cached(levels), [missed, rest @ ..]) = (&self.levels, quads) {
            if self.is_half {
                add_fetched::<f16>(levels, missed, array, sum)
            } else {
                add_fetched::<f32>(levels, missed, array, sum)
            }?;
            quads = &rest[self.add_at_hand(rest, array, sum)..];
        }
        Ok(())
    }

    /// Fills `sums` with the filtered samples in `slots` of one array.
    pub(super) fn gather(&self, quads: &[Quad], array: usize, slots: &[[u32; 4]], sums: &mut [[f32; 4]]) -> Result<()> {
        if let Some(decoder) = self.decoder(array) {
            return decoder.gather(self, quads, slots, sums);
        }
        sums.fill(NOTHING.0);
        self.add_up(quads, array, &mut SlotSums { slots, sums })
    }

    /// As [`Self::gather`], for four slots.
    #[inline(always)]
    pub(super) fn gather_four(&self, quads: &[Quad], array: usize, slots: [u32; 4]) -> Result<[f32; 4]> {
        if let Some(decoder) = self.decoder(array) {
            let mut sums = [[0.0; 4]];
            return decoder.gather(self, quads, &[slots], &mut sums).map(|()| sums[0]);
        }
        let mut four = FourSums { slots, sums: NOTHING };
        self.add_up(quads, array, &mut four).map(|()| four.sums.0)
    }
}

/// The start of a sum. Adding to -0 changes no number, not even -0.
const NOTHING: Four = Four::all(-0.0);
