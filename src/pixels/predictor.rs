//! The transform before ZIP and RLE: the even bytes, then the odd ones, each minus the one before, plus 128.
//!
//! Both buffers have the same, even length.

use super::sums::accumulate;
use super::tuned;
use std::ops::Range;

/// Skipping fewer bytes than this saves no time.
pub(crate) const LEAST_GAP: usize = 2048;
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

/// The inverse of [`encode`], for the ascending `ranges` of `raw` alone. They begin and end at even bytes.
pub(crate) fn decode(plain: &[u8], ranges: &[Range<usize>], raw: &mut [u8]) {
    let (even, odd) = plain.split_at(plain.len() / 2);
    // The odd bytes go on from the last even one.
    let (mut sums, mut done) = ([128, add_up(128, even)], 0);
    for bytes in ranges {
        let pairs = bytes.start / 2..bytes.end / 2;
        sums = [add_up(sums[0], &even[done..pairs.start]), add_up(sums[1], &odd[done..pairs.start])];
        done = pairs.end;
        sums = running_sums(&even[pairs.clone()], &odd[pairs], sums, &mut raw[bytes.clone()]);
    }
}

fn add_up(first: u8, steps: &[u8]) -> u8 {
    tuned!(steps.iter().fold(first, |sum, step| sum.wrapping_add(step ^ 128)))
}

/// Fills `raw` with pairs of running sums over `even` and `odd` that go on from `sums`. Returns the last pair.
fn running_sums(even: &[u8], odd: &[u8], sums: [u8; 2], raw: &mut [u8]) -> [u8; 2] {
    #[cfg(target_arch = "x86_64")]
    if super::has_avx2() {
        let (even, odd, raw) = (even.as_chunks(), odd.as_chunks(), raw.as_chunks_mut());
        // SAFETY: the processor has AVX2.
        let sums = unsafe { avx2(even.0, odd.0, sums, raw.0) };
        return portable(even.1, odd.1, sums, raw.1);
    }
    portable(even, odd, sums, raw)
}

fn portable(even: &[u8], odd: &[u8], mut sums: [u8; 2], raw: &mut [u8]) -> [u8; 2] {
    for (raw, (even, odd)) in raw.chunks_mut(2 * PIECE).zip(even.chunks(PIECE).zip(odd.chunks(PIECE))) {
        for (pair, (even, odd)) in raw.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd)) {
            *pair = [even ^ 128, odd ^ 128];
        }
        sums = accumulate::<2, 1>(raw, sums);
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2(even: &[[u8; 32]], odd: &[[u8; 32]], sums: [u8; 2], raw: &mut [[u8; 64]]) -> [u8; 2] {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    // Adding 128 to every step adds it to every other sum.
    let bias = _mm256_set1_epi16(0x80);
    let sum_up = |steps: [u8; 32], carry: &mut __m256i| {
        let mut sums: __m256i = cast(steps);
        sums = _mm256_add_epi8(sums, _mm256_slli_epi64::<8>(sums));
        sums = _mm256_add_epi8(sums, _mm256_slli_epi64::<16>(sums));
        sums = _mm256_add_epi8(sums, _mm256_slli_epi64::<32>(sums));
        sums = _mm256_add_epi8(sums, _mm256_shuffle_epi8(sums, cast([[0x80u8; 8], [7; 8], [0x80; 8], [7; 8]])));
        let totals = _mm256_shuffle_epi8(sums, _mm256_set1_epi8(15));
        let swapped = _mm256_permute2x128_si256::<1>(totals, totals);
        sums =
            _mm256_add_epi8(_mm256_add_epi8(sums, *carry), _mm256_blend_epi32::<0xf0>(_mm256_setzero_si256(), swapped));
        *carry = _mm256_add_epi8(*carry, _mm256_add_epi8(totals, swapped));
        sums
    };
    let mut carries = sums.map(|sum| _mm256_add_epi8(_mm256_set1_epi8(sum as i8), bias));
    for (raw, (&even, &odd)) in raw.iter_mut().zip(even.iter().zip(odd)) {
        let (even, odd) = (sum_up(even, &mut carries[0]), sum_up(odd, &mut carries[1]));
        let (low, high) = (_mm256_unpacklo_epi8(even, odd), _mm256_unpackhi_epi8(even, odd));
        *raw = cast([_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high)]);
    }
    carries.map(|carry| cast::<_, [u8; 32]>(carry)[31])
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
            let mut ends = [0; 4].map(|_| 2 * random.usize(..=pairs));
            ends.sort_unstable();
            for ranges in [[0..ends[0], ends[0]..raw.len()], [ends[0]..ends[1], ends[2]..ends[3]]] {
                out.fill(0xaa);
                decode(&plain(&raw), &ranges, &mut out);
                ranges.into_iter().for_each(|bytes| assert_eq!(out[bytes.clone()], raw[bytes]));
            }
            let steps = plain(&raw);
            let (even, odd) = steps.split_at(pairs);
            portable(even, odd, [128, add_up(128, even)], &mut out);
            assert_eq!(out, raw);
        }
    }
}
