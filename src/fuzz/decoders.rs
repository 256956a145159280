//! Any bytes as a PIZ chunk, or as the zlib stream of a ZIP chunk.

use super::tolerated;
use crate::container::codec::{Codec, Effort, Scratch};
use crate::container::{RawLayout, Wanted};
use crate::meta::{Channel, Compression, Name, Part, Rect, SampleType, Window};
use crate::pixels::predictor;

/// The most bytes that a zlib stream may hold.
const LARGEST_CHUNK: usize = 1 << 16;

/// A part that is one chunk.
struct OneChunk {
    codec: Codec,
    rect: Rect,
    size: usize,
}

impl OneChunk {
    fn new(compression: Compression, width: usize, height: usize, channels: Vec<Channel>) -> Self {
        let window = Window::new(0, 0, width, height).unwrap();
        let part = Part { channels: channels.into(), compression, ..Part::new(window).unwrap() };
        let rect = Rect { x: 0, y: 0, width, height };
        Self { codec: Codec::new(&part).unwrap(), rect, size: RawLayout::new(&part).size(rect) as usize }
    }

    /// Three bytes choose the width, the height, and the type and the sampling of the second of two channels.
    fn piz([width, height, format]: [u8; 3]) -> Self {
        let sample_type = if format & 1 == 0 { SampleType::Half } else { SampleType::Float };
        let [across, down] = [1, 3].map(|shift| 1 + usize::from(format >> shift & 3));
        let channels = vec![
            Channel::new(Name::unchecked("a"), SampleType::Half),
            Channel { sampling: [across, down], ..Channel::new(Name::unchecked("b"), sample_type) },
        ];
        Self::new(Compression::Piz, across * (1 + usize::from(width)), 1 + usize::from(height % 32), channels)
    }

    /// One line of halves.
    fn zip(size: usize) -> Self {
        Self::new(Compression::Zip, size / 2, 1, vec![Channel::new(Name::unchecked("a"), SampleType::Half)])
    }

    fn compress(&self, raw: &[u8], scratch: &mut Scratch) -> Option<Vec<u8>> {
        let mut packed = Vec::new();
        self.codec.compress(self.rect, raw, Effort::Balanced, scratch, &mut packed).unwrap().then_some(packed)
    }

    fn whole(&self) -> Wanted<'_> {
        Wanted::all_of(&self.codec.layout, self.rect)
    }

    fn decompress(&self, wanted: &Wanted<'_>, packed: &[u8], scratch: &mut Scratch) -> Option<Vec<u8>> {
        let mut raw = vec![0; self.size];
        tolerated(self.codec.decompress(wanted, packed, &mut raw, scratch)).map(|()| raw)
    }
}

/// What decodes must give the same first row when that alone is wanted, and must survive our encoder.
pub(super) fn piz(bytes: &[u8]) {
    let Some((&shape, packed)) = bytes.split_first_chunk() else { return };
    let (chunk, scratch) = (OneChunk::piz(shape), &mut Scratch::default());
    let Some(raw) = chunk.decompress(&chunk.whole(), packed, scratch) else { return };
    let first_row = Wanted { lines: 0..1, channels: Some(&[true, false]), ..chunk.whole() };
    assert!(chunk.decompress(&first_row, packed, scratch).unwrap().starts_with(&raw[..2 * chunk.rect.width]));
    if let Some(again) = chunk.compress(&raw, scratch) {
        assert!(chunk.decompress(&chunk.whole(), &again, scratch) == Some(raw));
    }
}

/// Repeatable noise below `limit`, with a flat area in every 500 values.
fn noise(limit: u32) -> impl Iterator<Item = u32> {
    let random = std::iter::successors(Some(1u32), |state| Some(state.wrapping_mul(747_796_405).wrapping_add(1)));
    random.enumerate().map(move |(index, state)| if index % 500 < 120 { 0 } else { (state >> 16) % limit })
}

pub(super) fn piz_seeds() -> Vec<Vec<u8>> {
    let seed = |(shape, limit, spacing): ([u8; 3], u32, u16)| {
        let chunk = OneChunk::piz(shape);
        let raw: Vec<u8> =
            noise(limit).flat_map(|word| (word as u16 * spacing).to_le_bytes()).take(chunk.size).collect();
        [&shape[..], &chunk.compress(&raw, &mut Scratch::default()).unwrap()].concat()
    };
    let mut seeds =
        [([40, 0, 0], 1, 1), ([30, 8, 1], 3, 1), ([70, 30, 0x13], 40, 9), ([200, 6, 0], 90, 30)].map(seed).to_vec();
    // A bitmap of more than 2^14 values calls for the other wavelet. These zeros decode under either.
    let zeros = seed(([90, 31, 1], 1, 1));
    seeds.push([&zeros[..3], &[0, 0, 0xff, 0x1f], &[0xff; 8192], &zeros[7..]].concat());
    seeds
}

/// The bytes are a deflate stream, which gets the checksum that it needs. We must make of it what libdeflate does.
pub(super) fn inflate(bytes: &[u8]) {
    let (mut theirs, mut plain) = (libdeflater::Decompressor::new(), vec![0; LARGEST_CHUNK]);
    let size = theirs.deflate_decompress(bytes, &mut plain).unwrap_or(LARGEST_CHUNK);
    plain.truncate(size.next_multiple_of(2).max(2));
    let stream = [&[0x78, 0x01], bytes, &libdeflater::adler32(&plain).to_be_bytes()].concat();
    let is_sound = theirs.zlib_decompress(&stream, &mut plain) == Ok(plain.len());
    let chunk = OneChunk::zip(plain.len());
    let read = chunk.decompress(&chunk.whole(), &stream, &mut Scratch::default());
    assert_eq!(read.is_some(), is_sound);
    if let Some(raw) = read {
        let mut again = vec![0; raw.len()];
        predictor::encode(&raw, &mut again);
        assert!(again == plain);
    }
}

pub(super) fn inflate_seeds() -> Vec<Vec<u8>> {
    let seed = |(limit, size): (u32, usize)| {
        let raw: Vec<u8> = noise(limit).flat_map(|word| (word as u16).to_le_bytes()).take(size).collect();
        let stream = OneChunk::zip(size).compress(&raw, &mut Scratch::default()).unwrap();
        stream[2..stream.len() - 4].to_vec()
    };
    [(2048, 9_000), (20_000, 8_000), (256, 14_000), (90, 16_000)].map(seed).to_vec()
}
