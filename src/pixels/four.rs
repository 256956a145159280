//! Four floats that are worked on at once, for code that is too short for the compiler to vectorize by itself.
//!
//! Every operation gives the same bits on every processor. On x86-64 it is one instruction of SSE2.

#[cfg(target_arch = "x86_64")]
use bytemuck::cast;
use std::ops::{Add, BitAnd, Div, Mul, Sub};

/// Four floats. A comparison gives a mask, in which each is all ones or all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(16))]
pub(crate) struct Four(pub [f32; 4]);

#[inline(always)]
fn mask(holds: bool) -> f32 {
    f32::from_bits(if holds { u32::MAX } else { 0 })
}

/// Defines methods of two operands, each by its instruction and by its plain twin on one pair of floats.
macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident, $instruction:ident, $twin:expr;)+) => {
        impl Four {$(
            $(#[$doc])*
            #[inline(always)]
            pub(crate) fn $name(self, other: Self) -> Self {
                #[cfg(target_arch = "x86_64")]
                if cfg!(target_feature = "sse2") {
                    // SAFETY: the code is compiled for SSE2.
                    return Self(cast(unsafe { std::arch::x86_64::$instruction(cast(self.0), cast(other.0)) }));
                }
                let (twin, [a, b, c, d], [e, f, g, h]): (fn(f32, f32) -> f32, _, _) = ($twin, self.0, other.0);
                Self([twin(a, e), twin(b, f), twin(c, g), twin(d, h)])
            }
        )+}

        #[test]
        fn the_instructions_equal_their_plain_twins() {
            let values = [0.0, -0.0, 0.3, -2.5, 1e30, f32::INFINITY, f32::NAN];
            for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {$(
                let (twin, found): (fn(f32, f32) -> f32, _) = ($twin, Four::all(a).$name(Four::all(b)).0[3]);
                assert!(found.to_bits() == twin(a, b).to_bits() || (found.is_nan() && twin(a, b).is_nan()));
            )+}
        }
    };
}

operations! {
    plus, _mm_add_ps, |a, b| a + b;
    minus, _mm_sub_ps, |a, b| a - b;
    times, _mm_mul_ps, |a, b| a * b;
    over, _mm_div_ps, |a, b| a / b;
    masked, _mm_and_ps, |a, b| f32::from_bits(a.to_bits() & b.to_bits());
    /// The smaller of each pair, or `other` where either is NaN.
    at_most, _mm_min_ps, |a, b| if a < b { a } else { b };
    /// The larger of each pair, or `other` where either is NaN.
    at_least, _mm_max_ps, |a, b| if a > b { a } else { b };
    is_equal, _mm_cmpeq_ps, |a, b| mask(a == b);
    is_less, _mm_cmplt_ps, |a, b| mask(a < b);
    is_at_most, _mm_cmple_ps, |a, b| mask(a <= b);
}

macro_rules! operators {
    ($($operator:ident, $method:ident, $operation:ident;)+) => {$(
        impl $operator for Four {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.$operation(other)
            }
        }
    )+};
}

operators! { Add, add, plus; Sub, sub, minus; Mul, mul, times; Div, div, over; BitAnd, bitand, masked; }

impl Four {
    #[inline(always)]
    pub(crate) const fn all(value: f32) -> Self {
        Self([value; 4])
    }

    /// The square root of each float.
    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if cfg!(target_feature = "sse2") {
            // SAFETY: the code is compiled for SSE2.
            return Self(cast(unsafe { std::arch::x86_64::_mm_sqrt_ps(cast(self.0)) }));
        }
        Self(self.0.map(f32::sqrt))
    }

    /// Each float without its fraction. They must lie between -2^31 and 2^31.
    #[inline(always)]
    pub(crate) fn to_integers(self) -> [i32; 4] {
        #[cfg(target_arch = "x86_64")]
        if cfg!(target_feature = "sse2") {
            // SAFETY: the code is compiled for SSE2.
            return cast(unsafe { std::arch::x86_64::_mm_cvttps_epi32(cast(self.0)) });
        }
        self.0.map(|value| value as i32)
    }

    /// Each float rounded towards zero. They must lie between -2^31 and 2^31.
    #[inline(always)]
    pub(crate) fn truncated(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if cfg!(target_feature = "sse2") {
            // SAFETY: the code is compiled for SSE2.
            return Self(cast(unsafe { std::arch::x86_64::_mm_cvtepi32_ps(cast(self.to_integers())) }));
        }
        Self(self.to_integers().map(|whole| whole as f32))
    }
}
