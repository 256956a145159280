//! Turns interleaved samples into one row per slot, and back.

use super::SPAN;
use bytemuck::Pod;

/// Lines of adjacent samples, `stride` bytes apart.
#[derive(Clone, Copy)]
struct Lines {
    first: *mut u8,
    stride: isize,
}

impl Lines {
    fn of<T>(rows: *const [T; SPAN]) -> Self {
        Self { first: rows.cast_mut().cast(), stride: size_of::<[T; SPAN]>() as isize }
    }

    /// The lines from `line` on, each from `column` on.
    #[inline(always)]
    fn at<T>(self, line: usize, column: usize) -> Self {
        Self {
            first: self.first.wrapping_offset(line as isize * self.stride).wrapping_add(size_of::<T>() * column),
            ..self
        }
    }
}

/// Fills the first `len` samples of each row from pixels that are `stride` bytes apart.
///
/// # Safety
///
/// Each of the `len` pixels from `first` must have `rows.len()` readable samples.
pub(super) unsafe fn to_rows<T: Pod>(first: *const u8, stride: isize, len: usize, rows: &mut [[T; SPAN]]) {
    assert!(len <= SPAN);
    // SAFETY: the caller vouches for the pixels, and a row holds `len` samples.
    unsafe {
        transpose::<T, true>(Lines { first: first.cast_mut(), stride }, len, Lines::of(rows.as_mut_ptr()), rows.len())
    }
}

/// The inverse of [`to_rows`].
///
/// # Safety
///
/// Each of the `len` pixels from `first` must have `rows.len()` writable samples.
pub(super) unsafe fn from_rows<T: Pod>(rows: &[[T; SPAN]], len: usize, first: *mut u8, stride: isize) {
    assert!(len <= SPAN);
    // SAFETY: the caller vouches for the pixels, and a row holds `len` samples.
    unsafe { transpose::<T, false>(Lines { first, stride }, len, Lines::of(rows.as_ptr()), rows.len()) }
}

/// Copies between `len` pixels of `slots` samples and `slots` rows of `len`, in the largest squares that fit.
unsafe fn transpose<T, const TO_ROWS: bool>(pixels: Lines, len: usize, rows: Lines, slots: usize) {
    // SAFETY: the caller vouches for both sides, the squares fit, and the processor has what is used.
    unsafe {
        match (size_of::<T>(), len.min(slots)) {
            #[cfg(target_arch = "x86_64")]
            (4, 8..) if super::has_avx2() => avx2::floats::<TO_ROWS>(pixels, len, rows, slots),
            #[cfg(target_arch = "x86_64")]
            (8, 4..) if super::has_avx2() => avx2::doubles::<TO_ROWS>(pixels, len, rows, slots),
            #[cfg(target_arch = "x86_64")]
            (2, 8..) => in_squares::<T, 8, TO_ROWS>(pixels, len, rows, slots, |from, to| half_square(from, to)),
            #[cfg(target_arch = "aarch64")]
            (4, 4..) => in_squares::<T, 4, TO_ROWS>(pixels, len, rows, slots, |from, to| neon_square(from, to)),
            _ => in_squares::<T, 1, TO_ROWS>(pixels, len, rows, slots, |from, to| single::<T>(from, to)),
        }
    }
}

/// Calls `square` for squares of `N` that cover both counts, which are zero or at least `N`.
///
/// The last ones overlap their neighbors. The pixels are the side that is not in cache, so they go in order.
#[inline(always)]
fn in_squares<T, const N: usize, const TO_ROWS: bool>(
    pixels: Lines,
    len: usize,
    rows: Lines,
    slots: usize,
    square: impl Fn(Lines, Lines),
) {
    let starts = |count: usize| (0..count.div_ceil(N)).map(move |index| (index * N).min(count - N));
    for column in starts(len) {
        for slot in starts(slots) {
            let (pixels, rows) = (pixels.at::<T>(column, slot), rows.at::<T>(slot, column));
            if TO_ROWS { square(pixels, rows) } else { square(rows, pixels) }
        }
    }
}

#[inline(always)]
unsafe fn single<T>(from: Lines, to: Lines) {
    // SAFETY: the caller vouches for one sample on both sides.
    unsafe { to.first.copy_from_nonoverlapping(from.first, size_of::<T>()) }
}

/// Transposes 8 × 8 halves. Interleaving line i with line i + 4, three times over, does that.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn half_square(from: Lines, to: Lines) {
    use std::arch::x86_64::{__m128i, _mm_unpackhi_epi16, _mm_unpacklo_epi16};
    // SAFETY: every x86-64 has SSE2, and the caller vouches for eight halves on eight lines, on both sides.
    unsafe {
        let mut lines: [__m128i; 8] =
            std::array::from_fn(|line| from.at::<u16>(line, 0).first.cast::<__m128i>().read_unaligned());
        for _ in 0..3 {
            let old = lines;
            for line in 0..4 {
                lines[2 * line] = _mm_unpacklo_epi16(old[line], old[line + 4]);
                lines[2 * line + 1] = _mm_unpackhi_epi16(old[line], old[line + 4]);
            }
        }
        for (line, column) in lines.into_iter().enumerate() {
            to.at::<u16>(line, 0).first.cast::<__m128i>().write_unaligned(column);
        }
    }
}

