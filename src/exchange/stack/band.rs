//! One input of a merge: a channel of an OpenEXR file, a PNG image, or a page of a TIFF image.

use super::folder::Unheld;
use super::{CHANNEL_NAME, Plane};
use crate::base::{About, Result, bail};
use crate::exchange::values::ValueCheck;
use crate::exchange::{Format, ImportOptions, glob};
use crate::io::{Origin, ReadOptions, Reader, Region};
use crate::layout::{Header, is_band_name};
use crate::meta::{Name, SampleType, Window};
use std::path::Path;
use std::sync::Arc;

enum Pixels {
    /// The first channel is the band; any others must equal it.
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
    pub plane: Plane,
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
            plane: Plane::new(sample_type),
            check: ValueCheck::default(),
        };
        Ok(open().about(path.display())?.into_iter().map(band).collect())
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

    /// Lets the value check see the `count` samples of the last strip as reflectances.
    pub(super) fn check_reflectances(&mut self, count: usize) {
        let (bytes, check) = (self.plane.bytes(count), &mut self.check);
        match self.plane.sample_type {
            SampleType::Half => {
                check.add_reflectances(bytemuck::cast_slice(bytes).iter().copied().map(half::f16::to_f32))
            }
            SampleType::Float => check.add_reflectances(bytemuck::cast_slice(bytes).iter().copied()),
            SampleType::Uint => check.add_reflectances(self.plane.words[..count].iter().map(|&sample| sample as f32)),
        }
    }

    /// Reads the next strip into the plane.
    pub(super) fn read(&mut self, region: &Region, scale: Option<f64>, options: &ReadOptions) -> Result<()> {
        let count = region.width * region.height;
        match &mut self.pixels {
            Pixels::Exr { reader, part, channels } => {
                let mut twins: Vec<Plane> = channels[1..].iter().map(|_| Plane::new(self.plane.sample_type)).collect();
                let planes = std::iter::once(&mut self.plane).chain(&mut twins);
                let buffers = planes.zip(&*channels).map(|(plane, &channel)| plane.room(channel, count));
                reader.read(&Region { part: *part, ..*region }, &mut buffers.collect::<Result<Vec<_>>>()?, options)?;
                if twins.iter().any(|twin| twin.bytes(count) != self.plane.bytes(count)) {
                    bail!(Argument, "R, G and B differ, so the image is no single band; choose one with --channels");
                }
                if let Some(scale) = scale.filter(|_| self.plane.sample_type == SampleType::Float) {
                    self.check.scale(bytemuck::cast_slice_mut(&mut self.plane.words[..count]), scale)?;
                }
                Ok(())
            }
            #[cfg(feature = "rasters")]
            Pixels::Raster(raster) => {
                let out = bytemuck::cast_slice_mut(crate::base::alloc::scratch(&mut self.plane.words, count)?);
                raster.read(region.y, out, scale, &mut self.check, &options.report)
            }
        }
    }
}

/// The index of the one spectral channel, if there is just one.
fn sole_band(header: &Header) -> Option<usize> {
    let mut bands = header.layers().iter().flat_map(|layer| layer.all_channels());
    bands.next().filter(|_| bands.next().is_none())
}

fn exr(path: &Path, options: &ImportOptions) -> Result<(Pixels, SampleType)> {
    let mut reader = Reader::open_unchecked(Origin::Stream(Arc::new(Unheld(path.to_owned()))), &options.read.limits)?;
    reader.load_tables(&options.reading())?;
    let part = options.part.unwrap_or(0);
    if reader.headers().len() > 1 && options.part.is_none() {
        bail!(Argument, "it has {} parts; choose one with --part", reader.headers().len());
    }
    let header = reader.header(part)?;
    reader.check_plausible(part)?;
    let matching = |patterns| {
        (0..header.channels().len())
            .filter(|&index| glob::matches(patterns, header.channels()[index].name()))
            .collect::<Vec<_>>()
    };
    let others: Vec<usize> =
        (0..header.channels().len()).filter(|&index| header.channels()[index].name() != "A").collect();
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
    let (source, read) = (Arc::new(Unheld(path.to_owned())) as _, &options.read);
    let rasters = crate::exchange::raster::Raster::open(&source, format == Format::Png, &read.limits, &read.report)?;
    Ok(rasters.into_iter().map(|raster| (Pixels::Raster(raster), SampleType::Float)).collect())
}

#[cfg(not(feature = "rasters"))]
fn rasters(_: &Path, _: Format, _: &ImportOptions) -> Result<Vec<(Pixels, SampleType)>> {
    bail!(Unsupported, "this build lacks the feature `rasters`, and so reads neither PNG nor TIFF")
}
