//! What PIZ's Huffman encoder and decoder agree on.
//!
//! The data begins with five 32-bit numbers: the first and the last symbol, the bytes of the table, the bits of the
//! codes, and zero. The table gives each symbol's code length in six bits, with short forms for unused symbols. The last
//! symbol is no word: it stands for a run, and the eight bits after it say how often the previous word is repeated.
//! Bits fill each byte from its highest.

pub(super) const HEADER_BYTES: usize = 20;
pub(super) const LONGEST_CODE: usize = 58;
pub(super) const LONGEST_RUN: usize = 255;

/// In the table, this number stands for two unused symbols, and the next three for three, four and five.
pub(super) const SHORT_GAP: usize = 59;
/// This number and eight more bits stand for [`LEAST_LONG_GAP`] or more unused symbols.
pub(super) const LONG_GAP: usize = 63;
pub(super) const LEAST_LONG_GAP: usize = 6;

/// A number for each code length.
pub(super) type ByLength = [u32; LONGEST_CODE + 1];

/// The first code of each length, given how many there are. Those of one length follow the order of their symbols.
///
/// The longest codes have the lowest values, so no code exceeds the number of symbols. Returns `None` unless the code
/// is complete: every string of bits must begin with exactly one code.
pub(super) fn first_codes(counts: &ByLength) -> Option<ByLength> {
    let mut first = [0; LONGEST_CODE + 1];
    for length in (1..=LONGEST_CODE).rev() {
        let nodes = first[length] + counts[length];
        if !nodes.is_multiple_of(2) {
            return None;
        }
        first[length - 1] = nodes / 2;
    }
    (first[0] == 1).then_some(first)
}