/// Transposes 4 × 4 floats. Compilers do not find this by themselves.
#[cfg(target_arch = "aarch64")]
#[inline(always)]
unsafe fn neon_square(from: Lines, to: Lines) {
    use std::arch::aarch64::{uint32x4_t, vzipq_u32};
    // SAFETY: every 64-bit Arm has NEON, and the caller vouches for four floats on four lines, on both sides.
    unsafe {
        let [a, b, c, d] = [0, 1, 2, 3].map(|line| from.at::<f32>(line, 0).first.cast::<uint32x4_t>().read_unaligned());
        let (ac, bd) = (vzipq_u32(a, c), vzipq_u32(b, d));
        let (low, high) = (vzipq_u32(ac.0, bd.0), vzipq_u32(ac.1, bd.1));
        for (line, column) in [low.0, low.1, high.0, high.1].into_iter().enumerate() {
            to.at::<f32>(line, 0).first.cast::<uint32x4_t>().write_unaligned(column);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::Lines;
    use std::arch::x86_64::*;

    /// Transposes 8 × 8 floats between two sets of eight lines, each a stride of bytes apart.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn square(Lines { first: from, stride: from_stride }: Lines, Lines { first: to, stride: to_stride }: Lines) {
        for half in 0..2 {
            // Lines i and i + 4 share a register, which leaves a 4 × 4 transpose in each lane.
            let [a, b, c, d] = [0, 1, 2, 3].map(|line| from.wrapping_offset(line * from_stride + half * 16));
            // SAFETY: the caller vouches for eight floats on each of eight lines, on both sides.
            unsafe {
                let load = |low: *mut u8| _mm256_loadu2_m128(low.offset(4 * from_stride).cast(), low.cast());
                let (a, b, c, d) = (load(a), load(b), load(c), load(d));
                let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
                let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
                let line = |index: isize| to.offset((half * 4 + index) * to_stride).cast();
                _mm256_storeu_ps(line(0), _mm256_shuffle_ps::<0x44>(ab_low, cd_low));
                _mm256_storeu_ps(line(1), _mm256_shuffle_ps::<0xee>(ab_low, cd_low));
                _mm256_storeu_ps(line(2), _mm256_shuffle_ps::<0x44>(ab_high, cd_high));
                _mm256_storeu_ps(line(3), _mm256_shuffle_ps::<0xee>(ab_high, cd_high));
            }
        }
    }

    #[target_feature(enable = "avx2")]
    pub(super) unsafe fn floats<const TO_ROWS: bool>(pixels: Lines, len: usize, rows: Lines, slots: usize) {
        // SAFETY: each square lies within `len` pixels and `slots` slots, on both sides.
        super::in_squares::<f32, 8, TO_ROWS>(pixels, len, rows, slots, |from, to| unsafe { square(from, to) });
    }

    /// Transposes 4 × 4 doubles.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn wide_square(from: Lines, to: Lines) {
        for column in [0, 2] {
            let pair = |line| from.at::<f64>(line, column).first.cast();
            // SAFETY: the caller vouches for four doubles on each of four lines, on both sides.
            unsafe {
                let (even, odd) = (_mm256_loadu2_m128d(pair(2), pair(0)), _mm256_loadu2_m128d(pair(3), pair(1)));
                _mm256_storeu_pd(to.at::<f64>(column, 0).first.cast(), _mm256_unpacklo_pd(even, odd));
                _mm256_storeu_pd(to.at::<f64>(column + 1, 0).first.cast(), _mm256_unpackhi_pd(even, odd));
            }
        }
    }

    #[target_feature(enable = "avx2")]
    pub(super) unsafe fn doubles<const TO_ROWS: bool>(pixels: Lines, len: usize, rows: Lines, slots: usize) {
        // SAFETY: each square lies within `len` pixels and `slots` slots, on both sides.
        super::in_squares::<f64, 4, TO_ROWS>(pixels, len, rows, slots, |from, to| unsafe { wide_square(from, to) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_equal_a_plain_loop_at_any_size_and_touch_nothing_else() {
        check::<u16>();
        check::<u32>();
        check::<u64>();
    }

    fn check<T: Pod + PartialEq + std::fmt::Debug>() {
        let (mut random, size) = (fastrand::Rng::with_seed(4), size_of::<T>());
        for round in 0..400 {
            let (len, slots) = (random.usize(1..=if round % 2 == 0 { SPAN } else { 9 }), random.usize(1..40));
            let stride = size * slots + random.usize(0..6);
            let pixels: Vec<u8> = (0..len * stride).map(|_| random.u8(..)).collect();
            let (mut fast, mut plain) = (vec![[T::zeroed(); SPAN]; slots], vec![[T::zeroed(); SPAN]; slots]);
            let (mut fast_back, mut plain_back) = (vec![0u8; pixels.len()], vec![0u8; pixels.len()]);
            for (column, slot) in (0..len).flat_map(|column| (0..slots).map(move |slot| (column, slot))) {
                let at = column * stride + size * slot;
                plain[slot][column] = bytemuck::pod_read_unaligned(&pixels[at..at + size]);
                plain_back[at..at + size].copy_from_slice(&pixels[at..at + size]);
            }
            // SAFETY: each buffer holds `len` pixels of `stride` bytes.
            unsafe {
                to_rows(pixels.as_ptr(), stride as isize, len, &mut fast);
                from_rows(&fast, len, fast_back.as_mut_ptr(), stride as isize);
            }
            assert_eq!(fast, plain);
            assert_eq!(fast_back, plain_back);
        }
    }
}
