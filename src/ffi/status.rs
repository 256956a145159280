//! The guard around every entry point, and the message that it leaves behind.

use crate::base::{Error, ErrorKind, Result, panics, start_of};
use crate::pixels::DefaultFloatMode;
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_char};

/// SXR_OK, or one of the SXR_ERROR_ codes. Later versions may add codes.
pub type sxr_status = i32;

/// Success.
pub const SXR_OK: sxr_status = 0;
/// An argument makes no sense.
pub const SXR_ERROR_ARGUMENT: sxr_status = 1;
/// The operating system or a stream callback failed.
pub const SXR_ERROR_IO: sxr_status = 2;
/// The data is damaged, or is not in the format expected.
pub const SXR_ERROR_CORRUPT: sxr_status = 3;
/// The file ends before its pixels do.
pub const SXR_ERROR_TRUNCATED: sxr_status = 4;
/// A sound OpenEXR file that holds no spectra.
pub const SXR_ERROR_NOT_SPECTRAL: sxr_status = 5;
/// The file breaks a rule of the spectral layout.
pub const SXR_ERROR_LAYOUT: sxr_status = 6;
/// A feature that this library does not have.
pub const SXR_ERROR_UNSUPPORTED: sxr_status = 7;
/// There is no such part, level, layer, component, channel or attribute.
pub const SXR_ERROR_NOT_FOUND: sxr_status = 8;
/// A value does not fit the type that should hold it.
pub const SXR_ERROR_OVERFLOW: sxr_status = 9;
/// One of the limits in sxr_read_options was passed.
pub const SXR_ERROR_LIMIT: sxr_status = 10;
/// An allocation failed.
pub const SXR_ERROR_MEMORY: sxr_status = 11;
/// The progress callback asked to stop.
pub const SXR_ERROR_CANCELLED: sxr_status = 12;
/// A fault in this library.
pub const SXR_ERROR_INTERNAL: sxr_status = 13;

const MESSAGE_BYTES: usize = 4096;

thread_local! {
    /// An array, so that a thread needs no destructor from a library that may be unloaded by then.
    static MESSAGE: UnsafeCell<[u8; MESSAGE_BYTES]> = const { UnsafeCell::new([0; MESSAGE_BYTES]) };
}

/// Runs the body of an entry point. A failure or a panic becomes a status and this thread's message.
pub(super) fn guard(mut body: impl FnMut() -> Result<()>) -> sxr_status {
    guard_dyn(&mut body)
}

/// As [`guard`]. This one is not generic, so that it is compiled once.
#[inline(never)]
fn guard_dyn(body: &mut dyn FnMut() -> Result<()>) -> sxr_status {
    let _mode = DefaultFloatMode::enter();
    panics::silence();
    panics::catch_dyn(body).map_or_else(record, |()| SXR_OK)
}

/// Keeps the message of `error` for sxr_last_error, and returns its status.
#[cold]
fn record(error: Error) -> sxr_status {
    let text = error.to_string().replace('\0', " ");
    let bytes = start_of(&text, MESSAGE_BYTES - 1).as_bytes();
    // SAFETY: the array is this thread's, and no Rust reference to it outlives this statement.
    let message = unsafe { &mut *MESSAGE.with(UnsafeCell::get) };
    message[..bytes.len()].copy_from_slice(bytes);
    message[bytes.len()] = 0;
    match error.kind() {
        ErrorKind::Argument => SXR_ERROR_ARGUMENT,
        ErrorKind::Io => SXR_ERROR_IO,
        ErrorKind::Corrupt => SXR_ERROR_CORRUPT,
        ErrorKind::Truncated => SXR_ERROR_TRUNCATED,
        ErrorKind::NotSpectral => SXR_ERROR_NOT_SPECTRAL,
        ErrorKind::Layout => SXR_ERROR_LAYOUT,
        ErrorKind::Unsupported => SXR_ERROR_UNSUPPORTED,
        ErrorKind::NotFound => SXR_ERROR_NOT_FOUND,
        ErrorKind::Overflow => SXR_ERROR_OVERFLOW,
        ErrorKind::Limit => SXR_ERROR_LIMIT,
        ErrorKind::Memory => SXR_ERROR_MEMORY,
        ErrorKind::Cancelled => SXR_ERROR_CANCELLED,
        ErrorKind::Internal => SXR_ERROR_INTERNAL,
    }
}

