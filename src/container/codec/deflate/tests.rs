//! What we code by hand is zlib to two other decoders, and about as small as libdeflate's.

use super::*;
use fastrand::Rng;

const EFFORTS: [Effort; 3] = [Effort::Fastest, Effort::Balanced, Effort::Smallest];

fn noise(random: &mut Rng, length: usize) -> Vec<u8> {
    let mut data = vec![0; length];
    random.fill(&mut data);
    data
}

/// Each value is half as likely as the one before, which asks for codes longer than deflate allows.
fn skewed(random: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| random.u32(..).leading_zeros() as u8).collect()
}

fn bell(random: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| random.u8(..32) + random.u8(..32)).collect()
}

/// Runs of one or two bytes, of every length around those where the coding changes, between literals.
fn runs(random: &mut Rng, length: usize) -> Vec<u8> {
    let mut data = Vec::new();
    while data.len() < length {
        let first = random.u8(..);
        let pattern = [first, if random.bool() { first } else { random.u8(..) }];
        let run = if random.bool() { random.usize(..300) } else { 258 * random.usize(1..4) + random.usize(..7) };
        data.extend(pattern.iter().cycle().take(run));
        let literals = random.usize(..5);
        data.extend(noise(random, literals));
    }
    data.truncate(length);
    data
}

fn flat(random: &mut Rng, length: usize) -> Vec<u8> {
    vec![random.u8(..); length]
}

fn repeated_rows(random: &mut Rng, length: usize) -> Vec<u8> {
    noise(random, 7680).into_iter().cycle().take(length).collect()
}

/// Zeros and ones where the histogram's sample is taken, and noise elsewhere.
fn misleading(random: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|at| if at % 211 < 32 { (at / 2 % 2) as u8 } else { random.u8(2..) }).collect()
}

/// Runs between edges that recur at every distance, within deflate's window and beyond it.
fn texture(random: &mut Rng, length: usize) -> Vec<u8> {
    let edges: Vec<Vec<u8>> =
        (0..200).map(|edge| noise(random, if edge == 199 { 600 } else { 3 + edge % 20 })).collect();
    let mut data = Vec::new();
    while data.len() < length {
        let reach = random.usize(1..=edges.len());
        data.extend(&edges[random.usize(..reach)]);
        data.extend(vec![128; random.usize(..300)]);
    }
    data.truncate(length);
    data
}

const KINDS: [fn(&mut Rng, usize) -> Vec<u8>; 8] =
    [noise, skewed, bell, runs, flat, repeated_rows, texture, misleading];

/// The size of the stream, once both decoders have given back `data`.
fn round_trip(state: &mut State, data: &[u8], effort: Effort) -> usize {
    let mut stream = Vec::new();
    state.compress(data, usize::MAX, effort, &mut stream).unwrap();
    assert!(miniz_oxide::inflate::decompress_to_vec_zlib(&stream).unwrap() == data);
    let mut back = vec![0; data.len()];
    state.inflate(&stream, &mut back).unwrap();
    assert!(back == data);
    stream.len()
}

fn size_in_openexr(data: &[u8]) -> usize {
    let mut deflater = Compressor::new(CompressionLvl::new(4).unwrap());
    deflater.zlib_compress(data, &mut vec![0; 2 * data.len() + 100]).unwrap()
}

#[test]
fn every_kind_of_data_at_every_size_inflates_under_two_decoders() {
    let (mut random, mut state) = (Rng::with_seed(5), State::default());
    let edges = [LEAST_TO_SAMPLE, 2 * 65_535].into_iter().flat_map(|edge| edge - 1..edge + 3);
    for length in (0..20).chain(edges).chain([9_001, 400_003]) {
        for kind in KINDS {
            let data = kind(&mut random, length);
            for effort in &EFFORTS[..if length < 10_000 { 3 } else { 2 }] {
                assert!(round_trip(&mut state, &data, *effort) < length + length / 1000 + 20);
            }
        }
    }
}

#[test]
fn stored_coded_and_searched_blocks_follow_each_other_in_any_order() {
    let (mut random, mut state) = (Rng::with_seed(6), State::default());
    for (first, second) in KINDS.into_iter().flat_map(|first| KINDS.map(|second| (first, second))) {
        let length = random.usize(3_000..40_000);
        let data = [first(&mut random, length), second(&mut random, length)].concat();
        round_trip(&mut state, &data, Effort::Balanced);
    }
    for _ in 0..6 {
        let pieces = (0..8).map(|_| KINDS[random.usize(..KINDS.len())](&mut random, 100_001));
        round_trip(&mut state, &pieces.collect::<Vec<_>>().concat(), Effort::Fastest);
    }
}

