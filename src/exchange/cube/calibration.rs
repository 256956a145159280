//! Turns a camera's counts into reflectance: (scan - dark) / (white - dark), for each pixel and band.

use super::{Cube, CubeFile, LineReader, Lines, Size, StoredCube};
use crate::base::{About, Report, Result, alloc, bail, error, note, warning};
use crate::exchange::{Format, ImportOptions, about_file};
use std::path::Path;

/// A dark or a white reference.
enum Reference {
    /// It has a sample for each one of the scan, and is read along with it.
    Frame(StoredCube),
    /// The mean of its lines, or of its one pixel, which serves all of the scan.
    Mean(Vec<Option<f64>>),
}

impl Reference {
    fn open(path: &Path, scan: &StoredCube, options: &ImportOptions, report: &Report) -> Result<Self> {
        path.metadata()?;
        let format = Format::of_input(path)?;
        let file = CubeFile::of(path, format)?
            .ok_or_else(|| error!(Unsupported, "a reference must be an ENVI cube, a NumPy array or a TIFF image"))?;
        let mut cube = file.open(path, Some(scan.lines.size.bands), options, report)?;
        let (own, wanted) = (cube.lines.size, scan.lines.size);
        if own.bands != wanted.bands || ![wanted.width, 1].contains(&own.width) {
            bail!(
                Argument,
                "the reference has {} bands and is {} pixels wide, but the scan has {} and is {} wide",
                own.bands,
                own.width,
                wanted.bands,
                wanted.width
            );
        }
        let mut positions = cube.positions.iter().flatten().zip(scan.positions.iter().flatten());
        if let Some((own, wanted)) = positions.find(|(own, wanted)| (*own - *wanted).abs() > 1e-3 * wanted.abs()) {
            warning!(report, "the reference has the wavelength {own} where the scan has {wanted}");
        }
        if (own.width, own.height) == (wanted.width, wanted.height) {
            return Ok(Self::Frame(cube));
        }
        if own.height > 1 {
            note!(report, "the mean of its {} lines serves every line of the scan", own.height);
        }
        Ok(Self::Mean(mean_line(&mut cube.lines)?))
    }

    /// The reference for each sample of line `y`, without end.
    fn line(&mut self, y: usize) -> Result<impl Iterator<Item = &Option<f64>>> {
        let line = match self {
            Self::Frame(cube) => cube.lines.read(y).about(&cube.name)?,
            Self::Mean(line) => line,
        };
        Ok(line.iter().cycle())
    }
}

/// The mean over all lines of each sample that has data.
fn mean_line(lines: &mut LineReader) -> Result<Vec<Option<f64>>> {
    let length = lines.size.width * lines.size.bands;
    let (mut sums, mut counts) = (alloc::zeroed::<f64>(length)?, alloc::zeroed::<u32>(length)?);
    for y in 0..lines.size.height {
        for ((sum, count), sample) in sums.iter_mut().zip(&mut counts).zip(lines.read(y)?) {
            *sum += sample.unwrap_or_default();
            *count += u32::from(sample.is_some());
        }
    }
    let mut means = Vec::new();
    alloc::reserve(&mut means, length)?;
    means.extend(sums.into_iter().zip(counts).map(|(sum, count)| (count > 0).then(|| sum / f64::from(count))));
    Ok(means)
}

struct Calibrated {
    scan: LineReader,
    dark: Reference,
    white: Option<Reference>,
}

impl Lines for Calibrated {
    fn size(&self) -> Size {
        self.scan.size
    }

    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()> {
        let mut white = self.white.as_mut().map(|white| white.line(y)).transpose()?;
        for ((slot, sample), dark) in out.iter_mut().zip(self.scan.read(y)?).zip(self.dark.line(y)?) {
            let range = match white.as_mut().and_then(Iterator::next) {
                Some(white) => white.zip(*dark).map(|(white, dark)| white - dark).filter(|&range| range > 0.0),
                None => Some(1.0),
            };
            *slot = sample.zip(*dark).zip(range).map(|((sample, dark), range)| (sample - dark) / range);
        }
        Ok(())
    }
}

/// `cube` with the references of `options` applied to its stored samples.
#[inline(never)]
pub(super) fn apply(mut cube: Cube, options: &ImportOptions) -> Result<Cube> {
    if !options.has_references() {
        return Ok(cube);
    }
    let open = |path: &Path| {
        about_file(path, &options.read.report, |report| Reference::open(path, &cube.stored, options, report))
    };
    let dark = options.dark.as_deref().map_or(Ok(Reference::Mean(vec![Some(0.0)])), open)?;
    let white = options.white.as_deref().map(open).transpose()?;
    // The file's own offsets cancel in the difference, and its gains in the ratio.
    for band in &mut cube.bands {
        band.offset = 0.0;
        band.gain = if white.is_some() { options.scale.unwrap_or(1.0) } else { band.gain };
    }
    cube.stored.lines = LineReader::new(Calibrated { scan: cube.stored.lines, dark, white }, &options.read.limits)?;
    Ok(cube)
}
