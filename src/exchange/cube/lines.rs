//! The samples that an image file stores, as lines of doubles. Every format that is not text is read this way.

use crate::base::{Limits, Result, alloc};

/// The size of a cube as its file stores it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub width: usize,
    pub height: usize,
    pub bands: usize,
}

/// The samples that a file stores, a line at a time from the top down.
pub(crate) trait Lines: Send {
    fn size(&self) -> Size;

    /// Puts line `y` into `out` as `[x][band]`, with `None` where the file has no data.
    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()>;
}

/// [`Lines`] with a buffer for one of them.
pub(crate) struct LineReader {
    lines: Box<dyn Lines>,
    line: Vec<Option<f64>>,
    pub size: Size,
}

impl LineReader {
    pub(crate) fn new(lines: impl Lines + 'static, limits: &Limits) -> Result<Self> {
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
    pub(crate) fn read(&mut self, y: usize) -> Result<&[Option<f64>]> {
        self.lines.read(y, &mut self.line)?;
        Ok(&self.line)
    }
}
