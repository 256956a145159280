//! Counts the temporary files that exist, so that the command can put off an interrupt until they are gone.
//!
//! The library itself handles no signal. In any other host, nothing reads the count.

use crate::base::lock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

static COUNT: Mutex<usize> = Mutex::new(0);
/// Whether the count is zero, in the form that a signal handler can read.
static ARE_GONE: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Is held from before temporary files are made until they are removed or in their place.
pub(crate) struct Temporaries(());

fn change_count(change: isize) {
    if let Some(are_gone) = ARE_GONE.get() {
        let mut count = lock(&COUNT);
        *count = count.saturating_add_signed(change);
        are_gone.store(*count == 0, Ordering::SeqCst);
    }
}

impl Temporaries {
    pub(crate) fn begin() -> Self {
        change_count(1);
        Self(())
    }

    /// Starts the count, and returns a flag that is set while ending the process would leave nothing behind.
    #[cfg(all(feature = "cli", unix))]
    pub(crate) fn watch() -> Arc<AtomicBool> {
        Arc::clone(ARE_GONE.get_or_init(|| Arc::new(AtomicBool::new(true))))
    }
}

impl Drop for Temporaries {
    fn drop(&mut self) {
        change_count(-1);
    }
}