/// [`guard`] for what runs once per ray. Success touches no thread-local storage, which in a library
/// that was loaded at run time allocates on each thread's first use.
#[inline]
pub(super) fn quick_guard(body: impl FnOnce() -> Result<()>) -> sxr_status {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(body)) {
        Ok(Ok(())) => SXR_OK,
        Ok(Err(error)) => record(error),
        Err(payload) => record(panics::to_error(payload)),
    }
}

/// [`guard`] for a function that returns a plain value, which is `fallback` on a failure.
pub(super) fn value<T>(mut fallback: T, mut body: impl FnMut() -> Result<T>) -> T {
    guard(|| body().map(|found| fallback = found));
    fallback
}

/// The version of the library, such as "1.0.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn sxr_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Explains the last failure on this thread: the file, channel or attribute, and the cause.
/// Never NULL. The text lasts until the next failure on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn sxr_last_error() -> *const c_char {
    MESSAGE.with(UnsafeCell::get).cast()
}

/// A few static words for a status, such as "not found". Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn sxr_status_name(status: sxr_status) -> *const c_char {
    let name: &CStr = match status {
        SXR_OK => c"ok",
        SXR_ERROR_ARGUMENT => c"bad argument",
        SXR_ERROR_IO => c"input or output failed",
        SXR_ERROR_CORRUPT => c"corrupt data",
        SXR_ERROR_TRUNCATED => c"truncated file",
        SXR_ERROR_NOT_SPECTRAL => c"not a spectral image",
        SXR_ERROR_LAYOUT => c"broken layout",
        SXR_ERROR_UNSUPPORTED => c"unsupported",
        SXR_ERROR_NOT_FOUND => c"not found",
        SXR_ERROR_OVERFLOW => c"value out of range",
        SXR_ERROR_LIMIT => c"over a limit",
        SXR_ERROR_MEMORY => c"out of memory",
        SXR_ERROR_CANCELLED => c"cancelled",
        SXR_ERROR_INTERNAL => c"internal error",
        _ => c"unknown status",
    };
    name.as_ptr()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Context;
    use crate::base::{Jobs, Pool};
    use std::process::Command;
    use std::sync::Barrier;

    fn panic_inside_a_call_and_outside() {
        let both_threads = Barrier::new(2);
        let work = |(): &mut (), _| {
            both_threads.wait();
            panic!("inside a call")
        };
        let context = Context { threads: 2, ..Context::default() };
        let jobs = Jobs::new(&context, 2, 1 << 20);
        assert_eq!(guard(|| jobs.run(&Pool::default(), work)), SXR_ERROR_INTERNAL);
        // SAFETY: the message ends in a NUL.
        assert_eq!(unsafe { CStr::from_ptr(sxr_last_error()) }, c"internal error: inside a call");
        assert_eq!(quick_guard(|| panic!("inside a call")), SXR_ERROR_INTERNAL);
        assert!(std::panic::catch_unwind(panics::panic_as_a_host_would).is_err());
    }

    #[test]
    fn a_panic_in_a_call_prints_nothing_and_one_in_the_host_still_does() {
        if std::env::var_os("SXR_PANICKING").is_some() {
            return panic_inside_a_call_and_outside();
        }
        let mut child = Command::new(std::env::current_exe().unwrap());
        child.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]).env("SXR_PANICKING", "1");
        let output = child.output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && printed.contains("in the host") && !printed.contains("inside a call"),
            "{printed}"
        );
    }
}
