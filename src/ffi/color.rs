//! Color on request: of a spectrum, an image or a file.

use super::arguments::{
    self, Growable, array, array_mut, create, each, flags, growable, handle, optional_handle, optional_text, put, text,
};
use super::buffer::{self, sxr_buffer};
use super::constants::{Constant, component_in, constants, sxr_component, sxr_kind};
use super::header::sxr_header;
use super::image::sxr_image;
use super::options::{
    self, SXR_COLOR_CLAMP_NEGATIVE, SXR_COLOR_LINEAR, SXR_COLOR_UNNORMALIZED, read_options, sxr_read_options,
    sxr_region,
};
use super::reader::sxr_reader;
use super::report::sxr_report;
use super::spectrum::sxr_spectrum;
use super::status::{guard, sxr_status};
use crate::base::{Result, bail, error};
use crate::color::{self, Adaptation, ColorOptions, ColorSpace, Observer};
use crate::pixels::Samples;
use std::ffi::c_char;

/// A linear color space: one of SXR_COLOR_SPACE_. The default is sRGB.
pub type sxr_color_space = i32;
/// sxr_color_space: linear sRGB, as in a preview. Its white is D65.
pub const SXR_COLOR_SPACE_SRGB: sxr_color_space = 1001;
/// sxr_color_space: CIE XYZ. As the target of an adaptation its white is D65.
pub const SXR_COLOR_SPACE_XYZ: sxr_color_space = 1002;
/// sxr_color_space: linear ITU-R BT.2020. Its white is D65.
pub const SXR_COLOR_SPACE_REC2020: sxr_color_space = 1003;
/// sxr_color_space: ACEScg (AP1), with the ACES white.
pub const SXR_COLOR_SPACE_ACESCG: sxr_color_space = 1004;
/// sxr_color_space: ACES2065-1 (AP0), with the ACES white.
pub const SXR_COLOR_SPACE_ACES2065_1: sxr_color_space = 1005;

/// The white that a Bradford transform moves onto the color space's: one of SXR_ADAPT_. The default is none.
pub type sxr_adaptation = i32;
/// sxr_adaptation: the same XYZ in other coordinates. A warm light looks warm, and D65 is slightly blue in ACES.
pub const SXR_ADAPT_NONE: sxr_adaptation = 1101;
/// sxr_adaptation: D65, as when sRGB material is brought into ACES. It changes only the ACES spaces.
pub const SXR_ADAPT_D65: sxr_adaptation = 1102;
/// sxr_adaptation: the illuminant's, so that T = 1 is neutral under any light.
pub const SXR_ADAPT_ILLUMINANT: sxr_adaptation = 1103;

/// A standard observer of the CIE: SXR_OBSERVER_1931 (the default) or SXR_OBSERVER_1964.
pub type sxr_observer = i32;
/// sxr_observer: 2 degrees.
pub const SXR_OBSERVER_1931: sxr_observer = 1201;
/// sxr_observer: 10 degrees.
pub const SXR_OBSERVER_1964: sxr_observer = 1202;

constants!(ColorSpace as sxr_color_space:
    SXR_COLOR_SPACE_SRGB => Self::Srgb, SXR_COLOR_SPACE_XYZ => Self::Xyz, SXR_COLOR_SPACE_REC2020 => Self::Rec2020,
    SXR_COLOR_SPACE_ACESCG => Self::AcesCg, SXR_COLOR_SPACE_ACES2065_1 => Self::Aces2065_1,
);
constants!(Adaptation as sxr_adaptation:
    SXR_ADAPT_NONE => Self::None, SXR_ADAPT_D65 => Self::D65, SXR_ADAPT_ILLUMINANT => Self::Illuminant,
);
constants!(Observer as sxr_observer: SXR_OBSERVER_1931 => Self::Cie1931, SXR_OBSERVER_1964 => Self::Cie1964);

/// Flag of sxr_color_options: looks through a linear polarizer at its `polarizer_angle`.
pub const SXR_COLOR_POLARIZER: u32 = 0x800000;

