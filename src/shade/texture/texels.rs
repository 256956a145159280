//! The samples of a texture, and the loops that filter them.
//!
//! A look-up runs in passes over a block of points: find the texels, find the bands, then fetch and
//! blend. The first two are vector code, and the last is so short that many cache misses are under
//! way at once.

use super::axis::{Axis, Taps};
use super::footprint::{Footprints, Side};
use crate::pixels::blend::{Blend, weighted_sum};
use crate::pixels::tuned;

/// Samples as `[y][x][slot]`.
#[derive(Clone, Copy)]
pub(super) struct Texels<'a, T> {
    pub samples: &'a [T],
    pub slots: usize,
    pub sides: &'a [Side; 2],
}

/// The four texels around a point.
pub(super) struct Patch<'a, T> {
    corners: [&'a [T]; 4],
    weights: [f32; 4],
}

impl<T: Blend> Patch<'_, T> {
    /// The filtered sample in `slot`.
    #[inline]
    pub(super) fn at(&self, slot: usize) -> f32 {
        weighted_sum(self.corners.map(|texel| texel[slot].into()), self.weights)
    }
}

/// Which samples of a texel a look-up wants: `wide` of them from slot `first + band * stride` on.
#[derive(Clone, Copy)]
pub(super) struct Selection<'a> {
    pub axis: &'a Axis,
    pub first: usize,
    pub stride: usize,
    pub wide: usize,
}

/// Wavelengths are taken four at a time: a vector's width, and the usual number in hero-wavelength sampling.
type Quad<T> = [T; 4];

/// The first four `wavelengths`, of which there is one at least. The last stands in for any that are missing.
#[inline(always)]
fn padded(wavelengths: &[f32]) -> Quad<f32> {
    wavelengths
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|lane| wavelengths[lane.min(wavelengths.len() - 1)]))
}

/// Writes as much of `quad` as there are `places` for.
#[inline(always)]
fn put<'a>(quad: Quad<f32>, mut places: impl Iterator<Item = &'a mut f32>) {
    for value in quad {
        let Some(place) = places.next() else { break };
        *place = value;
    }
}

impl<'a, T: Blend> Texels<'a, T> {
    #[inline(always)]
    fn corners<const N: usize>(&self, footprints: &Footprints<N>, point: usize) -> [&'a [T]; 4] {
        let [a, b, c, d] = footprints.texels(point);
        let texel = |index: usize| &self.samples[index * self.slots..][..self.slots];
        [texel(a), texel(b), texel(c), texel(d)]
    }

