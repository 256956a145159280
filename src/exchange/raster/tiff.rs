//! The rows of one page of a TIFF image.

use super::{Rows, Shape, check_fits, length_of, tiff_tags};
use crate::base::{Error, Limits, Report, Result, alloc, bail, error};
use std::io::{Read, Seek};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

struct Tiff<R: Read + Seek> {
    decoder: Decoder<R>,
    next_chunk: u32,
    chunk_bytes: usize,
}

fn failure(cause: TiffError) -> Error {
    match cause {
        TiffError::UnsupportedError(what) => {
            error!(
                Unsupported,
                "the TIFF image cannot be read: {what}; save it as gray, with LZW, Deflate or no compression"
            )
        }
        _ => error!(Corrupt, "the TIFF image cannot be read: {cause}"),
    }
}

/// The pages that are images in their own right, and not thumbnails or masks.
pub(super) fn pages(mut data: impl Read + Seek, limits: &Limits) -> Result<Vec<usize>> {
    tiff_tags::check(&mut data, limits)?;
    let mut decoder = Decoder::new(data).map_err(failure)?;
    let mut pages = Vec::new();
    for page in 0.. {
        limits.check_channels(page as u64)?;
        if decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType).map_err(failure)?.unwrap_or(0) & 0b101 == 0 {
            pages.push(page);
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(failure)?;
    }
    Ok(pages)
}

pub(super) fn open<'a>(
    mut data: impl Read + Seek + Send + 'a,
    page: usize,
    limits: &Limits,
    report: &Report,
) -> Result<(Shape, Box<dyn Rows + 'a>)> {
    let length = length_of(&mut data)?;
    let mut decoder = Decoder::new(data).map_err(failure)?;
    decoder.seek_to_image(page).map_err(failure)?;
    let (width, height) = decoder.dimensions().map_err(failure)?;
    limits.check_dimension(width.max(height).into())?;
    let color = decoder.colortype().map_err(failure)?;
    let mut tag = |tag| {
        Ok::<_, Error>(
            decoder
                .find_tag_unsigned_vec::<u16>(tag)
                .map_err(failure)?
                .and_then(|all| all.first().copied())
                .unwrap_or(1),
        )
    };
    let (samples, bits) = match color {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) => (2, bits),
        ColorType::RGB(bits) => (3, bits),
        ColorType::RGBA(bits) => (4, bits),
        _ => (0, 0),
    };
    if ![8, 16, 32, 64].contains(&bits) || (samples > 1 && tag(Tag::PlanarConfiguration)? != 1) {
        bail!(
            Unsupported,
            "the TIFF image is {color:?}, not one gray band of 8 to 64 bits; for a cube, `gdal_translate -of ENVI` makes a file to import"
        );
    }
    if tag(Tag::Orientation)? != 1 {
        report.warn("", "the images are marked as turned or mirrored, but are taken as they are stored");
    }
    let is_fraction = tag(Tag::SampleFormat)? == 1 && bits <= 16;
    let white = if is_fraction { f64::from(bits).exp2() - 1.0 } else { 1.0 };
    let shape = Shape { width: width as usize, height: height as usize, samples, white };
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    if chunk_width == 0 || chunk_height == 0 {
        bail!(Corrupt, "the TIFF image has strips or tiles of no size");
    }
    shape.check_rows(chunk_height.min(height) as usize, limits)?;
    let (chunk, pixel_bits) = ([chunk_width, chunk_height.min(height)], samples * usize::from(bits));
    check_fits([width, height], pixel_bits, length)?;
    check_fits(chunk, pixel_bits, length)?;
    let chunk_bytes = u64::from(chunk[0]) * u64::from(chunk[1]) * (pixel_bits as u64 / 8);
    limits.check_chunk_bytes(chunk_bytes)?;
    // The crate's own limits are lower than ours, and the caller could not change them.
    let decoder = decoder.with_limits(tiff::decoder::Limits::unlimited());
    Ok((shape, Box::new(Tiff { decoder, next_chunk: 0, chunk_bytes: chunk_bytes.try_into().unwrap_or(usize::MAX) })))
}

impl<R: Read + Seek + Send> Rows for Tiff<R> {
    /// Reads a strip, or a row of tiles.
    fn next(&mut self, shape: &Shape, out: &mut Vec<f32>) -> Result<()> {
        let (line, mut left) = (shape.width * shape.samples, 0);
        while left < line {
            alloc::probe(self.chunk_bytes)?;
            let chunk = self.decoder.read_chunk(self.next_chunk).map_err(failure)?;
            let (width, height) = self.decoder.chunk_data_dimensions(self.next_chunk);
            let width = (width as usize * shape.samples).clamp(1, line - left);
            self.next_chunk += 1;
            if left == 0 {
                alloc::reserve(out, line * height as usize)?;
                out.resize(line * height as usize, 0.0);
            }
            let rows = out.chunks_exact_mut(line).flat_map(|row| &mut row[left..left + width]);
            macro_rules! copy {
                ($($kind:ident)+) => {
                    match chunk {
                        DecodingResult::F16(samples) => rows.zip(samples).for_each(|(to, from)| *to = from.to_f32()),
                        DecodingResult::F32(samples) => rows.zip(samples).for_each(|(to, from)| *to = from),
                        $(DecodingResult::$kind(samples) => rows.zip(samples).for_each(|(to, from)| *to = from as f32),)+
                    }
                };
            }
            copy!(U8 U16 U32 U64 I8 I16 I32 I64 F64);
            left += width;
        }
        Ok(())
    }
}
