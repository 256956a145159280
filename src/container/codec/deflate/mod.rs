//! zlib streams, from an encoder that looks at its data.
//!
//! On a render's noise, deflate spends nearly all its time searching for matches that are not there. So each block
//! is either stored or coded with a Huffman code and runs alone. A probe, which is a search of a small part of a block,
//! estimates what matches would have saved. Where that is much, flat data gets a quick search of our own. Other data
//! goes to libdeflate for the rest of the stream, because libdeflate always ends the stream that it writes.

mod block;
mod emit;
mod huffman;
mod inflate;
mod matches;
#[cfg(test)]
mod tests;

use super::Effort;
use crate::base::{Result, alloc, bail, error};
use crate::pixels::tuned;
use block::{Block, Sequence};
use emit::PartialByte;
use libdeflater::{CompressionLvl, Compressor, DecompressionError, Decompressor};
use matches::Matcher;

/// A match of 258 bytes takes at least two bits.
pub(super) const BEST_RATIO: usize = 1032;

/// Deflate with a window of 32 KiB and no dictionary.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// Fewer bytes than this give no reliable estimate, and libdeflate searches them quickly anyway.
const LEAST_TO_SAMPLE: usize = 2048;
/// With at most one literal in so many bytes, our own search is as good as libdeflate's, and much quicker.
const MOSTLY_RUNS: usize = 4;
/// Fewer literals than this between runs are the edge of a flat area.
const SHORT_EDGE: usize = 8;

/// So many bytes at the start of a block tell whether it is a texture.
const TEXTURE_SAMPLE: usize = 16 << 10;

/// What an effort gives up for speed. Savings are in thousandths of the size.
struct Policy {
    /// A block is stored unless its code saves more than this.
    coding: u64,
    /// Matches are not searched for while they would save less than this.
    matches: u64,
    /// A probe costs as much as coding half a block, so its estimate is reused for this many blocks.
    blocks_per_probe: usize,
    /// libdeflate's level.
    level: i32,
}

const FASTEST: Policy = Policy { coding: 100, matches: 250, blocks_per_probe: 16, level: 1 };
const DEFAULT: Policy = Policy { coding: 15, matches: 50, blocks_per_probe: 8, level: 4 };
/// OpenEXR's default level, and a higher one. Neither always wins, and on noise our own blocks beat both.
const SMALLEST_LEVELS: [i32; 2] = [4, 7];

/// What one stream has cost so far.
#[derive(Default)]
struct StreamCost {
    /// In bytes.
    size: u64,
    /// What a search would have saved, in thousandths of a byte.
    missed_saving: u64,
    /// The last probe's estimate, and for how many more literals it is used.
    saving: u64,
    literals_until_probe: usize,
}

#[derive(Default)]
pub(super) struct State {
    inflater: inflate::Inflater,
    decompressor: Option<Decompressor>,
    deflaters: Vec<(i32, Compressor)>,
    matcher: Option<Box<Matcher>>,
    sequences: Vec<Sequence>,
    parsed: Vec<Sequence>,
    /// Output, until it is known to be worth keeping.
    output: Vec<u8>,
}

impl State {
    /// Appends `plain` as a zlib stream. May append nothing instead of `limit` bytes or more.
    pub(super) fn compress(&mut self, plain: &[u8], limit: usize, effort: Effort, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        append(out, &ZLIB_HEADER)?;
        let policy = if effort == Effort::Fastest { &FASTEST } else { &DEFAULT };
        let (body, mut has_body) = (out.len(), self.write_blocks(plain, limit, policy, out)?);
        for level in SMALLEST_LEVELS.into_iter().filter(|_| effort == Effort::Smallest) {
            let searched = self.search(plain, level)?;
            if !has_body || searched.len() < out.len() - body {
                out.truncate(body);
                append(out, searched)?;
                has_body = true;
            }
        }
        if !has_body {
            out.truncate(start);
            return Ok(());
        }
        append(out, &libdeflater::adler32(plain).to_be_bytes())
    }

