//! `sxr_spectrum`, and the attributes of a header that hold one.

use super::arguments::{Handle, array, create, destroy, handle, handle_mut, optional_handle, optional_text, text};
use super::constants::{component_in, sxr_component};
use super::header::sxr_header;
use super::layers::owned_layer;
use super::status::{guard, sxr_status, value};
use crate::base::error;
use crate::layout::Spectrum;
use std::ffi::c_char;
use std::ptr::null;

/// A curve over wavelength that is linear between its points and zero outside them. It never changes.
pub struct sxr_spectrum;

impl Handle for sxr_spectrum {
    type Inner = Spectrum;
}

/// Makes a curve through finite `values` at ascending `wavelengths`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_new(
    wavelengths: *const f64,
    values: *const f64,
    count: usize,
    spectrum: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(spectrum, "spectrum", || {
        Spectrum::new(array(wavelengths, count, "wavelengths")?, array(values, count, "values")?)
    })
}

/// Frees a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_free(spectrum: *mut sxr_spectrum) {
    destroy(spectrum);
}

/// How many points a curve has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_count(spectrum: *const sxr_spectrum) -> usize {
    value(0, || Ok(handle(spectrum, "spectrum")?.wavelengths().len()))
}

/// The wavelengths of the points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_wavelengths(spectrum: *const sxr_spectrum) -> *const f64 {
    value(null(), || Ok(handle(spectrum, "spectrum")?.wavelengths().as_ptr()))
}

/// The values of the points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_values(spectrum: *const sxr_spectrum) -> *const f64 {
    value(null(), || Ok(handle(spectrum, "spectrum")?.values().as_ptr()))
}

/// The value of a curve at any wavelength.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_spectrum_value_at(spectrum: *const sxr_spectrum, wavelength: f64) -> f64 {
    value(0.0, || Ok(handle(spectrum, "spectrum")?.value_at(wavelength)))
}

/// Stores a curve in an attribute, such as SXR_ATTRIBUTE_LENS or SXR_ATTRIBUTE_ILLUMINANT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_spectrum(
    header: *mut sxr_header,
    name: *const c_char,
    spectrum: *const sxr_spectrum,
) -> sxr_status {
    guard(|| {
        let name = text(name, "name")?.to_owned();
        handle_mut(header, "header")?.set_spectrum(&name, handle(spectrum, "spectrum")?)
    })
}

/// Makes the curve that an attribute holds; free it.
/// Errors: SXR_ERROR_NOT_FOUND; SXR_ERROR_LAYOUT if the attribute is no curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_spectrum(
    header: *const sxr_header,
    name: *const c_char,
    spectrum: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(spectrum, "spectrum", || {
        let name = text(name, "name")?;
        handle(header, "header")?.spectrum(name)?.ok_or_else(|| error!(NotFound, "there is no attribute {name:?}"))
    })
}

/// Sets the response of the filter through which a band was captured. S0 to S3 share theirs.
/// A NULL `filter` goes back to the default gate. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_filter(
    header: *mut sxr_header,
    layer: *const c_char,
    component: sxr_component,
    band: usize,
    filter: *const sxr_spectrum,
) -> sxr_status {
    guard(|| {
        let (layer, header) = (owned_layer(layer)?, handle_mut(header, "header")?);
        let component = component_in(header, layer.as_deref(), component)?;
        header.set_filter(layer.as_deref(), component, band, optional_handle(filter, "filter")?)
    })
}

/// Makes the filter of a band; free it.
/// Errors: SXR_ERROR_NOT_FOUND if the band has its default gate; SXR_ERROR_LAYOUT, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_filter(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
    band: usize,
    filter: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(filter, "filter", || {
        let (header, layer) = (handle(header, "header")?, optional_text(layer, "layer")?);
        let found = header.filter(layer, component_in(header, layer, component)?, band)?;
        found.ok_or_else(|| error!(NotFound, "band {band} has no filter, and so has its default gate"))
    })
}
