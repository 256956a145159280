//! Puts off Ctrl-C and its like for as long as it takes to remove temporary files.
//!
//! While there are none, a signal ends the process at once. Otherwise it is noted, the next report of
//! progress cancels the work, which removes its files, and the signal is raised again.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The number of the signal that has been put off, or zero.
#[derive(Clone, Default)]
pub(super) struct Interrupt(Arc<AtomicUsize>);

impl Interrupt {
    /// Installs the handlers, on Unix.
    pub(super) fn install(&self) {
        #[cfg(unix)]
        {
            use signal_hook::{consts, flag};
            // A signal that `nohup` or a shell has set to be ignored stays so. Only Linux tells without unsafe code.
            let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
            let mask =
                status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
            for signal in [consts::SIGINT, consts::SIGTERM, consts::SIGHUP] {
                if mask.map_or(signal != consts::SIGHUP, |ignored| ignored >> (signal - 1) & 1 == 0) {
                    // Without a handler the signal ends the process as usual.
                    let _ = flag::register_conditional_default(signal, crate::container::Temporaries::watch())
                        .and_then(|_| flag::register_usize(signal, Arc::clone(&self.0), signal as usize));
                }
            }
        }
    }

    pub(super) fn is_pending(&self) -> bool {
        self.0.load(Ordering::SeqCst) != 0
    }

    /// Ends the process by the signal that was put off, if there is one, so that a shell's loop stops too.
    pub(super) fn raise(&self) {
        #[cfg(unix)]
        if self.is_pending() {
            let _ = signal_hook::low_level::emulate_default_handler(self.0.load(Ordering::SeqCst) as i32);
        }
    }
}
