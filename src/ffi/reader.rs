//! `sxr_reader`: an open file.

use super::arguments::{self, Handle, create, destroy, handle, optional_text, put, put_pair};
use super::buffer::{self, sxr_buffer};
use super::header::sxr_header;
use super::options::{self, read_options, sxr_read_options, sxr_region};
use super::status::{guard, sxr_status, value};
use super::stream::sxr_stream;
use crate::io::{ReadOptions, Reader};
use std::ffi::c_char;
use std::ptr::null;

/// An open file, from which any number of threads may read at once.
pub struct sxr_reader;

impl Handle for sxr_reader {
    type Inner = Reader;
}

/// Says from its header alone whether a file is a spectral image: SXR_OK if it is, and else an
/// error of sxr_reader_open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_probe(path: *const c_char) -> sxr_status {
    guard(|| {
        Reader::open(arguments::path(path, "path")?, &ReadOptions { header_only: true, ..ReadOptions::default() })
            .map(drop)
    })
}

/// Opens a file and reads its headers. Each departure from the layout goes to the report.
/// Errors: SXR_ERROR_IO, _CORRUPT, _TRUNCATED, _NOT_SPECTRAL, _LAYOUT, _UNSUPPORTED, _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_open(
    path: *const c_char,
    options: *const sxr_read_options,
    reader: *mut *mut sxr_reader,
) -> sxr_status {
    create(reader, "reader", || Reader::open(arguments::path(path, "path")?, &read_options(options)?))
}

/// As sxr_reader_open, from a stream. The stream's memory or callbacks must last as long as the reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_open_stream(
    stream: *const sxr_stream,
    options: *const sxr_read_options,
    reader: *mut *mut sxr_reader,
) -> sxr_status {
    create(reader, "reader", || Reader::open(handle(stream, "stream")?.origin()?, &read_options(options)?))
}

/// Closes a file and frees its headers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_free(reader: *mut sxr_reader) {
    destroy(reader);
}

/// How many parts a file has. Most have one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_part_count(reader: *const sxr_reader) -> usize {
    value(0, || Ok(handle(reader, "reader")?.headers().len()))
}

/// Finds the first part that has a layer or a view. With NULL: the first that has a main layer, or
/// else the first that has any. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_find_part(
    reader: *const sxr_reader,
    layer: *const c_char,
    part: *mut usize,
) -> sxr_status {
    guard(|| put(part, "part", handle(reader, "reader")?.find_part(optional_text(layer, "layer")?)?))
}

/// The header of a part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_header(reader: *const sxr_reader, part: usize) -> *const sxr_header {
    value(null(), || handle(reader, "reader")?.header(part).map(sxr_header::lend))
}

/// Reads a region straight into your buffers. It decodes only the chunks that the region touches,
/// and converts only the channels that the buffers hold. After an error they may be partly filled.
/// Errors: SXR_ERROR_IO, _CORRUPT, _NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW, _LIMIT, _CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_read(
    reader: *const sxr_reader,
    region: *const sxr_region,
    buffers: *const *const sxr_buffer,
    buffer_count: usize,
    options: *const sxr_read_options,
) -> sxr_status {
    guard(|| {
        let (reader, region) = (handle(reader, "reader")?, options::region(region)?);
        let mut buffers = buffer::buffers(buffers, buffer_count, reader.header(region.part)?, true)?;
        reader.read(&region, &mut buffers, &read_options(options)?)
    })
}

/// Gives the longest run of whole rows in a part: all of them, unless the file is cut short and was
/// opened with SXR_READ_ALLOW_INCOMPLETE. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_whole_rows(
    reader: *const sxr_reader,
    part: usize,
    first: *mut usize,
    count: *mut usize,
) -> sxr_status {
    guard(|| {
        let rows = handle(reader, "reader")?.whole_rows(part)?;
        put_pair(first, count, [rows.start, rows.len()]);
        Ok(())
    })
}