fn stream_of(data: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    State::default().compress(data, usize::MAX, Effort::Balanced, &mut stream).unwrap();
    stream
}

/// What our own inflater makes of `stream`, unless it leaves it to libdeflate.
fn inflate_by_ourselves(stream: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut plain = vec![0xaa; length];
    inflate::Inflater::default().inflate(stream, &mut plain).unwrap().then_some(plain)
}

/// Noise with a run now and then, as in a render with a black background.
fn bell_with_runs(random: &mut Rng, length: usize) -> Vec<u8> {
    let mut data = bell(random, length);
    data.chunks_exact_mut(700).for_each(|row| row[..random.usize(..400)].fill(128));
    data
}

#[test]
fn our_inflater_takes_our_streams_of_noise_and_leaves_those_of_matches() {
    let mut random = Rng::with_seed(13);
    for (index, kind) in [noise, skewed, bell, bell_with_runs].into_iter().enumerate() {
        for length in [30_001, 400_003] {
            let data = [kind(&mut random, length), bell(&mut random, length)].concat();
            assert!(inflate_by_ourselves(&stream_of(&data), data.len()) == Some(data), "kind {index}");
        }
    }
    let data = texture(&mut random, 600_000);
    assert_eq!(inflate_by_ourselves(&stream_of(&data), data.len()), None);
}

#[test]
fn our_inflater_follows_matches_of_every_length_and_distance_from_other_encoders() {
    let mut random = Rng::with_seed(14);
    let mut data: Vec<u8> = (0..1000).map(|_| random.u8(..200)).collect();
    for length in (3..=258).chain([600]) {
        data.extend((0..900).map(|_| random.u8(..100) + random.u8(..100)));
        let distance = random.usize(1..=data.len().min(1 << (length % 16)));
        (0..length).for_each(|_| data.push(data[data.len() - distance]));
    }
    let mut stream = vec![0; 2 * data.len()];
    let size = Compressor::new(CompressionLvl::new(1).unwrap()).zlib_compress(&data, &mut stream).unwrap();
    assert!(inflate_by_ourselves(&stream[..size], data.len()) == Some(data));
}

#[test]
fn our_inflater_accepts_no_damaged_stream_and_no_other_size() {
    let mut random = Rng::with_seed(15);
    let data = [noise(&mut random, 9_000), bell_with_runs(&mut random, 9_000)].concat();
    let stream = stream_of(&data);
    for round in 0..300 {
        let mut damaged = stream.clone();
        damaged[if round % 2 == 0 { 9_000 + round / 2 } else { random.usize(..stream.len()) }] ^= 1 << random.u8(..8);
        // Only the padding before a stored block may change unnoticed.
        assert!(inflate_by_ourselves(&damaged, data.len()).is_none_or(|plain| plain == data));
        assert_eq!(inflate_by_ourselves(&stream[..random.usize(..stream.len())], data.len()), None);
    }
    let is_taken = |length| inflate_by_ourselves(&stream, length).is_some();
    assert_eq!([17_999, 18_000, 18_001].map(is_taken), [false, true, false]);
}

#[test]
fn the_default_stays_near_openexrs_size_and_the_smallest_within_it() {
    let (mut random, mut state) = (Rng::with_seed(7), State::default());
    for (index, kind) in KINDS[..7].iter().enumerate() {
        let data = kind(&mut random, 300_000);
        let theirs = size_in_openexr(&data);
        let ours = round_trip(&mut state, &data, Effort::Balanced);
        assert!(ours <= theirs * 110 / 100 + 50, "kind {index}: {ours} bytes against {theirs}");
        assert!(round_trip(&mut state, &data, Effort::Smallest) <= theirs, "kind {index}");
    }
}

#[test]
fn libdeflate_runs_only_where_there_are_matches_and_few_runs() {
    let mut random = Rng::with_seed(8);
    for (index, searches) in [(0, false), (2, false), (4, false), (5, true), (6, false)] {
        let mut state = State::default();
        round_trip(&mut state, &KINDS[index](&mut random, 300_000), Effort::Balanced);
        assert_eq!(!state.deflaters.is_empty(), searches, "kind {index}");
    }
}
