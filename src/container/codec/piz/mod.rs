//! PIZ: a wavelet transform and one Huffman code over the 16-bit words of a chunk.
//!
//! Each word is replaced by its rank among the values that the chunk uses, each channel goes through the wavelet, and
//! the channels are coded in turn. A chunk holds a bitmap of the values, the length of the Huffman data, and that data.
//! We write the same bytes as OpenEXR.

mod code;
mod decode;
mod encode;
mod ranks;

use super::{RawLayout, Wanted, table};
use crate::base::{Error, Result, alloc, bail, error};
use crate::meta::Rect;
use crate::pixels::chunk_buffer;
use crate::pixels::wavelet::{self, Plane};
use ranks::Ranks;

/// A run of 255 words takes nine bits.
pub(super) const BEST_RATIO: usize = 454;

/// How many values a word can have.
const VALUES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct State {
    /// The ranks or the wavelet coefficients of every channel in turn.
    words: Vec<u16>,
    /// The coarser levels of one channel.
    levels: Vec<u16>,
    /// For each channel, where its next row is in `words`.
    next_rows: Vec<usize>,
    ranks: Ranks,
    encoder: encode::Encoder,
    decoder: decode::Decoder,
}

fn cut_short() -> Error {
    error!(Corrupt, "the chunk ends before its pixels do")
}

/// The shape of each channel, and where it begins among the words.
fn planes(layout: &RawLayout, chunk: Rect, largest: u16) -> impl Iterator<Item = (Plane, usize)> {
    layout.channels.iter().scan(0, move |end, format| {
        let Rect { width, height, .. } = format.samples(chunk);
        let plane = Plane { width, height, words: format.sample_type.bytes() / 2, largest };
        Some((plane, std::mem::replace(end, *end + plane.len())))
    })
}

fn find_first_rows(layout: &RawLayout, chunk: Rect, next_rows: &mut Vec<usize>) -> Result<()> {
    next_rows.clear();
    alloc::reserve(next_rows, layout.channels.len())?;
    next_rows.extend(planes(layout, chunk, 0).map(|(_, start)| start));
    Ok(())
}

impl State {
    pub(super) fn compress(&mut self, layout: &RawLayout, chunk: Rect, raw: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (start, words) = (out.len(), chunk_buffer(&mut self.words, raw.len() / 2)?);
        let to_ranks = self.ranks.write_bitmap(raw.as_chunks().0, out)?;
        find_first_rows(layout, chunk, &mut self.next_rows)?;
        for row in layout.rows(chunk) {
            let (values, next) = (raw[row.bytes].as_chunks().0, &mut self.next_rows[row.channel]);
            to_ranks.apply(values, bytemuck::cast_slice_mut(&mut words[*next..][..values.len()]));
            *next += values.len();
        }
        for (plane, start) in planes(layout, chunk, to_ranks.largest_rank) {
            let levels = alloc::scratch(&mut self.levels, plane.len() / 3)?;
            wavelet::forward(plane, &mut words[start..][..plane.len()], levels);
        }
        if !self.encoder.encode(words, out)? {
            out.truncate(start);
        }
        Ok(())
    }

    /// The Huffman data is decoded whole, since only its end shows whether it is sound.
    pub(super) fn decompress(&mut self, wanted: &Wanted, mut packed: &[u8], raw: &mut [u8]) -> Result<()> {
        let to_values = self.ranks.read_bitmap(&mut packed)?;
        let (length, rest) = packed.split_first_chunk().ok_or_else(cut_short)?;
        let coded = rest.get(..u32::from_le_bytes(*length) as usize).ok_or_else(cut_short)?;
        let words = chunk_buffer(&mut self.words, raw.len() / 2)?;
        self.decoder.decode(coded, words)?;
        for (position, (plane, start)) in planes(wanted.layout, wanted.chunk, to_values.largest_rank).enumerate() {
            if wanted.has_channel(position) {
                let levels = alloc::scratch(&mut self.levels, plane.len() / 3)?;
                wavelet::inverse(plane, &mut words[start..][..plane.len()], levels);
            }
        }
        find_first_rows(wanted.layout, wanted.chunk, &mut self.next_rows)?;
        for row in wanted.layout.rows(wanted.chunk) {
            let next = &mut self.next_rows[row.channel];
            let ranks = &words[*next..][..row.bytes.len() / 2];
            *next += ranks.len();
            if wanted.has_row(&row)
                && to_values.apply(bytemuck::cast_slice(ranks), raw[row.bytes].as_chunks_mut().0)
                    > to_values.largest_rank
            {
                bail!(Corrupt, "a sample is not among the values that the chunk lists");
            }
        }
        Ok(())
    }
}
