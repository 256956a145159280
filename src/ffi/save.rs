//! Saving in one call.

use super::arguments::{self, array, handle};
use super::buffer::{self, sxr_buffer};
use super::constants::{Constant, sxr_kind};
use super::header::sxr_header;
use super::options::{sxr_write_options, write_options};
use super::status::{guard, sxr_status};
use super::stream::sxr_stream;
use crate::base::{Result, error};
use crate::io::{Target, save, save_spectra};
use crate::layout::Kind;
use std::ffi::c_char;

/// Saves `samples[height][width][band_count]`, with a generated RGB preview. With SXR_POLARIZED it
/// is `samples[height][width][4][band_count]`: S0 to S3 for each pixel. `wavelengths` ascend.
/// With SXR_WRITE_MAKE_LEVELS the file is a texture: tiles of 64 x 64, with mip levels.
/// Errors: as sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_save_spectra(
    path: *const c_char,
    kind: sxr_kind,
    samples: *const f32,
    width: usize,
    height: usize,
    wavelengths: *const f64,
    band_count: usize,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| {
        let (kind, bands) = (Kind::from_c(kind)?, arguments::bands(wavelengths, band_count, "wavelengths")?);
        let count = [height, band_count, kind.components().len()].into_iter().try_fold(width, usize::checked_mul);
        let samples =
            array(samples, count.ok_or_else(|| error!(Argument, "the size {width} x {height} overflows"))?, "samples")?;
        save_spectra(arguments::path(path, "path")?, kind, samples, [width, height], &bands, &write_options(options)?)
    })
}

unsafe fn save_to(
    target: Target,
    header: *const sxr_header,
    buffers: *const *const sxr_buffer,
    count: usize,
    options: *const sxr_write_options,
) -> Result<()> {
    let header = handle(header, "header")?;
    save(target, header, &buffer::buffers(buffers, count, header, false)?, &write_options(options)?)
}

/// Saves a file of one part straight from your memory. It replaces `path` atomically: after any
/// error the old file is still there.
///
/// The buffers hold each channel of the header once. Two things may be left out: a layer's R, G
/// and B, which are then generated (and which the header need not list); and some of a layer's
/// pairs, which are then zero. Mip or rip levels are generated.
/// Errors: SXR_ERROR_IO, _OVERFLOW, _NOT_FOUND, _UNSUPPORTED, _CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_save(
    path: *const c_char,
    header: *const sxr_header,
    buffers: *const *const sxr_buffer,
    buffer_count: usize,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| save_to(arguments::path(path, "path")?.into(), header, buffers, buffer_count, options))
}

/// As sxr_save, into a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_save_stream(
    stream: *mut sxr_stream,
    header: *const sxr_header,
    buffers: *const *const sxr_buffer,
    buffer_count: usize,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| save_to(handle(stream, "stream")?.target()?, header, buffers, buffer_count, options))
}
