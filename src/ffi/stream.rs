//! `sxr_stream`: memory or the caller's callbacks in the place of a file.

use super::arguments::{
    Growable, Handle, User, array, checked_array, create, destroy, flags, growable, handle, lend_array,
};
use super::status::sxr_status;
use crate::base::{Result, bail, lock};
use crate::container::{Sink, Source, read_slice};
use crate::io::{Origin, Target};
use std::ffi::c_void;
use std::io;
use std::sync::{Arc, Mutex};

/// Memory or callbacks that stand in for a file. It may be freed while a reader or writer uses it.
pub struct sxr_stream;

/// Reads up to `size` bytes at `offset`. Returns how many it read, 0 at the end, or -1 for an error.
pub type sxr_read_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, offset: u64, buffer: *mut c_void, size: usize) -> i64>;
/// Writes up to `size` bytes at `offset`. Returns how many it wrote, or -1 for an error.
/// Offsets follow one another, except at the end, when the start of the file is filled in.
pub type sxr_write_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, offset: u64, buffer: *const c_void, size: usize) -> i64>;
/// Returns the offset at which the data ends, or -1 for an error.
pub type sxr_size_fn = Option<unsafe extern "C" fn(user: *mut c_void) -> i64>;

/// Stream flag: `read` may be called by several threads at once, as pread may.
pub const SXR_STREAM_CONCURRENT: u32 = 0x10000;

/// Positional input and output. The callbacks are called one at a time, from any thread.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_callbacks {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// Is passed to each callback.
    pub user: *mut c_void,
    /// Needed for reading.
    pub read: sxr_read_fn,
    /// Needed for reading.
    pub size: sxr_size_fn,
    /// Needed for writing.
    pub write: sxr_write_fn,
}

// SAFETY: words leave no padding, and zero suits each field.
unsafe impl Growable for sxr_callbacks {}

/// The file that was last completed in a stream that owns its memory.
type FinishedFile = Arc<Mutex<Arc<Vec<u8>>>>;

pub(super) enum Stream {
    Borrowed(CallerMemory),
    Owned(FinishedFile),
    Callbacks(Arc<Callbacks>),
}

impl Handle for sxr_stream {
    type Inner = Stream;
}

impl Stream {
    pub(super) fn origin(&self) -> Result<Origin> {
        Ok(Origin::Stream(match self {
            Self::Borrowed(memory) => Arc::new(*memory),
            Self::Owned(finished) => lock(finished).clone(),
            Self::Callbacks(calls) if calls.read.is_some() && calls.size.is_some() => calls.clone(),
            Self::Callbacks(_) => bail!(Argument, "reading a stream needs its `read` and `size` callbacks"),
        }))
    }

    pub(super) fn target(&self) -> Result<Target> {
        Ok(Target::Stream(match self {
            Self::Owned(finished) => {
                Arc::new(UnfinishedFile { bytes: Mutex::default(), finished: Arc::clone(finished) })
            }
            Self::Callbacks(calls) if calls.write.is_some() => calls.clone(),
            Self::Callbacks(_) => bail!(Argument, "writing a stream needs its `write` callback"),
            Self::Borrowed(_) => {
                bail!(Argument, "a stream over your memory is read-only; write to one from sxr_stream_new")
            }
        }))
    }
}

/// A file in the caller's memory. The caller may change or free that memory whenever no read is
/// under way, so this holds an address, and makes a slice only for the length of one read.
#[derive(Clone, Copy)]
pub(super) struct CallerMemory {
    start: *const u8,
    length: usize,
}

// SAFETY: the memory is only read, and the caller does not change it during a read on any thread.
unsafe impl Send for CallerMemory {}
// SAFETY: as above.
unsafe impl Sync for CallerMemory {}

impl Source for CallerMemory {
    fn size(&self) -> io::Result<u64> {
        Ok(self.length as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        // SAFETY: sxr_stream_from_memory checked the pointer and the length, and the caller keeps
        // the memory valid and unchanged while a reader uses it.
        read_slice(unsafe { std::slice::from_raw_parts(self.start, self.length) }, offset, buffer)
    }
}

/// A file that is being written to memory. It replaces the stream's file when it is complete.
struct UnfinishedFile {
    bytes: Mutex<Vec<u8>>,
    finished: FinishedFile,
}

impl Sink for UnfinishedFile {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.bytes.write_at(offset, bytes)
    }

    fn finish(&self) -> io::Result<()> {
        *lock(&self.finished) = Arc::new(std::mem::take(&mut lock(&self.bytes)));
        Ok(())
    }
}

pub(super) struct Callbacks {
    user: User,
    read: sxr_read_fn,
    size: sxr_size_fn,
    write: sxr_write_fn,
    start: u64,
    is_concurrent: bool,
    one_at_a_time: Mutex<()>,
}

