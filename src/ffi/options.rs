//! The option structs, and their checked forms.

use super::arguments::{Growable, User, flags, growable, optional_handle};
use super::constants::{Constant, sxr_compression, sxr_effort, sxr_preview, sxr_type};
use super::report::sxr_report;
use crate::base::{Limits, Progress, Report, Result};
use crate::io::{ReadOptions, Region, WriteOptions};
use std::ffi::c_void;

/// Is told the fraction of a call that is done, from 0 to 1, on the thread that made the call.
/// It returns 0 to go on, and anything else to end the call with SXR_ERROR_CANCELLED.
pub type sxr_progress_fn = Option<unsafe extern "C" fn(user: *mut c_void, fraction: f64) -> i32>;

/// Read flag: clamps a value that does not fit the type in memory, and counts it in the report.
/// The default is SXR_ERROR_OVERFLOW.
pub const SXR_READ_CLAMP: u32 = 0x1;
/// Read flag, at opening: any departure from the layout is SXR_ERROR_LAYOUT, not a report entry.
pub const SXR_READ_STRICT: u32 = 0x2;
/// Read flag, at opening: accepts a file with no spectra.
pub const SXR_READ_ALLOW_PLAIN: u32 = 0x4;
/// Read flag, at opening: accepts a file that is cut short. Its missing pixels read as zero, and
/// sxr_reader_whole_rows says which rows are whole.
pub const SXR_READ_ALLOW_INCOMPLETE: u32 = 0x8;
/// Read flag, at opening: reads the headers and no more. The reader then gives no pixels.
pub const SXR_READ_HEADER_ONLY: u32 = 0x10;

/// Write flag: clamps a finite value that does not fit the type in the file, such as 70000 in half,
/// and counts it in the report. The default is SXR_ERROR_OVERFLOW.
pub const SXR_WRITE_CLAMP: u32 = 0x100;
/// Write flag: writes only the re-radiation pairs that were set. The default adds the rest of the
/// upper triangle as zeros, which the paper's own reader needs.
pub const SXR_WRITE_SPARSE: u32 = 0x200;
/// Write flag: waits for the file to reach the disk before it replaces its target.
pub const SXR_WRITE_SYNC: u32 = 0x400;
/// Write flag: generates the mip or rip levels of each part whose header has them, from its full
/// resolution; sxr_save_spectra gives its image mip levels. Each pixel is the mean over the area that
/// it covers, by solid angle if the attribute envmap says latitude-longitude; a uint channel takes
/// the nearest sample. sxr_save and the save of a new image do this without the flag.
pub const SXR_WRITE_MAKE_LEVELS: u32 = 0x800;
/// Write flag: writes the spectra of a compact file in the plain layout. The default keeps them
/// compact for as long as they are unchanged.
pub const SXR_WRITE_EXPAND: u32 = 0x1000;

/// Color flag: takes a spectrum as linear from its first band center to its last, not as constant
/// over each band's gate.
pub const SXR_COLOR_LINEAR: u32 = 0x100000;
/// Color flag: leaves reflected light as it is. The default scales it so that T = 1 gives Y = 1.
pub const SXR_COLOR_UNNORMALIZED: u32 = 0x200000;
/// Color flag: sets negative components to zero.
pub const SXR_COLOR_CLAMP_NEGATIVE: u32 = 0x400000;

/// Options for opening a file and for reading its pixels. The limits count at opening, and then
/// hold for that reader; past one, a call gives SXR_ERROR_LIMIT.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_read_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// SXR_READ_ flags.
    pub flags: u32,
    /// Threads to use, the caller's included; 1 starts none. Default: every available core.
    pub threads: u32,
    /// Gets warnings and counts.
    pub report: *mut sxr_report,
    /// May cancel the call.
    pub progress: sxr_progress_fn,
    /// Is passed to `progress`.
    pub progress_user: *mut c_void,
    /// Bytes in all the headers of a file. Default: 64 MiB.
    pub max_header_bytes: usize,
    /// Parts in a file. Default: 4096.
    pub max_parts: usize,
    /// Channels in a part, or bands in an import. Default: 131072.
    pub max_channels: usize,
    /// Pixels along either side. Default: 16777216.
    pub max_dimension: usize,
    /// Decoded bytes in one chunk. Default: 2 GiB.
    pub max_chunk_bytes: usize,
    /// Decoded bytes that the library holds at once, such as a loaded image. Default: 64 GiB.
    pub max_decoded_bytes: usize,
    /// Bytes in a text file to import. Default: 256 MiB.
    pub max_text_bytes: usize,
}

/// Options for writing a file.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_write_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// SXR_WRITE_ flags, and SXR_COLOR_ flags for a generated preview.
    pub flags: u32,
    /// Threads to use, the caller's included; 1 starts none. Default: every available core.
    /// The file has the same bytes at any count.
    pub threads: u32,
    /// Gets warnings and counts.
    pub report: *mut sxr_report,
    /// May cancel the call.
    pub progress: sxr_progress_fn,
    /// Is passed to `progress`.
    pub progress_user: *mut c_void,
    /// The codec of every part. Default: as its header says.
    pub compression: sxr_compression,
    /// SXR_HALF or SXR_FLOAT for all spectra and previews. Default: as their header says.
    pub sample_type: sxr_type,
    /// Where the RGB preview comes from.
    pub preview: sxr_preview,
    /// How hard the codec works.
    pub effort: sxr_effort,
    /// Rounds spectra and generated previews to this many mantissa bits, from 1 to 23, so that
    /// they compress better. Default: exact.
    pub mantissa_bits: usize,
    /// Stores compact spectra with this error bound, from 0.001 to 0.5: in every pixel, the error is
    /// at most that share of the spectrum, both as Euclidean lengths. Other programs see only the
    /// preview. The spectra must be finite and the codec lossless, and a streaming writer gives
    /// SXR_ERROR_UNSUPPORTED. Default: plain spectra.
    pub compact: f64,
}