/// How spectra become colors. The default gives a generated preview's values, before EV.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_color_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// SXR_COLOR_ flags.
    pub flags: u32,
    /// The space of the result.
    pub space: sxr_color_space,
    /// What becomes of the white point.
    pub adaptation: sxr_adaptation,
    /// Default: the header's X, Y and Z, or else that of 1931.
    pub observer: sxr_observer,
    /// The light on reflective layers, as for sxr_spectrum_illuminant. Default: the header's, or else D65.
    pub illuminant_name: *const c_char,
    /// Any light, in the place of `illuminant_name`.
    pub illuminant: *const sxr_spectrum,
    /// Any matching functions, in the place of `observer`: all three or none.
    pub observer_x: *const sxr_spectrum,
    /// See `observer_x`.
    pub observer_y: *const sxr_spectrum,
    /// See `observer_x`.
    pub observer_z: *const sxr_spectrum,
    /// For sxr_image_color and sxr_reader_read_color: sensitivity curves. Each pixel then gets one
    /// number for each curve, with no color matrix, so `space` and `adaptation` must be the default.
    /// Reflected light is scaled by the same factor as for its color.
    pub sensor: *const *const sxr_spectrum,
    /// The length of `sensor`, at most 1,024.
    pub sensor_count: usize,
    /// With SXR_COLOR_POLARIZER: the angle t in radians. What passes is (S0 + S1 cos 2t + S2 sin 2t) / 2.
    pub polarizer_angle: f64,
}

// SAFETY: an even number of words, pairs of 32-bit fields and a double leave no padding, and zero suits each field.
unsafe impl Growable for sxr_color_options {}

pub(super) unsafe fn color_options(options: *const sxr_color_options) -> Result<ColorOptions> {
    let given = growable(options)?;
    let has =
        flags(given.flags, SXR_COLOR_LINEAR | SXR_COLOR_UNNORMALIZED | SXR_COLOR_CLAMP_NEGATIVE | SXR_COLOR_POLARIZER)?;
    let curve = |pointer, name| optional_handle::<sxr_spectrum>(pointer, name).map(Option::<&_>::cloned);
    let illuminant =
        match (optional_text(given.illuminant_name, "illuminant_name")?, curve(given.illuminant, "illuminant")?) {
            (Some(_), Some(_)) => bail!(Argument, "give `illuminant_name` or `illuminant`, not both"),
            (Some(name), None) => Some(color::illuminant(name)?),
            (None, curve) => curve,
        };
    let curves = (
        curve(given.observer_x, "observer_x")?,
        curve(given.observer_y, "observer_y")?,
        curve(given.observer_z, "observer_z")?,
    );
    let observer = match (Observer::optional(given.observer)?, curves) {
        (standard, (None, None, None)) => standard.map(Observer::curves).transpose()?,
        (None, (Some(x), Some(y), Some(z))) => Some([x, y, z]),
        _ => bail!(Argument, "give `observer`, or all of `observer_x`, `observer_y` and `observer_z`"),
    };
    let sensor = match (given.sensor, given.sensor_count) {
        (list, 0) if list.is_null() => Vec::new(),
        (_, 0) => bail!(Argument, "`sensor` has no curves"),
        _ if [given.space, given.adaptation] != [0; 2] => {
            bail!(Argument, "`sensor` goes with no `space` or `adaptation`")
        }
        (list, count) => each(list, count, "sensor", |curve| handle(curve, "curve").cloned())?,
    };
    if given.polarizer_angle != 0.0 && !has(SXR_COLOR_POLARIZER) {
        bail!(Argument, "`polarizer_angle` needs the flag SXR_COLOR_POLARIZER");
    }
    Ok(ColorOptions {
        sensor,
        polarizer: has(SXR_COLOR_POLARIZER).then_some(given.polarizer_angle),
        illuminant,
        observer,
        space: Constant::from_c(given.space)?,
        adaptation: Constant::from_c(given.adaptation)?,
        linear: has(SXR_COLOR_LINEAR),
        unnormalized: has(SXR_COLOR_UNNORMALIZED),
        clamp_negative: has(SXR_COLOR_CLAMP_NEGATIVE),
    })
}

/// The layer and the memory of a buffer that gets a computed quantity.
pub(super) unsafe fn destination<'a>(pointer: *const sxr_buffer, name: &str) -> Result<(Option<&'a str>, Samples<'a>)> {
    if pointer.is_null() {
        bail!(Argument, "`{name}` is NULL");
    }
    let given = growable(pointer)?;
    if !(given.indices.is_null() && given.pairs.is_null() && given.channels.is_null() && given.weights.is_null()) {
        bail!(Argument, "`indices`, `pairs`, `channels` and `weights` do not apply to `{name}`");
    }
    if !given.addend.is_null() || ![0.0, 1.0].contains(&given.scale) {
        bail!(Argument, "`addend` and `scale` do not apply to `{name}`");
    }
    Ok((optional_text(given.layer, "layer")?, buffer::samples(&given, true)?))
}

