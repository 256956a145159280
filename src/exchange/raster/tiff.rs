//! The lines of one page of a TIFF image.

use super::{Profile, Raster, SourceStream, check_fits, tiff_tags};
use crate::base::{Error, Limits, Report, Result, alloc, bail, error, warning};
use crate::container::{Source, open_file};
use crate::exchange::ImportOptions;
use crate::exchange::cube::array::{Array, ArrayLayout, Encoding, Interleave, Number, Shape};
use crate::exchange::cube::{LineReader, Lines, Size, StoredCube};
use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use tiff::decoder::{ChunkType, Decoder};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError};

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

/// The file as the `tiff` crate gets to see it, with two things done that the crate does not do.
struct PageStream {
    data: BufReader<SourceStream>,
    /// Read first: a file header that points straight to our page, so that the crate need not walk there.
    header: VecDeque<u8>,
    /// Set while pixels are read from a file with `FillOrder` 2, which stores the bits of each byte in reverse.
    reverses_bits: bool,
}

impl Read for PageStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.header.is_empty() { self.data.read(buffer) } else { self.header.read(buffer) }?;
        if self.reverses_bits {
            buffer[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(count)
    }
}

impl Seek for PageStream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.data.seek(to)
    }
}

/// The values of a tag; none if the page lacks it.
fn values(decoder: &mut Decoder<PageStream>, tag: Tag) -> Result<Vec<u64>> {
    Ok(decoder.find_tag_unsigned_vec(tag).map_err(failure)?.unwrap_or_default())
}

/// The first value of a tag whose default is 1.
fn value(decoder: &mut Decoder<PageStream>, tag: Tag) -> Result<u64> {
    Ok(values(decoder, tag)?.first().copied().unwrap_or(1))
}

/// One page. Its chunks, which are strips or tiles, are decoded a row of chunks at a time.
struct Page {
    decoder: Decoder<PageStream>,
    size: Size,
    color: ColorType,
    encoding: Encoding,
    /// The sample that stands for 1.
    white: f64,
    /// The size of a whole chunk. It has one band if the page stores each band as a plane of its own.
    chunk: Size,
    /// For each chunk, whether the file leaves it out because it is all zeros.
    is_empty: Vec<bool>,
    has_reversed_bits: bool,
    /// The row of chunks that is being read, as `[plane][column]`.
    chunks: Vec<u8>,
}

/// The pages that are images in their own right, and not thumbnails or masks.
fn pages(source: &Arc<dyn Source>, limits: &Limits, report: &Report) -> Result<Vec<Page>> {
    let mut pages = Vec::new();
    for header in tiff_tags::page_headers(source, limits)? {
        alloc::probe(0)?;
        let stream = PageStream { data: SourceStream::buffered(source)?, header: header.into(), reverses_bits: false };
        let mut decoder = Decoder::new(stream).map_err(failure)?;
        if values(&mut decoder, Tag::NewSubfileType)?.iter().all(|kind| kind & 0b101 == 0) {
            // The crate's own limits are lower than ours, and the caller could not change them.
            let decoder = decoder.with_limits(tiff::decoder::Limits::unlimited());
            pages.push(Page::new(decoder, source.size()?, limits, report)?);
        }
    }
    Ok(pages)
}

/// Opens each page as one band.
pub(super) fn open_pages(source: &Arc<dyn Source>, limits: &Limits, report: &Report) -> Result<Vec<Raster>> {
    let open = |mut page: Page| {
        let has_alpha = matches!(values(&mut page.decoder, Tag::ExtraSamples)?[..], [1 | 2]);
        if matches!(page.color, ColorType::Multiband { .. }) && !(page.size.bands == 2 && has_alpha) {
            bail!(
                Unsupported,
                "the TIFF image has {} samples in a pixel, and so is no single band; `spectral-exr import` reads it",
                page.size.bands
            );
        }
        let icc = page.decoder.find_tag_unsigned_vec(Tag::IccProfile).map_err(failure)?;
        Ok(Raster {
            white: page.white,
            profile: icc.map_or(Profile::NONE, Profile::Icc),
            lines: page.into_lines(limits)?,
        })
    };
    pages(source, limits, report)?.into_iter().map(open).collect()
}

