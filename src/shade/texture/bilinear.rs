//! The quick ways through a bilinear look-up at full resolution in a resident texture. They give the same bits as
//! the general way.

use super::axis::{BandAxis, Taps};
use super::filter::FootprintFilter;
use super::look_up::{Spectra, padded};
use super::quad::Quad;
use crate::image::LayerBlock;
use crate::pixels::blend::{Blend, Blender};

/// One array of a texture at full resolution, whose border is not black.
pub(super) struct Bilinear<'a, T> {
    pub block: &'a LayerBlock<T>,
    pub array: usize,
    pub filter: &'a FootprintFilter,
    pub axis: &'a BandAxis,
}

impl<T: Blend> Bilinear<'_, T> {
    /// The values at one point for four wavelengths.
    #[inline(always)]
    pub(super) fn single(self, blender: Blender, point: [f32; 2], wavelengths: &[f32; 4], values: &mut [f32; 4]) {
        // The two arms do the same. In the first the compiler knows the kind of bands, and halves the work for it.
        if self.axis.is_even_gates() {
            let taps = self.axis.locate(*wavelengths);
            blender.run_for::<T, _>(
                #[inline(always)]
                move |blender| {
                    let quad = self.filter.bilinear(point);
                    let texels = self.block.crossing(self.array, quad.x, quad.y);
                    *values = taps.spectrum(blender.blend(texels, taps.bands, quad.weights), None);
                },
            );
        } else {
            blender.run(
                #[inline(always)]
                move |blender| {
                    *values = self.blend(blender, &self.filter.bilinear(point), &self.axis.locate(*wavelengths))
                },
            );
        }
    }

    /// Fills `spectra` for `points`.
    #[inline(always)]
    pub(super) fn batch(&self, blender: Blender, points: &[[f32; 2]], spectra: Spectra<'_>) {
        in_groups(
            self.filter,
            self.axis,
            points,
            spectra,
            |_| (),
            #[inline(always)]
            |quad, taps| self.blend(blender, quad, taps),
        );
    }

    #[inline(always)]
    fn blend(&self, blender: Blender, quad: &Quad, taps: &Taps) -> [f32; 4] {
        let texels = self.block.crossing(self.array, quad.x, quad.y);
        let next = if self.axis.linear { Some(blender.blend(texels, taps.next_bands(), quad.weights)) } else { None };
        taps.spectrum(blender.blend(texels, taps.bands, quad.weights), next)
    }
}

/// Fills `spectra` for `points`. It finds the texels and the bands of a group of points first. The loop that then
/// fetches and blends is so short that many cache misses are under way at once. A longer `blend`
/// gets the same from a `prefetch` that asks for the texels as soon as they are known.
#[inline(always)]
pub(super) fn in_groups(
    filter: &FootprintFilter,
    axis: &BandAxis,
    points: &[[f32; 2]],
    spectra: Spectra<'_>,
    prefetch: impl Fn(&Quad),
    blend: impl Fn(&Quad, &Taps) -> [f32; 4],
) {
    const GROUP: usize = 32;
    let Spectra { wavelengths, count, values, stride } = spectra;
    let mut found = [(Quad::default(), Taps::default()); GROUP];
    for (start, points) in (0..).step_by(GROUP).zip(points.chunks(GROUP)) {
        let found = &mut found[..points.len()];
        for (found, &point) in found.iter_mut().zip(points) {
            found.0 = filter.bilinear(point);
            prefetch(&found.0);
        }
        let (wavelengths, values) = (&wavelengths[start * count..], &mut values[start * count * stride..]);
        if (count, stride) == (4, 1) {
            for (found, &four) in found.iter_mut().zip(wavelengths.as_chunks().0) {
                found.1 = axis.locate(four);
            }
            for ((quad, taps), values) in found.iter().zip(values.as_chunks_mut().0) {
                *values = blend(quad, taps);
            }
            continue;
        }
        for (point, (quad, _)) in found.iter().enumerate() {
            for first in (point * count..(point + 1) * count).step_by(4) {
                let taps = axis.locate(padded(&wavelengths[first..(point + 1) * count]));
                let four = (first..(point + 1) * count).zip(blend(quad, &taps));
                four.for_each(|(nth, value)| values[nth * stride] = value);
            }
        }
    }
}
