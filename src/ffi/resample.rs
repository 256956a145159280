//! Resampling onto other bands, and what a captured band responds to.

use super::arguments::{self, array, array_mut, create, handle, handle_mut, optional_text};
use super::constants::{component_in, sxr_component};
use super::header::sxr_header;
use super::image::sxr_image;
use super::layers::owned_layer;
use super::options::{self, read_options, sxr_read_options};
use super::report::sxr_report;
use super::spectrum::sxr_spectrum;
use super::status::{guard, sxr_status};
use crate::image::resample;
use std::ffi::c_char;

/// Moves one spectrum onto other bands. Each new value is the mean of the old ones over its gate,
/// so power is conserved wherever the new gates cover the old. Outside the old gates the spectrum
/// counts as zero, with a warning. `report` may be NULL, and `new_values` may be `values`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_resample_bands(
    wavelengths: *const f64,
    values: *const f64,
    count: usize,
    new_wavelengths: *const f64,
    new_values: *mut f64,
    new_count: usize,
    report: *mut sxr_report,
) -> sxr_status {
    guard(|| {
        let from = arguments::bands(wavelengths, count, "wavelengths")?;
        let to = arguments::bands(new_wavelengths, new_count, "new_wavelengths")?;
        let found = resample::spectrum(&from, array(values, count, "values")?, &to, &options::report(report)?)?;
        array_mut(new_values, new_count, "new_values")?.copy_from_slice(&found);
        Ok(())
    })
}

/// Moves all of a layer onto other bands, at every level. The image gets another header.
///
/// S0 to S3 and T go as in sxr_resample_bands. A pair is averaged over incoming gates and summed over
/// outgoing ones, and what then stays inside one band joins T. Pairs at wavelengths beyond the old
/// bands, such as ultraviolet excitation, are kept. Re-radiation of bands that the new ones leave out
/// is cut off, and per-band filters are removed, each with a warning. Of `options`, the threads and
/// the report apply. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_resample(
    image: *mut sxr_image,
    part: usize,
    layer: *const c_char,
    wavelengths: *const f64,
    count: usize,
    options: *const sxr_read_options,
) -> sxr_status {
    guard(|| {
        let (layer, bands) = (owned_layer(layer)?, arguments::bands(wavelengths, count, "wavelengths")?);
        let options = read_options(options)?;
        handle_mut(image, "image")?.resample(part, layer.as_deref(), &bands, options.threads, &options.report)
    })
}

/// Makes the effective response of a band; free it. It is the band's filter or else its gate, times
/// SXR_ATTRIBUTE_LENS and SXR_ATTRIBUTE_CAMERA where the header has them, with enough points to stay
/// within 1e-5 of its peak. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL; _LAYOUT if one of those is no curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_header_band_response(
    header: *const sxr_header,
    layer: *const c_char,
    component: sxr_component,
    band: usize,
    response: *mut *mut sxr_spectrum,
) -> sxr_status {
    create(response, "response", || {
        let (header, layer) = (handle(header, "header")?, optional_text(layer, "layer")?);
        header.band_response(layer, component_in(header, layer, component)?, band)
    })
}
