//! Measured data in other formats, as an image or as a curve.

use super::arguments::{self, Growable, create, growable, optional_text};
use super::constants::{Constant, constants, sxr_kind};
use super::image::sxr_image;
use super::options::{read_options, sxr_read_options};
use super::spectrum::sxr_spectrum;
use super::status::sxr_status;
use crate::base::Result;
use crate::exchange::{Decimal, ImportOptions, Importer, Unit, import_spectrum};
use std::ffi::c_char;

/// The unit in which another format gives its wavelengths: one of SXR_UNIT_. The default is what the file says.
pub type sxr_unit = i32;
/// sxr_unit: nm.
pub const SXR_UNIT_NANOMETERS: sxr_unit = 1701;
/// sxr_unit: 1000 nm.
pub const SXR_UNIT_MICROMETERS: sxr_unit = 1702;
/// sxr_unit: 0.1 nm.
pub const SXR_UNIT_ANGSTROMS: sxr_unit = 1703;
/// sxr_unit: mm.
pub const SXR_UNIT_MILLIMETERS: sxr_unit = 1704;
/// sxr_unit: m.
pub const SXR_UNIT_METERS: sxr_unit = 1705;
/// sxr_unit: waves per cm. As with the next two, the values are not rescaled.
pub const SXR_UNIT_WAVENUMBERS: sxr_unit = 1706;
/// sxr_unit: the photon's energy in eV.
pub const SXR_UNIT_ELECTRONVOLTS: sxr_unit = 1707;
/// sxr_unit: the frequency in THz.
pub const SXR_UNIT_TERAHERTZ: sxr_unit = 1708;

/// The decimal mark of a text file: one of SXR_DECIMAL_. The default is what its numbers show.
pub type sxr_decimal = i32;
/// sxr_decimal: 1,234.5
pub const SXR_DECIMAL_POINT: sxr_decimal = 1801;
/// sxr_decimal: 1.234,5
pub const SXR_DECIMAL_COMMA: sxr_decimal = 1802;

constants!(Unit as sxr_unit:
    SXR_UNIT_NANOMETERS => Self::Nanometers, SXR_UNIT_MICROMETERS => Self::Micrometers,
    SXR_UNIT_ANGSTROMS => Self::Angstroms, SXR_UNIT_MILLIMETERS => Self::Millimeters, SXR_UNIT_METERS => Self::Meters,
    SXR_UNIT_WAVENUMBERS => Self::Wavenumbers, SXR_UNIT_ELECTRONVOLTS => Self::Electronvolts,
    SXR_UNIT_TERAHERTZ => Self::Terahertz,
);
constants!(Decimal as sxr_decimal: SXR_DECIMAL_POINT => Self::Point, SXR_DECIMAL_COMMA => Self::Comma);

/// What a file in another format may not say of itself. Messages name each field as the
/// spectral-exr command does: --wavelengths is `wavelengths`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_import_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// The channels, bands or columns to take: names with * and ?, joined by commas. Bands and
    /// columns may also go by number from 1, as in "1-30,33". Default: all.
    pub channels: *const c_char,
    /// The ascending wavelength of each band that is taken. Default: from the file.
    pub wavelengths: *const f64,
    /// The length of `wavelengths`.
    pub wavelength_count: usize,
    /// Multiplies the stored samples. Default: as the file asks, such as 0.01 for percentages.
    pub scale: f64,
    /// SXR_EMISSIVE or SXR_REFLECTIVE. Default: as the file says, else emissive with a warning.
    pub kind: sxr_kind,
    /// The unit of the file's own wavelengths.
    pub unit: sxr_unit,
    /// For text in which 1,234 could be either.
    pub decimal: sxr_decimal,
    /// The part of an OpenEXR file. Default: the first that has the channels.
    pub part: u32,
    /// The path of a cube of the camera's counts with no light, which are subtracted. Default: none.
    pub dark: *const c_char,
    /// The path of a cube of its counts for a white target. The image is then (counts - dark) /
    /// (white - dark), and reflective. A reference of the image's size applies pixel by pixel; of any
    /// other height, the mean of its lines applies. Default: none.
    pub white: *const c_char,
}

// SAFETY: six words, a double and four 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_import_options {}

unsafe fn import_options(options: *const sxr_import_options, read: *const sxr_read_options) -> Result<ImportOptions> {
    let given = growable(options)?;
    let optional_path = |path: *const c_char, name| (!path.is_null()).then(|| arguments::path(path, name)).transpose();
    Ok(ImportOptions {
        kind: Constant::optional(given.kind)?,
        channels: optional_text(given.channels, "channels")?.map(str::to_owned),
        wavelengths: arguments::optional_bands(given.wavelengths, given.wavelength_count)?,
        unit: Constant::optional(given.unit)?,
        decimal: Constant::optional(given.decimal)?,
        scale: (given.scale != 0.0).then_some(given.scale),
        part: (given.part != 0).then_some(given.part as usize),
        dark: optional_path(given.dark, "dark")?,
        white: optional_path(given.white, "white")?,
        read: read_options(read)?,
    })
}

/// Loads a file in another format as an image; free it. The content tells the format:
/// - text spectra, of which N become N x 1 pixels;
/// - a Labsphere BFC matrix, as one bi-spectral pixel;
/// - an ENVI cube, by the name of its header or of its data file;
/// - an ARTRAW file, plain or polarized;
/// - a NumPy array or a TIFF image, in a library built with the Cargo feature `numpy` or `rasters`;
/// - an OpenEXR file whose channels carry no wavelengths.
///
/// Whatever was assumed goes to the report of `read`. Errors: SXR_ERROR_CORRUPT or _TRUNCATED for a
/// broken or ambiguous file, with the line or key; _ARGUMENT if it needs other `options`;
/// _NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW, _LAYOUT, _IO, _LIMIT, _CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_import(
    path: *const c_char,
    options: *const sxr_import_options,
    read: *const sxr_read_options,
    image: *mut *mut sxr_image,
) -> sxr_status {
    create(image, "image", || Importer::open(arguments::path(path, "path")?, &import_options(options, read)?)?.load())
}

/// Reads a curve from a text file, such as a spectrometer's export; free it. Of several spectra,
/// `channels` must choose one. Errors: as sxr_image_import.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_import(
    path: *const c_char,
    options: *const sxr_import_options,
    read: *const sxr_read_options,
    spectrum: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(spectrum, "spectrum", || import_spectrum(arguments::path(path, "path")?, &import_options(options, read)?))
}
