//! PIZ's Huffman encoder. It breaks ties and chooses runs as OpenEXR does, and so writes the same bytes.

use super::code::{HEADER_BYTES, LEAST_LONG_GAP, LONG_GAP, LONGEST_CODE, LONGEST_RUN, SHORT_GAP, first_codes};
use super::{VALUES, table};
use crate::base::{Result, alloc, error};
use crate::container::codec::cold_path;
use crate::pixels::tuned;

/// A node of the Huffman tree is its weight above its symbol, so that nodes sort by both.
const SYMBOL_BITS: u32 = 17;
const SYMBOL_MASK: u64 = (1 << SYMBOL_BITS) - 1;
/// Symbols that are rarer than this are sorted by counting.
const RARE: usize = 256;

/// A code above the eight bits that hold its length.
#[derive(Clone, Copy)]
struct Entry(u32);

impl Entry {
    #[inline(always)]
    fn length(self) -> usize {
        (self.0 & 0xff) as usize
    }

    #[inline(always)]
    fn code(self) -> u64 {
        (self.0 >> 8).into()
    }
}

/// Writes bits into a buffer that has eight bytes to spare.
struct BitWriter<'a> {
    buffer: &'a mut [u8],
    /// The last bits written, lowest last.
    recent: u64,
    bits: usize,
}

impl BitWriter<'_> {
    /// Takes 1 to 57 bits.
    #[inline(always)]
    fn put(&mut self, value: u64, count: usize) {
        self.recent = self.recent << count | value;
        let unwritten = self.recent.wrapping_shl(((self.bits % 8 + count) as u32).wrapping_neg());
        self.buffer[self.bits / 8..self.bits / 8 + 8].copy_from_slice(&unwritten.to_be_bytes());
        self.bits += count;
    }

    #[inline(always)]
    fn put_words(&mut self, entries: &[u32; VALUES], words: &[u16]) {
        let entry = |word: u16| Entry(entries[usize::from(word)]);
        let (triples, rest) = words.as_chunks();
        for &[a, b, c] in triples {
            let (a, b, c) = (entry(a), entry(b), entry(c));
            let count = a.length() + b.length() + c.length();
            if count <= 57 {
                self.put((a.code().wrapping_shl(b.0) | b.code()).wrapping_shl(c.0) | c.code(), count);
            } else {
                cold_path();
                [a, b, c].into_iter().for_each(|entry| self.put(entry.code(), entry.length()));
            }
        }
        rest.iter().for_each(|&word| self.put(entry(word).code(), entry(word).length()));
    }

    /// Writes `words`, with a run wherever that is shorter.
    #[inline(always)]
    fn put_words_and_runs(&mut self, entries: &[u32; VALUES], run: Entry, words: &[u16]) {
        let (mut written, mut at) = (0, 0);
        while let Some(distance) = find_three_equal(&words[at..]) {
            let start = at + distance;
            let repeats = count_repeats(&words[start..words.len().min(start + 1 + LONGEST_RUN)]);
            let length = Entry(entries[usize::from(words[start])]).length();
            at = start + 1 + repeats;
            if length + run.length() + 8 < length * repeats {
                self.put_words(entries, &words[written..=start]);
                self.put(run.code() << 8 | repeats as u64, run.length() + 8);
                written = at;
            }
        }
        self.put_words(entries, &words[written..]);
    }
}

/// Where the first three equal words begin. No shorter run saves bits.
#[inline(always)]
fn find_three_equal(words: &[u16]) -> Option<usize> {
    let are_equal = |three: &[u16]| (three[0] == three[1]) & (three[1] == three[2]);
    let mut at = 0;
    while let Some(batch) = words[at..].first_chunk::<34>()
        && !(0..32).fold(false, |any, index| any | are_equal(&batch[index..]))
    {
        at += 32;
    }
    Some(at + words[at..].windows(3).position(are_equal)?)
}

/// How many words after the first are equal to it, without a break.
#[inline(always)]
fn count_repeats(words: &[u16]) -> usize {
    let whole = 16 * words.as_chunks().0.iter().take_while(|&&batch| batch == [words[0]; 16]).count();
    whole + words[whole..].iter().take_while(|&&word| word == words[0]).count() - 1
}

#[derive(Default)]
pub(super) struct Encoder {
    /// For each word, first how often it occurs and then its [`Entry`].
    entries: Vec<u32>,
    /// The symbols in use as nodes: in their own order, and in that of their weights.
    symbols: Vec<u64>,
    leaves: Vec<u64>,
    inner_nodes: Vec<u64>,
    /// For each leaf and then each inner node, first its parent and then its depth.
    depths: Vec<u32>,
    lengths: Vec<u8>,
}

impl Encoder {
    /// Lists the symbols of `words`, and the one for runs after them.
    fn count(&mut self, words: &[u16]) -> Result<()> {
        let counts = table::<_, VALUES>(&mut self.entries)?;
        counts.fill(0);
        let (batches, rest) = words.as_chunks::<16>();
        rest.iter().for_each(|&word| counts[usize::from(word)] += 1);
        for batch in batches {
            // Equal words would each wait for the count of the one before.
            if batch[0] == batch[15] && *batch == [batch[0]; 16] {
                counts[usize::from(batch[0])] += 16;
            } else {
                batch.iter().for_each(|&word| counts[usize::from(word)] += 1);
            }
        }
        self.symbols.clear();
        alloc::reserve(&mut self.symbols, words.len().min(VALUES) + 1)?;
        for (first, batch) in (0..).step_by(16).zip(counts.as_chunks().0).filter(|(_, batch)| **batch != [0; 16]) {
            let used = (first..).zip(batch).filter(|(_, count)| **count > 0);
            self.symbols.extend(used.map(|(symbol, &count)| u64::from(count) << SYMBOL_BITS | symbol));
        }
        let run = self.symbols.last().map_or(0, |node| (node & SYMBOL_MASK) + 1);
        self.symbols.push(1 << SYMBOL_BITS | run);
        Ok(())
    }

