//! Gives a call the floating-point mode that Rust assumes, and the host its own back.
//!
//! Renderers flush denormals to zero, which would change our bits, and debug builds trap on invalid
//! operations, which a NaN sample would turn into a crash. Threads that a call starts inherit the mode.

/// Restores the host's mode when dropped. It holds that mode, unless it is the default one.
pub(crate) struct DefaultFloatMode(Option<register::Value>);

impl DefaultFloatMode {
    pub(crate) fn enter() -> Self {
        let host = register::unusual();
        if host.is_some() {
            register::set(register::DEFAULT);
        }
        Self(host)
    }
}

impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        if let Some(host) = self.0 {
            register::set(host);
        }
    }
}

/// `a / b`, for code that runs in the host's mode and so must raise no exception.
///
/// The optimizer takes a division to have no side effect. It moves one above the test of its divisor, or joins two in
/// a vector whose unused lanes divide zero by zero. It does neither with this one.
#[inline(always)]
pub(crate) fn quotient(a: f32, b: f32) -> f32 {
    std::hint::black_box(a / b)
}

/// MXCSR.
#[cfg(target_arch = "x86_64")]
mod register {
    pub(super) type Value = u32;

    /// Every trap masked, rounding to nearest, denormals kept.
    pub(super) const DEFAULT: Value = 0x1f80;
    /// The bits that only record which exceptions have occurred.
    const RECORD: Value = 0x3f;

    /// The register, if its mode is not the default.
    pub(super) fn unusual() -> Option<Value> {
        let mut value = 0;
        // SAFETY: it stores four bytes into `value`.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack, preserves_flags)) };
        (value & !RECORD != DEFAULT).then_some(value)
    }

    pub(super) fn set(value: Value) {
        // SAFETY: the value is the default, or the host's own on the way back to the host.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const value, options(nostack)) };
    }
}

/// FPCR.
#[cfg(target_arch = "aarch64")]
mod register {
    pub(super) type Value = u64;

    /// No trap, rounding to nearest, denormals kept.
    pub(super) const DEFAULT: Value = 0;

    /// The register, if its mode is not the default.
    pub(super) fn unusual() -> Option<Value> {
        let value;
        // SAFETY: it only reads a register that every program may read.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) value, options(nostack, preserves_flags)) };
        (value != DEFAULT).then_some(value)
    }

    pub(super) fn set(value: Value) {
        // SAFETY: the value is the default, or the host's own on the way back to the host.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) value, options(nostack, preserves_flags)) };
    }
}

/// Other processors stay in the host's mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) type Value = u32;

    pub(super) const DEFAULT: Value = 0;

    pub(super) fn unusual() -> Option<Value> {
        None
    }

    pub(super) fn set(_: Value) {}
}
