//! Gives a call the floating-point mode that Rust assumes, and the host its own back.
//!
//! Renderers flush denormals to zero, which would change our bits, and debug builds trap on invalid
//! operations, which a NaN sample would turn into a crash. Threads that a call starts inherit the mode.

/// Restores the host's mode when dropped.
pub(crate) struct DefaultFloatMode(#[cfg(target_arch = "x86_64")] u32);

#[cfg(target_arch = "x86_64")]
impl DefaultFloatMode {
    /// Every trap masked, rounding to nearest, denormals kept.
    const DEFAULT: u32 = 0x1f80;
    /// The bits that only record which exceptions have occurred.
    const RECORD: u32 = 0x3f;

    pub(crate) fn enter() -> Self {
        let mut host = 0u32;
        // SAFETY: it stores four bytes into `host`.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut host, options(nostack, preserves_flags)) };
        let mode = Self(host);
        mode.load_unless_default(Self::DEFAULT);
        mode
    }

    fn load_unless_default(&self, register: u32) {
        if self.0 & !Self::RECORD != Self::DEFAULT {
            // SAFETY: the value is the default, or the host's own on the way back to the host.
            unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const register, options(nostack)) };
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        self.load_unless_default(self.0);
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl DefaultFloatMode {
    pub(crate) fn enter() -> Self {
        Self()
    }
}
