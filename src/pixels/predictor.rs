//! The transform before ZIP and RLE: the even bytes, then the odd ones, each minus the one before, plus 128.
//!
//! Both buffers have the same, even length.

use super::sums::accumulate;
use super::tuned;

/// Pairs of bytes that are interleaved and then summed, while they are in the L1 cache.
const PIECE: usize = 2048;

pub(crate) fn encode(raw: &[u8], out: &mut [u8]) {
    let pairs = raw.as_chunks::<2>().0;
    let (Some(first), Some(last)) = (pairs.first(), pairs.last()) else { return };
    let (even, odd) = out.split_at_mut(pairs.len());
    even[0] = first[0];
    odd[0] = first[1].wrapping_sub(last[0]) ^ 128;
    tuned!(differences(pairs, &mut even[1..], &mut odd[1..]));
}

#[inline(always)]
fn differences(pairs: &[[u8; 2]], even: &mut [u8], odd: &mut [u8]) {
    for ((even, odd), (before, pair)) in even.iter_mut().zip(odd).zip(pairs.iter().zip(&pairs[1..])) {
        let (before, pair) = (u16::from_le_bytes(*before), u16::from_le_bytes(*pair));
        *even = pair.wrapping_sub(before) as u8 ^ 128;
        *odd = (pair.wrapping_sub(before & 0xff00) >> 8) as u8 ^ 128;
    }
}

/// The inverse of [`encode`].
pub(crate) fn decode(plain: &[u8], raw: &mut [u8]) {
    let (even, odd) = plain.split_at(plain.len() / 2);
    tuned!({
        // The odd bytes go on from the last even one.
        let mut sums = [128, even.iter().fold(128u8, |sum, step| sum.wrapping_add(step ^ 128))];
        for (raw, (even, odd)) in raw.chunks_mut(2 * PIECE).zip(even.chunks(PIECE).zip(odd.chunks(PIECE))) {
            interleave(even, odd, raw);
            sums = accumulate::<2, 1>(raw, sums);
        }
    });
}

#[inline(always)]
fn interleave(even: &[u8], odd: &[u8], raw: &mut [u8]) {
    for (pair, (even, odd)) in raw.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd)) {
        *pair = [even ^ 128, odd ^ 128];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(raw: &[u8]) -> Vec<u8> {
        let sorted: Vec<u8> = raw.iter().step_by(2).chain(raw.iter().skip(1).step_by(2)).copied().collect();
        let steps = sorted.windows(2).map(|two| two[1].wrapping_sub(two[0]).wrapping_add(128));
        sorted.first().copied().into_iter().chain(steps).collect()
    }

    #[test]
    fn the_kernels_equal_their_plain_twin() {
        let mut random = fastrand::Rng::with_seed(2);
        for pairs in (0..150).chain([PIECE - 1, PIECE, PIECE + 1, 3 * PIECE + 77]) {
            let raw: Vec<u8> = (0..2 * pairs).map(|_| random.u8(..)).collect();
            let mut out = vec![0xaa; raw.len()];
            encode(&raw, &mut out);
            assert_eq!(out, plain(&raw));
            decode(&plain(&raw), &mut out);
            assert_eq!(out, raw);
        }
    }
}
