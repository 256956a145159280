//! PIZ against the `exr` crate, on data that takes each path of the Huffman coder.

use super::*;
use fastrand::Rng;

/// Makes the word at an index.
type Words = fn(&mut Rng, usize) -> u16;

const KINDS: [Words; 7] = [
    |_, _| 0,
    |_, index| 0xffff - (index / 900) as u16,
    // Few enough values for the signed wavelet, and just too many.
    |random, _| 3 * random.u16(..300),
    |random, index| (index / 3 % (1 << 14)) as u16 + random.u16(..2),
    // Codes of very different lengths.
    |random, _| random.u16(..) >> random.u32(..).trailing_ones().abs_diff(15).min(15),
    // Codes of nearly one length, in which a stretch is slow to find a true boundary.
    |random, index| if index < 30_000 { 7 } else { random.u16(..) },
    // Runs of every length between noise.
    |random, index| if index % 613 < index / 613 * 5 % 613 { 0x3c00 } else { random.u16(0x3000..0x3400) },
];

#[test]
fn we_and_the_crate_read_each_other() {
    let (mut random, mut scratch) = (Rng::with_seed(16), Scratch::default());
    let shapes = [(701, 31), (1, 32), (4000, 1), (33, 17), (2, 2)];
    for (index, ((width, height), kind)) in shapes.into_iter().flat_map(|it| KINDS.map(|kind| (it, kind))).enumerate() {
        let part = part(Compression::Piz, (0, 0, width, height), &[Half, Float, Half]);
        let raw: Vec<u8> = (0..4 * width * height).flat_map(|index| kind(&mut random, index).to_le_bytes()).collect();
        let (theirs, mut their_chunk) = (CrateCodec::new(CrateCompression::PIZ, &part.channels), Vec::new());
        theirs.compress(whole(&part), &raw, &mut their_chunk).unwrap();
        let Some(our_chunk) = pack_with(&part, &raw, Effort::Balanced, &mut scratch) else {
            assert!(their_chunk == raw, "case {index}");
            continue;
        };
        let (mut we_read, mut they_read) = (vec![0xaa; raw.len()], vec![0xaa; raw.len()]);
        let codec = Codec::new(&part).unwrap();
        codec
            .decompress(&Wanted::all_of(&codec.layout, whole(&part)), &their_chunk, &mut we_read, &mut scratch)
            .unwrap();
        theirs.decompress(whole(&part), &our_chunk, &mut they_read).unwrap();
        assert!(we_read == raw && they_read == raw, "case {index}");
    }
}

/// A chunk whose bitmap has the values 0 to 7, from its table and its codes as text. The last length is the run's.
fn chunk(lengths: &[u8], codes: &str) -> Vec<u8> {
    let pack = |bits: &str| -> Vec<u8> {
        let byte = |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | u8::from(bits.get(at) == Some(&b'1')));
        bits.as_bytes().chunks(8).map(byte).collect()
    };
    let table = pack(&lengths.iter().map(|length| format!("{length:06b}")).collect::<String>());
    let codes = codes.replace(' ', "");
    let numbers = [20 + table.len() + codes.len().div_ceil(8), 0, lengths.len() - 1, table.len(), codes.len(), 0];
    [&[0, 0, 0, 0, 0xfe], numbers.map(|number| (number as u32).to_le_bytes()).as_flattened(), &table, &pack(&codes)]
        .concat()
}

/// The words of a chunk of one line, which has no wavelet.
fn words(chunk: &[u8], count: usize) -> Result<Vec<u8>> {
    let raw = unpack(&part(Compression::Piz, (0, 0, count, 1), &[Half]), chunk, 2 * count)?;
    Ok(raw.into_iter().step_by(2).collect())
}

#[test]
fn codes_may_have_58_bits() {
    let lengths: Vec<u8> = [58, 57].into_iter().chain(1..=56).chain([58]).collect();
    let zeros = "0".repeat(56);
    let codes = format!("{zeros}00 1 {zeros}1 {zeros}01 00000010 01 ").repeat(100);
    assert_eq!(words(&chunk(&lengths, &codes), 600).unwrap(), [0, 2, 1, 1, 1, 3].repeat(100));
}

#[test]
fn a_chunk_that_contradicts_itself_is_refused() {
    assert_eq!(words(&chunk(&[1, 2, 2], "1 00 01 00000010"), 4).unwrap(), [0, 1, 1, 1]);
    for (lengths, codes, cause) in [
        (&[1, 2, 2][..], "1 00 01 00000011", "do not add up"),
        (&[1, 2, 2], "1 00 01 00000001", "do not add up"),
        (&[1, 2, 2], "01 00000011 1", "do not add up"),
        (&[1, 2, 2], "1 1 1 0", "do not add up"),
        (&[1, 2, 3], "1 1 1 1", "no valid code"),
        (&[1, 1, 1], "1 1 1 1", "no valid code"),
        (&[1, 1, 0], "1 1 1 1", "symbol for runs"),
        (&[1, 0, 0, 0, 0, 0, 0, 0, 2, 2], "1 1 1 00", "not among the values"),
    ] {
        let error = words(&chunk(lengths, codes), 4).unwrap_err();
        assert!(error.kind() == ErrorKind::Corrupt && error.to_string().contains(cause), "{error}");
    }
}
