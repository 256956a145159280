//! A cube is an image that has all of its bands in one array. This turns its samples into spectra.

use super::PixelSource;
use super::values::ValueCheck;
use crate::base::{About, Entry, Limits, Report, Result, Severity, alloc};
use crate::image::{Frame, Strip};
use crate::layout::Component;

/// The size of a cube as its file stores it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub width: usize,
    pub height: usize,
    pub bands: usize,
}

/// The samples that a file stores, a line at a time from the top down.
pub(super) trait Lines: Send {
    fn size(&self) -> Size;

    /// Puts line `y` into `out` as `[x][band]`, with `None` where the file has no data.
    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()>;
}

/// [`Lines`] with a buffer for one of them.
pub(super) struct LineReader {
    lines: Box<dyn Lines>,
    line: Vec<Option<f64>>,
    pub size: Size,
}

impl LineReader {
    pub(super) fn new(lines: impl Lines + 'static, limits: &Limits) -> Result<Self> {
        let (size, mut line) = (lines.size(), Vec::new());
        limits.check_dimension(size.width.max(size.height) as u64)?;
        limits.check_channels(size.bands as u64)?;
        let count = alloc::product(&[size.width, size.bands])?;
        limits.check_decoded_bytes((count as u64).saturating_mul(size_of::<Option<f64>>() as u64))?;
        alloc::reserve(&mut line, count)?;
        line.resize(count, None);
        Ok(Self { lines: Box::new(lines), line, size })
    }

    /// As [`Lines::read`].
    pub(super) fn read(&mut self, y: usize) -> Result<&[Option<f64>]> {
        self.lines.read(y, &mut self.line)?;
        Ok(&self.line)
    }
}

/// One band of the result: the stored band that it comes from, and how its samples become values.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChosenBand {
    pub band: usize,
    pub gain: f64,
    pub offset: f64,
}

/// A cube that is being imported as one component of the main layer.
pub(super) struct Cube {
    /// The path, for messages.
    name: String,
    lines: LineReader,
    chosen_bands: Vec<ChosenBand>,
    component: Component,
    without_data: u64,
}

impl Cube {
    pub(super) fn new(name: String, lines: LineReader, chosen_bands: Vec<ChosenBand>, component: Component) -> Self {
        Self { name, lines, chosen_bands, component, without_data: 0 }
    }

    /// Fills `out`, which is `[x][band]`.
    fn read_line(&mut self, y: usize, out: &mut [f32], check: &mut ValueCheck) -> Result<()> {
        let bands = self.lines.size.bands;
        for (stored, pixel) in
            self.lines.read(y)?.chunks_exact(bands).zip(out.chunks_exact_mut(self.chosen_bands.len()))
        {
            for (slot, chosen) in pixel.iter_mut().zip(&self.chosen_bands) {
                self.without_data += u64::from(stored[chosen.band].is_none());
                *slot = match stored[chosen.band] {
                    // Subtracting keeps the sign of a zero.
                    Some(sample) => check.narrow(sample, sample * chosen.gain - (0.0 - chosen.offset))?,
                    None => 0.0,
                };
            }
        }
        Ok(())
    }
}

impl PixelSource for Cube {
    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame, check: &mut ValueCheck) -> Result<()> {
        let progress = &strip.context.progress;
        let (height, line) = (frame.height() as f64, frame.width() * self.chosen_bands.len());
        for (row, out) in frame.samples_mut(0, self.component).chunks_exact_mut(line).enumerate() {
            progress.tell(row as f64 / height)?;
            self.read_line(strip.rect.y + row, out, check).about(&self.name)?;
        }
        progress.tell(1.0)
    }

    fn finish(&self, report: &Report) {
        if let count @ 1.. = self.without_data {
            let message =
                format!("{}: {count} samples are missing or have the \"data ignore value\", and are zero", self.name);
            report.add(Entry::new(Severity::Warning, "", message).counting(count));
        }
    }
}