/// Opens the one page of a file as a cube, with a band for each sample of a pixel.
pub(in crate::exchange) fn open_cube(path: &Path, options: &ImportOptions, report: &Report) -> Result<StoredCube> {
    let (source, limits) = (Arc::new(open_file(path)?) as Arc<dyn Source>, &options.read.limits);
    let [mut page] = <[_; 1]>::try_from(pages(&source, limits, report)?).map_err(|all: Vec<_>| {
        error!(Unsupported, "the TIFF image has {} pages; `spectral-exr merge` makes a band of each", all.len())
    })?;
    if value(&mut page.decoder, Tag::SamplesPerPixel)? != page.size.bands as u64 {
        bail!(Unsupported, "the TIFF image is marked as RGB with further samples; save it as gray (MinIsBlack)");
    }
    let white = page.white;
    let lines = match page.as_array()? {
        Some(layout) => LineReader::new(Array::new(source, layout, options.read.allow_incomplete, "")?, limits)?,
        None => page.into_lines(limits)?,
    };
    Ok(StoredCube { white, ..StoredCube::new(path, lines) })
}

impl Page {
    /// Checks the page that `decoder` is at, in a file of `length` bytes.
    fn new(mut decoder: Decoder<PageStream>, length: u64, limits: &Limits, report: &Report) -> Result<Self> {
        let (width, height) = decoder.dimensions().map_err(failure)?;
        limits.check_dimension(width.max(height).into())?;
        let color = decoder.colortype().map_err(failure)?;
        let bits = color.bit_depth();
        let is_plain =
            matches!(color, ColorType::Gray(_) | ColorType::RGB(_) | ColorType::RGBA(_) | ColorType::Multiband { .. });
        if !is_plain || bits % 8 != 0 {
            bail!(Unsupported, "the TIFF image is {color:?}; save it as gray, with 8, 16, 32 or 64 bits in a sample");
        }
        if value(&mut decoder, Tag::Orientation)? != 1 {
            warning!(report, "the images are marked as turned or mirrored, but are taken as they are stored");
        }
        let number = match value(&mut decoder, Tag::SampleFormat)? {
            1 => Number::Unsigned,
            2 => Number::Signed,
            3 => Number::Float,
            other => bail!(Unsupported, "the TIFF image has the sample format {other}, which is no real number"),
        };
        let encoding = Encoding::new(number, usize::from(bits / 8), cfg!(target_endian = "big"))?;
        let white = if number == Number::Unsigned && bits <= 16 { f64::from(bits).exp2() - 1.0 } else { 1.0 };

        let size = Size { width: width as usize, height: height as usize, bands: color.num_samples().into() };
        let (chunk_width, chunk_height) = decoder.chunk_dimensions();
        let (chunk_height, byte_counts) = match decoder.get_chunk_type() {
            ChunkType::Strip => (chunk_height.min(height), values(&mut decoder, Tag::StripByteCounts)?),
            ChunkType::Tile => (chunk_height, values(&mut decoder, Tag::TileByteCounts)?),
        };
        let bands = if value(&mut decoder, Tag::PlanarConfiguration)? == 2 { 1 } else { size.bands };
        let chunk = Size { width: chunk_width as usize, height: chunk_height as usize, bands };
        let is_empty: Vec<bool> = byte_counts.into_iter().map(|count| count == 0).collect();
        let chunk_bytes = [chunk.width, chunk.height, bands, encoding.bytes].map(|factor| factor as u128);
        let stored = is_empty.iter().filter(|&&is_empty| !is_empty).count().max(1);
        check_fits(size, chunk_bytes.into_iter().product::<u128>().saturating_mul(stored as u128), length)?;
        let has_reversed_bits = value(&mut decoder, Tag::FillOrder)? == 2;
        Ok(Self { decoder, size, color, encoding, white, chunk, is_empty, has_reversed_bits, chunks: Vec::new() })
    }

