//! What an RGB texture does otherwise than a spectral one: it filters three values, and makes a spectrum of those.

use super::filter::Quads;
use super::look_up::{Spectra, padded};
use super::quad::Quad;
use super::{Points, Texture, TextureOptions};
use crate::base::{Context, MapItems, Result};
use crate::color::uplift::RgbChannels;
use crate::image::BlockSlots;
use crate::io::Slot;
use crate::layout::{Component, Header, Layer};
use crate::shade::rgb::{RgbEncoding, RgbSpectrum};
use std::sync::Arc;

impl TextureOptions {
    /// The part of a file that has the layer. Spectra go before RGB.
    pub(crate) fn find_part(&self, headers: &[&Header]) -> Result<usize> {
        let layer = self.layer.as_deref();
        match (Header::find_part(headers.iter().copied(), layer), &self.rgb) {
            (Err(_), Some(options)) => Ok(RgbChannels::find(headers, None, layer, options)?.part),
            (found, _) => found,
        }
    }
}

/// The layer of a texture, and the channels of its source that fill its texels.
pub(super) struct Content {
    /// The source's header. For RGB it has gained a layer with the bands that the texture answers on.
    pub header: Header,
    pub layer: Layer,
    pub slots: BlockSlots,
    pub rgb: Option<Arc<RgbEncoding>>,
}

impl Content {
    /// The spectra of the layer in that part, or if it has none and `options` allow it, its RGB.
    #[inline(never)]
    pub(super) fn new(headers: &[&Header], part: usize, options: &TextureOptions, context: &Context) -> Result<Self> {
        let (mut header, name) = (headers[part].clone(), options.layer.as_deref());
        let Some(uplift) = options.rgb.as_ref().filter(|_| header.layer(name).is_err()) else {
            let layer = header.layer(name)?.clone();
            return Ok(Self { slots: BlockSlots::of(&layer, &Component::ALL), header, layer, rgb: None });
        };
        let channels = RgbChannels::find(headers, Some(part), name, uplift)?;
        let prefix = headers[part].channels()[channels.color[0]].name().rsplit_once('.').map_or("", |split| split.0);
        header.set_bands(prefix, uplift.usage.kind(), &uplift.bands()?)?;
        let (rgb, mut slots) = (RgbEncoding::new(&channels.space, uplift, context)?, BlockSlots::default());
        slots.0[rgb.component() as usize] = channels.color.map_items(Slot::Channel).to_vec();
        Ok(Self { layer: header.layer(Some(prefix))?.clone(), header, slots, rgb: Some(Arc::new(rgb)) })
    }
}

impl Texture {
    /// The encoding of that array, if it holds colors.
    #[inline(always)]
    pub(super) fn rgb_in(&self, array: usize) -> Option<&RgbEncoding> {
        self.rgb.as_deref().filter(|rgb| rgb.component() as usize == array)
    }

    /// The spectrum of the filtered color.
    #[inline(always)]
    pub(super) fn rgb_spectrum(&self, rgb: &RgbEncoding, quads: &[Quad]) -> Result<RgbSpectrum> {
        Ok(rgb.spectrum(self.color(rgb, quads)?))
    }

    #[inline(always)]
    fn color(&self, rgb: &RgbEncoding, quads: &[Quad]) -> Result<[f32; 3]> {
        let [red, green, blue, _] = self.store.gather_four(quads, rgb.component() as usize, [0, 1, 2, 2])?;
        Ok([red, green, blue])
    }

    /// Fills `spectra` for `points`. Each step is a long chain of square roots and loads, so it is done for a group
    /// of points in turn, whose chains the processor overlaps.
    #[inline(never)]
    pub(super) fn fill_from_rgb(&self, rgb: &RgbEncoding, points: Points<'_>, spectra: Spectra<'_>) -> Result<()> {
        const GROUP: usize = 8;
        let (Spectra { wavelengths, count, values, stride }, mut quads) = (spectra, Quads::new());
        let (mut colors, mut found) = ([[0.0; 3]; GROUP], [RgbSpectrum::BLACK; GROUP]);
        for start in (0..points.len()).step_by(GROUP) {
            let used = GROUP.min(points.len() - start);
            for (point, color) in (start..).zip(&mut colors[..used]) {
                self.place(points, point, &mut quads);
                *color = self.color(rgb, &quads)?;
            }
            found[..used].iter_mut().zip(&colors).for_each(|(spectrum, &color)| *spectrum = rgb.spectrum(color));
            for (point, spectrum) in (start..).zip(&found[..used]) {
                let (mut first, end) = (point * count, (point + 1) * count);
                while first < end {
                    let four = rgb.at(spectrum, padded(&wavelengths[first..end]));
                    (first..end).zip(four).for_each(|(nth, value)| values[nth * stride] = value);
                    first += 4;
                }
            }
        }
        Ok(())
    }
}
