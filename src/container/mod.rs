//! OpenEXR: headers, chunks, codecs and byte streams. Nothing here knows of spectra.

mod atomic;
pub(crate) mod codec;
mod grid;
mod input;
mod output;
mod parse;
mod raw;
mod serialize;
mod stream;
mod temporaries;
mod wanted;

pub(crate) use atomic::{AtomicFile, close, replace};
pub(crate) use grid::Grid;
pub(crate) use input::{Input, OffsetTables};
pub(crate) use output::{Chunk, Destination, Output};
pub(crate) use raw::{Line, RawLayout};
pub use stream::{Sink, Source};
pub(crate) use stream::{open_file, read_slice};
pub(crate) use temporaries::Temporaries;

pub(crate) use wanted::Wanted;

pub(crate) const MAGIC: [u8; 4] = [0x76, 0x2f, 0x31, 0x01];

/// The bits of the version field, which follows the magic number.
mod flag {
    pub(super) const VERSION: u32 = 2;
    pub(super) const TILED: u32 = 0x200;
    pub(super) const LONG_NAMES: u32 = 0x400;
    pub(super) const DEEP: u32 = 0x800;
    pub(super) const MULTIPART: u32 = 0x1000;
}
