//! A cube is an image that has all of its bands in one array. This module turns its samples into spectra.
//!
//! Each format opens its file as a [`StoredCube`], which gives lines of doubles. [`Cube`] chooses bands from
//! those, scales them, and puts them into frames.

pub(super) mod array;
mod artraw;
mod calibration;
mod lines;
#[cfg(feature = "numpy")]
pub(super) mod npy;

pub(super) use lines::{LineReader, Lines, Size};

use super::values::ValueCheck;
use super::{Format, ImportOptions, PixelSource, about_file, envi, glob, has_extension};
use crate::base::{About, Collect, Report, Result, bail, error};
use crate::image::{Frame, Strip};
use crate::layout::{Bands, Header, Kind};
use std::path::{Path, PathBuf};

/// The samples of a cube as its file stores them.
pub(super) struct StoredCube {
    /// The path, for messages.
    pub name: String,
    pub lines: LineReader,
    /// The sample that stands for 1.
    pub white: f64,
    /// The wavelength of each band, in the file's own unit, if it gives them.
    pub positions: Option<Vec<f64>>,
}

impl StoredCube {
    pub(super) fn new(path: &Path, lines: LineReader) -> Self {
        Self { name: path.display().to_string(), lines, white: 1.0, positions: None }
    }
}

/// One band of the result: the stored band that it comes from, and how its samples become values.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChosenBand {
    pub band: usize,
    pub gain: f64,
    pub offset: f64,
}

/// A cube that is being imported as the main layer.
pub(super) struct Cube {
    pub stored: StoredCube,
    pub kind: Kind,
    /// The bands of the first component. A stored pixel holds all bands of one component before those of the next.
    pub bands: Vec<ChosenBand>,
    /// The channel that gets the last sample of each stored pixel, if that is alpha.
    pub alpha: Option<usize>,
    /// How many samples so far had no data.
    pub missing: u64,
}

/// The formats that hold a cube.
enum CubeFile {
    /// With the path of its header.
    Envi(PathBuf),
    Npy,
    Tiff,
    Artraw,
}

impl CubeFile {
    fn of(path: &Path, format: Option<Format>) -> Result<Option<Self>> {
        Ok(match format {
            Some(Format::Npy) => Some(Self::Npy),
            Some(Format::Artraw) => Some(Self::Artraw),
            // A bare array may begin like a TIFF file by chance.
            Some(Format::Tiff) if has_extension(path, &["tif", "tiff"]) || !envi::has_header(path) => Some(Self::Tiff),
            _ => envi::find_header(path, format)?.map(Self::Envi),
        })
    }

    /// Opens the samples alone. `bands` is the number of bands that the caller expects, if it knows.
    #[cfg_attr(not(feature = "numpy"), expect(unused_variables))]
    fn open(&self, path: &Path, bands: Option<usize>, options: &ImportOptions, report: &Report) -> Result<StoredCube> {
        match self {
            Self::Envi(header) => Ok(envi::open_samples(path, header, options, report)?.0),
            Self::Artraw => bail!(Argument, "an ARTRAW file is a render, not a camera's reference"),
            #[cfg(feature = "numpy")]
            Self::Npy => npy::open(path, bands, options, report),
            #[cfg(not(feature = "numpy"))]
            Self::Npy => bail!(Unsupported, "this build lacks the feature `numpy`, and so reads no NumPy array"),
            #[cfg(feature = "rasters")]
            Self::Tiff => super::raster::open_cube(path, options, report),
            #[cfg(not(feature = "rasters"))]
            Self::Tiff => bail!(Unsupported, "this build lacks the feature `rasters`, and so reads no TIFF image"),
        }
    }
}

/// Opens the file at `path`, whose content shows `format`, if it is a cube.
pub(super) fn open(path: &Path, format: Option<Format>, options: &ImportOptions) -> Result<Option<(Header, Cube)>> {
    let Some(file) = CubeFile::of(path, format)? else { return Ok(None) };
    let options =
        &ImportOptions { kind: options.kind.or(options.white.as_ref().map(|_| Kind::Reflective)), ..options.clone() };
    let (header, cube) = match &file {
        CubeFile::Envi(header) => envi::open(path, header, options)?,
        CubeFile::Artraw => about_file(path, &options.read.report, |report| artraw::open(path, options, report))?,
        CubeFile::Npy | CubeFile::Tiff => about_file(path, &options.read.report, |report| {
            options.warn_unused("a NumPy array or a TIFF image", &["channels", "wavelengths"]);
            let bands = options.wavelengths.as_ref().filter(|_| options.channels.is_none()).map(Bands::len);
            with_given_bands(file.open(path, bands, options, report)?, options, report)
        })?,
    };
    Ok(Some((header, calibration::apply(cube, options)?)))
}

