//! One input of a merge: a channel of an OpenEXR file, a PNG image, or a page of a TIFF image.

use super::CHANNEL_NAME;
use super::folder::ReopenedFile;
use crate::base::{About, Collect, Context, Result, alloc, bail};
use crate::exchange::values::ValueCheck;
use crate::exchange::{Format, ImportOptions, glob};
use crate::image::Strip;
use crate::io::{Buffer, Origin, Reader, Region};
use crate::layout::{Header, is_band_name};
use crate::meta::{Name, SampleType, Window};
use std::path::Path;
use std::sync::Arc;

enum Pixels {
    /// The channel that is the band, or R, G and B, which must be equal.
    Exr { reader: Box<Reader>, part: usize, channels: Vec<usize> },
    #[cfg(feature = "rasters")]
    Raster(crate::exchange::raster::Raster),
}

pub(super) struct Band {
    /// The path, for messages.
    pub label: String,
    /// The file's name less its extension.
    pub stem: String,
    pixels: Pixels,
    /// The type of its channel in the result.
    pub sample_type: SampleType,
    pub check: ValueCheck,
}

impl Band {
    /// The bands in the file at `path`: one, or for a TIFF image one on each page.
    pub(super) fn open(path: &Path, options: &ImportOptions) -> Result<Vec<Self>> {
        let open = || match Format::of(path)? {
            Some(Format::Exr) => Ok(vec![exr(path, options)?]),
            Some(format @ (Format::Png | Format::Tiff)) => rasters(path, format, options),
            _ => {
                bail!(Unsupported, "this is no OpenEXR, PNG or TIFF image; text and ENVI are for `spectral-exr import`")
            }
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let band = |(pixels, sample_type)| Self {
            label: path.display().to_string(),
            stem: stem.to_string(),
            pixels,
            sample_type,
            check: ValueCheck::default(),
        };
        Ok(open().about(path.display())?.into_iter().map(band).collect_vec())
    }

    /// The header of an OpenEXR input.
    pub(super) fn header(&self) -> Option<&Header> {
        match &self.pixels {
            Pixels::Exr { reader, part, .. } => reader.headers().get(*part),
            #[cfg(feature = "rasters")]
            Pixels::Raster(_) => None,
        }
    }

    pub(super) fn window(&self) -> Result<Window> {
        match &self.pixels {
            Pixels::Exr { reader, part, .. } => Ok(reader.header(*part)?.data_window()),
            #[cfg(feature = "rasters")]
            Pixels::Raster(raster) => Window::new(0, 0, raster.size().width, raster.size().height).about(&self.label),
        }
    }

    /// The name that the file gives its band: the one that `split` noted, or that of its one spectral channel.
    pub(super) fn own_name(&self) -> Option<Name> {
        let header = self.header()?;
        let noted = header.attribute(CHANNEL_NAME).map(|name| Name::from_bytes(name.bytes()));
        let noted = noted.filter(|name| Name::new(name.as_str()).is_ok());
        noted.or_else(|| Some(header.channels()[sole_band(header)?].name.clone()))
    }

    /// Reads a strip into a plane of a frame.
    pub(super) fn read(&mut self, strip: &Strip<'_>, plane: &mut [u32], scale: Option<f64>) -> Result<()> {
        match &mut self.pixels {
            Pixels::Exr { reader, part, channels } => {
                let mut others = alloc::zeroed((channels.len() - 1) * plane.len())?;
                let planes = others.chunks_mut(plane.len()).chain([&mut *plane]).zip(&*channels);
                let mut buffers =
                    planes.map(|(plane, &channel)| Buffer::plane_mut(channel, self.sample_type, plane)).collect_vec();
                // Each band is read on a thread of its own.
                let context = Context { threads: 1, ..strip.context.clone() };
                reader.read_with(&Region { part: *part, ..strip.region }, &mut buffers, &context, strip.scratch)?;
                drop(buffers);
                if others.chunks(plane.len()).any(|other| other != plane) {
                    bail!(Argument, "R, G and B differ, so the image is no single band; choose one with --channels");
                }
                let scale = scale.filter(|_| self.sample_type == SampleType::Float);
                scale.map_or(Ok(()), |scale| self.check.scale(bytemuck::cast_slice_mut(plane), scale))
            }
            #[cfg(feature = "rasters")]
            Pixels::Raster(raster) => raster.read(
                strip.rect.y,
                bytemuck::cast_slice_mut(plane),
                scale,
                &mut self.check,
                &strip.context.report,
            ),
        }
    }
}

/// The index of the one spectral channel, if there is just one.
fn sole_band(header: &Header) -> Option<usize> {
    let mut bands = header.spectral_channels().into_iter();
    bands.next().filter(|_| bands.next().is_none())
}

fn exr(path: &Path, options: &ImportOptions) -> Result<(Pixels, SampleType)> {
    let mut reader =
        Reader::open_unchecked(Origin::Stream(Arc::new(ReopenedFile(path.to_owned()))), &options.read.limits)?;
    reader.load_tables(&options.read)?;
    let part = options.part.unwrap_or(0);
    if reader.headers().len() > 1 && options.part.is_none() {
        bail!(Argument, "it has {} parts; choose one with --part", reader.headers().len());
    }
    let header = reader.header(part)?;
    reader.check_plausible(part)?;
    let matching = |patterns| {
        (0..header.channels().len())
            .filter(|&index| glob::matches(patterns, header.channels()[index].name()))
            .collect_vec()
    };
    let others = (0..header.channels().len()).filter(|&index| header.channels()[index].name() != "A").collect_vec();
    let channels = match (&options.channels, sole_band(header)) {
        (Some(patterns), _) => Some(matching(patterns)).filter(|found| found.len() == 1),
        (None, Some(band)) => Some(vec![band]),
        (None, None) => {
            Some(others).filter(|others| others.len() == 1 || (others.len() == 3 && *others == matching("R,G,B")))
        }
    };
    let Some(channels) = channels.filter(|found| !found.iter().any(|&index| header.channels()[index].is_subsampled()))
    else {
        bail!(
            Argument,
            "it has the channels {}; choose one, of full resolution, with --channels",
            header.channel_list()
        );
    };
    let is_plain =
        header.part.string(CHANNEL_NAME).is_some_and(|name| !is_band_name(&name)) && options.wavelengths.is_none();
    let sample_type = if options.scale.is_some() && !is_plain {
        SampleType::Float
    } else {
        header.channels()[channels[0]].sample_type
    };
    Ok((Pixels::Exr { reader: Box::new(reader), part, channels }, sample_type))
}

#[cfg(feature = "rasters")]
fn rasters(path: &Path, format: Format, options: &ImportOptions) -> Result<Vec<(Pixels, SampleType)>> {
    let (source, read) = (Arc::new(ReopenedFile(path.to_owned())) as _, &options.read);
    let rasters = crate::exchange::raster::Raster::open(&source, format == Format::Png, &read.limits, &read.report)?;
    Ok(rasters.into_iter().map(|raster| (Pixels::Raster(raster), SampleType::Float)).collect())
}

#[cfg(not(feature = "rasters"))]
fn rasters(_: &Path, _: Format, _: &ImportOptions) -> Result<Vec<(Pixels, SampleType)>> {
    bail!(Unsupported, "this build lacks the feature `rasters`, and so reads neither PNG nor TIFF")
}
