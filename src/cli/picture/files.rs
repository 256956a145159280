//! Writes the linear values of a picture as a PNG or as a plain OpenEXR file.

use super::Output;
use super::palette::encode;
use crate::base::{About, Context, Result, alloc, bail, error};
use crate::color::{Chromaticities, ColorLabel, ColorSpace};
use crate::image::LayerReader;
use crate::io::{Buffer, ReadScratch, Region, WriteOptions, Writer};
use crate::layout::{Header, key};
use crate::meta::{Attribute, Rect, SampleType};
use crate::pixels::Samples;

/// Gets a strip of a picture as `[y][x][channel]`.
pub(super) type StripSink<'a> = dyn FnMut(Rect, &[f32]) -> Result<()> + 'a;

/// Everything about a picture but its values.
pub(super) struct PictureFile<'a> {
    pub spectra: LayerReader<'a>,
    pub output: &'a Output,
    /// The name of each channel, alpha aside.
    pub names: Vec<&'a str>,
    /// `None` for the channels of a sensor, which are in no color space.
    pub space: Option<ColorSpace>,
    /// The input's channel to keep as alpha.
    pub alpha: Option<&'a str>,
    pub context: Context,
}

/// The name of the layer's own alpha channel, or else of the part's.
pub(super) fn alpha_channel<'a>(spectra: &LayerReader<'a>) -> Result<&'a str> {
    let (header, own) = (spectra.header, format!("{}.A", spectra.layer.name()));
    let index = header.channel_index(&own).or_else(|| header.channel_index("A"));
    let missing = || error!(NotFound, "{}: there is no alpha channel A to keep", spectra.reader.name());
    index.map(|index| header.channels()[index].name()).ok_or_else(missing)
}

impl PictureFile<'_> {
    /// Refuses a picture that a PNG cannot hold.
    pub(super) fn check_png(&self) -> Result<()> {
        let name = self.output.path.display();
        match (self.space, self.names.len()) {
            (Some(ColorSpace::Srgb), _) | (None, 1 | 3) => Ok(()),
            (Some(_), _) => bail!(Argument, "{name}: a PNG is sRGB; write an .exr for another space"),
            (None, count) => bail!(Argument, "{name}: a PNG shows one curve or three; write an .exr for {count}"),
        }
    }

    /// The alpha of a strip; nothing if the picture has none.
    fn read_alpha<'b>(&self, rect: Rect, buffer: &'b mut Vec<f32>, scratch: &ReadScratch) -> Result<&'b [f32]> {
        let Some(name) = self.alpha else { return Ok(&[]) };
        let alpha = alloc::scratch(buffer, rect.area())?;
        let buffers = &mut [Buffer::channels(&[name], Samples::new_mut(alpha))];
        self.spectra.reader.read_with(&self.spectra.region(rect), buffers, &self.context, scratch)?;
        Ok(alpha)
    }

    /// Writes the strips that `fill` gives, from the top down.
    pub(super) fn write_png(&self, fill: impl FnOnce(&mut StripSink<'_>) -> Result<()>) -> Result<()> {
        let (mut buffer, scratch, mut bytes) = (Vec::new(), ReadScratch::default(), Vec::new());
        let draft = self.output.draft_png(self.spectra.size(), self.alpha.is_some(), |write| {
            fill(&mut |rect, values| {
                let mut alphas = self.read_alpha(rect, &mut buffer, &scratch)?.iter();
                for run in values.chunks(self.names.len() << 14) {
                    bytes.clear();
                    for pixel in run.chunks_exact(self.names.len()) {
                        let color = <[f32; 3]>::try_from(pixel).unwrap_or([pixel[0]; 3]);
                        // OpenEXR's colors are multiplied by alpha, and PNG's are not.
                        let alpha = alphas.next().map(|alpha| alpha.clamp(0.0, 1.0));
                        let divisor = alpha.filter(|&alpha| alpha > 0.0).unwrap_or(1.0);
                        bytes.extend(encode(color.map(|value| value / divisor)));
                        bytes.extend(alpha.map(|alpha| (255.0 * alpha + 0.5) as u8));
                    }
                    write(&bytes)?;
                }
                Ok(())
            })
        });
        draft?.commit()
    }

    /// As [`Self::write_png`], for values that were multiplied by `gain`.
    pub(super) fn write_exr(&self, gain: f64, fill: impl FnOnce(&mut StripSink<'_>) -> Result<()>) -> Result<()> {
        let header = self.header(gain).about(self.output.path.display())?;
        let options = WriteOptions { threads: self.context.threads, ..WriteOptions::default() };
        let writer = Writer::create(&self.output.path, &[&header], &options)?;
        let (mut buffer, scratch) = (Vec::new(), ReadScratch::default());
        fill(&mut |rect, values| {
            let alpha = self.read_alpha(rect, &mut buffer, &scratch)?;
            let mut buffers = vec![Buffer::channels(&self.names, Samples::new(values))];
            buffers.extend(self.alpha.map(|_| Buffer::channels(&["A"], Samples::new(alpha))));
            writer.write(&Region::default().with_rect(rect), &buffers)
        })?;
        writer.finish()
    }

    fn header(&self, gain: f64) -> Result<Header> {
        let (input, mut header) = (self.spectra.header, Header::new(1, 1)?);
        header.set_data_window(input.data_window())?;
        header.set_display_window(input.display_window())?;
        header.scale_windows(self.spectra.size())?;
        if let Some(ratio) = input.attribute("pixelAspectRatio") {
            header.set_attribute(ratio.clone())?;
        }
        for name in self.names.iter().copied().chain(self.alpha.map(|_| "A")) {
            if header.channel_index(name).is_some() {
                bail!(Argument, "two channels would be called {name}; give the sensor's curves other headings");
            }
            header.set_channel(name, SampleType::Float)?;
        }
        header.set_attribute(Attribute::numbers(key::EV, "float", &[gain.log2()])?)?;
        let (id, primaries) = label(self.space);
        header.set_attribute(Attribute::string("colorInteropID", id)?)?;
        if let Some(Chromaticities { primaries, white }) = primaries {
            let numbers = [primaries.as_flattened(), &white].concat();
            header.set_attribute(Attribute::numbers(ColorLabel::CHROMATICITIES, "chromaticities", &numbers)?)?;
        }
        Ok(header)
    }
}

/// The Color Interop Forum's name for a space, and its chromaticities for the programs that know only those.
fn label(space: Option<ColorSpace>) -> (&'static str, Option<Chromaticities>) {
    /// OpenEXR's way to say that R, G and B hold X, Y and Z.
    const XYZ: Chromaticities =
        Chromaticities { primaries: [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]], white: [1.0 / 3.0; 2] };
    match space {
        None => ("data", None),
        Some(ColorSpace::Srgb) => ("lin_rec709_scene", Some(Chromaticities::SRGB)),
        Some(ColorSpace::Xyz) => ("lin_ciexyzd65_scene", Some(XYZ)),
        Some(ColorSpace::Rec2020) => ("lin_rec2020_scene", Some(Chromaticities::REC2020)),
        Some(ColorSpace::AcesCg) => ("lin_ap1_scene", Some(Chromaticities::AP1)),
        Some(ColorSpace::Aces2065_1) => ("lin_ap0_scene", Some(Chromaticities::AP0)),
    }
}
