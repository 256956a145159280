//! PNG and TIFF images, a line at a time.

mod color;
mod png;
mod profile;
mod tiff;
mod tiff_tags;

pub(super) use tiff::open_cube;

use super::cube::{LineReader, Size};
use super::values::ValueCheck;
use crate::base::{Limits, Report, Result, bail, warning};
use crate::container::Source;
use profile::Profile;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

pub(super) use color::ColorRaster;

/// Reads a [`Source`] in the way that the `png` and `tiff` crates want.
struct SourceStream {
    source: Arc<dyn Source>,
    length: u64,
    position: u64,
}

impl SourceStream {
    fn buffered(source: &Arc<dyn Source>) -> Result<BufReader<Self>> {
        Ok(BufReader::with_capacity(1 << 14, Self { source: Arc::clone(source), length: source.size()?, position: 0 }))
    }
}

impl Read for SourceStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.length.saturating_sub(self.position).min(buffer.len() as u64);
        self.source.read_at(self.position.min(self.length), &mut buffer[..count as usize])?;
        self.position += count;
        Ok(count as usize)
    }
}

impl Seek for SourceStream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Refuses an image of `size` if a file of `length` bytes cannot hold `bytes` of its pixels under any codec.
fn check_fits(size: Size, bytes: u128, length: u64) -> Result<()> {
    /// Deflate reaches 1,032, and LZW about 2,600.
    const BEST_RATIO: u128 = 4096;
    if bytes > BEST_RATIO * u128::from(length) {
        let Size { width, height, .. } = size;
        bail!(Corrupt, "the header calls for {width} x {height} pixels, which a file of {length} bytes cannot hold");
    }
    Ok(())
}

/// An image whose pixels are gray, or red, green and blue, and then perhaps alpha. Its own methods read it as one band.
pub(super) struct Raster {
    lines: LineReader,
    /// The sample that stands for 1.
    white: f64,
    profile: Profile,
}

impl Raster {
    /// Opens a PNG image, or each page of a TIFF image.
    pub(super) fn open(source: &Arc<dyn Source>, is_png: bool, limits: &Limits, report: &Report) -> Result<Vec<Self>> {
        let rasters =
            if is_png { vec![png::open(source, limits, report)?] } else { tiff::open_pages(source, limits, report)? };
        if rasters.iter().any(|raster| raster.white == 255.0) {
            warning!(report, "images of 8 bits are often gamma-encoded, but their samples are taken as linear");
        }
        Ok(rasters)
    }

    pub(super) fn size(&self) -> Size {
        self.lines.size
    }

    /// Fills `out` with the lines from `top` on. Samples of 8 and 16 bits become fractions of white, unless
    /// there is a `scale`.
    pub(super) fn read(
        &mut self,
        top: usize,
        out: &mut [f32],
        scale: Option<f64>,
        check: &mut ValueCheck,
        report: &Report,
    ) -> Result<()> {
        let (Size { width, bands, .. }, mut is_opaque) = (self.size(), true);
        for (y, out) in (top..).zip(out.chunks_exact_mut(width)) {
            for (slot, pixel) in out.iter_mut().zip(self.lines.read(y)?.chunks_exact(bands)) {
                let gray = pixel[0].unwrap_or_default();
                if bands >= 3 && pixel[1..3].iter().flatten().any(|other| other.to_bits() != gray.to_bits()) {
                    bail!(
                        Argument,
                        "the image is in color, and so is no single band; leave it out, or save one channel as gray"
                    );
                }
                is_opaque &= bands % 2 == 1 || pixel[bands - 1] == Some(self.white);
                *slot = check.narrow(gray, scale.map_or(gray / self.white, |scale| gray * scale))?;
            }
        }
        if !is_opaque {
            warning!(report, "the transparency of the images is not kept");
        }
        Ok(())
    }
}
