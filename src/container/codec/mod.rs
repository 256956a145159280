//! Compresses and decompresses one chunk.

mod b44;
mod deflate;
mod dwa;
mod exr_crate;
mod htj2k;
mod piz;
mod pxr24;
mod rle;
mod speculative;
#[cfg(test)]
mod tests;
mod zip;
mod zstd;

use super::{RawLayout, Wanted};
use crate::base::{About, Result, alloc, bail};
use crate::meta::{Compression, Part, Rect};

/// How hard a writer works for a small file. Every effort gives ordinary files and the same samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Compresses only what is cheap to compress.
    Fastest,
    /// Within a few percent of OpenEXR's size, in a fraction of its time.
    #[default]
    Balanced,
    /// No larger than OpenEXR's default, and slower.
    Smallest,
}

/// The buffers and compressor state of one thread. What it held before never shows in the output.
#[derive(Default)]
pub(crate) struct Scratch {
    /// The chunk between its transform and its entropy coder.
    plain: Vec<u8>,
    deflate: deflate::State,
    piz: piz::State,
    zstd: zstd::State,
    htj2k: htj2k::State,
}

/// A reusable buffer as an array, whose indices often need no check. The entries hold anything.
fn table<T: bytemuck::Zeroable, const N: usize>(buffer: &mut Vec<T>) -> Result<&mut [T; N]> {
    Ok(&mut alloc::scratch(buffer, N)?.as_chunks_mut().0[0])
}

/// Tells the optimizer that the branch which calls this is seldom taken.
#[cold]
#[inline(always)]
fn cold_path() {}

enum Method {
    None,
    Rle,
    Zip,
    Pxr24,
    Zstd,
    B44(Box<b44::B44>),
    Piz,
    Dwa(Box<exr_crate::CrateCodec>),
    Htj2k,
}

/// The codec of one part.
pub(crate) struct Codec {
    compression: Compression,
    method: Method,
    pub layout: RawLayout,
}

impl Codec {
    pub(crate) fn new(part: &Part) -> Result<Self> {
        part.check_decodable()?;
        let method = match part.compression {
            Compression::None => Method::None,
            Compression::Rle => Method::Rle,
            Compression::Zips | Compression::Zip => Method::Zip,
            Compression::Pxr24 => Method::Pxr24,
            Compression::Zstd => Method::Zstd,
            Compression::B44 | Compression::B44a => Method::B44(Box::new(b44::B44::new(part.compression))),
            Compression::Piz => Method::Piz,
            Compression::Dwaa | Compression::Dwab => Method::Dwa(Box::new(exr_crate::CrateCodec::for_part(part)?)),
            Compression::Htj2k256 | Compression::Htj2k32 => Method::Htj2k,
            Compression::Lj2k => bail!(Internal, "no codec for LJ2K"),
        };
        Ok(Self { compression: part.compression, method, layout: RawLayout::new(part) })
    }

    /// The codecs index by the layout, so the buffer must be the chunk's size.
    fn check_buffer(&self, chunk: Rect, raw_len: usize) -> Result<()> {
        let size = self.layout.size(chunk);
        if raw_len as u64 != size {
            bail!(Internal, "a chunk's buffer has {raw_len} bytes where its pixels take {size}");
        }
        Ok(())
    }

    /// Appends the compressed form of `raw`, the pixels of `chunk`, to `out`.
    ///
    /// Returns false, with `out` as it was, if the chunk must be stored raw.
    pub(crate) fn compress(
        &self,
        chunk: Rect,
        raw: &[u8],
        effort: Effort,
        scratch: &mut Scratch,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        self.check_buffer(chunk, raw.len())?;
        if raw.is_empty() {
            return Ok(false);
        }
        let start = out.len();
        let outcome = match &self.method {
            Method::None => Ok(()),
            Method::Rle => rle::compress(raw, scratch, out),
            Method::Zip => zip::compress(raw, effort, scratch, out),
            Method::Pxr24 => pxr24::compress(&self.layout, chunk, raw, effort, scratch, out),
            Method::Zstd => zstd::compress(&self.layout, chunk, raw, effort, scratch, out),
            Method::B44(b44) => b44.compress(&self.layout, chunk, raw, scratch, out),
            Method::Piz => scratch.piz.compress(&self.layout, chunk, raw, out),
            Method::Dwa(codec) => codec.compress(chunk, raw, out),
            Method::Htj2k => self.compression.check_encodable(),
        };
        // A codec that sees no gain appends nothing.
        let shrank = outcome.is_ok() && (1..raw.len()).contains(&(out.len() - start));
        if !shrank {
            out.truncate(start);
        }
        outcome.map(|()| shrank)
    }

    /// Refuses a chunk too short to hold `raw_len` bytes, so that a small file cannot ask for much memory.
    pub(crate) fn check_sizes(&self, packed_len: usize, raw_len: usize) -> Result<()> {
        let best_ratio = match self.method {
            Method::None if packed_len > raw_len => {
                bail!(Corrupt, "an uncompressed chunk has {packed_len} bytes where its pixels take {raw_len}")
            }
            Method::None => 1,
            Method::Rle => rle::BEST_RATIO,
            Method::Zip => deflate::BEST_RATIO,
            Method::Pxr24 => deflate::BEST_RATIO * 4 / 3,
            // A block of 128 KiB that repeats one byte takes four.
            Method::Zstd => 32 << 10,
            // Sixteen equal halves take three bytes.
            Method::B44(_) => 11,
            Method::Piz => piz::BEST_RATIO,
            // Each 8 x 8 floats leave at least one half to deflate.
            Method::Dwa(_) => deflate::BEST_RATIO * 128,
            // A black channel takes six bytes, at any size up to 32768 x 32768.
            Method::Htj2k => usize::MAX,
        };
        if packed_len.saturating_mul(best_ratio) < raw_len {
            bail!(
                Corrupt,
                "a chunk of {packed_len} bytes cannot hold {raw_len} bytes of pixels with compression {}",
                self.compression.name()
            );
        }
        Ok(())
    }

    /// Fills the wanted rows of `raw`. A chunk as long as `raw` is stored raw and does not come here.
    pub(crate) fn decompress(
        &self,
        wanted: &Wanted,
        packed: &[u8],
        raw: &mut [u8],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let chunk = wanted.chunk;
        self.check_buffer(chunk, raw.len())?;
        self.check_sizes(packed.len(), raw.len())?;
        match &self.method {
            Method::None => {
                raw.copy_from_slice(packed);
                Ok(())
            }
            Method::Rle => rle::decompress(wanted, packed, raw, scratch),
            Method::Zip => zip::decompress(wanted, packed, raw, scratch),
            Method::Pxr24 => pxr24::decompress(wanted, packed, raw, scratch),
            Method::Zstd => zstd::decompress(wanted, packed, raw, scratch),
            Method::B44(b44) => b44.decompress(wanted, packed, raw, scratch),
            Method::Piz => scratch.piz.decompress(wanted, packed, raw),
            Method::Dwa(codec) => {
                dwa::check(wanted, packed, raw, scratch).and_then(|()| codec.decompress(chunk, packed, raw))
            }
            Method::Htj2k => htj2k::decompress(wanted, packed, raw, &mut scratch.htj2k),
        }
        .about(format_args!("{} data", self.compression.name().to_uppercase()))
    }
}
