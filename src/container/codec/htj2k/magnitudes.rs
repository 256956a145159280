//! Reads the magnitudes and signs of a row of quads.
//!
//! A coefficient that is not zero is stored as the number 2 (magnitude - 1) + sign. All in a quad have the same bit
//! count, which is an offset to what the row above predicts. So the positions of a whole row are known before any of it
//! is read, and the work is cut into loops that the compiler turns into vector code.

use super::Coefficient;
use super::codes::{SIGNIFICANT, TOP_IS_KNOWN, TOP_IS_ONE};
use super::quads::{QuadRow, ROW_QUADS};
use super::stuffing::Bits;

/// The bits that one read of the stream gives.
const WINDOW: u32 = 57;
const EACH_BYTE: u32 = 0x0101_0101;

/// The two lines of coefficients that a row of quads covers, each as long as the row.
pub(super) struct Lines<'a, T> {
    pub top: &'a mut [[T; 2]],
    pub bottom: &'a mut [[T; 2]],
}

pub(super) struct MagnitudeReader<'a> {
    stream: Bits<'a>,
    position: usize,
    /// The position of the highest bit, at least 1, of the number stored at the bottom left of each quad above.
    left_exponents: [u32; ROW_QUADS + 1],
    /// The same for the bottom right, where the first quad has index 1.
    right_exponents: [u32; ROW_QUADS + 1],
    /// For each quad, a byte for each coefficient with the bits that it takes in the stream.
    lengths: [u32; ROW_QUADS],
    /// For each quad, the stream from its left column on, and from its right column on.
    windows: [[[u32; 2]; ROW_QUADS]; 2],
    /// The top and the bottom line of the row.
    values: [[[i32; 2]; ROW_QUADS]; 2],
}

impl<'a> MagnitudeReader<'a> {
    #[inline(always)]
    pub(super) fn new(stream: Bits<'a>) -> Self {
        Self {
            stream,
            position: 0,
            left_exponents: [1; ROW_QUADS + 1],
            right_exponents: [1; ROW_QUADS + 1],
            lengths: [0; ROW_QUADS],
            windows: [[[0; 2]; ROW_QUADS]; 2],
            values: [[[0; 2]; ROW_QUADS]; 2],
        }
    }

    /// Whether the stream was read to its last byte and no further. A writer leaves out a last byte of 0xff.
    pub(super) fn is_at_end(&self) -> bool {
        self.position.abs_diff(self.stream.length) <= 8
    }

    /// Fills `lines`. Returns false if a coefficient has more than `most_bits`, which is no more than `T` allows.
    #[inline(always)]
    pub(super) fn read_row<T: Coefficient>(&mut self, row: &QuadRow, most_bits: u32, lines: Lines<T>) -> bool {
        let count = lines.top.len();
        match self.find_lengths(row, count) {
            bits if bits > most_bits => return false,
            bits if 4 * bits <= WINDOW => self.read_windows::<1>(row, count),
            bits if 2 * bits <= WINDOW => self.read_windows::<2>(row, count),
            _ => {
                self.read_singly(row, lines);
                return true;
            }
        }
        for (line, values) in [lines.top, lines.bottom].into_iter().zip(&self.values) {
            let pairs = line.as_flattened_mut().iter_mut().zip(values.as_flattened());
            pairs.for_each(|(to, &value)| *to = T::narrow(value.into()));
        }
        true
    }

    /// Returns the highest bit count.
    #[inline(always)]
    fn find_lengths(&mut self, row: &QuadRow, count: usize) -> u32 {
        let mut highest = 0;
        for quad in 0..count.min(ROW_QUADS) {
            let (flags, left, right) = (row.flags[quad], &self.left_exponents, &self.right_exponents);
            let significant = flags >> SIGNIFICANT & EACH_BYTE;
            let above = right[quad].max(left[quad]).max(right[quad + 1].max(left[quad + 1]));
            let has_several = significant & significant.wrapping_sub(1) != 0;
            let bits = u32::from(row.offsets[quad]) + if has_several { above } else { 1 };
            self.lengths[quad] = significant * bits - (flags >> TOP_IS_KNOWN & EACH_BYTE);
            highest = highest.max(bits);
        }
        highest
    }

