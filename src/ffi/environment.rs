//! `sxr_environment`: a texture as a light that surrounds the scene.

use super::arguments::{
    Growable, Handle, array, arrays_apart, create, destroy, flags, growable, handle, put, put_optional,
};
use super::constants::{Constant, constants};
use super::options::{read_options, sxr_read_options};
use super::status::{quick_guard, sxr_status};
use super::texture::{share, sxr_texture};
use crate::base::Result;
use crate::shade::light::{DirectionSample, Environment, Mapping};

/// An emissive texture as a light that is infinitely far away. It never changes.
///
/// A `direction` is x, y and z in the map's own space, and points from the scene towards the light. It need not have
/// length 1. One that is zero or not finite has no radiance and no density. Results must not overlap inputs.
///
/// Over a resident texture, no call below sxr_environment_free takes a lock or allocates when it succeeds. Over a cached
/// one, radiance, Stokes vectors and wavelengths read tiles, and can fail as its look-ups do.
pub struct sxr_environment;

impl Handle for sxr_environment {
    type Inner = Environment;
}

/// How an image covers the sphere: one of SXR_MAPPING_.
pub type sxr_mapping = i32;
/// sxr_mapping: latitude and longitude as in OpenEXR. The first and the last row are centered on +Y and -Y. From left to
/// right come -Z, +X, +Z, -X and -Z again, on which the first and the last column are both centered.
pub const SXR_MAPPING_LAT_LONG: sxr_mapping = 2501;
/// sxr_mapping: latitude and longitude as in Mitsuba. It differs in that -Z lies between the last column and the first.
pub const SXR_MAPPING_LAT_LONG_PERIODIC: sxr_mapping = 2502;
/// sxr_mapping: the equal-area square of pbrt-v4. +Z is at the center, -Z at the corners, +X right and +Y down.
pub const SXR_MAPPING_OCTAHEDRAL: sxr_mapping = 2503;

constants!(Mapping as sxr_mapping:
    SXR_MAPPING_LAT_LONG => Self::LatLong, SXR_MAPPING_LAT_LONG_PERIODIC => Self::LatLongPeriodic,
    SXR_MAPPING_OCTAHEDRAL => Self::Octahedral,
);

/// How a light is made.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_environment_options {
    /// Set by SXR_INIT.
    pub struct_size: usize,
    /// Zero: no flag is defined.
    pub flags: u32,
    /// Default: SXR_MAPPING_LAT_LONG if the attribute envmap says so, and else _LAT_LONG_PERIODIC if the image is twice
    /// as wide as high. Any other image needs a mapping.
    pub mapping: sxr_mapping,
    /// Threads, progress, and the limit on decoded bytes, which applies to the light's table of 8 bytes a texel.
    pub read: *const sxr_read_options,
}

// SAFETY: words and a pair of 32-bit fields leave no padding, and zero suits each field.
unsafe impl Growable for sxr_environment_options {}

/// A result of sxr_environment_sample. It never grows, and needs no SXR_INIT.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_direction_sample {
    /// With `y` and `z`, the direction towards the light. It has length 1.
    pub x: f32,
    pub y: f32,
    pub z: f32,
    /// Per steradian. It is zero only if the whole map is black.
    pub density: f32,
}

/// Copies a vector from C.
#[inline]
unsafe fn vector(pointer: *const f32, name: &str) -> Result<[f32; 3]> {
    Ok(array(pointer.cast(), 1, name)?[0])
}

/// Makes a light of the full resolution of `texture`, reading each texel once. The light keeps the texture alive and
/// copies none of it, so the two may be freed in either order.
///
/// The texture's SXR_TEXTURE_NEAREST and its flags for bands apply. Its wrap modes and SXR_TEXTURE_BOTTOM_UP do not.
/// Errors: SXR_ERROR_NOT_FOUND if it has no S0, _OVERFLOW if a sample of S0 is NaN or infinite, _UNSUPPORTED for a cube
/// map, _LIMIT, _CANCELLED, and those of a look-up in a cached texture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_new(
    texture: *const sxr_texture,
    options: *const sxr_environment_options,
    environment: *mut *mut sxr_environment,
) -> sxr_status {
    create(environment, "environment", || {
        let given = growable(options)?;
        _ = flags(given.flags, 0)?;
        let context = read_options(given.read)?.context();
        Environment::new(share(texture)?, Constant::optional(given.mapping)?, &context)
    })
}