/// A rectangle of one level of one part. The default is all of part 0 at full resolution.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_region {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// The index of the part.
    pub part: usize,
    /// The first column.
    pub x: usize,
    /// The first row.
    pub y: usize,
    /// Columns. Default: as far as the right edge.
    pub width: usize,
    /// Rows. Default: as far as the bottom edge.
    pub height: usize,
    /// How often the width is halved, in a part with mip or rip levels.
    pub level_x: u32,
    /// How often the height is halved. A mip level has both the same.
    pub level_y: u32,
}

// SAFETY: words and pairs of 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_read_options {}

// SAFETY: as above.
unsafe impl Growable for sxr_write_options {}

// SAFETY: as above.
unsafe impl Growable for sxr_region {}

pub(super) unsafe fn report(report: *const sxr_report) -> Result<Report> {
    Ok(optional_handle(report, "report")?.map(|collected| collected.report.clone()).unwrap_or_default())
}

unsafe fn progress(callback: sxr_progress_fn, user: *mut c_void) -> Progress {
    let user = User::new(user);
    callback.map(|callback| Progress::new(move |fraction| callback(user.get(), fraction) == 0)).unwrap_or_default()
}

pub(super) unsafe fn read_options(options: *const sxr_read_options) -> Result<ReadOptions> {
    let (given, usual) = (growable(options)?, Limits::default());
    let known =
        SXR_READ_CLAMP | SXR_READ_STRICT | SXR_READ_ALLOW_PLAIN | SXR_READ_ALLOW_INCOMPLETE | SXR_READ_HEADER_ONLY;
    let has = flags(given.flags, known)?;
    let or = |given: usize, usual: u64| if given == 0 { usual } else { given as u64 };
    Ok(ReadOptions {
        threads: given.threads as usize,
        report: report(given.report)?,
        progress: progress(given.progress, given.progress_user),
        clamp: has(SXR_READ_CLAMP),
        strict: has(SXR_READ_STRICT),
        allow_plain: has(SXR_READ_ALLOW_PLAIN),
        allow_incomplete: has(SXR_READ_ALLOW_INCOMPLETE),
        header_only: has(SXR_READ_HEADER_ONLY),
        limits: Limits {
            max_header_bytes: or(given.max_header_bytes, usual.max_header_bytes),
            max_parts: or(given.max_parts, usual.max_parts),
            max_channels: or(given.max_channels, usual.max_channels),
            max_dimension: or(given.max_dimension, usual.max_dimension),
            max_chunk_bytes: or(given.max_chunk_bytes, usual.max_chunk_bytes),
            max_decoded_bytes: or(given.max_decoded_bytes, usual.max_decoded_bytes),
            max_text_bytes: or(given.max_text_bytes, usual.max_text_bytes),
        },
    })
}

pub(super) unsafe fn write_options(options: *const sxr_write_options) -> Result<WriteOptions> {
    let given = growable(options)?;
    let previews = SXR_COLOR_LINEAR | SXR_COLOR_UNNORMALIZED | SXR_COLOR_CLAMP_NEGATIVE;
    let has = flags(
        given.flags,
        SXR_WRITE_CLAMP | SXR_WRITE_SPARSE | SXR_WRITE_SYNC | SXR_WRITE_MAKE_LEVELS | SXR_WRITE_EXPAND | previews,
    )?;
    Ok(WriteOptions {
        threads: given.threads as usize,
        report: report(given.report)?,
        progress: progress(given.progress, given.progress_user),
        clamp: has(SXR_WRITE_CLAMP),
        compression: Constant::optional(given.compression)?,
        sample_type: Constant::optional(given.sample_type)?,
        effort: Constant::from_c(given.effort)?,
        mantissa_bits: u32::try_from(given.mantissa_bits).unwrap_or(u32::MAX),
        sparse: has(SXR_WRITE_SPARSE),
        sync: has(SXR_WRITE_SYNC),
        make_levels: has(SXR_WRITE_MAKE_LEVELS),
        compact: given.compact,
        expand: has(SXR_WRITE_EXPAND),
        preview: Constant::from_c(given.preview)?,
        preview_linear: has(SXR_COLOR_LINEAR),
        preview_unnormalized: has(SXR_COLOR_UNNORMALIZED),
        preview_clamp_negative: has(SXR_COLOR_CLAMP_NEGATIVE),
    })
}

pub(super) unsafe fn region(region: *const sxr_region) -> Result<Region> {
    let sxr_region { part, x, y, width, height, level_x, level_y, .. } = growable(region)?;
    Ok(Region { part, level: [level_x as usize, level_y as usize], x, y, width, height })
}
