//! Turns panics into errors, and keeps them off the host's standard error.

use super::{Error, Result, error};
use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

thread_local! {
    /// Whether this thread is inside [`catch`].
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`. A panic inside it becomes an error of the kind `Internal`.
pub(crate) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut work, mut product) = (Some(work), None);
    catch_dyn(&mut || work.take().map_or(Ok(()), |work| work().map(|made| product = Some(made))))?;
    Ok(product.expect("work that succeeds has left its product"))
}

/// As [`catch`]. This one is not generic, so that it is compiled once.
pub(crate) fn catch_dyn(work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    let outer = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    outcome.unwrap_or_else(|payload| Err(to_error(payload)))
}

/// The error for a panic that was caught.
#[cold]
pub(crate) fn to_error(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    error!(Internal, "internal error: {}", text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause"))
}

/// Whether `file` holds code that runs in a texture look-up and that only the C API reaches.
///
/// A look-up catches its panics without setting [`CATCHING`], since the first use of thread-local storage may allocate.
fn is_look_up_code(file: &str) -> bool {
    let source = &file!()[..file!().len() - "base/panics.rs".len()];
    let inside = file.strip_prefix(source).unwrap_or_default().replace('\\', "/");
    ["ffi/", "shade/", "pixels/blend", "pixels/four"].iter().any(|start| inside.starts_with(start))
}

/// Installs, once, a panic hook that is silent for the panics that we catch, and calls the old one for others.
///
/// The C API and the command call this. The Rust API leaves the program's hook alone.
pub(crate) fn silence() {
    type Hook = Box<dyn Fn(&panic::PanicHookInfo<'_>) + Send + Sync>;
    // Kept outside the closure, which then owns no heap memory that unloading would leak.
    static PREVIOUS: std::sync::OnceLock<Hook> = std::sync::OnceLock::new();
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        PREVIOUS.get_or_init(panic::take_hook);
        panic::set_hook(Box::new(|info| {
            let is_caught = CATCHING.get() || info.location().is_some_and(|place| is_look_up_code(place.file()));
            if let Some(previous) = PREVIOUS.get().filter(|_| !is_caught) {
                previous(info);
            }
        }));
    });
}

/// Locks `mutex`. A panic while it was held has been reported by [`catch`] already.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
pub(crate) fn panic_as_a_host_would() {
    panic!("in the host");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_text() {
        let error = catch::<()>(|| panic!("index {}", 7)).unwrap_err();
        assert_eq!(error.to_string(), "internal error: index 7");
    }
}
