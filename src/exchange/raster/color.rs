//! A PNG or TIFF image as linear RGB and alpha.

use super::profile::{ToneCurve, standard};
use super::{Raster, png, tiff};
use crate::base::{Context, Report, Result, bail, error};
use crate::color::Chromaticities;
use crate::color::uplift::{RgbChannels, Transfer, UpliftOptions};
use crate::container::Source;
use crate::image::Frame;
use crate::layout::Header;
use crate::meta::SampleType;
use std::sync::Arc;

/// An image that fills frames as an OpenEXR file with the channels R, G, B and perhaps A would. Gray has only Y.
pub(in crate::exchange) struct ColorRaster {
    raster: Raster,
    /// One for each sample of a pixel.
    curves: Vec<ToneCurve>,
}

impl ColorRaster {
    /// Opens a PNG image or a page of a TIFF image. It comes with the header of its frames, and their channels.
    pub(in crate::exchange) fn open(
        source: &Arc<dyn Source>,
        is_png: bool,
        page: Option<usize>,
        options: &UpliftOptions,
        context: &Context,
    ) -> Result<(Self, Header, RgbChannels)> {
        let pages = match is_png {
            // Its only warning is that it would not undo the tone curve.
            true => vec![png::open(source, &context.limits, &Report::default())?],
            false => tiff::open_pages(source, &context.limits, &context.report)?,
        };
        let count = pages.len();
        if count > 1 && page.is_none() {
            bail!(Argument, "the TIFF image has {count} pages; choose one as the part");
        }
        let page = page.unwrap_or(0);
        let raster = pages
            .into_iter()
            .nth(page)
            .ok_or_else(|| error!(NotFound, "there is no page {page}; there are {count}"))?;

        let size = raster.size();
        let (names, letters, color): (&[&str], &[u8], _) = match size.bands {
            1 | 2 => (&["Y", "A"], b"k", [0; 3]),
            _ => (&["R", "G", "B", "A"], b"rgb", [0, 1, 2]),
        };
        let mut header = Header::new(size.width, size.height)?;
        names.iter().take(size.bands).try_for_each(|name| header.set_channel(name, SampleType::Float))?;
        let space =
            options.space_or(|| if size.bands < 3 { Ok(Chromaticities::SRGB) } else { raster.profile.space() })?;
        let channels = RgbChannels { part: 0, color, alpha: header.channel_index("A"), space };

        let unlabeled = if raster.white > 1.0 { Transfer::Srgb } else { Transfer::Linear };
        let curve = |&letter| {
            options.transfer.map_or_else(|| raster.profile.curve(letter, unlabeled), |given| Ok(standard(given)))
        };
        let mut curves: Vec<ToneCurve> = letters.iter().map(curve).collect::<Result<_>>()?;
        curves.extend(channels.alpha.map(|_| standard(Transfer::Linear)));
        Ok((Self { raster, curves }, header, channels))
    }

    /// Fills `frame` with the lines from `top` on.
    pub(in crate::exchange) fn fill(&mut self, top: usize, frame: &mut Frame) -> Result<()> {
        let (size, white) = (self.raster.size(), self.raster.white);
        for row in 0..frame.height() {
            let line = self.raster.lines.read(top + row)?;
            for (channel, curve) in self.curves.iter().enumerate() {
                let plane = frame.plane_mut(channel).unwrap_or_default();
                for (bits, pixel) in plane[row * size.width..].iter_mut().zip(line.chunks_exact(size.bands)) {
                    *bits = curve((pixel[channel].unwrap_or_default() / white) as f32).to_bits();
                }
            }
        }
        Ok(())
    }
}
