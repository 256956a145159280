//! Weighted sums of four texels, four samples at a time: the inner loop of a texture look-up.

use super::Sample;
use half::f16;

/// A type of sample that can be blended.
pub(crate) trait Blend: Sample + Default + Into<f32> {
    /// Floats need nothing beyond SSE2, which every x86-64 has.
    const IS_FLOAT: bool = size_of::<Self>() == 4;

    /// The samples of `texel` in four `slots`, as floats.
    ///
    /// # Safety
    ///
    /// The slots are inside the texel, and for halves the processor has F16C.
    #[cfg(target_arch = "x86_64")]
    unsafe fn load(texel: *const Self, slots: [usize; 4]) -> std::arch::x86_64::__m128;
}

impl Blend for f32 {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    unsafe fn load(texel: *const Self, [a, b, c, d]: [usize; 4]) -> std::arch::x86_64::__m128 {
        // SAFETY: the caller vouches for the slots.
        unsafe { std::arch::x86_64::_mm_setr_ps(*texel.add(a), *texel.add(b), *texel.add(c), *texel.add(d)) }
    }
}

impl Blend for f16 {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    unsafe fn load(texel: *const Self, [a, b, c, d]: [usize; 4]) -> std::arch::x86_64::__m128 {
        use std::arch::x86_64::{_mm_cvtph_ps, _mm_setr_epi16};
        let bits = texel.cast::<i16>();
        // SAFETY: the caller vouches for the slots and for F16C.
        unsafe { _mm_cvtph_ps(_mm_setr_epi16(*bits.add(a), *bits.add(b), *bits.add(c), *bits.add(d), 0, 0, 0, 0)) }
    }
}

/// Blends texels with the widest instructions that the processor has. Every processor gives the same bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blender {
    /// True only if the processor has AVX2 and F16C.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    is_wide: bool,
}

impl Blender {
    /// The blender that needs nothing of the processor.
    pub(crate) const PORTABLE: Self = Self { is_wide: false };

    /// The best blender for this processor.
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        return Self { is_wide: super::has_avx2() };
        #[cfg(not(target_arch = "x86_64"))]
        Self::PORTABLE
    }

    /// Runs `work`, compiled for this processor. It and all that it calls should be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,bmi2,f16c")]
            fn wide<R>(work: impl FnOnce(Blender) -> R) -> R {
                work(Blender { is_wide: true })
            }
            #[cold]
            #[inline(never)]
            fn portable<R>(work: impl FnOnce(Blender) -> R) -> R {
                work(Blender::PORTABLE)
            }
            // SAFETY: the processor has these features.
            if self.is_wide { unsafe { wide(work) } } else { portable(work) }
        }
        #[cfg(not(target_arch = "x86_64"))]
        work(Self::PORTABLE)
    }

    /// As [`Self::run`], for short work on samples of type `T`. Floats gain less from it than the call costs.
    #[inline(always)]
    pub(crate) fn run_for<T: Blend, R>(self, work: impl FnOnce(Self) -> R) -> R {
        if T::IS_FLOAT { work(self) } else { self.run(work) }
    }

    /// For each of four `slots`, the sum over four `texels` of that sample times the texel's weight.
    #[inline(always)]
    pub(crate) fn blend<T: Blend>(self, texels: [&[T]; 4], slots: [u32; 4], weights: [f32; 4]) -> [f32; 4] {
        #[cfg(target_arch = "x86_64")]
        if self.is_wide || T::IS_FLOAT {
            use std::arch::x86_64::{_mm_add_ps, _mm_mul_ps, _mm_set1_ps};
            let shortest = texels[0].len().min(texels[1].len()).min(texels[2].len().min(texels[3].len()));
            let slots = [slots[0] as usize, slots[1] as usize, slots[2] as usize, slots[3] as usize];
            assert!(slots[0] < shortest && slots[1] < shortest && slots[2] < shortest && slots[3] < shortest);
            // SAFETY: every slot is inside every texel, and for halves `is_wide` says that the processor has F16C.
            return bytemuck::cast(unsafe {
                let a = _mm_mul_ps(T::load(texels[0].as_ptr(), slots), _mm_set1_ps(weights[0]));
                let b = _mm_mul_ps(T::load(texels[1].as_ptr(), slots), _mm_set1_ps(weights[1]));
                let c = _mm_mul_ps(T::load(texels[2].as_ptr(), slots), _mm_set1_ps(weights[2]));
                let d = _mm_mul_ps(T::load(texels[3].as_ptr(), slots), _mm_set1_ps(weights[3]));
                _mm_add_ps(_mm_add_ps(a, b), _mm_add_ps(c, d))
            });
        }
        plain_blend(texels, slots, weights)
    }
}

/// Asks the processor to bring the texels of a [`crossing`] into its cache, without waiting for them.
///
/// The two of a row mostly adjoin, so three places in each row cover them. Long texels are left alone, since a look-up
/// needs little of those.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn prefetch<T>([a, b, c, d]: [&[T]; 4]) {
    #[cfg(target_arch = "x86_64")]
    if size_of_val(a) <= 128 {
        let last = |texel: &[T]| texel.as_ptr_range().end.wrapping_sub(1);
        for place in [a.as_ptr(), b.as_ptr(), last(b), c.as_ptr(), d.as_ptr(), last(d)] {
            // SAFETY: every x86-64 has the instruction. It takes any address, and the program cannot see its effect.
            unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place.cast()) };
        }
    }
}

/// The texels at two columns and two rows, in row order, of `samples` that are `[y][x][slot]`.
#[inline(always)]
pub(crate) fn crossing<T>(samples: &[T], width: u32, slots: usize, x: [u32; 2], y: [u32; 2]) -> [&[T]; 4] {
    let [top, bottom] = [u64::from(y[0]) * u64::from(width), u64::from(y[1]) * u64::from(width)];
    let [left, right] = [u64::from(x[0]), u64::from(x[1])];
    let end = (top.max(bottom) + left.max(right) + 1).checked_mul(slots as u64);
    assert!(end.is_some_and(|end| end <= samples.len() as u64));
    // SAFETY: the last of the four texels ends inside the samples.
    let texel = |index: u64| unsafe { std::slice::from_raw_parts(samples.as_ptr().add(index as usize * slots), slots) };
    [texel(top + left), texel(top + right), texel(bottom + left), texel(bottom + right)]
}

/// On x86-64 only old processors come here, so it is not worth a copy in each caller.
#[cfg_attr(target_arch = "x86_64", inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline(always))]
fn plain_blend<T: Blend>(texels: [&[T]; 4], slots: [u32; 4], weights: [f32; 4]) -> [f32; 4] {
    let mut sums = [0.0; 4];
    for (sum, slot) in sums.iter_mut().zip(slots) {
        let term = |corner: usize| texels[corner][slot as usize].into() * weights[corner];
        *sum = (term(0) + term(1)) + (term(2) + term(3));
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_equal_their_plain_twin() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..5000 {
            let halves =
                [(); 4].map(|()| [(); 9].map(|()| f16::from_bits(random.u16(..0x7c00) | random.u16(..2) << 15)));
            let floats = halves.map(|texel| texel.map(f32::from));
            let (slots, weights) = ([(); 4].map(|()| random.u32(..9)), [(); 4].map(|()| random.f32()));
            let (halves, floats) =
                (halves.each_ref().map(|texel| &texel[..]), floats.each_ref().map(|texel| &texel[..]));
            let found =
                Blender::detect().run(|fast| [fast.blend(halves, slots, weights), fast.blend(floats, slots, weights)]);
            assert_eq!(found, [plain_blend(floats, slots, weights); 2]);
        }
    }
}
