//! Writes an RGB image as a spectral one, a strip at a time.

use super::Format;
use crate::base::{About, Collect, Context, Jobs, MapItems, Result, bail, list_some, lock, warning};
use crate::color::ColorLabel;
use crate::color::uplift::{BandUplift, ColorFaults, RgbChannels, Transfer, UpliftOptions};
use crate::image::{Frame, Strip, Strips};
use crate::io::{ReadOptions, Reader, Region, WriteOptions, Writer};
use crate::layout::{Header, key};
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Where the colors come from.
enum Pixels {
    Exr(Box<Reader>),
    #[cfg(feature = "rasters")]
    Raster(super::raster::ColorRaster),
}

/// An RGB OpenEXR, PNG or TIFF file that is open.
pub(crate) struct RgbFile {
    /// The path, for messages.
    name: String,
    pixels: Pixels,
    header: Header,
    channels: RgbChannels,
    /// What is left to undo in the frames that `pixels` fills.
    transfer: Transfer,
    options: UpliftOptions,
    context: Context,
}

impl RgbFile {
    /// Opens the image that [`RgbChannels::find`] chooses. The parts of a TIFF file are its pages.
    #[inline(never)]
    pub(crate) fn open(
        path: &Path,
        part: Option<usize>,
        layer: Option<&str>,
        options: &UpliftOptions,
        read: &ReadOptions,
    ) -> Result<Self> {
        // The writer tells the progress.
        let (name, context) = (path.display().to_string(), read.context().without_progress());
        let (pixels, header, channels, transfer) = match Format::of(path).about(&name)? {
            Some(Format::Exr) => {
                let reader = Reader::open(path, &ReadOptions { allow_plain: true, ..read.clone() })?;
                let channels =
                    RgbChannels::find(&Vec::from_iter(reader.headers()), part, layer, options).about(&name)?;
                reader.check_plausible(channels.part)?;
                if let (count @ 2.., None) = (reader.headers().len(), part) {
                    warning!(context.report, "{name}: only part {} of {count} is taken", channels.part);
                }
                let header = reader.header(channels.part)?.clone();
                (Pixels::Exr(Box::new(reader)), header, channels, options.transfer.unwrap_or(Transfer::Linear))
            }
            Some(Format::Png | Format::Tiff) if layer.is_some_and(|layer| !layer.is_empty()) => {
                bail!(NotFound, "{name}: a PNG or TIFF image has no layers")
            }
            #[cfg(feature = "rasters")]
            Some(format @ (Format::Png | Format::Tiff)) => {
                let source = Arc::new(crate::container::open_file(path).about(&name)?) as _;
                let opened = super::raster::ColorRaster::open(&source, format == Format::Png, part, options, &context);
                let (raster, header, channels) = opened.about(&name)?;
                (Pixels::Raster(raster), header, channels, Transfer::Linear)
            }
            #[cfg(not(feature = "rasters"))]
            Some(Format::Png | Format::Tiff) => {
                bail!(Unsupported, "{name}: this build lacks the feature `rasters`, and so reads neither PNG nor TIFF")
            }
            _ => bail!(Unsupported, "{name}: this is no OpenEXR, PNG or TIFF image"),
        };
        Ok(Self { name, pixels, header, channels, transfer, options: options.clone(), context })
    }

    /// Writes the spectra as the main layer of a file, with every level, the alpha, and what else is no color.
    pub(crate) fn uplift(mut self, output: &Path, write: &WriteOptions) -> Result<()> {
        let uplift =
            BandUplift::new(&self.options.bands()?, &self.channels.space, &self.options, &self.context.report)?;
        let header = Arc::new(self.spectral_header().about(&self.name)?);
        Format::Exr.check_may_replace(output)?;
        let writer = Writer::create(output, &[&header], write)?;
        let (mut colors, mut faults) = (Frame::empty(Arc::new(self.header.clone())), ColorFaults::default());
        for level in header.part.levels() {
            let strips = Strips::new(&Region::whole(0, level), &[&self.header, writer.file_header(0)], &self.context)?;
            strips.for_each_frame(&header, &mut |strip, spectra| {
                self.read(strip, &mut colors)?;
                let found = self.fill(&uplift, &colors, spectra)?;
                if level == [0, 0] {
                    faults.add(&found);
                }
                self.copy_other_channels(&colors, spectra);
                spectra.write(&writer, &header, &strip.region)
            })?;
        }
        faults.report(&self.name, &self.context.report);
        writer.finish()
    }