    #[inline]
    pub(super) fn patch(&self, point: [f32; 2]) -> Patch<'a, T> {
        let footprints = Footprints::<1>::new(self.sides, &[point]);
        Patch { corners: self.corners(&footprints, 0), weights: footprints.weights(0) }
    }

    /// Fills `values` for `points` that have `count` of the `wavelengths` each.
    #[inline(always)]
    pub(super) fn look_up(
        &self,
        wanted: Selection,
        points: &[[f32; 2]],
        (wavelengths, count): (&[f32], usize),
        values: &mut [f32],
    ) {
        match points.len() {
            _ if count == 0 => {}
            1 if count <= 4 && wanted.wide == 1 => self.once(wanted, points[0], wavelengths, values),
            ..8 => self.few(wanted, points, (wavelengths, count), values),
            _ => self.many(wanted, points, (wavelengths, count), values),
        }
    }

    #[inline(never)]
    fn few(&self, wanted: Selection, points: &[[f32; 2]], wavelengths: (&[f32], usize), values: &mut [f32]) {
        self.in_blocks::<1>(wanted, points, wavelengths, values);
    }

    #[inline(never)]
    fn many(&self, wanted: Selection, points: &[[f32; 2]], wavelengths: (&[f32], usize), values: &mut [f32]) {
        tuned!(self.in_blocks::<32>(wanted, points, wavelengths, values));
    }

    /// One point and up to four wavelengths, which is too little work to pay for setting up a loop.
    #[inline(always)]
    fn once(&self, wanted: Selection, point: [f32; 2], wavelengths: &[f32], values: &mut [f32]) {
        let (mut taps, mut quad) = (Taps::<1>::new(), [[0.0; 4]]);
        wanted.axis.locate(&padded(wavelengths), &mut taps);
        self.filter(wanted, &Footprints::new(self.sides, &[point]), &taps, &mut quad);
        put(quad[0], values.iter_mut());
    }

    #[inline(always)]
    fn in_blocks<const N: usize>(
        &self,
        wanted: Selection,
        points: &[[f32; 2]],
        (wavelengths, count): (&[f32], usize),
        values: &mut [f32],
    ) {
        let (mut taps, mut quads) = (Taps::<N>::new(), [[0.0; 4]; N]);
        for (block, points) in points.chunks(N).enumerate() {
            let footprints = Footprints::<N>::new(self.sides, points);
            let used = if N == 1 { 1 } else { points.len() };
            let wavelengths = &wavelengths[block * N * count..][..used * count];
            let values = &mut values[block * N * count * wanted.wide..][..used * count * wanted.wide];
            if (count, wanted.wide) == (4, 1) {
                wanted.axis.locate(&wavelengths[..4 * used], &mut taps);
                self.filter(wanted, &footprints, &taps, &mut values.as_chunks_mut().0[..used]);
                continue;
            }
            for first in (0..count).step_by(4) {
                for (point, quad) in quads[..used].iter_mut().enumerate() {
                    *quad = padded(&wavelengths[point * count + first..(point + 1) * count]);
                }
                wanted.axis.locate(quads[..used].as_flattened(), &mut taps);
                for component in 0..wanted.wide {
                    let wanted = Selection { first: wanted.first + component, ..wanted };
                    self.filter(wanted, &footprints, &taps, &mut quads[..used]);
                    for (&quad, values) in quads.iter().zip(values.chunks_exact_mut(count * wanted.wide)) {
                        put(quad, values[first * wanted.wide + component..].iter_mut().step_by(wanted.wide));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn filter<const N: usize>(
        &self,
        wanted: Selection,
        footprints: &Footprints<N>,
        taps: &Taps<N>,
        values: &mut [Quad<f32>],
    ) {
        self.sample([wanted.first, wanted.stride], footprints, &taps.band, values);
        if wanted.axis.linear {
            let mut next = [[0.0; 4]; N];
            self.sample(
                [wanted.first + wanted.stride, wanted.stride],
                footprints,
                &taps.band,
                &mut next[..values.len()],
            );
            let ends = values.as_flattened_mut().iter_mut().zip(next.as_flattened());
            for ((value, next), along) in ends.zip(taps.along.as_flattened()) {
                *value = *value * (1.0 - along) + next * along;
            }
        }
        for (value, mask) in values.as_flattened_mut().iter_mut().zip(taps.mask.as_flattened()) {
            *value = f32::from_bits(value.to_bits() & mask);
        }
    }

    /// The filtered samples in the slots `first + band * stride`.
    #[inline(always)]
    fn sample<const N: usize>(
        &self,
        [first, stride]: [usize; 2],
        footprints: &Footprints<N>,
        bands: &[Quad<u32>; N],
        values: &mut [Quad<f32>],
    ) {
        let used = values.len().min(N);
        T::blend(
            &mut values[..used],
            #[inline(always)]
            |point| {
                let ([a, b, c, d], bands) = (self.corners(footprints, point), bands[point]);
                let slot = |lane: usize| first + bands[lane] as usize * stride;
                let quad = |texel: &[T]| [texel[slot(0)], texel[slot(1)], texel[slot(2)], texel[slot(3)]];
                ([quad(a), quad(b), quad(c), quad(d)], footprints.weights(point))
            },
        );
    }
}
