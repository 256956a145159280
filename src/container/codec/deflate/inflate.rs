//! Inflates zlib streams that are mostly stored blocks and literals, as those of noisy images are.
//!
//! libdeflate decodes one literal at a time. Here one look-up gives up to six, in several stretches of a block at once.
//! Streams with many matches are left to libdeflate, and so is the verdict on any that seems damaged.

use super::block::{DISTANCES, END, SYMBOLS};
use super::emit::HEADER_ORDER;
use super::{ZLIB_HEADER, huffman};
use crate::base::Result;
use crate::container::codec::speculative::{Buffers, Code, Position, Token, WINDOW_BITS, padded_bytes};
use crate::container::codec::table;
use crate::pixels::tuned;

/// How many bits one look-up of literals takes in.
const TABLE_BITS: usize = 11;
/// A block is left to libdeflate if more than one token in so many is a match.
const FEW_MATCHES: u32 = 50;
/// For fewer bytes of a stream than this, filling a block's table takes longer than it saves.
const BYTES_PER_TABLE: usize = 4096;

/// At least 57 bits from `bit` on, the first lowest.
#[inline(always)]
fn peek(input: &[u8], bit: usize) -> u64 {
    u64::from_le_bytes(padded_bytes(input, bit)) >> (bit % 8)
}

/// Takes `count` bits from `window`, and adds them to `used`.
#[inline(always)]
fn take(window: u64, used: &mut usize, count: usize) -> usize {
    let value = (window >> *used) as usize & ((1 << count) - 1);
    *used += count;
    value
}

/// A Huffman code in a form that decodes one symbol without a large table.
struct Canonical {
    /// For each length, where its codes end among the strings of 15 bits.
    ends: [u16; 16],
    /// For each length, what to add to a code to get its index in `symbols`.
    offsets: [u16; 16],
    symbols: [u16; SYMBOLS],
}

impl Canonical {
    /// Returns `None` if there are more codes than their lengths allow.
    fn new(lengths: &[u8]) -> Option<Self> {
        let mut counts = [0u16; 16];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let (mut ends, mut offsets, mut next, mut symbols) = ([0; 16], [0; 16], [0; 16], [0; SYMBOLS]);
        let mut index = 0u16;
        for length in 1..16 {
            let end = u32::from(ends[length - 1]) + (u32::from(counts[length]) << (15 - length));
            ends[length] = (end <= 1 << 15).then_some(end as u16)?;
            (next[length], offsets[length]) = (index, index.wrapping_sub(ends[length - 1] >> (15 - length)));
            index += counts[length];
        }
        for (symbol, &length) in (0..).zip(lengths).filter(|(_, length)| **length > 0) {
            symbols[usize::from(next[usize::from(length)])] = symbol;
            next[usize::from(length)] += 1;
        }
        Some(Self { ends, offsets, symbols })
    }

    fn is_complete(&self) -> bool {
        self.ends[15] == 1 << 15
    }

    /// Takes a symbol from `window`, and adds its bits to `used`.
    #[inline(always)]
    fn take(&self, window: u64, used: &mut usize) -> Option<usize> {
        let bits = ((window >> *used) as u16).reverse_bits() >> 1;
        let length = usize::from(self.ends.iter().map(|&end| u16::from(end <= bits)).sum::<u16>());
        let index = self.offsets.get(length)?.wrapping_add(bits >> (15 - length));
        *used += length;
        Some(self.symbols[usize::from(index)].into())
    }
}

/// What some bits decode to. From the lowest byte: how many bits that takes, up to six literals, and their number.
///
/// With no literal, it has the next symbol's length and the symbol in their place, or is zero if that code is too long.
type Entry = u64;
/// The place of the number of literals, where it is evidently below eight.
const COUNT_SHIFT: u32 = 61;
const LITERAL_BYTES: u64 = 0x00ff_ffff_ffff_ff00;

/// The codes of one block.
struct Tables<'a> {
    literals: &'a [Entry; 1 << TABLE_BITS],
    lengths: &'a [u8; SYMBOLS],
    symbols: Canonical,
    distances: Canonical,
}

