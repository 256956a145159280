//! Compiles portable loops a second time for newer processors, and picks at run time.

/// Evaluates an expression with the widest instructions at hand. That reaches only as far as it is inlined, so the
/// functions that it calls are `#[inline(always)]`.
macro_rules! tuned {
    ($work:expr) => {
        $crate::pixels::dispatch::run(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use tuned;

/// Whether the processor has AVX2 and the extensions that came with it.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("f16c")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("lzcnt")
}

#[inline(always)]
pub(crate) fn run<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has these features.
        return unsafe { wide(work) };
    }
    work()
}
