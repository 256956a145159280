//! Cuts data into deflate blocks of literals and runs, and works out what each would cost.
//!
//! A run repeats the two bytes before it. That is what flat halves and flat floats both look like after ZIP's
//! predictor, and finding it takes no hash table.

use super::huffman;
use crate::pixels::tuned;
use std::ops::Range;

pub(super) const END: usize = 256;
pub(super) const SYMBOLS: usize = 286;
pub(super) const DISTANCES: usize = 30;
pub(super) const RUN_DISTANCE: usize = 2;
pub(super) const LONGEST_MATCH: usize = 258;
/// Four such codes and a partial byte fit in 64 bits.
pub(super) const LONGEST_CODE: usize = 14;

/// A block ends after about this many literals: its header is then negligible, and it still fits the L2 cache.
pub(super) const LITERALS: usize = 96 << 10;
/// Runs are looked for at this step, so shorter ones are not found.
const STEP: usize = 16;
/// With more literals than this, the code is made from a sample of them.
const COUNT_ALL: usize = 16 << 10;
/// The sample is the first `SAMPLE.0` of every `SAMPLE.1` bytes. The period is prime, so as not to follow rows.
const SAMPLE: (usize, usize) = (32, 211);

/// The symbol for a match of `length` bytes, and the number and value of its extra bits.
pub(super) fn length_symbol(length: usize) -> (usize, u32, u32) {
    let above = length as u32 - 3;
    match above {
        0..8 => (257 + above as usize, 0, 0),
        255 => (285, 0, 0),
        _ => {
            let extra = above.ilog2() - 2;
            (257 + (4 * extra + (above >> extra)) as usize, extra, above & ((1 << extra) - 1))
        }
    }
}

/// The same for a match's distance.
pub(super) fn distance_symbol(distance: usize) -> (usize, u32, u32) {
    let above = distance as u32 - 1;
    let extra = (above | 2).ilog2() - 1;
    ((2 * extra + (above >> extra)) as usize, extra, above & ((1 << extra) - 1))
}

/// How many bytes `a` and `b` start with in common.
#[inline(always)]
pub(super) fn common(a: &[u8], b: &[u8]) -> usize {
    let mut count = 0;
    for (a, b) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
        if a != b {
            let [a, b]: [[u128; 2]; 2] = bytemuck::cast([*a, *b]);
            let [low, high] =
                [a[0] ^ b[0], a[1] ^ b[1]].map(|differing| u128::from_le(differing).trailing_zeros() as usize / 8);
            return count + low + high * (low / 16);
        }
        count += 32;
    }
    count + a[count..].iter().zip(&b[count..]).take_while(|(a, b)| a == b).count()
}

/// Literals, then `length` bytes that repeat those `distance` before them.
pub(super) struct Sequence {
    pub literals: Range<usize>,
    pub length: usize,
    pub distance: usize,
}

impl Sequence {
    /// Leaves off the end of `length` where it would make a match shorter than the three bytes allowed.
    #[inline(always)]
    pub(super) fn new(literals: Range<usize>, length: usize, distance: usize) -> Self {
        let rest = length % LONGEST_MATCH;
        Self { literals, length: if rest < 3 { length - rest } else { length }, distance }
    }

    /// The number of longest matches, and the length of the one after them.
    pub(super) fn matches(&self) -> (usize, Option<usize>) {
        (self.length / LONGEST_MATCH, Some(self.length % LONGEST_MATCH).filter(|&rest| rest > 0))
    }
}

/// The codes for some sequences.
pub(super) struct Block {
    pub range: Range<usize>,
    pub literals: usize,
    /// The length of the code for each literal and match length, and for each distance.
    pub lengths: [u8; SYMBOLS],
    pub distances: [u8; DISTANCES],
    /// An estimate of the size in bytes under these codes.
    pub size: u64,
    /// The most bytes that they can take.
    pub bound: usize,
}

