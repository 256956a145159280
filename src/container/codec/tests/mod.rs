//! The codecs against the `exr` crate's and against the format, and what all of them promise.

mod exr_crate;
mod piz;

use super::exr_crate::CrateCodec;
use super::*;
use crate::base::ErrorKind;
use crate::meta::{Channel, Name, SampleType, Window};
use SampleType::{Float, Half, Uint};
use exr::compression::Compression as CrateCompression;
use half::f16;

const EFFORTS: [Effort; 3] = [Effort::Fastest, Effort::Balanced, Effort::Smallest];

fn compressing() -> impl Iterator<Item = Compression> {
    Compression::all().filter(|&codec| codec.is_built_in() && codec != Compression::None)
}

/// A part whose whole window the tests treat as one chunk.
fn part(compression: Compression, window: (i32, i32, usize, usize), types: &[SampleType]) -> Part {
    let mut part = Part::new(Window::new(window.0, window.1, window.2, window.3).unwrap()).unwrap();
    part.compression = compression;
    let name = |index| Name::new(&format!("S0.{}nm", 400 + index)).unwrap();
    part.channels = types.iter().enumerate().map(|(index, &kind)| Channel::new(name(index), kind)).collect();
    part
}

fn whole(part: &Part) -> Rect {
    Rect { x: 0, y: 0, width: part.data_window.width, height: part.data_window.height }
}

/// The raw chunk of the whole window, from `value(channel, x, y)`.
fn pixels(part: &Part, mut value: impl FnMut(usize, i32, i32) -> f32) -> Vec<u8> {
    let (window, mut raw) = (part.data_window, Vec::new());
    for y in (window.y..).take(window.height) {
        for index in part.channel_order() {
            let Channel { sample_type, sampling: [across, down], .. } = part.channels[index];
            for x in (window.x..).take(window.width).filter(|x| x % across as i32 == 0 && y % down as i32 == 0) {
                match (sample_type, value(index, x, y)) {
                    (Half, value) => raw.extend(f16::from_f32(value).to_le_bytes()),
                    (Float, value) => raw.extend(value.to_le_bytes()),
                    (Uint, value) => raw.extend((value as u32).to_le_bytes()),
                }
            }
        }
    }
    raw
}

/// Small integers that are constant over B44's squares, which every codec keeps exactly.
fn steps(part: &Part) -> Vec<u8> {
    let window = part.data_window;
    pixels(part, |channel, x, y| (100 + channel as i32 + (x - window.x) / 24 + (y - window.y) / 24) as f32)
}

fn noisy(part: &Part) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(9);
    pixels(part, |_, x, _| if x % 64 < 32 { 1.0 + random.f32() } else { 0.0 })
}

fn pack_with(part: &Part, raw: &[u8], effort: Effort, scratch: &mut Scratch) -> Option<Vec<u8>> {
    let mut out = b"prefix".to_vec();
    let shrank = Codec::new(part).unwrap().compress(whole(part), raw, effort, scratch, &mut out).unwrap();
    let payload = out.strip_prefix(b"prefix").unwrap();
    assert_eq!(shrank, !payload.is_empty());
    assert!(payload.len() < raw.len());
    shrank.then(|| payload.to_vec())
}

fn pack(part: &Part, raw: &[u8]) -> Vec<u8> {
    let packed = pack_with(part, raw, Effort::Balanced, &mut Scratch::default());
    packed.unwrap_or_else(|| panic!("{:?} did not compress", part.compression))
}

fn unpack(part: &Part, packed: &[u8], raw_len: usize) -> Result<Vec<u8>> {
    let mut raw = vec![0xaa; raw_len];
    let codec = Codec::new(part)?;
    codec.decompress(&Wanted::all_of(&codec.layout, whole(part)), packed, &mut raw, &mut Scratch::default())?;
    Ok(raw)
}

fn assert_round_trip(part: &Part) {
    let raw = steps(part);
    assert!(unpack(part, &pack(part, &raw), raw.len()).unwrap() == raw, "{:?}", part.compression);
}

