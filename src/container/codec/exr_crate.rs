//! The codecs that come from the `exr` crate, behind our checks.
//!
//! The crate takes samples in the machine's byte order, and we give it little-endian ones.

use crate::base::{Error, Result, alloc, bail, error, panics};
use crate::meta::{Attribute, Channel, Part, Rect, SampleType};
use exr::compression::Compression as CrateCompression;
use exr::math::Vec2;
use exr::meta::BlockDescription;
use exr::meta::attribute::{self, ChannelDescription, IntegerBounds, Text};
use exr::meta::header::Header;

const _: () = assert!(cfg!(target_endian = "little"), "big-endian machines are not supported");

/// The crate aborts when an allocation fails. Its codecs hold about this many copies of a chunk.
const COPIES: usize = 6;

/// A header that describes channels and a codec, and allows chunks of any size.
pub(super) struct CrateCodec(Header);

fn describe(channel: &Channel) -> ChannelDescription {
    ChannelDescription {
        // `Text::from` takes Latin-1 alone, and panics on anything else.
        name: Text::from_slice_unchecked(channel.name.bytes()),
        sample_type: match channel.sample_type {
            SampleType::Half => attribute::SampleType::F16,
            SampleType::Float => attribute::SampleType::F32,
            SampleType::Uint => attribute::SampleType::U32,
        },
        quantize_linearly: channel.linear,
        sampling: Vec2(channel.sampling[0], channel.sampling[1]),
    }
}

/// The mean size of a pixel.
///
/// The crate expects a chunk to hold its area times this number. With subsampled channels that is true if the
/// number is whole and no chunk cuts a cell of samples, as with the usual pair of chroma channels.
fn bytes_per_pixel(part: &Part) -> Result<usize> {
    let lines = part.compression.lines_per_chunk();
    let window = part.data_window;
    let mut cell_bytes = 0;
    let mut subsampled = None;
    for channel in &part.channels {
        let [across, down] = channel.sampling;
        if channel.is_subsampled() {
            subsampled = Some(channel);
        }
        if !lines.is_multiple_of(down) || !window.width.is_multiple_of(across) || !window.height.is_multiple_of(down) {
            return Err(refusal(part, channel));
        }
        cell_bytes += (channel.sample_type.bytes() * (window.width / across) * (lines / down)) as u128;
    }
    let cell = (window.width * lines) as u128;
    match subsampled {
        Some(channel) if !cell_bytes.is_multiple_of(cell) || part.tiles.is_some() => Err(refusal(part, channel)),
        _ => Ok((cell_bytes / cell) as usize),
    }
}

fn refusal(part: &Part, channel: &Channel) -> Error {
    let [across, down] = channel.sampling;
    error!(
        Unsupported,
        "channel {} is subsampled {across} x {down}, which is not supported here with {} compression; use ZIP, as with OpenEXR's `exrmetrics IN --convert -z zip -o OUT`",
        channel.name,
        part.compression.name().to_uppercase()
    )
}

fn bounds(chunk: Rect) -> IntegerBounds {
    IntegerBounds::new((chunk.x as i32, chunk.y as i32), (chunk.width, chunk.height))
}

impl CrateCodec {
    pub(super) fn new<'a>(compression: CrateCompression, channels: impl IntoIterator<Item = &'a Channel>) -> Self {
        let mut header = Header::new(Text::default(), (1, 1), channels.into_iter().map(describe).collect());
        header.compression = compression;
        if let BlockDescription::Tiles(tiles) = &mut header.blocks {
            tiles.tile_size = Vec2(usize::MAX, usize::MAX);
        }
        Self(header)
    }

    /// For a part with DWAA or DWAB.
    pub(super) fn for_part(part: &Part) -> Result<Self> {
        let level = part.attribute("dwaCompressionLevel").and_then(Attribute::as_number);
        let level = level.map(|level| level as f32).filter(|level| level.is_finite() && *level >= 0.0);
        // DWAA and DWAB differ only in the height of a chunk.
        let compression = CrateCompression::DWAA(level);
        let mut codec = Self::new(compression, part.channel_order().into_iter().map(|index| &part.channels[index]));
        codec.0.channels.bytes_per_pixel = bytes_per_pixel(part)?;
        Ok(codec)
    }

    /// Appends the compressed chunk, or `raw` itself if that is no longer.
    pub(super) fn compress(&self, chunk: Rect, raw: &[u8], out: &mut Vec<u8>) -> Result<()> {
        alloc::probe(raw.len().saturating_mul(COPIES))?;
        let packed = panics::catch(|| {
            let packed = self.0.compression.compress_image_section_to_le(&self.0, alloc::copied(raw)?, bounds(chunk));
            packed.map_err(|cause| error!(Internal, "cannot compress a chunk: {cause}"))
        })?;
        alloc::reserve(out, packed.len())?;
        out.extend_from_slice(&packed);
        Ok(())
    }

    pub(super) fn decompress(&self, chunk: Rect, packed: &[u8], raw: &mut [u8]) -> Result<()> {
        alloc::probe(raw.len().saturating_mul(COPIES))?;
        let packed = alloc::copied(packed)?;
        let decode = || Ok(self.0.compression.decompress_image_section_from_le(&self.0, packed, bounds(chunk), false));
        match panics::catch(decode) {
            Ok(Ok(pixels)) if pixels.len() == raw.len() => raw.copy_from_slice(&pixels),
            Ok(Ok(pixels)) => bail!(Corrupt, "the chunk holds {} bytes, not {}", pixels.len(), raw.len()),
            Ok(Err(cause)) => bail!(Corrupt, "the chunk is damaged: {cause}"),
            Err(_panic) => bail!(Corrupt, "the chunk is damaged"),
        }
        Ok(())
    }
}