/// Fills `sequences` with the literals and runs of a block that begins at `start`, before the end of `data`.
#[inline(never)]
pub(super) fn find_runs(data: &[u8], start: usize, sequences: &mut Vec<Sequence>) {
    tuned!({
        let (mut from, mut budget) = (start, LITERALS);
        // A longer block is better than a very short one after it.
        if data.len() - start < LITERALS * 3 / 2 {
            budget = data.len() - start;
        }
        sequences.clear();
        while from < data.len() && budget > 0 {
            let end = data.len().min(from + budget);
            let first = from.max(RUN_DISTANCE).min(end);
            let (here, before) = (&data[first..end], &data[first.saturating_sub(RUN_DISTANCE)..]);
            let found = here.as_chunks::<STEP>().0.iter().zip(before.as_chunks().0).position(|(a, b)| a == b);
            let (mut at, mut run) = (end, 0);
            if let Some(index) = found {
                at = first + index * STEP;
                while at > first && data[at - 1] == data[at - 1 - RUN_DISTANCE] {
                    at -= 1;
                }
                run = common(&data[at..], &data[at - RUN_DISTANCE..]);
            }
            let sequence = Sequence::new(from..at, run, RUN_DISTANCE);
            // A run counts too, which bounds the number of sequences.
            budget = budget.saturating_sub(at - from + 4);
            from = at + sequence.length;
            sequences.push(sequence);
        }
    })
}

/// How often each byte is among the `literals` of `sequences`, or an estimate that is nowhere zero.
#[inline(always)]
fn count_literals(data: &[u8], sequences: &[Sequence], literals: usize, counts: &mut [u32]) {
    let pieces = sequences.iter().map(|sequence| &data[sequence.literals.clone()]);
    if literals <= COUNT_ALL || sequences.len() * SAMPLE.1 > literals {
        pieces.flatten().for_each(|&byte| counts[usize::from(byte)] += 1);
        return;
    }
    // Several tables, so that equal bytes do not wait for each other.
    let mut tables = [[0u32; 256]; 4];
    let mut taken = 1;
    for sample in pieces.flat_map(|piece| piece.chunks(SAMPLE.1)).filter_map(<[u8]>::first_chunk::<{ SAMPLE.0 }>) {
        for four in sample.as_chunks::<4>().0 {
            tables.iter_mut().zip(four).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        }
        taken += SAMPLE.0;
    }
    let scale = (literals << 8) / taken;
    for (byte, count) in counts[..256].iter_mut().enumerate() {
        *count = 1 + ((tables.iter().map(|table| table[byte] as usize).sum::<usize>() * scale) >> 8) as u32;
    }
}

/// The bits that symbols take under a code. Each also takes about two in the header.
fn cost(counts: &[u32], lengths: &[u8]) -> u64 {
    let used = counts.iter().zip(lengths).filter(|(count, _)| **count > 0);
    used.map(|(&count, &length)| 2 + u64::from(count) * u64::from(length)).sum()
}

impl Block {
    #[inline(never)]
    pub(super) fn new(data: &[u8], sequences: &[Sequence]) -> Self {
        tuned!({
            let start = sequences.first().map_or(0, |sequence| sequence.literals.start);
            let range = start..sequences.last().map_or(0, |sequence| sequence.literals.end + sequence.length);
            let literals = sequences.iter().map(|sequence| sequence.literals.len()).sum();
            let (mut counts, mut distance_counts) = ([0; SYMBOLS], [0; DISTANCES]);
            count_literals(data, sequences, literals, &mut counts);
            counts[END] = 1;
            let (mut extra_bits, mut all_matches) = (0, 0);
            for sequence in sequences {
                let (longest, rest) = sequence.matches();
                counts[SYMBOLS - 1] += longest as u32;
                if let Some((symbol, extra, _)) = rest.map(length_symbol) {
                    counts[symbol] += 1;
                    extra_bits += u64::from(extra);
                }
                let (matches, (symbol, extra, _)) =
                    (longest + usize::from(rest.is_some()), distance_symbol(sequence.distance));
                distance_counts[symbol] += matches as u32;
                extra_bits += matches as u64 * u64::from(extra);
                all_matches += matches;
            }
            let lengths = huffman::lengths(&counts, LONGEST_CODE);
            let distances = huffman::lengths(&distance_counts, LONGEST_CODE);
            let size = 16 + (extra_bits + cost(&counts, &lengths) + cost(&distance_counts, &distances)) / 8;
            Self { range, literals, lengths, distances, size, bound: 1024 + 2 * literals + 6 * all_matches }
        })
    }
}
