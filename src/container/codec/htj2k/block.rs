//! Decodes one block of wavelet coefficients, which OpenEXR codes whole in a single cleanup pass (T.814, clause 7).
//!
//! The block's bytes are the magnitudes, then the streams that describe the quads, and in the last twelve bits the
//! length of those.

use super::Coefficient;
use super::magnitudes::{Lines, MagnitudeReader};
use super::quads::{QuadReader, QuadRow, ROW_QUADS};
use super::stuffing::{self, Bits};
use crate::base::{Result, alloc, bail};
use crate::pixels::tuned;

/// The memory that [`decode`] works in.
pub(super) type Buffers = [stuffing::Workspace; 2];

pub(super) fn buffers(memory: &mut Vec<u8>) -> Result<&mut Buffers> {
    let streams = alloc::scratch(memory, size_of::<Buffers>())?.as_chunks_mut().0;
    Ok(&mut streams.as_chunks_mut().0.as_chunks_mut().0[0])
}

/// Where the coefficients of a block go.
pub(super) struct Destination<'a, T> {
    /// From the block's top left on, with room to round its height up to a multiple of 2 and its width to [`PADDING`].
    pub values: &'a mut [T],
    pub stride: usize,
    pub width: usize,
    pub height: usize,
}

/// Whole vectors of quads are written.
pub(super) const PADDING: usize = 16;

/// Decodes a block whose magnitudes have `planes` bits. A block of no bytes is all zeros.
pub(super) fn decode<T: Coefficient>(
    bytes: &[u8],
    planes: u8,
    to: Destination<T>,
    buffers: &mut Buffers,
) -> Result<()> {
    let described = match *bytes {
        [] => {
            to.values.chunks_mut(to.stride).take(to.height).for_each(|line| line[..to.width].fill(T::zeroed()));
            return Ok(());
        }
        [_] => 0,
        [.., low, high] => usize::from(high) << 4 | usize::from(low & 15),
    };
    if !(2..=bytes.len()).contains(&described) || bytes.len() > stuffing::MOST_BYTES {
        bail!(Corrupt, "the streams of a block do not fit in it");
    }
    let (magnitudes, descriptions) = bytes[..bytes.len() - 1].split_at(bytes.len() - described);
    let most_bits = T::MOST_BITS.min(u32::from(planes) + 1);
    tuned!(decode_streams(magnitudes, descriptions, most_bits, to, buffers))
}

#[inline(always)]
fn decode_streams<T: Coefficient>(
    magnitudes: &[u8],
    descriptions: &[u8],
    most_bits: u32,
    to: Destination<T>,
    [workspace, [first, second]]: &mut Buffers,
) -> Result<()> {
    let mut magnitudes = MagnitudeReader::new(Bits::magnitudes(magnitudes, workspace, first));
    let mut quads = QuadReader::new(descriptions, Bits::codewords(descriptions, workspace, second));
    let mut row = QuadRow { flags: [0; ROW_QUADS], offsets: [0; ROW_QUADS] };
    let (count, padded) = (to.width.div_ceil(2), to.width.next_multiple_of(PADDING));
    for y in (0..to.height).step_by(2) {
        if y == 0 {
            quads.read_row::<true>(count, &mut row);
        } else {
            quads.read_row::<false>(count, &mut row);
        }
        let (top, bottom) = to.values[y * to.stride..].split_at_mut(to.stride);
        let lines = Lines { top: top[..padded].as_chunks_mut().0, bottom: bottom[..padded].as_chunks_mut().0 };
        if !magnitudes.read_row(&row, most_bits, lines) {
            bail!(Corrupt, "a coefficient has more bits than its subband allows");
        }
    }
    if quads.is_overrun() || !magnitudes.is_at_end() {
        bail!(Corrupt, "a block's length does not match its coefficients");
    }
    Ok(())
}