impl Code for Tables<'_> {
    type Item = u8;

    const LOOK_UPS: usize = WINDOW_BITS / TABLE_BITS;

    #[inline(always)]
    fn window(bytes: [u8; 8], skip: usize) -> u64 {
        u64::from_le_bytes(bytes) >> skip | 1 << 63
    }

    #[inline(always)]
    fn look_up(&self) -> impl Fn(&mut u64, &mut [u8; 8]) -> usize {
        let literals = self.literals;
        move |window, out| {
            let entry = literals[*window as usize % (1 << TABLE_BITS)];
            *out = entry.rotate_right(8).to_le_bytes();
            *window = window.wrapping_shr(entry as u32);
            (entry >> COUNT_SHIFT) as usize
        }
    }

    #[inline(always)]
    fn bits_used(window: u64) -> Option<usize> {
        Some(window.leading_zeros() as usize)
    }

    #[inline(always)]
    fn token(&self, input: &[u8], bit: usize) -> (Token<u8>, usize) {
        let (window, mut used) = (peek(input, bit), 0);
        let mut decode = || {
            let entry = self.literals[window as usize % (1 << TABLE_BITS)];
            if entry >> COUNT_SHIFT > 0 {
                let literal = (entry >> 8) as u8;
                used = self.lengths[usize::from(literal)].into();
                return Some(Token::Literal(literal));
            }
            used = usize::from((entry >> 8) as u8);
            let symbol = if used == 0 { self.symbols.take(window, &mut used)? } else { (entry >> 16) as usize };
            let length = match symbol {
                literal @ ..END => return Some(Token::Literal(literal as u8)),
                END => return Some(Token::End),
                symbol @ ..265 => symbol - 254,
                285 => 258,
                symbol => {
                    let extra = (symbol - 261) / 4;
                    3 + ((4 + (symbol - 261) % 4) << extra) + take(window, &mut used, extra)
                }
            };
            let distance = match self.distances.take(window, &mut used)? {
                symbol @ ..4 => symbol + 1,
                symbol => 1 + ((2 + symbol % 2) << (symbol / 2 - 1)) + take(window, &mut used, symbol / 2 - 1),
            };
            Some(Token::Repeat { length: length as u16, distance: distance as u16 })
        };
        let token = decode();
        (token.filter(|_| bit + used <= 8 * input.len()).unwrap_or(Token::Invalid), used.max(1))
    }
}

/// Fills a table of literals for each number of bits up to [`TABLE_BITS`], each from the smaller ones.
///
/// That for `n` bits begins at index `2^n`. Returns the largest.
#[inline(always)]
fn fill_literals<'a>(lengths: &[u8; SYMBOLS], tables: &'a mut [u64; 2 << TABLE_BITS]) -> &'a [Entry; 1 << TABLE_BITS] {
    let codes = huffman::codes(lengths);
    let short = (0..SYMBOLS).filter(|&symbol| (1..=TABLE_BITS).contains(&lengths[symbol].into()));
    tables.fill(0);
    for symbol in short.clone().filter(|&symbol| symbol >= END) {
        let entries = tables[(1 << TABLE_BITS) + usize::from(codes[symbol])..].iter_mut();
        entries
            .step_by(1 << lengths[symbol])
            .for_each(|entry| *entry = (symbol as u64) << 16 | u64::from(lengths[symbol]) << 8);
    }
    let (mut literals, mut count) = ([0u8; END], 0);
    for literal in short.filter(|&symbol| symbol < END) {
        literals[count] = literal as u8;
        count += 1;
    }
    literals[..count].sort_unstable_by_key(|&literal| lengths[usize::from(literal)]);
    let shortest = usize::from(lengths[usize::from(literals[0])]);
    // No entry of the largest table leaves more bits than this after its first code.
    for bits in (1..=TABLE_BITS.saturating_sub(shortest.max(2))).chain([TABLE_BITS]) {
        for literal in literals[..count].iter().map(|&literal| usize::from(literal)) {
            let length = usize::from(lengths[literal]);
            let Some(bits_after) = bits.checked_sub(length) else { break };
            // A code of one bit counts as two, so that no entry gets more than six literals.
            let rest_size = 1 << bits.saturating_sub(length.max(2));
            let first = 1 << COUNT_SHIFT | (literal as u64) << 8 | length as u64;
            let start = (1 << bits) + usize::from(codes[literal]);
            for after in 0..1 << bits_after {
                let rest = tables[(rest_size + (after & (rest_size - 1))) % tables.len()];
                tables[(start + (after << length)) % (2 << TABLE_BITS)] =
                    first + (rest & !LITERAL_BYTES) + ((rest & LITERAL_BYTES) << 8);
            }
        }
    }
    &tables.as_chunks().0[1]
}

/// Reads the code lengths of a block's literals and lengths, and of its distances.
fn read_lengths(input: &[u8], bit: &mut usize) -> Option<([u8; SYMBOLS], [u8; DISTANCES])> {
    let mut read = |count: usize| {
        *bit += count;
        take(peek(input, *bit - count), &mut 0, count)
    };
    let (symbols, distances, listed) = (257 + read(5), 1 + read(5), 4 + read(4));
    let mut header_lengths = [0; HEADER_ORDER.len()];
    HEADER_ORDER[..listed].iter().for_each(|&symbol| header_lengths[symbol] = read(3) as u8);
    let code = Canonical::new(&header_lengths).filter(Canonical::is_complete)?;
    let mut all = [0; SYMBOLS + DISTANCES];
    let (all, mut filled) = (all.get_mut(..symbols + distances)?, 0usize);
    while filled < all.len() {
        let (window, mut used) = (peek(input, *bit), 0);
        let (length, count) = match code.take(window, &mut used)? {
            16 => (all[filled.checked_sub(1)?], 3 + take(window, &mut used, 2)),
            17 => (0, 3 + take(window, &mut used, 3)),
            18 => (0, 11 + take(window, &mut used, 7)),
            length => (length as u8, 1),
        };
        all.get_mut(filled..filled + count)?.fill(length);
        (filled, *bit) = (filled + count, *bit + used);
    }
    let mut lengths = ([0; SYMBOLS], [0; DISTANCES]);
    lengths.0.get_mut(..symbols)?.copy_from_slice(&all[..symbols]);
    lengths.1.get_mut(..distances)?.copy_from_slice(&all[symbols..]);
    Some(lengths)
}