    /// The input's header with spectra in the place of its colors.
    #[inline(never)]
    fn spectral_header(&self) -> Result<Header> {
        let (old, mut new) = (&self.header, self.header.clone());
        // The result has a preview in sRGB, so the input's labels go, and with them whatever else they describe.
        let is_color = |name: &str| matches!(name.rsplit('.').next(), Some("R" | "G" | "B" | "RY" | "BY"));
        let is_taken = |index| self.channels.color.contains(&index) || self.channels.alpha == Some(index);
        let is_lost = |index: usize| {
            let name = old.channels()[index].name();
            !is_taken(index)
                && (old.is_spectral(index) || is_color(name) || (name == "A" && self.channels.alpha.is_some()))
        };
        let lost = (0..old.channels().len()).filter(|&index| is_lost(index)).collect_vec();
        if !lost.is_empty() {
            let names = list_some(lost.iter().map(|&index| old.channels()[index].name()));
            warning!(self.context.report, "{}: the channels {names} of other images are left out", self.name);
        }
        old.layers().iter().try_for_each(|layer| new.remove_layer(Some(layer.name())))?;
        let gone = (0..old.channels().len()).filter(|&index| is_taken(index) || is_lost(index));
        new.remove_channels(gone.filter_map(|index| new.channel_index(old.channels()[index].name())).collect_vec());
        if let Some(alpha) = self.channels.alpha {
            new.set_channel("A", old.channels()[alpha].sample_type)?;
        }
        let labels = ColorLabel::in_header(old).into_iter().map(|label| label.attribute);
        for name in labels.chain(["adoptedNeutral", key::ILLUMINANT, key::EV]).chain(key::OBSERVER) {
            if new.attribute(name).is_some() {
                new.remove_attribute(name)?;
            }
        }
        // A lossy codec would change the colors, and the kept channels, a second time.
        if !old.compression().is_lossless() {
            new.set_compression(crate::meta::Compression::Zip)?;
        }
        new.set_bands("", self.options.usage.kind(), &self.options.bands()?)?;
        Ok(new)
    }

    fn read(&mut self, strip: &Strip<'_>, colors: &mut Frame) -> Result<()> {
        colors.reshape([strip.rect.width, strip.rect.height], &self.context.limits).about(&self.name)?;
        match &mut self.pixels {
            Pixels::Exr(reader) => {
                colors.fill(reader, &Region { part: self.channels.part, ..strip.region }, &strip.context, strip.scratch)
            }
            #[cfg(feature = "rasters")]
            Pixels::Raster(raster) => raster.fill(strip.rect.y, colors).about(&self.name),
        }
    }

    /// Gives each pixel of `spectra` the spectrum of its color.
    fn fill(&self, uplift: &BandUplift, colors: &Frame, spectra: &mut Frame) -> Result<ColorFaults> {
        /// Pixels in one job.
        const PIXELS: usize = 1024;
        let (component, transfer) = (self.options.usage.kind().components()[0], self.transfer);
        let bands = spectra.header().layers()[0].slot_count(component);
        let planes = self.channels.color.map_items(|channel| colors.plane(channel).unwrap_or_default());
        let (pieces, total) =
            (spectra.samples_mut(0, component).chunks_mut(PIXELS * bands), Mutex::<ColorFaults>::default());
        Jobs::for_each(&self.context, pieces, 4 * PIXELS * bands, &|nth, piece| {
            let mut faults = ColorFaults::default();
            for (pixel, values) in (nth * PIXELS..).zip(piece.chunks_exact_mut(bands)) {
                let color = planes.map_items(|plane| transfer.to_linear(f32::from_bits(plane[pixel])));
                uplift.fill(color, values, &mut faults);
            }
            lock(&total).add(&faults);
            Ok(())
        })?;
        Ok(*lock(&total))
    }

    fn copy_other_channels(&self, colors: &Frame, spectra: &mut Frame) {
        let header = Arc::clone(spectra.header());
        for index in header.plain_channels() {
            let name = header.channels()[index].name();
            let source = self.channels.alpha.filter(|_| name == "A").or_else(|| self.header.channel_index(name));
            if let Some((to, from)) = spectra.plane_mut(index).zip(source.and_then(|source| colors.plane(source))) {
                to.copy_from_slice(from);
            }
        }
    }
}