#[test]
fn every_codec_keeps_mixed_channels_in_tiles_and_negative_windows() {
    for compression in compressing() {
        for window in [(0, 0, 64, 16), (-37, -21, 131, 7), (-1_000_000, 999_999, 33, 300)] {
            assert_round_trip(&part(compression, window, &[Half, Float, Half, Uint, Half]));
        }
    }
}

#[test]
fn our_codecs_and_the_exr_crates_read_each_other() {
    let pairs = [
        (Compression::Rle, CrateCompression::RLE),
        (Compression::Zip, CrateCompression::ZIP16),
        (Compression::Piz, CrateCompression::PIZ),
        (Compression::Pxr24, CrateCompression::PXR24),
        (Compression::B44, CrateCompression::B44),
        (Compression::B44a, CrateCompression::B44A),
    ];
    for (ours, theirs) in pairs {
        let part = part(ours, (-5, -3, 301, 15), &[Half, Float, Uint, Half]);
        let (block, theirs) = (whole(&part), CrateCodec::new(theirs, &part.channels));
        let mut raw = noisy(&part);
        // The floats that PXR24 must not round to another class.
        let special = [f32::MAX, f32::INFINITY, f32::from_bits(0x7f80_0001), f32::from_bits(u32::MAX), -1e-45];
        raw[602..622].copy_from_slice(special.map(f32::to_le_bytes).as_flattened());
        let (mut their_chunk, mut wanted, mut read) = (Vec::new(), raw.clone(), raw.clone());
        theirs.compress(block, &raw, &mut their_chunk).unwrap();
        theirs.decompress(block, &their_chunk, &mut wanted).unwrap();
        assert!(unpack(&part, &their_chunk, raw.len()).unwrap() == wanted, "{ours:?}");
        theirs.decompress(block, &pack(&part, &raw), &mut read).unwrap();
        assert!(read == wanted, "{ours:?}");
    }
}

#[test]
fn the_wanted_rows_are_right_whatever_else_is_left_out() {
    for compression in compressing() {
        let part = part(compression, (-3, 5, 700, 13), &[Half, Float, Half, Uint, Half]);
        let (codec, raw) = (Codec::new(&part).unwrap(), steps(&part));
        let packed = pack(&part, &raw);
        for (choice, lines) in (1..32).zip([0..13, 0..1, 5..9, 12..13].into_iter().cycle()) {
            let channels: Vec<bool> = (0..5).map(|channel| choice >> channel & 1 == 1).collect();
            let wanted =
                Wanted { layout: &codec.layout, chunk: whole(&part), lines: lines.clone(), channels: Some(&channels) };
            let mut read = vec![0xaa; raw.len()];
            codec.decompress(&wanted, &packed, &mut read, &mut Scratch::default()).unwrap();
            for row in codec.layout.rows(whole(&part)).filter(|row| channels[row.channel] && lines.contains(&row.y)) {
                assert!(read[row.bytes.clone()] == raw[row.bytes], "{compression:?}");
            }
        }
    }
}

fn zstd_chunk(version: u32, flags: u32, content: &[u8]) -> Vec<u8> {
    let mut frame = Vec::with_capacity(200);
    zstd_safe::compress(&mut frame, content, 1).unwrap();
    let length = frame.len() as u64;
    [b"zstd-exr", &version.to_le_bytes()[..], &flags.to_le_bytes(), &length.to_le_bytes(), &frame].concat()
}

#[test]
fn zstd_holds_planes_of_halves_then_of_words_with_or_without_differences() {
    let part = part(Compression::Zstd, (0, 0, 2, 1), &[Uint, Half]);
    let raw = [1, 2, 3, 4, 11, 22, 33, 44, 0xff, 6, 1, 9];
    let content =
        |halves: [u8; 4], words: [u8; 8]| [&4u64.to_le_bytes()[..], &halves, &8u64.to_le_bytes(), &words].concat();
    let samples = content([0xff, 1, 6, 9], [1, 11, 2, 22, 3, 33, 4, 44]);
    let differences = content([0xff, 2, 6, 2], [1, 10, 2, 20, 3, 30, 4, 40]);
    for chunk in [zstd_chunk(1, 0, &samples), zstd_chunk(2, 0, &samples), zstd_chunk(2, 1, &differences)] {
        assert_eq!(unpack(&part, &chunk, raw.len()).unwrap(), raw);
    }
    let wrong_length = [&[5], &samples[1..]].concat();
    for chunk in [zstd_chunk(3, 0, &samples), zstd_chunk(2, 2, &samples), zstd_chunk(1, 0, &wrong_length)] {
        assert_eq!(unpack(&part, &chunk, raw.len()).unwrap_err().kind(), ErrorKind::Corrupt);
    }
}