/// Adds up `weight` over `lengths`, each times the share of the tokens that a code so long stands for, out of 2^15.
fn weighted_sum(lengths: &[u8], weight: impl Fn(u32) -> u32) -> u32 {
    lengths.iter().filter(|&&length| length > 0).map(|&length| weight(length.into()) << (15 - length)).sum()
}

#[derive(Default)]
pub(super) struct Inflater {
    literals: Vec<u64>,
    buffers: Buffers<u8>,
}

impl Inflater {
    /// Fills `plain` from a zlib stream of exactly that much and returns true, or leaves the stream to libdeflate.
    pub(super) fn inflate(&mut self, input: &[u8], plain: &mut [u8]) -> Result<bool> {
        // Our header names the fastest level. Streams of higher levels come from a search, and have many matches.
        if input.len() < BYTES_PER_TABLE || !input.starts_with(&ZLIB_HEADER) {
            return Ok(false);
        }
        let (mut at, mut checksum, mut coded_bits) = (Position { bits: 16, items: 0 }, libdeflater::Adler32::new(), 0);
        // Each half of a ZIP chunk may have a short block.
        let mut tables_left = 2 + input.len() / BYTES_PER_TABLE;
        loop {
            let header = peek(input, at.bits);
            at.bits += 3;
            let end = match header >> 1 & 3 {
                0 => copy_stored(input, at, plain),
                2 if tables_left > 0 => {
                    tables_left -= 1;
                    // libdeflate would have to start over, which does not pay once most of the work is done.
                    let must_go_on = coded_bits > (8 * input.len()).saturating_sub(at.bits);
                    let end = self.decode_block(input, at, must_go_on, plain)?;
                    end.inspect(|end| coded_bits += end.bits - at.bits)
                }
                _ => None,
            };
            let Some(end) = end else { return Ok(false) };
            checksum.update(&plain[at.items..end.items]);
            at = end;
            if header & 1 == 1 {
                let stored = input.get(at.bits.div_ceil(8)..).and_then(<[u8]>::first_chunk);
                return Ok(at.items == plain.len() && stored == Some(&checksum.sum().to_be_bytes()));
            }
        }
    }

    fn decode_block(
        &mut self,
        input: &[u8],
        mut at: Position,
        must_go_on: bool,
        plain: &mut [u8],
    ) -> Result<Option<Position>> {
        let tables = table(&mut self.literals)?;
        let mut read_header = || {
            let (lengths, distances) = read_lengths(input, &mut at.bits)?;
            if !must_go_on && weighted_sum(&lengths[END + 1..], |_| FEW_MATCHES) > 1 << 15 {
                return None;
            }
            let symbols = Canonical::new(&lengths).filter(Canonical::is_complete)?;
            // RFC 1951 allows a block to have no code for distances, or a single one of one bit.
            let is_allowed = |code: &Canonical| code.is_complete() || distances.iter().all(|&length| length < 2);
            Some((lengths, symbols, Canonical::new(&distances).filter(is_allowed)?))
        };
        let Some((lengths, symbols, distances)) = read_header() else { return Ok(None) };
        let literals = tuned!(fill_literals(&lengths, tables));
        // Long codes of nearly equal lengths take longer to reach a true boundary, so they get longer stretches.
        let mean_length = (weighted_sum(&lengths, |length| length) >> 15) as usize + 1;
        let stretch_bits = (512 * mean_length * mean_length).max(8192);
        self.buffers.decode(&Tables { literals, lengths: &lengths, symbols, distances }, input, at, stretch_bits, plain)
    }
}

fn copy_stored(input: &[u8], at: Position, plain: &mut [u8]) -> Option<Position> {
    let start = at.bits.div_ceil(8);
    let (&[a, b, c, d], rest) = input.get(start..)?.split_first_chunk()?;
    let length = usize::from(Some(u16::from_le_bytes([a, b])).filter(|&length| length == !u16::from_le_bytes([c, d]))?);
    plain.get_mut(at.items..at.items + length)?.copy_from_slice(rest.get(..length)?);
    Some(Position { bits: 8 * (start + 4 + length), items: at.items + length })
}