    /// Appends a whole deflate stream and returns true, unless it would be all stored and reach `limit`.
    fn write_blocks(&mut self, plain: &[u8], limit: usize, policy: &Policy, out: &mut Vec<u8>) -> Result<bool> {
        // Here ZIP's low bytes end and its high bytes begin, which need another code.
        let middle = plain.len() / 2;
        let (mut partial, mut cost) = (PartialByte::default(), StreamCost::default());
        // The bytes before `written` are in `out`, and those from there to `at` wait to be stored.
        let (mut written, mut at) = (0, 0);
        while at < plain.len() && plain.len() >= LEAST_TO_SAMPLE {
            let data = if at < middle { &plain[..middle] } else { plain };
            if at == middle {
                cost.literals_until_probe = 0;
            }
            let block = self.next_block(data, at, policy, &mut cost);
            // One probe can be far off, so the first blocks are judged as if up to two more like them had followed.
            let (length, left) = (block.range.len() as u64, (plain.len() - block.range.end) as u64);
            if cost.missed_saving > (cost.size + block.size * left.min(2 * length) / length) * policy.matches {
                break;
            }
            if block.size * 1000 < length * (1000 - policy.coding) {
                if written < at {
                    emit::stored(&plain[written..at], false, &mut partial, out)?;
                    written = at;
                }
                let buffer = alloc::scratch(&mut self.output, block.bound)?;
                let (bytes, after) = tuned!(emit::coded(data, &block, &self.sequences, partial, buffer));
                // The size was an estimate.
                if bytes.len() < block.range.len() {
                    append(out, bytes)?;
                    (written, partial) = (block.range.end, after);
                }
            }
            at = block.range.end;
        }
        if at == plain.len() {
            if written == 0 && plain.len() >= limit {
                return Ok(false);
            }
            emit::stored(&plain[written..], true, &mut partial, out)?;
        } else {
            if at > 0 {
                emit::stored(&plain[written..at], false, &mut partial, out)?;
            }
            append(out, self.search(&plain[at..], policy.level)?)?;
        }
        Ok(true)
    }

    /// Plans the block that begins at `start`, whose sequences are then in `self.sequences`.
    fn next_block(&mut self, data: &[u8], start: usize, policy: &Policy, cost: &mut StreamCost) -> Block {
        let (matcher, sequences, parsed) =
            (self.matcher.get_or_insert_default(), &mut self.sequences, &mut self.parsed);
        block::find_runs(&data[..data.len().min(start + TEXTURE_SAMPLE)], start, sequences);
        if is_texture(sequences) {
            matcher.parse(data, start..data.len(), block::LITERALS, sequences);
            let block = Block::new(data, sequences);
            cost.size += block.size;
            return block;
        }
        block::find_runs(data, start, sequences);
        let mut block = Block::new(data, sequences);
        let is_mostly_runs = block.literals < block.range.len() / MOSTLY_RUNS;
        // A probe looks at literals alone, so it misses a match that takes a short edge along with its run.
        let has_short_edges = is_mostly_runs && block.literals < sequences.len() * SHORT_EDGE;
        if !has_short_edges {
            if block.literals >= cost.literals_until_probe {
                cost.saving = matcher.saving(data, &block, sequences);
                cost.literals_until_probe = block.literals * policy.blocks_per_probe;
            }
            cost.literals_until_probe -= block.literals;
        }
        if has_short_edges || is_mostly_runs && cost.saving > policy.matches {
            matcher.parse(data, block.range.clone(), usize::MAX, parsed);
            let with_matches = Block::new(data, parsed);
            if with_matches.size < block.size {
                block = with_matches;
                std::mem::swap(sequences, parsed);
            }
        } else {
            cost.missed_saving += block.size * cost.saving;
        }
        cost.size += block.size;
        block
    }

    /// libdeflate's stream for `plain`.
    fn search(&mut self, plain: &[u8], level: i32) -> Result<&[u8]> {
        let index = self.deflaters.iter().position(|deflater| deflater.0 == level).unwrap_or_else(|| {
            self.deflaters.push((level, Compressor::new(CompressionLvl::new(level).unwrap_or_default())));
            self.deflaters.len() - 1
        });
        let deflater = &mut self.deflaters[index].1;
        let buffer = alloc::scratch(&mut self.output, deflater.deflate_compress_bound(plain.len()))?;
        let size = deflater.deflate_compress(plain, buffer).map_err(|cause| error!(Internal, "{cause}"))?;
        Ok(&buffer[..size])
    }

    /// Fills `plain` from a zlib stream of exactly that much.
    pub(super) fn inflate(&mut self, packed: &[u8], plain: &mut [u8]) -> Result<()> {
        if self.inflater.inflate(packed, plain)? {
            return Ok(());
        }
        match self.decompressor.get_or_insert_default().zlib_decompress(packed, plain) {
            Ok(size) if size == plain.len() => Ok(()),
            Ok(size) => bail!(Corrupt, "the zlib stream holds {size} bytes, not {}", plain.len()),
            Err(DecompressionError::InsufficientSpace) => {
                bail!(Corrupt, "the zlib stream holds more than {} bytes", plain.len())
            }
            Err(DecompressionError::BadData) => bail!(Corrupt, "the zlib stream is damaged"),
        }
    }
}

/// Whether a sample has many flat areas with little between them. Such data needs no probe: a search always pays.
fn is_texture(sample: &[Sequence]) -> bool {
    let literals: usize = sample.iter().map(|sequence| sequence.literals.len()).sum();
    sample.len() >= 8 && literals < (2 * SHORT_EDGE * sample.len()).min(TEXTURE_SAMPLE / MOSTLY_RUNS)
}

fn append(out: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    alloc::reserve(out, bytes.len())?;
    out.extend_from_slice(bytes);
    Ok(())
}
