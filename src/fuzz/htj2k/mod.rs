//! Any bytes as an HTJ2K chunk. A part of the chunk must decode to what the whole does.

use super::tolerated;
use crate::container::codec::{Codec, Scratch};
use crate::container::{RawLayout, Wanted};
use crate::meta::{Channel, Compression, Name, Part, Rect, SampleType, Window};

/// The part that a chunk says it is from, so that changes to its sizes and types get past the first checks.
fn claimed_part(bytes: &[u8]) -> Option<Part> {
    let number = |at: usize, size: usize| {
        Some(bytes.get(at..at + size)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    };
    let (count, codestream) = (number(6, 2)?, 6 + number(2, 4)?.min(bytes.len()));
    let (width, height) = (number(codestream + 8, 4)?, number(codestream + 12, 4)?);
    if width.saturating_mul(height).saturating_mul(count) > 1 << 17 {
        return None;
    }
    let channel = |component: usize| {
        let &[depth, across, down] = bytes.get(codestream + 42 + 3 * component..)?.first_chunk()?;
        let sample_type = match depth {
            0x8f => SampleType::Half,
            0x9f => SampleType::Float,
            _ => SampleType::Uint,
        };
        let name = Name::unchecked(&format!("{:05}.{component}", number(8 + 2 * component, 2)?));
        Some(Channel { sampling: [across, down].map(|step| step.max(1).into()), ..Channel::new(name, sample_type) })
    };
    let channels = (0..count).map(channel).collect::<Option<_>>()?;
    let part = Part::new(Window::new(0, 0, width, height).ok()?).ok()?;
    Some(Part { channels, compression: Compression::Htj2k256, ..part })
}

/// Returns `None` if the chunk is refused.
fn decode(bytes: &[u8]) -> Option<()> {
    let part = claimed_part(bytes)?;
    let (codec, layout, mut scratch) = (Codec::new(&part).unwrap(), RawLayout::new(&part), Scratch::default());
    let chunk = Rect { x: 0, y: 0, width: part.data_window.width, height: part.data_window.height };
    let mut whole = vec![0; layout.size(chunk) as usize];
    tolerated(codec.decompress(&Wanted::all_of(&codec.layout, chunk), bytes, &mut whole, &mut scratch))?;

    // Each line, and each channel, is decoded again in one of four pieces.
    let (split, mut pieces) = (bytes.len() % chunk.height, vec![0xaa; whole.len()]);
    for (lines, parity) in [(0..split, 0), (0..split, 1), (split..chunk.height, 0), (split..chunk.height, 1)] {
        let channels: Vec<bool> = (0..part.channels.len()).map(|index| index % 2 == parity).collect();
        codec
            .decompress(
                &Wanted { layout: &codec.layout, chunk, lines, channels: Some(&channels) },
                bytes,
                &mut pieces,
                &mut scratch,
            )
            .unwrap();
    }
    assert!(pieces == whole);
    Some(())
}

pub(super) fn run(bytes: &[u8]) {
    decode(bytes);
}

/// Chunks from OpenEXR, which `scripts/htj2k_seeds.py` makes.
pub(super) fn seeds() -> Vec<Vec<u8>> {
    let seeds: [&[u8]; 4] = [
        include_bytes!("blocks.bin"),
        include_bytes!("colors.bin"),
        include_bytes!("subsampled.bin"),
        include_bytes!("words.bin"),
    ];
    assert!(seeds.iter().all(|seed| decode(seed).is_some()));
    seeds.map(<[u8]>::to_vec).into()
}
