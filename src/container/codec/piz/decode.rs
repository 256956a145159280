//! PIZ's Huffman decoder.
//!
//! A render's code has tens of thousands of symbols, too many for a table from bits to symbols that stays in cache. But
//! the first bits of a code nearly always give its length. That is all that the next code waits for, and the symbol is
//! looked up meanwhile.

use super::code::{ByLength, HEADER_BYTES, LEAST_LONG_GAP, LONG_GAP, LONGEST_CODE, SHORT_GAP, first_codes};
use super::{VALUES, cut_short, table};
use crate::base::{Result, alloc, bail, error};
use crate::container::codec::speculative::{Buffers, Code, Position, Token, WINDOW_BITS, padded_bytes};

/// How many bits of a code are used to look up its length.
const PREFIX_BITS: usize = 13;
/// In place of a length, for a prefix of the run's code or of codes of several lengths. It uses up any window.
const UNKNOWN: u8 = 63;
const STRETCH_BITS: usize = 96 << 10;

/// The 64 bits from `bit` on.
#[inline(always)]
fn peek(input: &[u8], bit: usize) -> u64 {
    (u128::from_be_bytes(padded_bytes(input, bit)) << (bit % 8) >> 64) as u64
}

struct Tables<'a> {
    lengths: [u8; 1 << PREFIX_BITS],
    /// For each length, what to add to a code to get its index in `words`.
    offsets: [u16; 256],
    words: &'a [u16; VALUES],
    first_codes: ByLength,
    run_code: u64,
    run_length: usize,
    /// Where the codes end.
    bits: usize,
}

impl Tables<'_> {
    #[inline(always)]
    fn word_index(&self, window: u64, length: u8) -> usize {
        let code = window.wrapping_shr(u32::from(length).wrapping_neg()) as u16;
        usize::from(code.wrapping_add(self.offsets[usize::from(length)]))
    }
}

impl Code for Tables<'_> {
    type Item = u16;

    const LOOK_UPS: usize = 3;

    #[inline(always)]
    fn window(bytes: [u8; 8], skip: usize) -> u64 {
        u64::from_be_bytes(bytes) << skip | 1
    }

    #[inline(always)]
    fn look_up(&self) -> impl Fn(&mut u64, &mut [u16; 8]) -> usize {
        let words = self.words;
        move |window, out| {
            let length = self.lengths[(*window >> (64 - PREFIX_BITS)) as usize];
            out[0] = words[self.word_index(*window, length)];
            *window = window.wrapping_shl(length.into());
            1
        }
    }

    #[inline(always)]
    fn bits_used(window: u64) -> Option<usize> {
        Some(window.trailing_zeros() as usize).filter(|&bits| bits <= WINDOW_BITS)
    }

    #[inline(always)]
    fn token(&self, input: &[u8], bit: usize) -> (Token<u16>, usize) {
        if bit >= self.bits {
            return (if bit == self.bits { Token::End } else { Token::Invalid }, 0);
        }
        let window = peek(input, bit);
        let mut length = usize::from(self.lengths[(window >> (64 - PREFIX_BITS)) as usize]);
        if length == usize::from(UNKNOWN) {
            if window >> (64 - self.run_length) == self.run_code {
                let count = (peek(input, bit + self.run_length) >> 56) as u16;
                return (Token::Repeat { length: count, distance: 1 }, self.run_length + 8);
            }
            let is_whole = |&length: &usize| window >> (64 - length) >= self.first_codes[length].into();
            length = (PREFIX_BITS..LONGEST_CODE).find(is_whole).unwrap_or(LONGEST_CODE);
        }
        (Token::Literal(self.words[self.word_index(window, length as u8)]), length)
    }
}

/// A symbol that has a code.
#[derive(Clone, Copy)]
struct Symbol {
    word: u16,
    length: u8,
}

#[derive(Default)]
pub(super) struct Decoder {
    symbols: Vec<Symbol>,
    words: Vec<u16>,
    buffers: Buffers<u16>,
}