/// Frees a light.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_free(environment: *mut sxr_environment) {
    destroy(environment);
}

/// Fills `values[count]` with S0 of the light that comes from `direction`, for `wavelengths[count]` in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_radiance(
    environment: *const sxr_environment,
    direction: *const f32,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let (environment, direction) = (handle(environment, "environment")?, vector(direction, "direction")?);
        let (wavelengths, values) = arrays_apart((wavelengths, count, "wavelengths"), (values, count, "values"))?;
        environment.radiance(direction, wavelengths, values)
    })
}

/// Fills `stokes[count][4]` with S0 to S3 of the light that comes from `direction`. S0 alone is unpolarized.
///
/// The frame is that of someone who looks along `direction`. S1 is positive along `axis`, whose part along `direction`
/// is ignored, and S2 at 45 degrees counter-clockwise from it. S3 is right-handed: that of a left-handed file is negated.
///
/// A NULL `axis` is the one that the map's texels are taken to have: the cross product of `direction` with +Y, or in an
/// octahedral map with +Z. That is to the right along the horizon. At a pole it is -X, or in an octahedral map -Y.
/// Errors: SXR_ERROR_ARGUMENT if `axis` is zero, not finite, or parallel to `direction`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_stokes(
    environment: *const sxr_environment,
    direction: *const f32,
    axis: *const f32,
    wavelengths: *const f32,
    count: usize,
    stokes: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let (environment, direction) = (handle(environment, "environment")?, vector(direction, "direction")?);
        let axis = (!axis.is_null()).then(|| vector(axis, "axis")).transpose()?;
        let (wavelengths, stokes) =
            arrays_apart((wavelengths, count, "wavelengths"), (stokes.cast(), count, "stokes"))?;
        environment.stokes(direction, axis, wavelengths, stokes)
    })
}

/// Draws a direction with two uniform numbers from 0 to 1, nearly in proportion to the magnitude of the filtered radiance,
/// summed over wavelengths. The density is positive wherever any wavelength has radiance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_sample(
    environment: *const sxr_environment,
    random_u: f32,
    random_v: f32,
    sample: *mut sxr_direction_sample,
) -> sxr_status {
    quick_guard(|| {
        let DirectionSample { direction: [x, y, z], density } =
            handle(environment, "environment")?.sample([random_u, random_v]);
        put(sample, "sample", sxr_direction_sample { x, y, z, density })
    })
}

/// Gives the density per steradian with which sxr_environment_sample draws `direction`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_density(
    environment: *const sxr_environment,
    direction: *const f32,
    density: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        put(density, "density", handle(environment, "environment")?.density(vector(direction, "direction")?))
    })
}

/// Draws a wavelength for each of the uniform numbers `random[count]`, in proportion to the magnitude of the spectrum that
/// comes from `direction`, and within the gates of the bands. It fills `wavelengths[count]`, and `densities[count]` with
/// their densities per nanometre. Those are zero if that direction is black.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_sample_wavelengths(
    environment: *const sxr_environment,
    direction: *const f32,
    random: *const f32,
    count: usize,
    wavelengths: *mut f32,
    densities: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let (environment, direction) = (handle(environment, "environment")?, vector(direction, "direction")?);
        arrays_apart((wavelengths.cast_const(), count, "wavelengths"), (densities, count, "densities"))?;
        let densities = arrays_apart((random, count, "random"), (densities, count, "densities"))?.1;
        let (random, wavelengths) = arrays_apart((random, count, "random"), (wavelengths, count, "wavelengths"))?;
        environment.sample_wavelengths(direction, random, wavelengths, densities)
    })
}

/// Fills `values[count]` with S0 at `wavelengths[count]`, integrated over all directions, and gives the integral of that
/// over the gates of all bands as `total`. Times pi r^2, they are the power that enters a sphere of radius r.
/// `count` may be 0, and `total` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_environment_power(
    environment: *const sxr_environment,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
    total: *mut f64,
) -> sxr_status {
    quick_guard(|| {
        let (wavelengths, values) = arrays_apart((wavelengths, count, "wavelengths"), (values, count, "values"))?;
        handle(environment, "environment")?.power(wavelengths, values).map(|power| put_optional(total, power))
    })
}
