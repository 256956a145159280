//! `sxr_writer`: a file written piece by piece.

use super::arguments::{self, Handle, create, destroy, each, handle, handle_mut};
use super::buffer::{self, sxr_buffer};
use super::header::sxr_header;
use super::options::{self, sxr_region, sxr_write_options, write_options};
use super::status::{guard, sxr_status};
use super::stream::sxr_stream;
use crate::base::{Error, Result, error};
use crate::io::{Target, Writer, check_part};
use std::ffi::c_char;

/// A file being written in pieces: one larger than memory, or with several parts or levels.
pub struct sxr_writer;

impl Handle for sxr_writer {
    /// `None` once it is finished.
    type Inner = Option<Writer>;
}

fn finished() -> Error {
    error!(Argument, "the writer is finished")
}

unsafe fn open(
    target: Target,
    headers: *const *const sxr_header,
    count: usize,
    options: *const sxr_write_options,
) -> Result<Option<Writer>> {
    let headers = each(headers, count, "headers", |header| handle(header, "header"))?;
    Writer::create(target, &headers, &write_options(options)?).map(Some)
}

/// Begins a file with one part for each header. `path` stays as it is until sxr_writer_finish.
/// The progress callback must last as long as the writer; it hears of the whole file, from each
/// thread that writes. Errors: SXR_ERROR_IO, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_writer_open(
    path: *const c_char,
    headers: *const *const sxr_header,
    header_count: usize,
    options: *const sxr_write_options,
    writer: *mut *mut sxr_writer,
) -> sxr_status {
    create(writer, "writer", || open(arguments::path(path, "path")?.into(), headers, header_count, options))
}

/// As sxr_writer_open, into a stream. The stream's callbacks must last as long as the writer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_writer_open_stream(
    stream: *mut sxr_stream,
    headers: *const *const sxr_header,
    header_count: usize,
    options: *const sxr_write_options,
    writer: *mut *mut sxr_writer,
) -> sxr_status {
    create(writer, "writer", || open(handle(stream, "stream")?.target()?, headers, header_count, options))
}

/// Writes one region from buffers that hold its channels, as for sxr_save. Any number of threads
/// may call it at once. Each pixel is written once.
///
/// Memory stays at a few chunks per thread when rows come in the file's line order, or tiles come
/// whole in any order. Any other rectangles are fine too, and wait in memory for their neighbors.
///
/// With SXR_WRITE_MAKE_LEVELS, write the full resolution alone. Its rows then wait in memory, as floats,
/// until all that come before them in the line order are written. Without it, write every level.
///
/// A call that is refused for its region or its buffers' descriptions changes nothing. One that
/// fails on a value, on the disk or by cancellation fails the file, and every later call says so.
/// Errors: as sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_writer_write(
    writer: *mut sxr_writer,
    region: *const sxr_region,
    buffers: *const *const sxr_buffer,
    buffer_count: usize,
) -> sxr_status {
    guard(|| {
        let (writer, region) = (handle(writer, "writer")?.as_ref().ok_or_else(finished)?, options::region(region)?);
        check_part(region.part, writer.part_count())?;
        writer.write(&region, &buffer::buffers(buffers, buffer_count, writer.file_header(region.part), false)?)
    })
}

/// Completes the file, puts it in the place of its target and reports the counts. If pixels are
/// missing it gives SXR_ERROR_ARGUMENT, and they may still be written. Free the writer in any case.
/// Errors: SXR_ERROR_IO, or that of an earlier write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_writer_finish(writer: *mut sxr_writer) -> sxr_status {
    guard(|| {
        let writer = handle_mut(writer, "writer")?;
        writer.as_ref().ok_or_else(finished)?.check_complete()?;
        writer.take().ok_or_else(finished)?.finish()
    })
}

/// Frees a writer. One that is not finished leaves its target as it was, and no other file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_writer_free(writer: *mut sxr_writer) {
    destroy(writer);
}
