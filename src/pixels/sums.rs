//! Running sums over little-endian samples, which undo the codecs' differences. Compilers do not vectorize these.

/// Adds to each `SIZE`-byte sample all those before it, and `first`. Returns the last sum.
///
/// Sums wrap within each `WORD` bytes of a sample.
#[inline(always)]
pub(super) fn accumulate<const SIZE: usize, const WORD: usize>(samples: &mut [u8], first: [u8; SIZE]) -> [u8; SIZE] {
    #[cfg(target_arch = "x86_64")]
    let (samples, first) = {
        let (vectors, rest) = samples.as_chunks_mut();
        // SAFETY: every x86-64 processor has SSE2.
        (rest, unsafe { sse2::<SIZE, WORD>(vectors, first) })
    };
    plain::<SIZE, WORD>(samples, first)
}

fn plain<const SIZE: usize, const WORD: usize>(samples: &mut [u8], mut sum: [u8; SIZE]) -> [u8; SIZE] {
    let number = |word: &[u8; WORD]| u32::from_le_bytes(std::array::from_fn(|at| word.get(at).copied().unwrap_or(0)));
    for sample in samples.as_chunks_mut::<SIZE>().0 {
        for (sum, step) in sum.as_chunks_mut().0.iter_mut().zip(sample.as_chunks().0) {
            let next = number(sum).wrapping_add(number(step));
            sum.copy_from_slice(&next.to_le_bytes()[..WORD]);
        }
        *sample = sum;
    }
    sum
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "sse2")]
#[inline]
fn sse2<const SIZE: usize, const WORD: usize>(vectors: &mut [[u8; 16]], first: [u8; SIZE]) -> [u8; SIZE] {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    let add = |a, b| match WORD {
        1 => _mm_add_epi8(a, b),
        2 => _mm_add_epi16(a, b),
        _ => _mm_add_epi32(a, b),
    };
    let mut carry: __m128i = cast(std::array::from_fn::<u8, 16, _>(|at| first[at % SIZE]));
    for vector in vectors {
        let mut sums: __m128i = cast(*vector);
        if SIZE == 2 {
            sums = add(sums, _mm_slli_si128::<2>(sums));
        }
        sums = add(sums, _mm_slli_si128::<4>(sums));
        sums = add(sums, _mm_slli_si128::<8>(sums));
        *vector = cast(add(sums, carry));
        let last = if SIZE == 2 { _mm_shufflehi_epi16::<0xff>(sums) } else { sums };
        carry = add(carry, _mm_shuffle_epi32::<0xff>(last));
    }
    let carry: [u8; 16] = cast(carry);
    std::array::from_fn(|at| carry[at])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare<const SIZE: usize, const WORD: usize>() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..100 {
            let first = std::array::from_fn(|_| random.u8(..));
            let mut fast: Vec<u8> = (0..count * SIZE).map(|_| random.u8(..)).collect();
            let mut twin = fast.clone();
            assert_eq!(accumulate::<SIZE, WORD>(&mut fast, first), plain::<SIZE, WORD>(&mut twin, first));
            assert_eq!(fast, twin);
        }
    }

    #[test]
    fn the_kernel_equals_its_plain_twin() {
        compare::<2, 1>();
        compare::<2, 2>();
        compare::<4, 4>();
    }
}
