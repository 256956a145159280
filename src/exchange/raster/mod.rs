//! One band from a PNG or TIFF image, row by row.

mod png;
mod tiff;
mod tiff_tags;

use crate::base::{Limits, Report, Result, bail};
use std::io::{BufRead, Seek, SeekFrom};

#[derive(Clone, Copy, Debug)]
struct Shape {
    width: usize,
    height: usize,
    /// Per pixel: gray or red, green and blue, and then perhaps alpha.
    samples: usize,
    /// The sample that stands for 1.
    white: f64,
}

impl Shape {
    fn check_rows(&self, rows: usize, limits: &Limits) -> Result<()> {
        limits.check_chunk_bytes((self.width as u64 * self.samples as u64 * 4).saturating_mul(rows as u64))
    }
}

fn length_of(data: &mut impl Seek) -> Result<u64> {
    let length = data.seek(SeekFrom::End(0))?;
    data.rewind()?;
    Ok(length)
}

/// Refuses `width` × `height` pixels of `bits` each that a file of `length` bytes cannot hold under any codec.
fn check_fits([width, height]: [u32; 2], bits: usize, length: u64) -> Result<()> {
    /// Deflate reaches 1,032, and LZW about 2,600.
    const BEST_RATIO: u128 = 4096;
    if u128::from(width) * u128::from(height) * bits as u128 / 8 > BEST_RATIO * u128::from(length) {
        bail!(Corrupt, "the header calls for {width} x {height} pixels, which a file of {length} bytes cannot hold");
    }
    Ok(())
}

trait Rows: Send {
    /// Puts the samples of one or more further rows into `out`, which is empty.
    fn next(&mut self, shape: &Shape, out: &mut Vec<f32>) -> Result<()>;
}

/// A gray image, to be read from top to bottom.
pub(crate) struct Raster<'a> {
    shape: Shape,
    rows: Box<dyn Rows + 'a>,
    decoded: Vec<f32>,
    used: usize,
    scale: Option<f64>,
    report: Report,
}

/// The pages of an image that hold a band each.
pub(crate) fn pages(mut data: impl BufRead + Seek, limits: &Limits) -> Result<Vec<usize>> {
    if is_png(&mut data)? { Ok(vec![0]) } else { tiff::pages(data, limits) }
}

fn is_png(data: &mut impl BufRead) -> Result<bool> {
    Ok(data.fill_buf()?.starts_with(b"\x89PNG"))
}

impl<'a> Raster<'a> {
    /// Opens one of the [`pages`]. Samples of 8 and 16 bits become fractions of white, unless there is a `scale`.
    pub(crate) fn open(
        mut data: impl BufRead + Seek + Send + 'a,
        page: usize,
        scale: Option<f64>,
        limits: &Limits,
        report: &Report,
    ) -> Result<Self> {
        let (shape, rows) =
            if is_png(&mut data)? { png::open(data, limits, report)? } else { tiff::open(data, page, limits, report)? };
        if shape.white == 255.0 {
            report.warn("", "images of 8 bits are often gamma-encoded, but their samples are taken as linear");
        }
        Ok(Self { shape, rows, decoded: Vec::new(), used: 0, scale, report: report.clone() })
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.shape.width, self.shape.height]
    }

    /// Fills `out` with the next pixels.
    pub(crate) fn read(&mut self, out: &mut [f32]) -> Result<()> {
        let Shape { samples, white, .. } = self.shape;
        let mut is_opaque = true;
        for slot in out {
            if self.used == self.decoded.len() {
                self.used = 0;
                self.decoded.clear();
                self.rows.next(&self.shape, &mut self.decoded)?;
            }
            let Some(pixel) = self.decoded.get(self.used..self.used + samples) else {
                bail!(Truncated, "the image ends before its last row");
            };
            self.used += samples;
            if samples >= 3 && pixel[1..3].iter().any(|other| other.to_bits() != pixel[0].to_bits()) {
                bail!(
                    Argument,
                    "the image is in color, and so is no single band; leave it out, or save one channel as gray"
                );
            }
            is_opaque &= samples % 2 == 1 || f64::from(pixel[samples - 1]) == white;
            *slot = self.scale.map_or(f64::from(pixel[0]) / white, |scale| f64::from(pixel[0]) * scale) as f32;
        }
        if !is_opaque {
            self.report.warn("", "the transparency of the images is not kept");
        }
        Ok(())
    }
}
