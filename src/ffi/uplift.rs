//! From RGB to spectra: one color, or a whole file.

use super::arguments::{self, Growable, array, create, growable, optional_text};
use super::color::sxr_color_space;
use super::constants::{Constant, constants};
use super::options::{self, read_options, sxr_read_options, sxr_write_options, write_options};
use super::report::sxr_report;
use super::spectrum::sxr_spectrum;
use super::status::{guard, sxr_status};
use crate::base::{Result, bail};
use crate::color::uplift::{Transfer, UpliftOptions, Usage, spectrum_of};
use crate::exchange::RgbFile;
use crate::layout::MAX_CHANNELS;
use std::ffi::c_char;

/// What an RGB color stands for: one of SXR_RGB_. The default is a reflectance.
pub type sxr_rgb_usage = i32;
/// sxr_rgb_usage: a surface under D65, as T from 0 to 1. White is 1 at every wavelength.
pub const SXR_RGB_REFLECTANCE: sxr_rgb_usage = 2701;
/// sxr_rgb_usage: a quantity of any size, such as absorption, as T. Gray is the same at every wavelength.
pub const SXR_RGB_UNBOUNDED: sxr_rgb_usage = 2702;
/// sxr_rgb_usage: emitted light, as S0. Gray has the shape of D65.
pub const SXR_RGB_LIGHT: sxr_rgb_usage = 2703;

/// How stored RGB values relate to linear ones: one of SXR_TRANSFER_. The default is what a PNG or TIFF
/// image says, or else the sRGB curve for integers and linear for all other numbers.
pub type sxr_transfer = i32;
/// sxr_transfer: they are linear.
pub const SXR_TRANSFER_LINEAR: sxr_transfer = 2801;
/// sxr_transfer: they follow the sRGB curve. Alpha is always linear.
pub const SXR_TRANSFER_SRGB: sxr_transfer = 2802;

constants!(Usage as sxr_rgb_usage:
    SXR_RGB_REFLECTANCE => Self::Reflectance, SXR_RGB_UNBOUNDED => Self::Unbounded, SXR_RGB_LIGHT => Self::Light,
);
constants!(Transfer as sxr_transfer: SXR_TRANSFER_LINEAR => Self::Linear, SXR_TRANSFER_SRGB => Self::Srgb);

/// How RGB becomes spectra. The color of such a spectrum, with SXR_ADAPT_D65, is the RGB again.
///
/// A component that is negative or NaN counts as 0, and an infinite one as 65504. A color that no spectrum
/// has gets the nearest spectrum. The report counts these colors, under the subjects "negative",
/// "not finite" and "out of gamut".
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_uplift_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// What the colors stand for.
    pub usage: sxr_rgb_usage,
    /// Any but XYZ. Default: as a file is labeled, or else sRGB. A label that is not known is an error.
    pub space: sxr_color_space,
    /// How the values are encoded.
    pub transfer: sxr_transfer,
    /// Zero: no flag is defined.
    pub flags: u32,
    /// Multiplies a light or an unbounded value. Default: 1, with which a white light has Y = 1 by
    /// the layout's equation 7. A renderer that divides Y by the integral of y-bar wants 106.857.
    pub scale: f64,
    /// The ascending centers of the bands. Default: 380 to 780 nm in steps of 10.
    pub wavelengths: *const f64,
    /// The length of `wavelengths`, at most 32,767.
    pub wavelength_count: usize,
}

// SAFETY: three words, a double and four 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_uplift_options {}

pub(super) unsafe fn uplift_options(options: *const sxr_uplift_options) -> Result<UpliftOptions> {
    let given = growable(options)?;
    let _ = arguments::flags(given.flags, 0)?;
    if given.wavelength_count > MAX_CHANNELS {
        bail!(Unsupported, "colors become at most {MAX_CHANNELS} bands, not {}", given.wavelength_count);
    }
    Ok(UpliftOptions {
        usage: Constant::from_c(given.usage)?,
        space: Constant::optional(given.space)?,
        transfer: Constant::optional(given.transfer)?,
        scale: (given.scale != 0.0).then_some(given.scale),
        wavelengths: arguments::optional_bands(given.wavelengths, given.wavelength_count)?,
    })
}

/// Makes the spectrum of the color `rgb[3]`; free it. It has a point at every nanometre from 360 to 830,
/// or else the value of each band in the options. `report` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_uplift(
    rgb: *const f64,
    options: *const sxr_uplift_options,
    report: *mut sxr_report,
    spectrum: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(spectrum, "spectrum", || {
        let color = array(rgb.cast::<[f64; 3]>(), 1, "rgb")?[0];
        spectrum_of(color, &uplift_options(options)?, &options::report(report)?)
    })
}

/// Writes the RGB image at `input` to `output` as spectra, a strip at a time, and keeps its alpha.
/// The input is an OpenEXR file, of which `layer` is the prefix of R, G and B; a build with the `rasters`
/// feature also reads PNG and TIFF. Counts of bad colors go to the report of `read`.
/// Errors: those of sxr_reader_read and sxr_save.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_uplift_file(
    input: *const c_char,
    layer: *const c_char,
    output: *const c_char,
    options: *const sxr_uplift_options,
    read: *const sxr_read_options,
    write: *const sxr_write_options,
) -> sxr_status {
    guard(|| {
        let (input, output) = (arguments::path(input, "input")?, arguments::path(output, "output")?);
        let (options, layer) = (uplift_options(options)?, optional_text(layer, "layer")?);
        RgbFile::open(&input, None, layer, &options, &read_options(read)?)?.uplift(&output, &write_options(write)?)
    })
}
