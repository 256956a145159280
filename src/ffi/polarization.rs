//! Polarization: of Stokes vectors in the caller's memory, and of images.

use super::arguments::{array_mut, arrays_apart, handle, handle_mut};
use super::buffer::sxr_buffer;
use super::color::destination;
use super::constants::{Constant, constants};
use super::image::sxr_image;
use super::layers::owned_layer;
use super::options::{self, read_options, sxr_read_options, sxr_region};
use super::report::sxr_report;
use super::status::{guard, quick_guard, sxr_status};
use crate::image::stokes::{Measure, Rotation, other_hand};
use crate::layout::Handedness;
use std::ffi::c_char;

/// The sense of circular polarization that has a positive S3: SXR_RIGHT_HANDED (the default) or SXR_LEFT_HANDED.
pub type sxr_handedness = i32;
/// sxr_handedness: as ART and Mitsuba have it.
pub const SXR_RIGHT_HANDED: sxr_handedness = 1401;
/// sxr_handedness: the other.
pub const SXR_LEFT_HANDED: sxr_handedness = 1402;

/// A number that describes polarization: one of SXR_POLARIZATION_. The default is the total degree.
/// A degree is zero where S0 is not positive, and is not limited to 1.
pub type sxr_polarization = i32;
/// sxr_polarization: sqrt(S1^2 + S2^2 + S3^2) / S0.
pub const SXR_POLARIZATION_TOTAL: sxr_polarization = 1501;
/// sxr_polarization: sqrt(S1^2 + S2^2) / S0.
pub const SXR_POLARIZATION_LINEAR: sxr_polarization = 1502;
/// sxr_polarization: |S3| / S0.
pub const SXR_POLARIZATION_CIRCULAR: sxr_polarization = 1503;
/// sxr_polarization: atan2(S2, S1) / 2, in radians from -pi/2 to pi/2; zero if both are zero.
pub const SXR_POLARIZATION_ANGLE: sxr_polarization = 1504;

constants!(Handedness as sxr_handedness: SXR_RIGHT_HANDED => Self::Right, SXR_LEFT_HANDED => Self::Left);
constants!(Measure as sxr_polarization:
    SXR_POLARIZATION_TOTAL => Self::Total, SXR_POLARIZATION_LINEAR => Self::Linear,
    SXR_POLARIZATION_CIRCULAR => Self::Circular, SXR_POLARIZATION_ANGLE => Self::Angle,
);

/// Fills `values[count]` with a quantity of each of `stokes[count][4]`. The two must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stokes_polarization(
    stokes: *const f32,
    count: usize,
    quantity: sxr_polarization,
    values: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let measure = Measure::from_c(quantity)?;
        let (stokes, values) = arrays_apart((stokes.cast::<[f32; 4]>(), count, "stokes"), (values, count, "values"))?;
        values.iter_mut().zip(stokes).for_each(|(value, &vector)| *value = measure.of(vector));
        Ok(())
    })
}

/// Turns the reference frame of `stokes[count][4]` by `radians` towards positive angles. With t twice
/// that angle, S1 becomes S1 cos t + S2 sin t, and S2 becomes S2 cos t - S1 sin t.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stokes_rotate(stokes: *mut f32, count: usize, radians: f64) -> sxr_status {
    quick_guard(|| {
        let rotation = Rotation::new(radians)?;
        for [_, s1, s2, _] in array_mut(stokes.cast::<[f32; 4]>(), count, "stokes")? {
            [*s1, *s2] = rotation.apply([*s1, *s2]);
        }
        Ok(())
    })
}

/// Puts `stokes[count][4]` in the other handedness, which negates S3 and nothing else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_stokes_flip_handedness(stokes: *mut f32, count: usize) -> sxr_status {
    quick_guard(|| {
        array_mut(stokes.cast::<[f32; 4]>(), count, "stokes")?.iter_mut().for_each(|[.., s3]| *s3 = other_hand(*s3));
        Ok(())
    })
}

/// Computes a quantity for each band of each pixel of a region of a polarized layer. `values` has a
/// slot for each band; otherwise it and `read` are as for sxr_image_color, and so are the errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_polarization(
    image: *const sxr_image,
    region: *const sxr_region,
    quantity: sxr_polarization,
    values: *const sxr_buffer,
    read: *const sxr_read_options,
) -> sxr_status {
    guard(|| {
        let (image, (layer, mut values)) = (handle(image, "image")?, destination(values, "values")?);
        let (region, measure) = (options::region(region)?, Constant::from_c(quantity)?);
        image.polarization(&region, layer, measure, &mut values, &read_options(read)?)
    })
}

/// As sxr_stokes_rotate, for every level of a polarized layer.
/// Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_rotate_frame(
    image: *mut sxr_image,
    part: usize,
    layer: *const c_char,
    radians: f64,
) -> sxr_status {
    guard(|| {
        let layer = owned_layer(layer)?;
        handle_mut(image, "image")?.rotate_frame(part, layer.as_deref(), radians)
    })
}

/// Gives a part another header that states this handedness, and negates S3 in all its layers if it had
/// the other. One that stated none counts as right-handed, with a warning. `report` may be NULL.
/// Errors: SXR_ERROR_NOT_FOUND if nothing is polarized; _UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_image_convert_handedness(
    image: *mut sxr_image,
    part: usize,
    handedness: sxr_handedness,
    report: *mut sxr_report,
) -> sxr_status {
    guard(|| {
        handle_mut(image, "image")?.convert_handedness(part, Constant::from_c(handedness)?, &options::report(report)?)
    })
}
