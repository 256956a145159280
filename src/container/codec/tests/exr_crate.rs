//! The places where the `exr` crate panics, allocates what a file says, or goes wrong.

use super::*;
use crate::meta::Attribute;

#[test]
fn b44_takes_a_short_last_chunk_where_the_crate_overruns_its_buffer() {
    let mut part = part(Compression::B44, (0, 32, 64, 1), &[Half; 31]);
    assert_eq!(pack_with(&part, &steps(&part), Effort::Balanced, &mut Scratch::default()), None);
    part.compression = Compression::B44a;
    assert_round_trip(&part);
}

#[test]
fn b44_follows_the_linear_flag_of_the_file_and_not_the_crates_guess_from_the_name() {
    let mut part = part(Compression::B44, (0, 0, 8, 8), &[Half]);
    let raw = pixels(&part, |_, _, _| 100.0);
    assert_eq!(unpack(&part, &pack(&part, &raw), raw.len()).unwrap(), raw);
    // With the flag, B44 stores exp(x / 8) as a half, which ends at 8 ln(65504).
    part.channels[0].linear = true;
    let clipped = pixels(&part, |_, _, _| 8.0 * 65504f32.ln());
    assert_eq!(unpack(&part, &pack(&part, &raw), raw.len()).unwrap(), clipped);
}

#[test]
fn names_outside_latin_1_do_not_panic_in_the_crate() {
    for compression in compressing() {
        let mut part = part(compression, (0, 0, 64, 16), &[Half, Half]);
        part.channels[0].name = Name::new("λ.S0.550nm").unwrap();
        assert_round_trip(&part);
    }
}

fn subsampled(compression: Compression, samplings: &[[usize; 2]]) -> Part {
    let mut part = part(compression, (-12, -24, 96, 24), &[Half, Half, Half, Float]);
    part.channels.iter_mut().zip(samplings).for_each(|(channel, &sampling)| channel.sampling = sampling);
    part
}

#[test]
fn a_pair_of_chroma_channels_works_with_every_codec_though_the_crate_sizes_chunks_without_them() {
    compressing().for_each(|compression| assert_round_trip(&subsampled(compression, &[[2, 2], [1, 1], [2, 2]])));
}

#[test]
fn other_subsampling_works_or_is_refused_by_channel_name() {
    for compression in compressing() {
        for sampling in [[2, 2], [3, 1], [1, 3]] {
            let part = subsampled(compression, &[[1, 1], sampling]);
            if matches!(compression, Compression::Dwaa | Compression::Dwab) {
                let error = Codec::new(&part).err().unwrap();
                assert_eq!(error.kind(), ErrorKind::Unsupported);
                assert!(error.to_string().contains("S0.401nm"), "{error}");
            } else {
                assert_round_trip(&part);
            }
        }
    }
}

#[test]
fn dwa_counters_are_checked_before_the_crate_allocates_by_them() {
    let part = part(Compression::Dwaa, (0, 0, 64, 16), &[Half]);
    let raw = steps(&part);
    for counter in [1, 6, 7, 8, 9] {
        let mut packed = pack(&part, &raw);
        packed[8 * counter..][..8].copy_from_slice(&(1u64 << 40).to_le_bytes());
        let error = unpack(&part, &packed, raw.len()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Corrupt);
        assert!(error.to_string().contains("counts 1099511627776"), "{error}");
    }
}

#[test]
fn dwa_runs_may_not_expand_past_their_counter_as_they_do_in_the_crate() {
    let mut part = part(Compression::Dwaa, (0, 0, 64, 16), &[Half]);
    part.channels[0].name = Name::new("A").unwrap();
    let raw = vec![0; 2048];
    let mut packed = pack(&part, &raw);
    assert_eq!(unpack(&part, &packed, raw.len()).unwrap(), raw);
    packed[56..64].copy_from_slice(&1u64.to_le_bytes());
    assert!(unpack(&part, &packed, raw.len()).unwrap_err().to_string().contains("do not add up"));
}

#[test]
fn dwa_takes_its_level_from_the_attribute() {
    let mut part = part(Compression::Dwaa, (0, 0, 128, 32), &[Half]);
    part.channels[0].name = Name::new("Y").unwrap();
    let raw = noisy(&part);
    let usual = pack(&part, &raw).len();
    part.set_attribute(Attribute::numbers("dwaCompressionLevel", "float", &[5000.0]).unwrap()).unwrap();
    assert!(pack(&part, &raw).len() < usual);
}

#[test]
fn a_panic_in_the_crate_is_a_corrupt_error() {
    // The crate asserts that a block lies within OpenEXR's coordinates.
    let part = part(Compression::Dwaa, (0, 0, 64, 16), &[Half]);
    let (packed, chunk) = (pack(&part, &steps(&part)), Rect { x: i32::MAX as usize - 100, ..whole(&part) });
    let outcome = CrateCodec::for_part(&part).unwrap().decompress(chunk, &packed, &mut [0; 2048]);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Corrupt);
}