#[test]
fn the_bytes_do_not_depend_on_what_the_scratch_held_and_every_effort_is_lossless() {
    let mut used = Scratch::default();
    for compression in [Compression::Zip, Compression::Zstd, Compression::Rle] {
        for (width, effort) in [4000, 50, 1500].into_iter().flat_map(|width| EFFORTS.map(|effort| (width, effort))) {
            let part = part(compression, (0, 0, width, 4), &[Half, Float, Half]);
            for raw in [noisy(&part), steps(&part)] {
                let packed = pack_with(&part, &raw, effort, &mut used);
                assert!(packed == pack_with(&part, &raw, effort, &mut Scratch::default()));
                assert!(packed.is_none_or(|packed| unpack(&part, &packed, raw.len()).unwrap() == raw));
            }
        }
    }
}

#[test]
fn a_chunk_that_would_not_shrink_is_left_to_be_stored() {
    let mut random = fastrand::Rng::with_seed(10);
    for compression in compressing().chain([Compression::None]) {
        for (width, effort) in [1, 3000].into_iter().flat_map(|width| EFFORTS.map(|effort| (width, effort))) {
            let raw: Vec<u8> = (0..4 * width).map(|_| random.u8(..)).collect();
            let part = part(compression, (0, 0, width, 1), &[Uint]);
            assert_eq!(pack_with(&part, &raw, effort, &mut Scratch::default()), None);
        }
    }
}

#[test]
fn the_size_check_passes_the_most_compressible_chunks_and_refuses_the_impossible() {
    for (compression, name) in compressing().flat_map(|codec| [(codec, "Y"), (codec, "A"), (codec, "Z")]) {
        let kind = if matches!(compression, Compression::B44 | Compression::B44a) { Half } else { Float };
        let mut part = part(compression, (0, 0, 4096, 32), &[kind]);
        part.channels[0].name = Name::new(name).unwrap();
        let raw = vec![0; 4096 * 32 * kind.bytes()];
        let packed = pack_with(&part, &raw, Effort::Smallest, &mut Scratch::default()).unwrap();
        let codec = Codec::new(&part).unwrap();
        codec.check_sizes(packed.len(), raw.len()).unwrap();
        assert_eq!(codec.check_sizes(300, 1 << 30).unwrap_err().kind(), ErrorKind::Corrupt);
        assert_eq!(codec.check_sizes(0, 2).unwrap_err().kind(), ErrorKind::Corrupt);
    }
    let stored = Codec::new(&part(Compression::None, (0, 0, 4, 1), &[Half])).unwrap();
    assert_eq!([7, 8, 9].map(|length| stored.check_sizes(length, 8).is_ok()), [false, true, false]);
}

#[test]
fn damage_gives_pixels_or_a_corrupt_error_and_a_cut_always_an_error() {
    let mut random = fastrand::Rng::with_seed(11);
    for compression in compressing() {
        let mut part = part(compression, (0, 0, 64, 9), &[Half, Half, Float]);
        (part.channels[0].name, part.channels[1].name) = (Name::new("A").unwrap(), Name::new("Y").unwrap());
        let raw = steps(&part);
        let packed = pack(&part, &raw);
        for _ in 0..150 {
            let mut damaged = packed.clone();
            damaged[random.usize(..packed.len())] = random.u8(..);
            assert!(unpack(&part, &damaged, raw.len()).err().is_none_or(|error| error.kind() == ErrorKind::Corrupt));
            let cut = &packed[..random.usize(..packed.len())];
            assert_eq!(unpack(&part, cut, raw.len()).unwrap_err().kind(), ErrorKind::Corrupt);
        }
    }
}