impl Callbacks {
    /// Repeats `step` until it has moved `length` bytes, since a callback may move fewer than it is asked to.
    /// `step` gets the offset in the stream and the count of bytes moved so far.
    fn transfer(
        &self,
        name: &str,
        offset: u64,
        length: usize,
        mut step: impl FnMut(u64, usize) -> Option<i64>,
    ) -> io::Result<()> {
        let mut done = 0;
        while done < length {
            let at = self.start.saturating_add(offset).saturating_add(done as u64);
            match step(at, done).unwrap_or(-1) {
                count if count > 0 && count as u64 <= (length - done) as u64 => done += count as usize,
                count => {
                    return Err(io::Error::other(format!(
                        "the {name} callback returned {count} for {} bytes at offset {at}",
                        length - done
                    )));
                }
            }
        }
        Ok(())
    }
}

impl Source for Callbacks {
    fn size(&self) -> io::Result<u64> {
        let _guard = lock(&self.one_at_a_time);
        // SAFETY: the caller keeps the callback and its pointer valid while the stream is in use.
        let end = self.size.map_or(-1, |size| unsafe { size(self.user.get()) });
        u64::try_from(end)
            .map(|end| end.saturating_sub(self.start))
            .map_err(|_| io::Error::other(format!("the size callback returned {end}")))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let _guard = (!self.is_concurrent).then(|| lock(&self.one_at_a_time));
        self.transfer("read", offset, buffer.len(), |at, done| {
            let rest = &mut buffer[done..];
            // SAFETY: as above, and `rest` is writable for its length.
            Some(unsafe { self.read?(self.user.get(), at, rest.as_mut_ptr().cast(), rest.len()) })
        })
    }
}

impl Sink for Callbacks {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let _guard = lock(&self.one_at_a_time);
        let step = |at, done: usize| {
            // SAFETY: as above, and the rest of `bytes` is readable for its length.
            Some(unsafe { self.write?(self.user.get(), at, bytes[done..].as_ptr().cast(), bytes.len() - done) })
        };
        self.transfer("write", offset, bytes.len(), step)
    }
}

/// Makes a stream with memory of its own, to save into and to read back. Each finished file
/// replaces the one before; a failed save leaves it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stream_new(stream: *mut *mut sxr_stream) -> sxr_status {
    create(stream, "stream", || Ok(Stream::Owned(FinishedFile::default())))
}

/// Makes a read-only stream over a file in your memory, which is not copied and must not change
/// while a reader uses it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stream_from_memory(
    bytes: *const c_void,
    size: usize,
    stream: *mut *mut sxr_stream,
) -> sxr_status {
    create(stream, "stream", || {
        let start = checked_array(bytes.cast::<u8>(), size, "bytes")?;
        Ok(Stream::Borrowed(CallerMemory { start, length: size }))
    })
}

/// Makes a stream over callbacks. The file begins at `start`, which is added to every offset that
/// they see. `stream_flags` is 0 or SXR_STREAM_CONCURRENT. A failed save may leave part of a file there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stream_from_callbacks(
    callbacks: *const sxr_callbacks,
    start: u64,
    stream_flags: u32,
    stream: *mut *mut sxr_stream,
) -> sxr_status {
    create(stream, "stream", || {
        let sxr_callbacks { user, read, size, write, .. } = growable(callbacks)?;
        if read.is_none() && write.is_none() {
            bail!(Argument, "`callbacks` is NULL, or has neither `read` nor `write`");
        }
        if i64::try_from(start).is_err() {
            bail!(Argument, "the start {start} overflows");
        }
        let is_concurrent = flags(stream_flags, SXR_STREAM_CONCURRENT)?(SXR_STREAM_CONCURRENT);
        Ok(Stream::Callbacks(Arc::new(Callbacks {
            user: User::new(user),
            read,
            size,
            write,
            start,
            is_concurrent,
            one_at_a_time: Mutex::new(()),
        })))
    })
}

/// Lends the bytes of a stream in memory, until another file is finished in it or it is freed.
/// `size` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stream_bytes(
    stream: *const sxr_stream,
    bytes: *mut *const c_void,
    size: *mut usize,
) -> sxr_status {
    lend_array(bytes.cast(), "bytes", size, || match handle(stream, "stream")? {
        Stream::Borrowed(memory) => array(memory.start, memory.length, "bytes"),
        Stream::Owned(finished) => Ok((*Arc::as_ptr(&lock(finished))).as_slice()),
        Stream::Callbacks(_) => bail!(Argument, "a stream over callbacks has no bytes of its own"),
    })
}

/// Frees a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stream_free(stream: *mut sxr_stream) {
    destroy(stream);
}
