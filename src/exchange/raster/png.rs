//! The rows of a PNG image.

use super::{Rows, Shape, check_fits, length_of};
use crate::base::{Error, Limits, Report, Result, alloc, bail, error};
use std::io::{BufRead, Seek};

struct Png<R: BufRead + Seek> {
    reader: png::Reader<R>,
    is_wide: bool,
    /// An interlaced image has no row before it has them all.
    rows_at_once: usize,
    bytes: Vec<u8>,
}

fn failure(cause: png::DecodingError) -> Error {
    error!(Corrupt, "the PNG image cannot be read: {cause}")
}

pub(super) fn open<'a>(
    mut data: impl BufRead + Seek + Send + 'a,
    limits: &Limits,
    report: &Report,
) -> Result<(Shape, Box<dyn Rows + 'a>)> {
    let length = length_of(&mut data)?;
    let mut decoder = png::Decoder::new(data);
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let stated = decoder.read_header_info().map_err(failure)?;
    let (width, height) = stated.size();
    limits.check_dimension(width.max(height).into())?;
    check_fits([width, height], stated.bits_per_pixel(), length)?;
    let reader = decoder.read_info().map_err(failure)?;
    let (info, (color, depth)) = (reader.info(), reader.output_color_type());
    if info.is_animated() {
        bail!(Unsupported, "the PNG image is animated; save each band as a file");
    }
    if info.gamma().is_some_and(|gamma| (gamma.into_value() - 1.0).abs() > 0.01) {
        report.warn("", "the images are marked as gamma-encoded, but their samples are taken as linear");
    }
    let is_wide = depth == png::BitDepth::Sixteen;
    let (width, height) = (width as usize, height as usize);
    let shape = Shape { width, height, samples: color.samples(), white: if is_wide { 65535.0 } else { 255.0 } };
    let rows_at_once = if info.interlaced { height } else { 1 };
    shape.check_rows(rows_at_once, limits)?;
    Ok((shape, Box::new(Png { reader, is_wide, rows_at_once, bytes: Vec::new() })))
}

impl<R: BufRead + Seek + Send> Rows for Png<R> {
    fn next(&mut self, shape: &Shape, out: &mut Vec<f32>) -> Result<()> {
        let count = self.rows_at_once * shape.width * shape.samples;
        let bytes = alloc::scratch(&mut self.bytes, count << usize::from(self.is_wide))?;
        if self.reader.info().interlaced {
            self.reader.next_frame(bytes).map_err(failure)?;
        } else if self.reader.read_row(bytes).map_err(failure)?.is_none() {
            bail!(Truncated, "the PNG image ends before its last row");
        }
        alloc::reserve(out, count)?;
        match self.is_wide {
            true => out.extend(bytes.as_chunks().0.iter().map(|&pair| f32::from(u16::from_be_bytes(pair)))),
            false => out.extend(bytes.iter().map(|&byte| f32::from(byte))),
        }
        Ok(())
    }
}
