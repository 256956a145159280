//! Reads what a block says about each quad of 2 x 2 coefficients: which are zero, and how many bits the others take.
//!
//! That comes from two streams. Run lengths (the standard's MEL) say which quads amid zeros are zero too, and
//! codewords (VLC) describe the rest.

use super::codes::{self, OFFSETS, PREFIX_BITS, QUAD_BITS, QuadCode, QuadTable, SMALL_PAIR};
use super::stuffing::Bits;
use crate::container::codec::cold_path;

/// The quads across a whole block.
pub(super) const ROW_QUADS: usize = super::BLOCK_WIDTH / 2;

/// One row of quads. Those past the end of the block are zero.
pub(super) struct QuadRow {
    /// As [`QuadCode::flags`].
    pub flags: [u32; ROW_QUADS],
    /// How many more bits the coefficients take than the row above predicts.
    pub offsets: [u8; ROW_QUADS],
}

/// An adaptive run-length code of events that are mostly false.
struct Runs<'a> {
    bytes: &'a [u8],
    byte: u8,
    unread_bits: u32,
    /// Rises with each run of full length, and falls with each shorter one.
    state: usize,
    /// Twice the false events still to come, plus one if a true one follows them.
    run: u32,
}

impl Runs<'_> {
    fn bit(&mut self) -> u32 {
        if self.unread_bits == 0 {
            self.unread_bits = if self.byte == 0xff { 7 } else { 8 };
            self.byte = self.bytes.split_off_first().copied().unwrap_or(0xff);
            // The low half of the last byte holds part of a length, and counts as ones.
            if self.bytes.is_empty() {
                self.byte |= 15;
            }
        }
        self.unread_bits -= 1;
        u32::from(self.byte >> self.unread_bits & 1)
    }

    #[inline(never)]
    fn start_run(&mut self) {
        const EXPONENTS: [u8; 13] = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5];
        let exponent = EXPONENTS[self.state];
        if self.bit() == 1 {
            self.run = 2 << exponent;
            self.state = (self.state + 1).min(EXPONENTS.len() - 1);
        } else {
            self.run = 2 * (0..exponent).fold(0, |length, _| 2 * length + self.bit()) + 1;
            self.state = self.state.saturating_sub(1);
        }
    }

    #[inline(always)]
    fn event(&mut self) -> bool {
        if self.run == 0 {
            self.start_run();
        }
        let event = self.run == 1;
        self.run = self.run.saturating_sub(2);
        event
    }
}

pub(super) struct QuadReader<'a> {
    runs: Runs<'a>,
    codewords: Bits<'a>,
    position: usize,
}

impl<'a> QuadReader<'a> {
    /// The run lengths go forward from the start of `bytes`, and `codewords` backward from the end.
    pub(super) fn new(bytes: &'a [u8], codewords: Bits<'a>) -> Self {
        Self { runs: Runs { bytes, byte: 0, unread_bits: 0, state: 0, run: 0 }, codewords, position: 4 }
    }

    /// Whether more codewords were read than there are.
    pub(super) fn is_overrun(&self) -> bool {
        self.position > self.codewords.length
    }

    /// Replaces the first `count` quads of `row` with those below them.
    #[inline(always)]
    pub(super) fn read_row<const IS_FIRST: bool>(&mut self, count: usize, row: &mut QuadRow) {
        let table = if IS_FIRST { &codes::FIRST_ROW_QUADS } else { &codes::LATER_ROW_QUADS };
        let contexts = if IS_FIRST { [0; ROW_QUADS] } else { contexts_from_above(&row.flags) };
        let (codewords, mut position, mut from_left) = (self.codewords, self.position, 0);
        let mut bits = codewords.at(position);
        for pair in 0..count.div_ceil(2).min(ROW_QUADS / 2) {
            // At least 34 of `bits` are good. The next are loaded early, so that no look-up waits for them.
            let first = self.quad(table, contexts[2 * pair] | from_left, bits);
            position += usize::from(first.length);
            let next_bits = codewords.at(position);
            bits >>= first.length;
            let second = if 2 * pair + 1 < count {
                self.quad(table, contexts[2 * pair + 1] | u32::from(first.next_context), bits)
            } else {
                &QuadCode::ABSENT
            };
            bits >>= second.length;
            from_left = second.next_context.into();

            let mut kind = usize::from(first.has_offset) + 2 * usize::from(second.has_offset);
            let mut least = 0;
            if IS_FIRST && kind == 3 {
                (kind, least) = if self.runs.event() { (3, 0x0202) } else { (SMALL_PAIR, 0) };
            }
            let code = &OFFSETS[kind << PREFIX_BITS | low_bits(bits, PREFIX_BITS) as usize];
            let mut offsets = code.offsets(bits);
            bits = next_bits >> second.length >> code.length;
            position += usize::from(second.length) + usize::from(code.length);
            // An offset above 32 has four more bits.
            if (offsets + 0x5f5f) & 0x8080 != 0 {
                cold_path();
                for shift in [0, 8] {
                    if offsets >> shift & 0xff > 32 {
                        offsets += (4 * low_bits(bits, 4) as u16) << shift;
                        position += 4;
                        bits = codewords.at(position);
                    }
                }
            }
            row.flags.as_chunks_mut().0[pair] = [first.flags, second.flags];
            row.offsets.as_chunks_mut().0[pair] = (offsets + least).to_le_bytes();
        }
        self.position = position;
    }

    #[inline(always)]
    fn quad(&mut self, table: &'static QuadTable, context: u32, bits: u64) -> &'static QuadCode {
        if context == 0 && !self.runs.event() {
            return &QuadCode::ABSENT;
        }
        &table[(context | low_bits(bits, QUAD_BITS)) as usize]
    }
}

#[inline(always)]
fn low_bits(bits: u64, count: u32) -> u32 {
    bits as u32 & ((1 << count) - 1)
}

/// The part of each quad's table index that the four nearest coefficients of the row above decide.
#[inline(always)]
fn contexts_from_above(flags: &[u32; ROW_QUADS]) -> [u32; ROW_QUADS] {
    let mut padded = [0; ROW_QUADS + 2];
    padded[1..=ROW_QUADS].copy_from_slice(flags);
    let mut contexts = [0; ROW_QUADS];
    for (quad, context) in contexts.iter_mut().enumerate() {
        let [left, right] = [0, 1].map(|side| (padded[quad + side] >> 24 | padded[quad + side + 1] >> 8) & 1);
        *context = (left | right << 2) << QUAD_BITS;
    }
    contexts
}
