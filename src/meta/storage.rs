//! How the pixels of a part are cut up, ordered and compressed.

use crate::base::{Result, bail};

/// A codec. All but the last three are read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Stored as is.
    None,
    /// Run lengths; lossless.
    Rle,
    /// Deflate, a line at a time; lossless.
    Zips,
    /// Deflate, 16 lines at a time; lossless. The default.
    Zip,
    /// Wavelet and Huffman; lossless.
    Piz,
    /// Rounds floats to 24 bits, then deflates.
    Pxr24,
    /// Fixed rate; lossy for half.
    B44,
    /// B44, with flat areas smaller.
    B44a,
    /// Lossy for R, G, B and Y, exact for spectra; 32 lines at a time.
    Dwaa,
    /// DWAA, 256 lines at a time.
    Dwab,
    /// Zstandard; lossless. Other programs need OpenEXR 3.5 to read it.
    Zstd,
    /// High-throughput JPEG 2000, 256 lines at a time; lossless. Read and copied, not encoded.
    Htj2k256,
    /// High-throughput JPEG 2000, 32 lines at a time; lossless. Read and copied, not encoded.
    Htj2k32,
    /// Lossy JPEG 2000. Recognized and copied, not decoded.
    Lj2k,
}

impl Compression {
    /// Each codec with its name and its scan lines per chunk, at the index that a file stores.
    const TABLE: [(Self, &'static str, usize); 14] = [
        (Self::None, "none", 1),
        (Self::Rle, "rle", 1),
        (Self::Zips, "zips", 1),
        (Self::Zip, "zip", 16),
        (Self::Piz, "piz", 32),
        (Self::Pxr24, "pxr24", 16),
        (Self::B44, "b44", 32),
        (Self::B44a, "b44a", 32),
        (Self::Dwaa, "dwaa", 32),
        (Self::Dwab, "dwab", 256),
        (Self::Htj2k256, "htj2k256", 256),
        (Self::Htj2k32, "htj2k32", 32),
        (Self::Lj2k, "lj2k", 256),
        (Self::Zstd, "zstd", 1),
    ];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        Self::all().nth(id.into())
    }

    pub(crate) fn id(self) -> u8 {
        Self::all().take_while(|&codec| codec != self).count() as u8
    }

    /// Whether this library encodes it so that every sample of every type comes back as it was.
    pub(crate) fn is_lossless(self) -> bool {
        matches!(self, Self::None | Self::Rle | Self::Zips | Self::Zip | Self::Piz | Self::Zstd)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::TABLE[usize::from(self.id())].1
    }

    pub(crate) fn lines_per_chunk(self) -> usize {
        Self::TABLE[usize::from(self.id())].2
    }

    /// Whether this library encodes and decodes it.
    pub(crate) fn is_built_in(self) -> bool {
        !matches!(self, Self::Htj2k256 | Self::Htj2k32 | Self::Lj2k)
    }

    pub(crate) fn check_encodable(self) -> Result<()> {
        if !self.is_built_in() {
            let name = self.name().to_uppercase();
            bail!(Unsupported, "{name} compression cannot be written; name another codec, such as zip");
        }
        Ok(())
    }
}

/// The order of the chunks in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineOrder {
    /// Top row first. The default.
    Increasing,
    /// Bottom row first.
    Decreasing,
    /// Tiles in any order.
    Random,
}

/// The resolutions that a tiled part holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Levels {
    /// Full resolution alone.
    One,
    /// Each level halves both sides.
    Mip,
    /// Each side is halved on its own.
    Rip,
}

/// The tiling of a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tiles {
    /// Columns in a tile.
    pub width: usize,
    /// Rows in a tile.
    pub height: usize,
    /// The resolutions stored.
    pub levels: Levels,
    /// Whether halving an odd side rounds up.
    pub round_up: bool,
}

impl Tiles {
    /// What an image of scan lines gets when it is given levels. maketx and exrmaketiled choose this size too.
    pub(crate) const MIP: Self = Self { width: 64, height: 64, levels: Levels::Mip, round_up: false };

    /// Tiles of one size, at full resolution alone.
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, levels: Levels::One, round_up: false }
    }
}
