//! The quick ways through a bilinear look-up at full resolution in a resident texture. They give the same bits as
//! the general way.
//!
//! A batch runs in passes over a group of points: find the texels, find the bands, then fetch and blend. The first
//! two are vector code, and the last is so short that many cache misses are under way at once.

use super::axis::{Axis, Taps};
use super::look_up::{Spectra, padded};
use super::side::{Neighbors, Side};
use crate::image::LayerBlock;
use crate::pixels::blend::{Blend, Blender};

/// The points of a batch that are worked on together.
const GROUP: usize = 32;

/// One array of a texture at full resolution, whose wrap modes are not black.
pub(super) struct Bilinear<'a, T> {
    pub block: &'a LayerBlock<T>,
    pub array: usize,
    pub sides: &'a [Side; 2],
    pub axis: &'a Axis,
}

impl<T: Blend> Bilinear<'_, T> {
    /// The values at one point for four wavelengths.
    #[inline(always)]
    pub(super) fn single(&self, point: [f32; 2], wavelengths: [f32; 4]) -> [f32; 4] {
        Blender::run(
            #[inline(always)]
            |blender| {
                let (mut taps, mut values) = (Taps::<1>::new(), [[0.0; 4]]);
                self.axis.locate(&wavelengths, &mut taps);
                self.blend(blender, &Neighbors::new(self.sides, &[point]), &taps, &mut values);
                values[0]
            },
        )
    }

    /// Fills `spectra` for `points`.
    #[inline(never)]
    pub(super) fn batch(&self, points: &[[f32; 2]], spectra: Spectra<'_>) {
        Blender::run(
            #[inline(always)]
            |blender| self.in_groups(blender, points, spectra),
        );
    }

    #[inline(always)]
    fn in_groups(&self, blender: Blender, points: &[[f32; 2]], spectra: Spectra<'_>) {
        let Spectra { wavelengths, count, values, stride } = spectra;
        let (mut taps, mut fours) = (Taps::<GROUP>::new(), [[0.0; 4]; GROUP]);
        for (group, points) in points.chunks(GROUP).enumerate() {
            let (neighbors, used) = (Neighbors::<GROUP>::new(self.sides, points), points.len());
            let wavelengths = &wavelengths[group * GROUP * count..][..used * count];
            let values = &mut values[group * GROUP * count * stride..];
            // Four hero wavelengths need no rearranging.
            let is_direct = (count, stride) == (4, 1);
            for first in (0..count).step_by(4) {
                if !is_direct {
                    for (point, four) in fours[..used].iter_mut().enumerate() {
                        *four = padded(&wavelengths[point * count + first..(point + 1) * count]);
                    }
                }
                self.axis.locate(if is_direct { wavelengths } else { fours[..used].as_flattened() }, &mut taps);
                let blended = if is_direct { &mut values.as_chunks_mut().0[..used] } else { &mut fours[..used] };
                self.blend(blender, &neighbors, &taps, blended);
                if !is_direct {
                    for (point, four) in fours[..used].iter().enumerate() {
                        for (nth, &value) in (first..count).zip(four) {
                            values[(point * count + nth) * stride] = value;
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn blend<const N: usize>(
        &self,
        blender: Blender,
        neighbors: &Neighbors<N>,
        taps: &Taps<N>,
        values: &mut [[f32; 4]],
    ) {
        for (point, values) in values.iter_mut().enumerate().take(N) {
            let ([a, b, c, d], weights) = (neighbors.texels(point), neighbors.weights(point));
            let texel = |index| self.block.texel(self.array, index);
            let texels = [texel(a), texel(b), texel(c), texel(d)];
            let below = blender.blend(texels, taps.band[point], weights);
            let above =
                if self.axis.linear { Some(blender.blend(texels, taps.next_band(point), weights)) } else { None };
            *values = taps.spectrum(point, below, above);
        }
    }
}
