//! The lines of a PNG image.

use super::{Profile, Raster, SourceStream, check_fits};
use crate::base::{Error, Limits, Report, Result, alloc, bail, error, warning};
use crate::container::Source;
use crate::exchange::cube::array::{Encoding, Number};
use crate::exchange::cube::{LineReader, Lines, Size};
use std::io::BufReader;
use std::sync::Arc;

struct Png {
    reader: png::Reader<BufReader<SourceStream>>,
    size: Size,
    encoding: Encoding,
    /// An interlaced image has no line before it has them all.
    lines_at_once: usize,
    bytes: Vec<u8>,
}

fn failure(cause: png::DecodingError) -> Error {
    error!(Corrupt, "the PNG image cannot be read: {cause}")
}

pub(super) fn open(source: &Arc<dyn Source>, limits: &Limits, report: &Report) -> Result<Raster> {
    let mut decoder = png::Decoder::new(SourceStream::buffered(source)?);
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let stated = decoder.read_header_info().map_err(failure)?;
    let (width, height) = stated.size();
    limits.check_dimension(width.max(height).into())?;
    let size = Size { width: width as usize, height: height as usize, bands: 1 };
    check_fits(size, u128::from(width) * u128::from(height) * stated.bits_per_pixel() as u128 / 8, source.size()?)?;
    let reader = decoder.read_info().map_err(failure)?;
    let (info, (color, depth)) = (reader.info(), reader.output_color_type());
    if info.is_animated() {
        bail!(Unsupported, "the PNG image is animated; save each band as a file");
    }
    if info.gamma().is_some_and(|gamma| (gamma.into_value() - 1.0).abs() > 0.01) {
        warning!(report, "the images are marked as gamma-encoded, but their samples are taken as linear");
    }
    let (bytes, white) = if depth == png::BitDepth::Sixteen { (2, 65535.0) } else { (1, 255.0) };
    let size = Size { bands: color.samples(), ..size };
    let lines_at_once = if info.interlaced { size.height } else { 1 };
    limits.check_chunk_bytes(alloc::product(&[lines_at_once, size.width, size.bands, bytes])? as u64)?;
    let encoding = Encoding::new(Number::Unsigned, bytes, true)?;
    let profile = Profile::of_png(info);
    let lines = LineReader::new(Png { reader, size, encoding, lines_at_once, bytes: Vec::new() }, limits)?;
    Ok(Raster { lines, white, profile })
}

impl Lines for Png {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()> {
        let bytes = alloc::scratch(&mut self.bytes, self.lines_at_once * out.len() * self.encoding.bytes)?;
        if !self.reader.info().interlaced {
            let line = self.reader.read_row(bytes).map_err(failure)?;
            line.ok_or_else(|| error!(Truncated, "the PNG image ends before its last row"))?;
        } else if y == 0 {
            self.reader.next_frame(bytes).map_err(failure)?;
        }
        self.encoding.decode(bytes, y % self.lines_at_once * out.len(), 1, out);
        Ok(())
    }
}
