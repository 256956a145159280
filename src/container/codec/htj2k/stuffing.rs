//! Removes the bits that keep a block's streams from looking like JPEG 2000 markers.
//!
//! In certain bytes the top bit is no part of the stream. Without those, any bit is found by its position alone.

/// The bytes that are shifted into place at once, as one vector.
const STEP: usize = 32;
/// More than is read or written past the end of a stream.
const SLACK: usize = 2 * STEP;
/// The longest stream, and a power of two. A block of 4096 coefficients of 40 bits has a shorter one.
pub(super) const MOST_BYTES: usize = 1 << 15;

pub(super) const BUFFER_BYTES: usize = MOST_BYTES + SLACK;

pub(super) type StreamBuffer = [u8; BUFFER_BYTES];

/// A stuffed stream, and beside each of its bytes whether that has seven bits.
pub(super) type Workspace = [StreamBuffer; 2];

/// A stream of bits, least significant first.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    bytes: &'a StreamBuffer,
    /// The bits in the stream. Eight ones follow them, and then anything.
    pub length: usize,
}

impl<'a> Bits<'a> {
    /// The stream of magnitudes, in which a byte after 0xff has seven bits.
    #[inline(always)]
    pub(super) fn magnitudes(stuffed: &[u8], workspace: &mut Workspace, bytes: &'a mut StreamBuffer) -> Self {
        let [copy, _] = workspace;
        copy[0] = 0;
        copy[1..=stuffed.len()].copy_from_slice(stuffed);
        Self::new(workspace, stuffed.len(), bytes, |before, _| before == 0xff)
    }

    /// The VLC stream, which runs backward. A byte that ends in seven ones has no more if the one before is above 0x8f.
    /// The first four bits are part of a length, and count as ones.
    #[inline(always)]
    pub(super) fn codewords(stuffed: &[u8], workspace: &mut Workspace, bytes: &'a mut StreamBuffer) -> Self {
        let [copy, _] = workspace;
        copy[0] = 0xff;
        copy[1..=stuffed.len()].iter_mut().zip(stuffed.iter().rev()).for_each(|(to, from)| *to = *from);
        copy[1] |= 15;
        Self::new(workspace, stuffed.len(), bytes, |before, byte| (before > 0x8f) & (byte & 0x7f == 0x7f))
    }

    /// `stuffed` holds the byte that is taken to come before the stream, and then `count` bytes.
    #[inline(always)]
    fn new(
        [stuffed, marks]: &mut Workspace,
        count: usize,
        bytes: &'a mut StreamBuffer,
        is_short: impl Fn(u8, u8) -> bool,
    ) -> Self {
        let pairs = stuffed.iter().zip(&stuffed[1..]);
        for (mark, (&before, &byte)) in marks[..count.next_multiple_of(STEP)].iter_mut().zip(pairs) {
            *mark = is_short(before, byte).into();
        }
        let (mut done, mut length) = (0, 0);
        loop {
            // Whole bytes are appended as if none were short. The next step overwrites what follows the first that is.
            let from = &stuffed[done % MOST_BYTES..][..STEP + 2];
            let (to, shift) = (&mut bytes[length / 8 % MOST_BYTES..][..=STEP], length % 8);
            let kept = to[0] & !(0xff << shift);
            if done == count {
                to[..2].copy_from_slice(&(u16::from(kept) | 0xffff << shift).to_le_bytes());
                return Self { bytes, length };
            }
            let shifted: [[u8; 8]; STEP / 8] = std::array::from_fn(|index| {
                (word(from, 8 * index + 1) >> (8 - shift) | word(from, 8 * index + 2) << shift).to_le_bytes()
            });
            to[0] = kept | from[1] << shift;
            to[1..].copy_from_slice(shifted.as_flattened());

            let marks: &[u8; STEP] = &marks[done % MOST_BYTES..].as_chunks().0[0];
            if *marks == [0; STEP] && done + STEP <= count {
                (done, length) = (done + STEP, length + 8 * STEP);
            } else {
                let [low, high] = bytemuck::cast::<_, [[u8; 16]; 2]>(*marks).map(u128::from_le_bytes);
                let first = if low == 0 { 16 + high.trailing_zeros() / 8 } else { low.trailing_zeros() / 8 } as usize;
                let taken = (count - done).min(first + 1);
                (done, length) = (done + taken, length + 8 * taken - usize::from(taken > first));
            }
        }
    }

    /// At least 57 bits from `position` on. Past the end they are anything, so a caller checks its last position.
    #[inline(always)]
    pub(super) fn at(self, position: usize) -> u64 {
        word(self.bytes, position / 8 % MOST_BYTES) >> (position % 8)
    }
}

#[inline(always)]
fn word(bytes: &[u8], start: usize) -> u64 {
    let mut word = [0; 8];
    word.copy_from_slice(&bytes[start..start + 8]);
    u64::from_le_bytes(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_holds(bits: Bits, stuffed: &[u8], first: u8, is_short: fn(u8, u8) -> bool) {
        let pairs = [first].into_iter().chain(stuffed.iter().copied()).zip(stuffed.iter().copied());
        let expected: Vec<u8> = pairs
            .flat_map(|(before, byte)| (0..8 - u8::from(is_short(before, byte))).map(move |bit| byte >> bit & 1))
            .collect();
        assert_eq!(bits.length, expected.len());
        let found: Vec<u8> = (0..bits.length + 8).map(|position| bits.at(position) as u8 & 1).collect();
        assert_eq!(found, [expected, vec![1; 8]].concat());
    }

    #[test]
    fn vectors_lose_the_bits_that_single_bytes_do() {
        let (mut random, mut copy, mut buffer) =
            (fastrand::Rng::with_seed(5), [[0xff; BUFFER_BYTES]; 2], [0xaa; BUFFER_BYTES]);
        for (count, rarity) in (1..200).flat_map(|count| [(count, 4), (count, 60)]) {
            let mut byte = || [0xff, 0x7f, 0x8f, 0x90].get(random.usize(..=rarity)).copied().unwrap_or(random.u8(..));
            let mut stuffed: Vec<u8> = (0..count).map(|_| byte()).collect();
            assert_holds(Bits::magnitudes(&stuffed, &mut copy, &mut buffer), &stuffed, 0, |before, _| before == 0xff);
            let bits = Bits::codewords(&stuffed, &mut copy, &mut buffer);
            stuffed.reverse();
            stuffed[0] |= 15;
            assert_holds(bits, &stuffed, 0xff, |before, byte| before > 0x8f && byte & 0x7f == 0x7f);
        }
    }
}