/// Makes an image of a cube whose file does not say what its bands are.
#[inline(never)]
fn with_given_bands(stored: StoredCube, options: &ImportOptions, report: &Report) -> Result<(Header, Cube)> {
    let size = stored.lines.size;
    let chosen = choose_bands(size.bands, &[], options)?;
    let Size { width, height, .. } = size;
    let wavelengths = options.wavelengths_for(chosen.len(), &format!("bands of {width} x {height} pixels"))?;
    let wavelengths = wavelengths.ok_or_else(|| {
        error!(Argument, "it has no wavelengths; give all {} with --wavelengths, such as 400:10:700", chosen.len())
    })?;
    let (kind, mut header) = (options.kind_or(None, report), Header::new(width, height)?);
    header.set_bands("", kind, &Bands::new(&wavelengths)?)?;
    let gain = options.scale.unwrap_or(stored.white.recip());
    let bands = chosen.into_iter().map(|band| ChosenBand { band, gain, offset: 0.0 }).collect_vec();
    Ok((header, Cube { stored, kind, bands, alpha: None, missing: 0 }))
}

/// Those of `count` bands whose name or number the options choose. `names` may be empty.
pub(super) fn choose_bands(count: usize, names: &[&str], options: &ImportOptions) -> Result<Vec<usize>> {
    let Some(patterns) = &options.channels else { return Ok((0..count).collect_vec()) };
    let chosen = glob::choose(patterns, count, &|band| Vec::from_iter(names.get(band).copied()));
    if chosen.is_empty() {
        bail!(NotFound, "no band has the name or number {patterns:?}; they are numbered 1 to {count}");
    }
    Ok(chosen)
}

/// Fills `out` with the values of `bands` in one stored pixel. Returns how many have no data, and so are zero.
#[inline]
fn convert(stored: &[Option<f64>], bands: &[ChosenBand], out: &mut [f32], check: &mut ValueCheck) -> Result<u64> {
    let mut missing = 0;
    for (slot, chosen) in out.iter_mut().zip(bands) {
        *slot = match stored[chosen.band] {
            // Subtracting keeps the sign of a zero.
            Some(sample) => check.narrow(sample, sample * chosen.gain - (0.0 - chosen.offset))?,
            None => {
                missing += 1;
                0.0
            }
        };
    }
    Ok(missing)
}

impl Cube {
    /// Reads line `y` into a row of `frame`.
    fn read_line(&mut self, y: usize, frame: &mut Frame, row: usize, check: &mut ValueCheck) -> Result<()> {
        let (Size { width, bands, .. }, components) = (self.stored.lines.size, self.kind.components());
        let pixels = self.stored.lines.read(y)?.chunks_exact(bands);
        for (nth, &component) in components.iter().enumerate() {
            let out = &mut frame.samples_mut(0, component)[row * width * self.bands.len()..];
            for (stored, pixel) in pixels.clone().zip(out.chunks_exact_mut(self.bands.len())) {
                self.missing += convert(&stored[nth * (bands / components.len())..], &self.bands, pixel, check)?;
            }
        }
        if let Some(plane) = self.alpha.and_then(|channel| frame.plane_mut(channel)) {
            let alphas = pixels.map(|stored| (stored[bands - 1].unwrap_or_default() as f32).to_bits());
            plane[row * width..].iter_mut().zip(alphas).for_each(|(slot, alpha)| *slot = alpha);
        }
        Ok(())
    }
}

impl PixelSource for Cube {
    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame, check: &mut ValueCheck) -> Result<()> {
        for row in 0..strip.rect.height {
            strip.context.progress.tell(row as f64 / strip.rect.height as f64)?;
            self.read_line(strip.rect.y + row, frame, row, check).about(&self.stored.name)?;
        }
        strip.context.progress.tell(1.0)
    }

    fn finish(&self, options: &ImportOptions) {
        let (name, count) = (&self.stored.name, self.missing);
        let unlit = if options.white.is_some() { ", or their white is not above their dark" } else { "" };
        let message =
            format!("{name}: {count} samples are missing or have the \"data ignore value\"{unlit}; they are zero");
        options.read.report.warn_of(count, "", message);
    }
}
