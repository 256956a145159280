//! Work on whole files: converting, combining and validating.

use super::arguments::{self, Growable, array, each, flags, growable, handle, optional_text};
use super::constants::{Constant, sxr_levels, sxr_line_order};
use super::options::{read_options, sxr_read_options, sxr_write_options, write_options};
use super::reader::sxr_reader;
use super::status::{guard, sxr_status};
use super::stream::sxr_stream;
use crate::base::{About, Result, Severity, bail};
use crate::exchange::Format;
use crate::io::{Origin, Reader};
use crate::layout::Handedness;
use crate::meta::Rect;
use crate::ops::{ConvertOptions, Tiling, assemble, average, convert, crop_window, validate};
use std::ffi::c_char;
use std::path::PathBuf;

/// Convert flag: stores tiled parts as scan lines.
pub const SXR_CONVERT_SCAN_LINES: u32 = 0x20000;
/// Convert flag: applies sxr_header_conform to each part.
pub const SXR_CONVERT_CONFORM: u32 = 0x40000;
/// Convert flag: makes polarized parts left-handed, as sxr_image_convert_handedness does.
pub const SXR_CONVERT_LEFT_HANDED: u32 = 0x10000000;
/// Convert flag: makes them right-handed.
pub const SXR_CONVERT_RIGHT_HANDED: u32 = 0x20000000;

/// Drop flag: leaves out S1, S2 and S3.
pub const SXR_DROP_POLARIZATION: u32 = 0x1;
/// Drop flag: leaves out the re-radiation pairs. T stays.
pub const SXR_DROP_RERADIATION: u32 = 0x2;

/// What sxr_convert changes. The default is nothing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_convert_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// SXR_CONVERT_ flags.
    pub flags: u32,
    /// The order of the chunks. Default: as it is.
    pub line_order: sxr_line_order,
    /// The codec, the sample type, the preview, threads, report and progress.
    pub write: *const sxr_write_options,
    /// Stores the pixels in tiles of this width. Levels stay.
    pub tile_width: usize,
    /// The height of those tiles. Default: their width.
    pub tile_height: usize,
    /// Moves every layer onto these bands, as sxr_image_resample does. Default: they stay.
    pub wavelengths: *const f64,
    /// The length of `wavelengths`.
    pub wavelength_count: usize,
    /// Generates these levels from the full resolution; SXR_LEVELS_ONE drops the smaller ones. Scan
    /// lines that get levels become tiles of 64 x 64. Default: the levels stay as they are.
    pub levels: sxr_levels,
    /// SXR_DROP_ flags.
    pub drop: u32,
    /// Keeps only this layer or view, with the plain channels of its part. Default: everything.
    pub keep_layer: *const c_char,
    /// Keeps only the pixels from this column of the data window on. The crop becomes the data window.
    pub crop_x: usize,
    /// The first row of the crop.
    pub crop_y: usize,
    /// The columns of the crop. Default, with the other three: no crop.
    pub crop_width: usize,
    /// The rows of the crop.
    pub crop_height: usize,
    /// Then makes the image this wide, by area-weighted means as for SXR_WRITE_MAKE_LEVELS. No side may
    /// grow. Default, with `resize_height`: its size stays.
    pub resize_width: usize,
    /// The height to go with `resize_width`.
    pub resize_height: usize,
}

// SAFETY: words and pairs of 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_convert_options {}

unsafe fn convert_options(options: *const sxr_convert_options) -> Result<ConvertOptions> {
    let given = growable(options)?;
    let has = flags(
        given.flags,
        SXR_CONVERT_SCAN_LINES | SXR_CONVERT_CONFORM | SXR_CONVERT_LEFT_HANDED | SXR_CONVERT_RIGHT_HANDED,
    )?;
    let handedness = match (has(SXR_CONVERT_LEFT_HANDED), has(SXR_CONVERT_RIGHT_HANDED)) {
        (true, true) => bail!(Argument, "SXR_CONVERT_LEFT_HANDED does not go with SXR_CONVERT_RIGHT_HANDED"),
        (true, false) => Some(Handedness::Left),
        (false, right) => right.then_some(Handedness::Right),
    };
    let wavelengths = match (given.wavelengths, given.wavelength_count) {
        (list, 0) if list.is_null() => None,
        (list, count) => Some(arguments::bands(list, count, "wavelengths")?),
    };
    let tiling = match (has(SXR_CONVERT_SCAN_LINES), given.tile_width, given.tile_height) {
        (false, 0, 0) => Tiling::Keep,
        (true, 0, 0) => Tiling::ScanLines,
        (true, ..) => bail!(Argument, "SXR_CONVERT_SCAN_LINES does not go with a tile size"),
        (false, width, 0) => Tiling::Tiles(width, width),
        (false, width, height) => Tiling::Tiles(width, height),
    };
    let (write, line_order) = (write_options(given.write)?, Constant::optional(given.line_order)?);
    let drops = flags(given.drop, SXR_DROP_POLARIZATION | SXR_DROP_RERADIATION).about("`drop`")?;
    let crop = match [given.crop_x, given.crop_y, given.crop_width, given.crop_height] {
        [0, 0, 0, 0] => None,
        [x, y, width, height] => Some(crop_window(Rect { x, y, width, height }).about("the crop")?),
    };
    let (levels, round_up) = Option::unzip(Constant::optional(given.levels)?);
    let (conform, round_up) = (has(SXR_CONVERT_CONFORM), round_up.unwrap_or(false));
    Ok(ConvertOptions {
        write,
        tiling,
        line_order,
        conform,
        wavelengths,
        handedness,
        levels,
        round_up,
        crop,
        resize: Some([given.resize_width, given.resize_height]).filter(|size| *size != [0, 0]),
        keep_layer: optional_text(given.keep_layer, "keep_layer")?.map(str::to_owned),
        drop_polarization: drops(SXR_DROP_POLARIZATION),
        drop_reradiation: drops(SXR_DROP_RERADIATION),
    })
}