    /// Fills `lengths` for the symbols in use.
    fn find_lengths(&mut self) -> Result<()> {
        let used = self.symbols.len();
        let leaves = alloc::scratch(&mut self.leaves, used)?;
        let bucket = |node: u64| (node >> SYMBOL_BITS).min(RARE as u64) as usize;
        let mut next = [0; RARE + 2];
        self.symbols.iter().for_each(|&node| next[bucket(node) + 1] += 1);
        (1..next.len()).for_each(|index| next[index] += next[index - 1]);
        for &node in &self.symbols {
            leaves[next[bucket(node)]] = node;
            next[bucket(node)] += 1;
        }
        leaves[next[RARE - 1]..].sort_unstable();

        // An inner node takes the symbol of its heavier child. They then arise in order, and form a second queue.
        let inner_nodes = alloc::scratch(&mut self.inner_nodes, used)?;
        let depths = alloc::scratch(&mut self.depths, 2 * used - 1)?;
        let (mut leaf, mut inner) = (0, 0);
        for node in 0..used - 1 {
            inner_nodes[node] = u64::MAX;
            let [lighter, heavier] = [(); 2].map(|()| {
                let (next_leaf, next_inner) = (leaves.get(leaf).copied().unwrap_or(u64::MAX), inner_nodes[inner]);
                let is_leaf = next_leaf < next_inner;
                depths[if is_leaf { leaf } else { used + inner }] = (used + node) as u32;
                (leaf, inner) = (leaf + usize::from(is_leaf), inner + usize::from(!is_leaf));
                next_leaf.min(next_inner)
            });
            inner_nodes[node] = heavier + (lighter & !SYMBOL_MASK);
        }
        depths[2 * used - 2] = 0;
        (0..2 * used - 2).rev().for_each(|node| depths[node] = depths[depths[node] as usize] + 1);
        let lengths = alloc::scratch(&mut self.lengths, VALUES + 1)?;
        leaves.iter().zip(depths).for_each(|(node, depth)| lengths[(node & SYMBOL_MASK) as usize] = *depth as u8);
        Ok(())
    }

    /// Appends the length of the Huffman data of `words`, and that data. Returns false if the format cannot hold it.
    pub(super) fn encode(&mut self, words: &[u16], out: &mut Vec<u8>) -> Result<bool> {
        self.count(words)?;
        // A chunk has under 2^30 words, so no code is longer than 44 bits.
        self.find_lengths()?;
        let symbol_of = |node: u64| (node & SYMBOL_MASK) as usize;
        let (mut counts, mut most_bits) = ([0; LONGEST_CODE + 1], 0);
        for &node in &self.symbols {
            let length = self.lengths[symbol_of(node)];
            counts[usize::from(length)] += 1;
            most_bits += (node >> SYMBOL_BITS) * u64::from(length);
        }
        let mut next_codes =
            first_codes(&counts).ok_or_else(|| error!(Internal, "the Huffman code is not complete"))?;
        // A symbol takes at most three bytes in the table with the gap before it, and long gaps take two for each 261.
        let start = out.len();
        let most_bytes = 4 + HEADER_BYTES + 3 * self.symbols.len() + 512 + (most_bits / 8) as usize + 16;
        alloc::reserve(out, most_bytes)?;
        out.resize(start + most_bytes, 0);
        let (header, buffer) = out[start..].split_at_mut(4 + HEADER_BYTES);

        let (entries, first) = (table::<_, VALUES>(&mut self.entries)?, symbol_of(self.symbols[0]));
        let (mut writer, mut next, mut run) = (BitWriter { buffer, recent: 0, bits: 0 }, first, Entry(0));
        for symbol in self.symbols.iter().map(|&node| symbol_of(node)) {
            while next < symbol {
                let gap = (symbol - next).min(LEAST_LONG_GAP + 255);
                match gap {
                    1 => writer.put(0, 6),
                    ..LEAST_LONG_GAP => writer.put((SHORT_GAP + gap - 2) as u64, 6),
                    _ => writer.put((LONG_GAP << 8 | (gap - LEAST_LONG_GAP)) as u64, 14),
                }
                next += gap;
            }
            let length = self.lengths[symbol];
            writer.put(length.into(), 6);
            run = Entry(next_codes[usize::from(length)] << 8 | u32::from(length));
            next_codes[usize::from(length)] += 1;
            entries.get_mut(symbol).into_iter().for_each(|entry| *entry = run.0);
            next += 1;
        }
        let table_bytes = writer.bits.div_ceil(8);
        let bits = tuned!({
            let mut writer = BitWriter { buffer: &mut buffer[table_bytes..], recent: 0, bits: 0 };
            writer.put_words_and_runs(entries, run, words);
            writer.bits
        });
        let length = HEADER_BYTES + table_bytes + bits.div_ceil(8);
        let numbers = [length, first, next - 1, table_bytes, bits, 0];
        header.copy_from_slice(numbers.map(|number| (number as u32).to_le_bytes()).as_flattened());
        out.truncate(start + 4 + length);
        // OpenEXR before 3.0 reads the number of bits as a signed one.
        Ok(i32::try_from(bits).is_ok())
    }
}