    /// Reads a row in which each quad fits in `WINDOWS` reads of the stream.
    #[inline(always)]
    fn read_windows<const WINDOWS: usize>(&mut self, row: &QuadRow, count: usize) {
        let (count, stream, mut position) = (count.min(ROW_QUADS), self.stream, self.position);
        let window = |position: usize| [stream.at(position) as u32, (stream.at(position) >> 32) as u32];
        for quad in 0..count {
            let sums = self.lengths[quad].wrapping_mul(EACH_BYTE);
            self.windows[0][quad] = window(position);
            if WINDOWS == 2 {
                self.windows[1][quad] = window(position + usize::from((sums >> 8) as u8));
            }
            position += (sums >> 24) as usize;
        }
        self.position = position;

        // All of this is in 32 bits, so that a vector holds more quads.
        let skip = |[low, high]: [u32; 2], bits: u32| low >> (bits & 31) | high << 1 << (!bits & 31);
        for quad in 0..count {
            let (flags, lengths) = (row.flags[quad], self.lengths[quad]);
            let length = |index: u32| lengths >> (8 * index) & 31;
            let left = self.windows[0][quad];
            let starts = if WINDOWS == 2 {
                let right = self.windows[1][quad];
                [left[0], skip(left, length(0)), right[0], skip(right, length(2))]
            } else {
                let right = skip(left, length(0) + length(1));
                [left[0], left[0] >> length(0), right, right >> length(2)]
            };
            let flag = |index: u32, flag: u32| flags >> (8 * index + flag) & 1;
            let number = |index: u32| {
                starts[index as usize] & !(u32::MAX << length(index)) | flag(index, TOP_IS_ONE) << length(index)
            };
            let value = |index: u32| {
                let (magnitude, sign) = ((number(index) >> 1) + flag(index, SIGNIFICANT), (number(index) & 1) as i32);
                (magnitude as i32 ^ -sign) + sign
            };
            self.values[0][quad] = [value(0), value(2)];
            self.values[1][quad] = [value(1), value(3)];
            self.left_exponents[quad] = exponent(number(1));
            self.right_exponents[quad + 1] = exponent(number(3));
        }
    }

    /// Reads any row, one coefficient at a time.
    #[inline(always)]
    fn read_singly<T: Coefficient>(&mut self, row: &QuadRow, lines: Lines<T>) {
        let mut position = self.position;
        for (quad, (top, bottom)) in lines.top.iter_mut().zip(lines.bottom).enumerate().take(ROW_QUADS) {
            let (flags, lengths) = (row.flags[quad].to_le_bytes(), self.lengths[quad].to_le_bytes());
            let mut exponents = [0; 4];
            for index in 0..4 {
                let (flags, length) = (u64::from(flags[index]), lengths[index]);
                let number = self.stream.at(position) & !(u64::MAX << length) | (flags >> TOP_IS_ONE & 1) << length;
                let (magnitude, sign) = ((number >> 1) + (flags >> SIGNIFICANT & 1), (number & 1) as i64);
                let line = if index % 2 == 0 { &mut *top } else { &mut *bottom };
                line[index / 2] = T::narrow((magnitude as i64 ^ -sign) + sign);
                exponents[index] = (number | 2).ilog2();
                position += usize::from(length);
            }
            (self.left_exponents[quad], self.right_exponents[quad + 1]) = (exponents[1], exponents[3]);
        }
        self.position = position;
    }
}

/// The position of the highest bit, at least 1. Vector units find it by converting to a float; without the bit below
/// the highest, that cannot round up to the next power of two.
#[inline(always)]
fn exponent(number: u32) -> u32 {
    (((number & !(number >> 1) | 2) as i32 as f32).to_bits() >> 23) - 127
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::codec::htj2k::stuffing::BUFFER_BYTES;
    use std::num::Wrapping;

    #[test]
    fn rows_read_through_windows_equal_those_read_singly() {
        let mut random = fastrand::Rng::with_seed(6);
        for (bits, count) in (2..=28).flat_map(|bits| [1, 7, 8, 37, ROW_QUADS].map(|count| (bits, count))) {
            let stuffed: Vec<u8> = (0..1000).map(|_| random.u8(..) | if count == 37 { 0xfe } else { 0 }).collect();
            let mut flags = || u32::from_le_bytes([(); 4].map(|()| [0, 1, 1, 3, 7][random.usize(..5)]));
            let row = QuadRow { flags: [(); ROW_QUADS].map(|()| flags()), offsets: [bits as u8 - 1; ROW_QUADS] };
            let [fast, plain] = [true, false].map(|is_fast| {
                let (mut copy, mut buffer) = ([[0; BUFFER_BYTES]; 2], [0; BUFFER_BYTES]);
                let mut reader = MagnitudeReader::new(Bits::magnitudes(&stuffed, &mut copy, &mut buffer));
                let mut values = vec![[Wrapping(0i64); 2]; 2 * count];
                let (top, bottom) = values.split_at_mut(count);
                if is_fast {
                    assert!(reader.read_row(&row, bits, Lines { top, bottom }));
                } else {
                    reader.find_lengths(&row, count);
                    reader.read_singly(&row, Lines { top, bottom });
                }
                (values, reader.position, reader.left_exponents, reader.right_exponents)
            });
            assert_eq!(fast, plain, "{bits} bits");
        }
    }
}
