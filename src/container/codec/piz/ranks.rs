//! The values that a chunk's words have, as a bitmap, and the tables between those values and their ranks.
//!
//! Zero always counts as used, and is left out of the bitmap. Only the bytes from the first to the last that are not
//! zero are stored, after the indices of those two.

use super::{VALUES, cut_short, table};
use crate::base::{Result, alloc, bail};
use crate::pixels::tuned;

const BITMAP_BYTES: usize = VALUES / 8;
/// So many words are tested together for whether they need the table.
const BATCH: usize = 64;

/// Consecutive values that are all used, and so differ from their ranks by one constant.
#[derive(Clone, Copy, Default)]
struct Interval {
    first_value: u16,
    first_rank: u16,
    /// One less than their number.
    extent: u16,
}

/// Maps values to ranks, or ranks to values.
pub(super) struct RankMap<'a> {
    table: &'a [u16; VALUES],
    pub largest_rank: u16,
    /// The inputs from `first` to `first + extent` map to themselves plus `offset`. In a render, most do.
    first: u16,
    extent: u16,
    offset: u16,
}

impl RankMap<'_> {
    /// Maps little-endian words, and returns the largest of those that needed the table.
    pub(super) fn apply(&self, words: &[[u8; 2]], out: &mut [[u8; 2]]) -> u16 {
        let Self { table, first, extent, offset, .. } = *self;
        let ((batches, rest), (out_batches, out_rest)) = (words.as_chunks::<BATCH>(), out.as_chunks_mut::<BATCH>());
        look_up(table, rest, out_rest);
        tuned!({
            let mut largest = farthest_above(0, rest);
            for (words, out) in batches.iter().zip(out_batches) {
                if farthest_above(first, words) > extent {
                    largest = farthest_above(0, words).max(largest);
                    look_up(table, words, out);
                } else {
                    add_offset(words, offset, out);
                }
            }
            largest
        })
    }
}

/// The largest difference from `first` up to one of `words`, modulo 2^16.
#[inline(always)]
fn farthest_above(first: u16, words: &[[u8; 2]]) -> u16 {
    words.iter().fold(0, |farthest, &word| u16::from_le_bytes(word).wrapping_sub(first).max(farthest))
}

#[inline(always)]
fn add_offset(words: &[[u8; 2]], offset: u16, out: &mut [[u8; 2]]) {
    out.iter_mut()
        .zip(words)
        .for_each(|(out, &word)| *out = u16::from_le_bytes(word).wrapping_add(offset).to_le_bytes());
}

/// Compiled apart from the vector code, where it would become slower gather instructions.
#[inline(never)]
fn look_up(table: &[u16; VALUES], words: &[[u8; 2]], out: &mut [[u8; 2]]) {
    for (out, &word) in out.iter_mut().zip(words) {
        *out = table[usize::from(u16::from_le_bytes(word))].to_le_bytes();
    }
}

/// Calls `visit` with each value and its rank. Returns the largest rank and the longest interval.
fn each_value(first_byte: usize, bitmap: &[u8], mut visit: impl FnMut(u16, u16)) -> (u16, Interval) {
    let (mut rank, mut current, mut longest) = (0, Interval::default(), Interval::default());
    visit(0, 0);
    for (index, &byte) in (first_byte..).zip(bitmap) {
        let mut bits = if index == 0 { byte & !1 } else { byte };
        while bits != 0 {
            let value = (8 * index) as u16 + bits.trailing_zeros() as u16;
            bits &= bits - 1;
            rank += 1;
            visit(value, rank);
            if value - current.first_value != rank - current.first_rank {
                current = Interval { first_value: value, first_rank: rank, extent: 0 };
            }
            current.extent = rank - current.first_rank;
            if current.extent > longest.extent {
                longest = current;
            }
        }
    }
    (rank, longest)
}

#[derive(Default)]
pub(super) struct Ranks {
    /// One for each value that is used, and otherwise zero.
    is_used: Vec<u8>,
    table: Vec<u16>,
}

impl Ranks {
    /// Appends the bitmap of `words` to `out`, and returns the mapping from values to ranks.
    pub(super) fn write_bitmap(&mut self, words: &[[u8; 2]], out: &mut Vec<u8>) -> Result<RankMap<'_>> {
        let is_used = table::<_, VALUES>(&mut self.is_used)?;
        is_used.fill(0);
        words.iter().for_each(|&word| is_used[usize::from(u16::from_le_bytes(word))] = 1);
        is_used[0] = 0;
        let mut bitmap = [0; BITMAP_BYTES];
        for (byte, &flags) in bitmap.iter_mut().zip(is_used.as_chunks().0) {
            // The product gathers the lowest bit of each of the eight bytes in the highest byte.
            *byte = (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
        let first = bitmap.iter().position(|&byte| byte != 0).unwrap_or(BITMAP_BYTES - 1);
        let last = bitmap.iter().rposition(|&byte| byte != 0).unwrap_or(0);
        let stored = bitmap.get(first..=last).unwrap_or_default();
        alloc::reserve(out, 4 + stored.len())?;
        out.extend([first as u16, last as u16].map(u16::to_le_bytes).as_flattened());
        out.extend_from_slice(stored);

        let table = table::<_, VALUES>(&mut self.table)?;
        let (largest_rank, Interval { first_value, first_rank, extent }) =
            each_value(first, stored, |value, rank| table[usize::from(value)] = rank);
        Ok(RankMap { table, largest_rank, first: first_value, extent, offset: first_rank.wrapping_sub(first_value) })
    }

    /// Takes the bitmap from the start of `packed`, and returns the mapping from ranks to values.
    pub(super) fn read_bitmap(&mut self, packed: &mut &[u8]) -> Result<RankMap<'_>> {
        let ends = packed.split_off(..4).ok_or_else(cut_short)?.as_chunks().0;
        let [first, last] = [ends[0], ends[1]].map(|index| usize::from(u16::from_le_bytes(index)));
        if last >= BITMAP_BYTES {
            bail!(Corrupt, "the bitmap of values ends at byte {last} of {BITMAP_BYTES}");
        }
        let stored = packed.split_off(..(last + 1).saturating_sub(first)).ok_or_else(cut_short)?;
        let table = table::<_, VALUES>(&mut self.table)?;
        let (largest_rank, Interval { first_value, first_rank, extent }) =
            each_value(first, stored, |value, rank| table[usize::from(rank)] = value);
        Ok(RankMap { table, largest_rank, first: first_rank, extent, offset: first_value.wrapping_sub(first_rank) })
    }
}