/// Rewrites a file a strip at a time, and keeps all that no option changes. `path` is replaced
/// atomically, and may be the file that `reader` has open. A part without spectra that cannot be
/// decoded is copied as it is. Errors: those of sxr_reader_read and sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_convert(
    reader: *const sxr_reader,
    path: *const c_char,
    options: *const sxr_convert_options,
) -> sxr_status {
    guard(|| convert(handle(reader, "reader")?, arguments::path(path, "path")?, &convert_options(options)?))
}

/// As sxr_convert, into a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_convert_stream(
    reader: *const sxr_reader,
    stream: *mut sxr_stream,
    options: *const sxr_convert_options,
) -> sxr_status {
    guard(|| convert(handle(reader, "reader")?, handle(stream, "stream")?.target()?, &convert_options(options)?))
}

/// The inputs of a combination, and the path of its output.
unsafe fn inputs_and_path<'a>(
    readers: *const *const sxr_reader,
    count: usize,
    path: *const c_char,
) -> Result<(Vec<&'a Reader>, PathBuf)> {
    let path = arguments::path(path, "path")?;
    Format::Exr.check_may_replace(&path)?;
    Ok((each(readers, count, "readers", |reader| handle(reader, "reader"))?, path))
}

/// Writes the weighted mean of renders of one frame, a strip at a time. They must have the same
/// data window, channels, bands, units and handedness. `path` may be one of them, but no file of
/// another format.
///
/// `weights` has one for each reader. A NULL `weights` takes each file's attribute samplesPerPixel,
/// or equal weights with a warning if any lacks it. The result has the sum of those attributes, and
/// the other attributes, the storage and the plain uint channels of the first file.
/// Errors: those of sxr_reader_read and sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_average(
    readers: *const *const sxr_reader,
    weights: *const f64,
    reader_count: usize,
    path: *const c_char,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| {
        let (inputs, path) = inputs_and_path(readers, reader_count, path)?;
        let weights = (!weights.is_null()).then(|| array(weights, reader_count, "weights")).transpose()?;
        average(&inputs, weights, path, &write_options(options)?)
    })
}

/// Joins crops of one frame by their data windows, and is otherwise as sxr_average. A gap between
/// them is zero, with a warning. An overlap in which two disagree is SXR_ERROR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_assemble(
    readers: *const *const sxr_reader,
    reader_count: usize,
    path: *const c_char,
    options: *const sxr_write_options,
) -> sxr_status {
    guard(|| {
        let (inputs, path) = inputs_and_path(readers, reader_count, path)?;
        assemble(&inputs, path, &write_options(options)?)
    })
}

unsafe fn validate_from(origin: Origin, options: *const sxr_read_options) -> Result<()> {
    let options = read_options(options)?;
    let earlier = options.report.len();
    let broken @ 1.. = validate(origin.clone(), &options)? else { return Ok(()) };
    let first = options.report.entries().into_iter().skip(earlier).find(|entry| entry.severity == Severity::Violation);
    bail!(
        Layout,
        "{origin}: {broken} broken rule(s) of the layout{}",
        first.map_or(String::new(), |entry| format!(", first: {}", entry.message))
    )
}

/// Checks a file. The report gets an SXR_VIOLATION for each broken rule of the layout, and an
/// SXR_NOTE for samples that are not finite, Stokes vectors polarized beyond 100%, matrix rows that
/// sum above 1, a preview that disagrees with its spectra, and smaller levels that disagree with the
/// full resolution. SXR_READ_HEADER_ONLY skips the samples.
/// Errors: SXR_ERROR_LAYOUT if any rule is broken; those of sxr_reader_open and sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_validate(path: *const c_char, options: *const sxr_read_options) -> sxr_status {
    guard(|| validate_from(arguments::path(path, "path")?.into(), options))
}

/// As sxr_validate, from a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_validate_stream(
    stream: *const sxr_stream,
    options: *const sxr_read_options,
) -> sxr_status {
    guard(|| validate_from(handle(stream, "stream")?.origin()?, options))
}
