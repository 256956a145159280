//! Writes deflate blocks (RFC 1951).

use super::block::{Block, DISTANCES, END, LONGEST_MATCH, SYMBOLS, Sequence, distance_symbol, length_symbol};
use super::huffman;
use crate::base::{Result, alloc};

/// The order in which a header lists the lengths of the code for code lengths.
pub(super) const HEADER_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// The bits of a byte that is not yet full, lowest first.
#[derive(Clone, Copy, Default)]
pub(super) struct PartialByte {
    bits: u64,
    count: u32,
}

struct BitWriter<'a> {
    buffer: &'a mut [u8],
    filled: usize,
    partial: PartialByte,
}

impl BitWriter<'_> {
    /// Takes up to 56 bits.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        let (bits, count) = (self.partial.bits | bits << self.partial.count, self.partial.count + count);
        self.buffer[self.filled..self.filled + 8].copy_from_slice(&bits.to_le_bytes());
        self.filled += count as usize / 8;
        self.partial = PartialByte { bits: bits >> (count & 56), count: count % 8 };
    }

    /// Takes up to four entries, each a code in the top bits and its length in the lowest byte.
    ///
    /// An entry needs no masking: shifts and the 32-bit sum see only its length, and the last shift drops the lengths.
    #[inline(always)]
    fn put_codes<const N: usize>(&mut self, entries: [u64; N]) {
        let (mut bits, mut count) = (0u64, 0u32);
        for entry in entries {
            bits = bits.wrapping_shr(entry as u32) | entry;
            count += entry as u32;
        }
        self.put(bits.wrapping_shr(count.wrapping_neg()), count);
    }
}

fn entries<const N: usize>(lengths: &[u8; N]) -> [u64; N] {
    let codes = huffman::codes(lengths);
    std::array::from_fn(|at| u64::from(codes[at]).rotate_right(lengths[at].into()) | u64::from(lengths[at]))
}

/// A symbol's code and its extra bits, and how many bits that is.
#[inline(always)]
fn with_extra(entries: &[u64], (symbol, extra, value): (usize, u32, u32)) -> (u64, u32) {
    let count = entries[symbol] as u32;
    (entries[symbol].rotate_left(count) & ((1 << count) - 1) | u64::from(value) << count, count + extra)
}

/// Calls `visit` with each symbol of the header's list of `lengths`, and the value and number of its extra bits.
fn list_lengths(lengths: &[u8], mut visit: impl FnMut(usize, u64, u32)) {
    for equal in lengths.chunk_by(PartialEq::eq) {
        let mut left = equal.len();
        while left > 0 {
            let (symbol, taken, least, extra) = match (equal[0], left) {
                (0, 11..) => (18, left.min(138), 11, 7),
                (0, 3..) => (17, left, 3, 3),
                (_, 3..) if left < equal.len() => (16, left.min(6), 3, 2),
                (length, _) => (length.into(), 1, 1, 0),
            };
            visit(symbol, (taken - least) as u64, extra);
            left -= taken;
        }
    }
}

fn header(block: &Block, out: &mut BitWriter<'_>) {
    let all = [&block.lengths[..], &block.distances].concat();
    let mut counts = [0; 19];
    list_lengths(&all, |symbol, _, _| counts[symbol] += 1);
    let lengths = huffman::lengths(&counts, 7);
    out.put(0b100, 3);
    out.put(SYMBOLS as u64 - 257, 5);
    out.put(DISTANCES as u64 - 1, 5);
    out.put(HEADER_ORDER.len() as u64 - 4, 4);
    HEADER_ORDER.iter().for_each(|&symbol| out.put(lengths[symbol].into(), 3));
    let entries = entries(&lengths);
    list_lengths(&all, |symbol, value, extra| {
        out.put_codes([entries[symbol]]);
        out.put(value, extra);
    });
}

/// Codes `block` of `data` into `buffer`, which holds its bound. Returns the whole bytes, and the bits after them.
#[inline(always)]
pub(super) fn coded<'a>(
    data: &[u8],
    block: &Block,
    sequences: &[Sequence],
    partial: PartialByte,
    buffer: &'a mut [u8],
) -> (&'a [u8], PartialByte) {
    let mut start = BitWriter { buffer, filled: 0, partial };
    header(block, &mut start);
    // A copy whose address is never taken stays in registers.
    let mut out = BitWriter { buffer: start.buffer, filled: start.filled, partial: start.partial };
    let (entries, distances) = (entries(&block.lengths), entries(&block.distances));
    for sequence in sequences {
        let (fours, rest) = data[sequence.literals.clone()].as_chunks::<4>();
        for &[a, b, c, d] in fours {
            out.put_codes([entries[a as usize], entries[b as usize], entries[c as usize], entries[d as usize]]);
        }
        for &byte in rest {
            out.put_codes([entries[usize::from(byte)]]);
        }
        let (longest, rest) = sequence.matches();
        let (distance, distance_count) = with_extra(&distances, distance_symbol(sequence.distance));
        for length in std::iter::repeat_n(LONGEST_MATCH, longest).chain(rest) {
            let (bits, count) = with_extra(&entries, length_symbol(length));
            out.put(bits | distance << count, count + distance_count);
        }
    }
    out.put_codes([entries[END]]);
    (&out.buffer[..out.filled], out.partial)
}

/// Appends `data` as it is, in at least one block. The stream then ends on a whole byte.
pub(super) fn stored(mut data: &[u8], last: bool, partial: &mut PartialByte, out: &mut Vec<u8>) -> Result<()> {
    alloc::reserve(out, data.len() + data.len() / 8192 + 16)?;
    loop {
        let (piece, rest) = data.split_at(data.len().min(u16::MAX.into()));
        let PartialByte { bits, count } = std::mem::take(partial);
        let head = bits | u64::from(last && rest.is_empty()) << count;
        out.extend_from_slice(&head.to_le_bytes()[..(count as usize + 3).div_ceil(8)]);
        out.extend([piece.len() as u16, !(piece.len() as u16)].map(u16::to_le_bytes).as_flattened());
        out.extend_from_slice(piece);
        if rest.is_empty() {
            return Ok(());
        }
        data = rest;
    }
}