    /// The page as a bare array, if it is one. Such a page is often a single strip, too large to read at once.
    fn as_array(&mut self) -> Result<Option<ArrayLayout>> {
        let decoder = &mut self.decoder;
        let (starts, lengths) = (values(decoder, Tag::StripOffsets)?, values(decoder, Tag::StripByteCounts)?);
        let is_plain = [value(decoder, Tag::Compression)?, value(decoder, Tag::Predictor)?] == [1, 1]
            && value(decoder, Tag::PhotometricInterpretation)? != 0
            && !self.has_reversed_bits
            && starts.windows(2).zip(&lengths).all(|(pair, &length)| pair[1].checked_sub(pair[0]) == Some(length));
        let Some(&start) = starts.first().filter(|_| is_plain) else { return Ok(None) };
        let order = if self.chunk.bands == self.size.bands { Interleave::Bip } else { Interleave::Bsq };
        let encoding = Encoding { is_big_endian: decoder.byte_order() == ByteOrder::BigEndian, ..self.encoding };
        let layout =
            ArrayLayout { start, shape: Shape { size: self.size, axes: order.axes() }, encoding, no_data: None };
        Ok((lengths.into_iter().fold(start, u64::saturating_add) == layout.end()).then_some(layout))
    }

    fn into_lines(self, limits: &Limits) -> Result<LineReader> {
        limits.check_chunk_bytes(self.row_bytes()? as u64)?;
        LineReader::new(self, limits)
    }

    fn columns(&self) -> usize {
        self.size.width.div_ceil(self.chunk.width)
    }

    /// The bytes in a row of chunks.
    fn row_bytes(&self) -> Result<usize> {
        alloc::product(&[self.columns(), self.chunk.width, self.chunk.height, self.size.bands, self.encoding.bytes])
    }

    fn decode_row(&mut self, row: usize) -> Result<()> {
        let (columns, rows, row_bytes) =
            (self.columns(), self.size.height.div_ceil(self.chunk.height), self.row_bytes()?);
        let chunk_bytes = self.chunk.width * self.chunk.height * self.chunk.bands * self.encoding.bytes;
        self.decoder.inner().reverses_bits = self.has_reversed_bits;
        for (nth, bytes) in alloc::scratch(&mut self.chunks, row_bytes)?.chunks_exact_mut(chunk_bytes).enumerate() {
            let index = (nth / columns * rows + row) * columns + nth % columns;
            match self.is_empty.get(index) {
                Some(false) => self.decoder.read_chunk_bytes(index as u32, bytes).map_err(failure)?,
                Some(true) => bytes.fill(0),
                None => bail!(Corrupt, "the TIFF image has too few strips or tiles"),
            }
        }
        Ok(())
    }
}

impl Lines for Page {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()> {
        let (chunk, bands) = (self.chunk, self.size.bands);
        if y.is_multiple_of(chunk.height) {
            self.decode_row(y / chunk.height)?;
        }
        let chunk_samples = chunk.width * chunk.height * chunk.bands;
        for (column, out) in out.chunks_mut(chunk.width * bands).enumerate() {
            // The crate drops the padding of a tile at the right edge.
            let first = column * chunk_samples + y % chunk.height * (out.len() / bands * chunk.bands);
            if chunk.bands == bands {
                self.encoding.decode(&self.chunks, first, 1, out);
            } else {
                for (x, pixel) in out.chunks_exact_mut(bands).enumerate() {
                    self.encoding.decode(&self.chunks, first + x, self.columns() * chunk_samples, pixel);
                }
            }
        }
        Ok(())
    }
}