/// Makes a CIE illuminant: "A", "D50", "D65", "E", or "F1" to "F12" (also "FL1"), in any case; free it.
/// Errors: SXR_ERROR_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_illuminant(name: *const c_char, spectrum: *mut *mut sxr_spectrum) -> sxr_status {
    create(spectrum, "spectrum", || color::illuminant(text(name, "name")?))
}

/// Makes one matching function of an observer; free it. `axis` is 0 for X, 1 for Y and 2 for Z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_observer(
    observer: sxr_observer,
    axis: usize,
    spectrum: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(spectrum, "spectrum", || {
        let curve = Observer::from_c(observer)?.curves()?.into_iter().nth(axis);
        curve.ok_or_else(|| error!(Argument, "`axis` is {axis}, not 0, 1 or 2"))
    })
}

/// Fills `color[3]` from one spectrum, which has a value for each of `count` ascending band centers.
/// With SXR_POLARIZED the values are S0. `report` may be NULL.
/// Errors: SXR_ERROR_NOT_FOUND for the illuminant's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_color_of_bands(
    kind: sxr_kind,
    wavelengths: *const f64,
    values: *const f64,
    count: usize,
    options: *const sxr_color_options,
    report: *mut sxr_report,
    color: *mut f64,
) -> sxr_status {
    guard(|| {
        let (bands, values) = (arguments::bands(wavelengths, count, "wavelengths")?, array(values, count, "values")?);
        let found = color::of_spectrum(
            Constant::from_c(kind)?,
            &bands,
            values,
            &color_options(options)?,
            &options::report(report)?,
        )?;
        put(color.cast(), "color", found)
    })
}

/// Fills `weights[slot_count][3]` with what one unit in each band or pair of a component adds to the
/// color, for use in your own loop or shader. Those of S1 to S3 are zero without a polarizer.
/// `report` may be NULL.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_color_weights(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
    options: *const sxr_color_options,
    report: *mut sxr_report,
    weights: *mut f64,
    slot_count: usize,
) -> sxr_status {
    guard(|| {
        let (header, layer) = (handle(header, "header")?, optional_text(layer, "layer")?);
        let component = component_in(header, layer, component)?;
        let layer = header.layer_with(layer, component)?;
        let found = color::weights(header, layer, &color_options(options)?, &options::report(report)?)?;
        if slot_count != layer.slot_count(component) {
            bail!(Argument, "{} has {} slots, not {slot_count}", component.name(), layer.slot_count(component));
        }
        let rows = found.of(component).iter().copied().chain(std::iter::repeat([0.0; 3]));
        array_mut(weights.cast(), slot_count, "weights")?.iter_mut().zip(rows).for_each(|(to, row)| *to = row);
        Ok(())
    })
}

/// Computes the color of each pixel of a region from its spectra, before EV.
///
/// `colors` has three slots of half, float or double, or one for each curve of a sensor, and names
/// the layer; its component does not count. A value too large for its type is clamped and reported.
/// Of `read`, the threads, the progress and the report apply.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_color(
    image: *const sxr_image,
    region: *const sxr_region,
    options: *const sxr_color_options,
    colors: *const sxr_buffer,
    read: *const sxr_read_options,
) -> sxr_status {
    guard(|| {
        let (image, (layer, mut colors)) = (handle(image, "image")?, destination(colors, "colors")?);
        image.color(&options::region(region)?, layer, &color_options(options)?, &mut colors, &read_options(read)?)
    })
}

/// As sxr_image_color, from a file. Only a strip of its spectra is in memory at a time.
/// Errors: those of sxr_reader_read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_reader_read_color(
    reader: *const sxr_reader,
    region: *const sxr_region,
    options: *const sxr_color_options,
    colors: *const sxr_buffer,
    read: *const sxr_read_options,
) -> sxr_status {
    guard(|| {
        let (reader, (layer, mut colors)) = (handle(reader, "reader")?, destination(colors, "colors")?);
        reader.read_color(&options::region(region)?, layer, &color_options(options)?, &mut colors, &read_options(read)?)
    })
}