impl Decoder {
    /// Reads the lengths of the symbols from `first` to `last` from the start of `input`.
    fn read_lengths(&mut self, input: &mut &[u8], first: usize, last: usize) -> Result<ByLength> {
        let (mut symbol, mut bit, mut counts) = (first, 0, [0; LONGEST_CODE + 1]);
        self.symbols.clear();
        alloc::reserve(&mut self.symbols, last + 1 - first)?;
        while symbol < last {
            let window = peek(input, bit);
            let number = (window >> 58) as usize;
            bit += if number == LONG_GAP { 14 } else { 6 };
            if (1..SHORT_GAP).contains(&number) {
                self.symbols.push(Symbol { word: symbol as u16, length: number as u8 });
                counts[number] += 1;
            }
            symbol += match number {
                ..SHORT_GAP => 1,
                LONG_GAP => LEAST_LONG_GAP + (window >> 50 & 0xff) as usize,
                _ => 2 + number - SHORT_GAP,
            };
            if bit > 8 * input.len() {
                return Err(cut_short());
            }
        }
        let run_length = (peek(input, bit) >> 58) as usize;
        if symbol > last || !(1..SHORT_GAP).contains(&run_length) {
            bail!(Corrupt, "the Huffman table does not end with the symbol for runs");
        }
        self.symbols.push(Symbol { word: 0, length: run_length as u8 });
        counts[run_length] += 1;
        input.split_off(..(bit + 6).div_ceil(8)).ok_or_else(cut_short)?;
        Ok(counts)
    }

    /// Fills `out` from Huffman data of exactly so many words.
    pub(super) fn decode(&mut self, mut input: &[u8], out: &mut [u16]) -> Result<()> {
        let header = input.split_off(..HEADER_BYTES).ok_or_else(cut_short)?.as_chunks().0;
        let [first, last, _, bits] = std::array::from_fn(|index| u32::from_le_bytes(header[index]) as usize);
        if first >= last || last > VALUES {
            bail!(Corrupt, "the Huffman table goes from symbol {first} to {last}");
        }
        let mut counts = self.read_lengths(&mut input, first, last)?;
        let input = input.get(..bits.div_ceil(8)).ok_or_else(cut_short)?;
        let first_codes = first_codes(&counts).ok_or_else(|| error!(Corrupt, "the Huffman table is no valid code"))?;
        // The run's code is the last of its length, and has no place among the words.
        let run_length = self.symbols.pop().map_or(0, |run| usize::from(run.length));
        counts[run_length] -= 1;
        let run_code = u64::from(first_codes[run_length] + counts[run_length]);

        let (mut lengths, mut offsets, mut next) = ([UNKNOWN; 1 << PREFIX_BITS], [0; 256], [0u16; 256]);
        let mut index = 0u16;
        for length in 1..=LONGEST_CODE {
            let (first, count) = (first_codes[length], counts[length]);
            (next[length], offsets[length]) = (index, index.wrapping_sub(first as u16));
            index = index.wrapping_add(count as u16);
            let start = (u64::from(first) << PREFIX_BITS).div_ceil(1 << length) as usize;
            let end = (u64::from(first + count) << PREFIX_BITS >> length) as usize;
            lengths[start.min(end)..end].fill(length as u8);
        }
        let words = table::<_, VALUES>(&mut self.words)?;
        for symbol in &self.symbols {
            let next = &mut next[usize::from(symbol.length)];
            words[usize::from(*next)] = symbol.word;
            *next = next.wrapping_add(1);
        }

        let tables = Tables { lengths, offsets, words, first_codes, run_code, run_length, bits };
        match self.buffers.decode(&tables, input, Position::default(), STRETCH_BITS, out)? {
            Some(end) if end.items == out.len() => Ok(()),
            _ => bail!(Corrupt, "the Huffman codes do not add up to the size of the pixels"),
        }
    }
}
