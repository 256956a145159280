//! Any bytes as the samples of a chunk: what each lossless encoder makes must decode to them.

use crate::container::Wanted;
use crate::container::codec::{Codec, Effort, Scratch};
use crate::meta::{Channel, Compression, Name, Part, Rect, SampleType, Window};

/// The first four bytes choose the codec, the effort, the channels and the shape. Each byte after
/// them is a sample byte, or 0xff and a length and a distance to repeat, so that short inputs
/// reach the sizes at which the encoders change blocks and methods.
pub(super) fn round_trip(bytes: &[u8]) {
    let Some((&[codec, effort, types, rows], mut rest)) = bytes.split_first_chunk() else { return };
    let mut raw = Vec::new();
    while let (Some((&first, tail)), ..300_000) = (rest.split_first(), raw.len()) {
        rest = tail;
        match (first, tail) {
            (0xff, &[length, distance, ref tail @ ..]) if !raw.is_empty() => {
                let distance = 1 + usize::from(distance).pow(2) % raw.len();
                (0..usize::from(length).pow(2)).for_each(|_| raw.push(raw[raw.len() - distance]));
                rest = tail;
            }
            _ => raw.push(first),
        }
    }

    let sample_type = |index: u8| {
        [SampleType::Half, SampleType::Float, SampleType::Uint, SampleType::Half][usize::from(types >> (2 * index) & 3)]
    };
    let channels: Vec<Channel> =
        (0..=types >> 6).map(|index| Channel::new(Name::unchecked(&format!("c{index}")), sample_type(index))).collect();
    let compression = [Compression::Zip, Compression::Zstd, Compression::Piz, Compression::Rle][usize::from(codec % 4)];
    let (pixel, height) =
        (channels.iter().map(|channel| channel.sample_type.bytes()).sum::<usize>(), 1 + usize::from(rows % 4));
    let Ok(window) = Window::new(0, 0, raw.len() / pixel / height, height) else { return };
    raw.truncate(window.width * height * pixel);
    let codec = Codec::new(&Part { channels: channels.into(), compression, ..Part::new(window).unwrap() }).unwrap();

    let effort = [Effort::Balanced, Effort::Fastest, Effort::Balanced, Effort::Smallest][usize::from(effort % 4)];
    let chunk = Rect { x: 0, y: 0, width: window.width, height };
    let (mut scratch, mut packed) = (Scratch::default(), Vec::new());
    if codec.compress(chunk, &raw, effort, &mut scratch, &mut packed).unwrap() {
        let mut unpacked = vec![0; raw.len()];
        codec.check_sizes(packed.len(), raw.len()).unwrap();
        codec.decompress(&Wanted::all_of(&codec.layout, chunk), &packed, &mut unpacked, &mut scratch).unwrap();
        assert!(unpacked == raw);
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let noise = || (0..600u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13).to_le_bytes()[1] % 251);
    let seed = |codec: u8, repeat: u8| {
        [codec, codec / 2, 0x51 * (codec % 3), codec].into_iter().chain(noise()).chain([0xff, repeat, repeat]).collect()
    };
    (0..8).flat_map(|codec| [seed(codec, 3), seed(codec, 60)]).collect()
}
