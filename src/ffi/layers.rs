//! `sxr_header`: spectral layers, their bands and their pairs.

use super::arguments::{self, array, handle, handle_mut, lend_array, nth, optional_text, put_pair};
use super::constants::{Constant, component_in, sxr_component, sxr_kind};
use super::header::sxr_header;
use super::status::{guard, sxr_status, value};
use crate::base::{Result, error};
use crate::layout::{Bands, Component, Layer, Pair};
use std::ffi::c_char;
use std::ptr::null;

/// Gives a layer its emissive or its reflective bands, and adds the layer if it is new; NULL is the
/// main layer here. Call it twice for a layer that both emits and reflects.
///
/// `wavelengths` ascend, and are rounded to the nine digits that a channel name holds. Bands of that
/// sort that the layer had are replaced, and their filters and pairs go with them. Where the layout
/// requires them and they are missing, SXR_ATTRIBUTE_UNITS becomes "W.m^-2.sr^-1" and
/// SXR_ATTRIBUTE_HANDEDNESS "right".
/// Errors: SXR_ERROR_UNSUPPORTED for more channels than OpenEXR reads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_bands(
    header: *mut sxr_header,
    layer: *const c_char,
    kind: sxr_kind,
    wavelengths: *const f64,
    count: usize,
) -> sxr_status {
    guard(|| {
        let layer = owned_layer(layer)?.unwrap_or_default();
        let bands = arguments::bands(wavelengths, count, "wavelengths")?;
        handle_mut(header, "header")?.set_bands(&layer, Constant::from_c(kind)?, &bands)
    })
}

/// Makes a layer with reflective bands bi-spectral. `pairs` holds an incoming and an outgoing
/// wavelength for each of `count` slots. Each is a T band, or lies beyond either end of them; the
/// two differ. A count of 0 removes the re-radiation.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_pairs(
    header: *mut sxr_header,
    layer: *const c_char,
    pairs: *const f64,
    count: usize,
) -> sxr_status {
    guard(|| {
        let (layer, pairs) =
            (owned_layer(layer)?, crate::base::alloc::copied(array(pairs.cast::<Pair>(), count, "pairs")?)?);
        handle_mut(header, "header")?.set_pairs(layer.as_deref(), &pairs)
    })
}

/// As sxr_header_set_pairs, with every pair whose light leaves at a longer wavelength, in the order
/// of SXR_RERADIATION_TRIANGLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_set_triangle(header: *mut sxr_header, layer: *const c_char) -> sxr_status {
    guard(|| {
        let layer = owned_layer(layer)?;
        handle_mut(header, "header")?.set_triangle(layer.as_deref())
    })
}

/// Removes a layer's spectra, filters and preview. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_remove_layer(header: *mut sxr_header, layer: *const c_char) -> sxr_status {
    guard(|| {
        let layer = owned_layer(layer)?;
        handle_mut(header, "header")?.remove_layer(layer.as_deref())
    })
}

/// A copy, since the caller may have borrowed the name from the header that is about to change.
pub(super) unsafe fn owned_layer(layer: *const c_char) -> Result<Option<String>> {
    Ok(optional_text(layer, "layer")?.map(str::to_owned))
}

/// Gives the channels of other programs' dialects the layout's names, and adds the attributes and
/// Stokes channels that the layout requires and the header lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_conform(header: *mut sxr_header) -> sxr_status {
    guard(|| handle_mut(header, "header")?.conform())
}

/// How many spectral layers there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_layer_count(header: *const sxr_header) -> usize {
    value(0, || Ok(handle(header, "header")?.layers().len()))
}

/// The name of a layer. Layer 0 is the one that NULL stands for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_layer_name(header: *const sxr_header, index: usize) -> *const c_char {
    value(null(), || Ok(nth(handle(header, "header")?.layers(), index, "layer")?.name.as_ptr()))
}

/// A layer, and a component that it holds.
unsafe fn holding<'a>(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
) -> Result<(&'a Layer, Component)> {
    let (header, layer) = (handle(header, "header")?, optional_text(layer, "layer")?);
    let component = component_in(header, layer, component)?;
    Ok((header.layer_with(layer, component)?, component))
}

unsafe fn bands<'a>(header: *const sxr_header, layer: *const c_char, component: sxr_component) -> Result<&'a Bands> {
    let (layer, component) = holding(header, layer, component)?;
    layer.bands(component).ok_or_else(|| error!(Internal, "a component has no bands"))
}

/// How many bands or pairs a layer has of a component; 0 if it lacks the component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_slot_count(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
) -> usize {
    value(0, || holding(header, layer, component).map(|(layer, component)| layer.slot_count(component)))
}

/// Lends the ascending band centers of a component; re-radiation has those of T. `count` may be NULL.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_wavelengths(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
    wavelengths: *mut *const f64,
    count: *mut usize,
) -> sxr_status {
    lend_array(wavelengths, "wavelengths", count, || Ok(bands(header, layer, component)?.wavelengths()))
}

/// Lends a layer's pairs: an incoming and an outgoing wavelength for each of `count` slots, which
/// is 0 without re-radiation. Those of a file are sorted by outgoing, then incoming wavelength.
/// `count` may be NULL. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_pairs(
    header: *const sxr_header,
    layer: *const c_char,
    pairs: *mut *const f64,
    count: *mut usize,
) -> sxr_status {
    lend_array(pairs.cast(), "pairs", count, || {
        Ok(handle(header, "header")?.layer(optional_text(layer, "layer")?)?.pairs())
    })
}

/// Gives the edges of a band's default gate: halfway to its neighbors, and as far again at either
/// end. A lone band is 1 nm wide. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_gate(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
    band: usize,
    lower: *mut f64,
    upper: *mut f64,
) -> sxr_status {
    guard(|| {
        let bands = bands(header, layer, component)?;
        nth(bands.wavelengths(), band, "band")?;
        put_pair(lower, upper, bands.gate(band));
        Ok(())
    })
}
