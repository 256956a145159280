//! ZIP and ZIPS: the even bytes, then the odd ones, as differences in a zlib stream.

use super::{Effort, Scratch, Wanted};
use crate::base::Result;
use crate::pixels::{chunk_buffer, predictor};

pub(super) fn compress(raw: &[u8], effort: Effort, scratch: &mut Scratch, out: &mut Vec<u8>) -> Result<()> {
    let plain = chunk_buffer(&mut scratch.plain, raw.len())?;
    predictor::encode(raw, plain);
    scratch.deflate.compress(plain, raw.len(), effort, out)
}

/// The stream is inflated whole, since only its checksum shows whether it is sound.
pub(super) fn decompress(wanted: &Wanted, packed: &[u8], raw: &mut [u8], scratch: &mut Scratch) -> Result<()> {
    let plain = chunk_buffer(&mut scratch.plain, raw.len())?;
    scratch.deflate.inflate(packed, plain)?;
    predictor::decode(plain, &wanted.byte_ranges(predictor::LEAST_GAP), raw);
    Ok(())
}
