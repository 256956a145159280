//! A quick search for matches: to estimate what a thorough one would save, and to code data that is mostly runs.

use super::block::{Block, LONGEST_MATCH, RUN_DISTANCE, Sequence, common};
use crate::pixels::tuned;
use std::ops::Range;

/// How far back a match may lie.
const WINDOW: usize = 32 << 10;
/// The most literals that an estimate searches.
const SEARCHED: usize = 2 << 10;
/// The bits of a match, besides those that grow with its distance.
const MATCH_BITS: usize = 7;
const SLOTS: usize = 1 << 14;

/// For each hash, the last place that had it, modulo 2^16.
///
/// The last place with the same three bytes is the cheapest match, and that with the same six is often longer.
pub(super) struct Matcher {
    short: [u16; SLOTS],
    long: [u16; SLOTS],
}

#[inline(always)]
fn slot<const BYTES: usize>(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15 << (64 - 8 * BYTES)) >> (64 - SLOTS.ilog2())) as usize
}

impl Default for Matcher {
    fn default() -> Self {
        Self { short: [0; SLOTS], long: [0; SLOTS] }
    }
}

impl Matcher {
    fn clear(&mut self) {
        self.short.fill(0);
        self.long.fill(0);
    }

    /// Notes `places`. A long match is still met if only every fourth of them is known.
    #[inline(always)]
    fn insert(&mut self, data: &[u8], places: Range<usize>) {
        for at in places.step_by(4) {
            let Some(&bytes) = data[at..].first_chunk() else { return };
            let word = u64::from_le_bytes(bytes);
            self.long[slot::<6>(word)] = at as u16;
            (0..4).for_each(|skip| self.short[slot::<3>(word >> (8 * skip))] = (at + skip) as u16);
        }
    }

    /// Notes the place `at`, and returns the distances to two earlier ones that may be like it.
    #[inline(always)]
    fn visit(&mut self, data: &[u8], at: usize) -> [usize; 2] {
        let Some(&bytes) = data[at..].first_chunk() else { return [0; 2] };
        let (word, at) = (u64::from_le_bytes(bytes), at as u16);
        let swap = |slot: &mut u16| usize::from(at.wrapping_sub(std::mem::replace(slot, at)));
        [swap(&mut self.short[slot::<3>(word)]), swap(&mut self.long[slot::<6>(word)])]
    }

    /// What matches would save on the literals of `block`, in thousandths of the block's size.
    #[inline(never)]
    pub(super) fn saving(&mut self, data: &[u8], block: &Block, sequences: &[Sequence]) -> u64 {
        tuned!({
            self.clear();
            // The last literals are searched, since they have the most history.
            let searched = SEARCHED.min(block.literals / 2);
            let (mut passed, mut saved) = (0, 0);
            for Sequence { literals, .. } in sequences {
                let place =
                    |left: usize| literals.end.min(literals.start + block.literals.saturating_sub(left + passed));
                self.insert(data, place(searched + WINDOW)..place(searched));
                let mut covered = 0;
                for at in place(searched)..literals.end {
                    let distances = self.visit(data, at);
                    if at < covered {
                        continue;
                    }
                    let mut best = 0;
                    for distance in distances {
                        let matched = &data[at..][..length(data, at..literals.end.min(at + LONGEST_MATCH), distance)];
                        let bits: usize =
                            matched.iter().map(|&byte| usize::from(block.lengths[usize::from(byte)])).sum();
                        let gain = bits.saturating_sub(MATCH_BITS + (distance | 1).ilog2() as usize);
                        if matched.len() >= 3 && gain > best {
                            (best, covered) = (gain, at + matched.len());
                        }
                    }
                    saved += best;
                }
                passed += literals.len();
            }
            saved as u64 * 125 * block.literals as u64 / (searched.max(1) as u64 * block.size)
        })
    }

    /// Fills `sequences` with the literals, runs and matches of `range`, or of its start if that has `budget` literals.
    ///
    /// libdeflate hashes every byte of a run, which on a flat texture is most of its time. This hashes only literals.
    #[inline(never)]
    pub(super) fn parse(&mut self, data: &[u8], range: Range<usize>, budget: usize, sequences: &mut Vec<Sequence>) {
        tuned!({
            let mut budget = budget;
            self.long.fill(0);
            sequences.clear();
            let data = &data[..range.end];
            let (mut from, mut at) = (range.start, range.start.max(RUN_DISTANCE));
            while let Some(bytes) = data.get(at - RUN_DISTANCE..at + 6).and_then(<[u8]>::first_chunk)
                && at - from < budget
            {
                // The two bytes before `at`, and six from there on.
                let word = u64::from_le_bytes(*bytes);
                let changes = word ^ word >> 16;
                let sequence = if changes & 0xff_ffff == 0 {
                    Sequence::new(from..at, run_length(data, at), RUN_DISTANCE)
                } else {
                    let earlier = std::mem::replace(&mut self.long[slot::<6>(word >> 16)], at as u16);
                    let distance = usize::from((at as u16).wrapping_sub(earlier));
                    if !(1..=WINDOW.min(at)).contains(&distance) || data[at - distance..][..4] != bytes[2..6] {
                        at += 1;
                        continue;
                    }
                    let length = common(&data[at..data.len().min(at + LONGEST_MATCH)], &data[at - distance..]);
                    // Two literals and a whole run are cheaper than a match for its start and a run for the rest.
                    let may_be_longer_run =
                        (changes >> 16) as u32 == 0 && data.get(at + length) == Some(&data[at + length - 2]);
                    match if may_be_longer_run { run_length(data, at + 2) } else { 0 } {
                        run if run + 2 > length => Sequence::new(from..at + 2, run, RUN_DISTANCE),
                        _ => Sequence::new(from..at, length, distance),
                    }
                };
                // A sequence counts too, which bounds their number.
                budget = budget.saturating_sub(sequence.literals.len() + 1);
                from = sequence.literals.end + sequence.length;
                at = from;
                sequences.push(sequence);
            }
            sequences.push(Sequence::new(from..if at + 6 > data.len() { data.len() } else { at }, 0, RUN_DISTANCE));
        })
    }
}

/// How many bytes from `start` on repeat the two before them.
#[inline(always)]
fn run_length(data: &[u8], start: usize) -> usize {
    common(&data[start..], &data[start - RUN_DISTANCE..])
}

/// How many bytes at the start of `ahead` repeat those `distance` before them, if deflate can say so.
#[inline(always)]
fn length(data: &[u8], ahead: Range<usize>, distance: usize) -> usize {
    if !(1..=WINDOW.min(ahead.start)).contains(&distance) {
        return 0;
    }
    common(&data[ahead.start - distance..], &data[ahead])
}
