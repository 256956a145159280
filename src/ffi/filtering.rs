//! `sxr_texture`: look-ups that are filtered over a pixel's footprint, and whole levels.

use super::arguments::{array_mut, arrays_apart, handle, lend_array, put_optional, put_pair};
use super::constants::{Constant, sxr_component};
use super::fluorescence::{sxr_direction, sxr_wavelength_sample};
use super::look_up::{batch, component_of, each_point, hero_call, slots_of};
use super::status::{guard, quick_guard, sxr_status, value};
use super::texture::sxr_texture;
use crate::base::Result;
use crate::shade::texture::{Footprint, Points};
use std::ffi::c_void;

/// Footprints that do not overlap `results`, which are a pointer, a count and a name.
#[inline(always)]
unsafe fn checked<'a, T: 'a>(
    footprints: *const f32,
    count: usize,
    results: (*mut T, usize, &str),
) -> Result<Points<'a>> {
    Ok(Points::Filtered(arrays_apart((footprints.cast(), count, "footprints"), results)?.0))
}

/// As sxr_texture_lookup_batch, with each result averaged over a pixel's footprint. `point_count` may be 1.
///
/// `footprints` is `[point_count][6]`: u, v, du/dx, dv/dx, du/dy and dv/dy, where x and y count pixels of the screen.
/// Derivatives of zero give the bilinear look-up. One that is NaN counts as zero, and one beyond 4 as 4.
///
/// The filter is anisotropic, or trilinear if the texture's `max_anisotropy` is 1. It needs mip levels: see
/// sxr_texture_level_count. Each sxr_texture_filter_ function is the same filter for another kind of look-up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter(
    texture: *const sxr_texture,
    component: sxr_component,
    footprints: *const f32,
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> sxr_status {
    let footprint = footprints.cast::<Footprint>();
    let is_apart = values.addr().wrapping_sub(footprint.addr()).wrapping_add(15) >= 15 + size_of::<Footprint>();
    if point_count == 1
        && footprint.is_aligned()
        && is_apart
        && let (Some(footprint), Some(call)) =
            (footprint.as_ref(), hero_call(texture, component, wavelengths, count, values))
    {
        return quick_guard(|| call.texture.filter_four(call.component, footprint, call.wavelengths, call.values));
    }
    filter_batch(texture, component, footprints, point_count, wavelengths, count, values)
}

/// Out of line, so that the usual call does not pay for setting it up.
#[inline(never)]
unsafe fn filter_batch(
    texture: *const sxr_texture,
    component: sxr_component,
    footprints: *const f32,
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let texture = handle(texture, "texture")?;
        let (points, wavelengths, values) =
            batch((footprints.cast(), "footprints"), point_count, wavelengths, count, (values, "values"))?;
        texture.look_up(component_of(texture, component)?, Points::Filtered(points), wavelengths, values)
    })
}

/// As sxr_texture_stokes_batch, filtered.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_stokes(
    texture: *const sxr_texture,
    footprints: *const f32,
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    stokes: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let texture = handle(texture, "texture")?;
        let (points, wavelengths, stokes) =
            batch((footprints.cast(), "footprints"), point_count, wavelengths, count, (stokes.cast(), "stokes"))?;
        texture.stokes(Points::Filtered(points), wavelengths, stokes)
    })
}

/// As sxr_texture_slots, filtered. `values` is `[point_count][slot_count]`. With SXR_CHANNELS it gives the plain
/// channels that the texture's options name, such as alpha.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_slots(
    texture: *const sxr_texture,
    component: sxr_component,
    footprints: *const f32,
    point_count: usize,
    values: *mut f32,
    slot_count: usize,
) -> sxr_status {
    quick_guard(|| {
        let (texture, all) = (handle(texture, "texture")?, each_point(point_count, slot_count)?);
        let points = checked(footprints, point_count, (values, all, "values"))?;
        texture.slots(slots_of(texture, component)?, points, slot_count, array_mut(values, all, "values")?)
    })
}

/// As sxr_texture_pair_density, filtered. Each array has `point_count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_pair_density(
    texture: *const sxr_texture,
    footprints: *const f32,
    point_count: usize,
    incoming: *const f32,
    outgoing: *const f32,
    densities: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let results = (densities, point_count, "densities");
        let (points, incoming) =
            (checked(footprints, point_count, results)?, arrays_apart((incoming, point_count, "incoming"), results)?.0);
        let (outgoing, densities) = arrays_apart((outgoing, point_count, "outgoing"), results)?;
        handle(texture, "texture")?.for_each_kernel(points, &mut |nth, kernel| {
            kernel.pair_density(incoming[nth], outgoing[nth]).map(|density| densities[nth] = density)
        })
    })
}

/// As sxr_texture_sample, filtered. Each array has `point_count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_sample(
    texture: *const sxr_texture,
    direction: sxr_direction,
    footprints: *const f32,
    point_count: usize,
    known: *const f32,
    random: *const f32,
    samples: *mut sxr_wavelength_sample,
) -> sxr_status {
    quick_guard(|| {
        let (direction, results) = (Constant::from_c(direction)?, (samples, point_count, "samples"));
        let (points, known) =
            (checked(footprints, point_count, results)?, arrays_apart((known, point_count, "known"), results)?.0);
        let (random, samples) = arrays_apart((random, point_count, "random"), results)?;
        handle(texture, "texture")?.for_each_kernel(points, &mut |nth, kernel| {
            kernel.sample(direction, known[nth], random[nth]).map(|sample| samples[nth] = sample.into())
        })
    })
}

/// As sxr_texture_sample_probability, filtered. `known` and `other` have `point_count` elements. `probabilities` is
/// `[point_count][2]`: the probability that the event is elastic, and the density at `other`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_sample_probability(
    texture: *const sxr_texture,
    direction: sxr_direction,
    footprints: *const f32,
    point_count: usize,
    known: *const f32,
    other: *const f32,
    probabilities: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let (direction, results) = (Constant::from_c(direction)?, (probabilities.cast(), point_count, "probabilities"));
        let (points, known) =
            (checked(footprints, point_count, results)?, arrays_apart((known, point_count, "known"), results)?.0);
        let (other, probabilities) = arrays_apart((other, point_count, "other"), results)?;
        handle(texture, "texture")?.for_each_kernel(points, &mut |nth, kernel| {
            kernel.probabilities(direction, known[nth], other[nth]).map(|found| probabilities[nth] = found)
        })
    })
}

/// As sxr_texture_reradiate, filtered. `incoming` and `outgoing` are `[point_count][count]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_filter_reradiate(
    texture: *const sxr_texture,
    footprints: *const f32,
    point_count: usize,
    incoming: *const f32,
    count: usize,
    outgoing: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let all = each_point(point_count, count)?;
        let points = checked(footprints, point_count, (outgoing, all, "outgoing"))?;
        let (incoming, outgoing) = arrays_apart((incoming, all, "incoming"), (outgoing, all, "outgoing"))?;
        handle(texture, "texture")?.for_each_kernel(points, &mut |nth, kernel| {
            kernel.reradiate(&incoming[nth * count..][..count], &mut outgoing[nth * count..][..count])
        })
    })
}

/// Fills `means[slot_count]` with the mean over the texture of each band or pair of a component, or with SXR_CHANNELS
/// of each plain channel. It reads the smallest level, or else every texel. A latitude-longitude map is weighted by
/// solid angle. Errors: SXR_ERROR_NOT_FOUND, and those of a look-up in a cached texture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_mean(
    texture: *const sxr_texture,
    component: sxr_component,
    means: *mut f32,
    slot_count: usize,
) -> sxr_status {
    guard(|| {
        let texture = handle(texture, "texture")?;
        texture.mean(slots_of(texture, component)?, array_mut(means, slot_count, "means")?)
    })
}

/// How many mip levels a texture has, its full resolution included. With only one, it is filtered at full size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_level_count(texture: *const sxr_texture) -> usize {
    value(0, || Ok(handle(texture, "texture")?.level_count()))
}

/// Lends a component of one level, or with SXR_CHANNELS its plain channels, to upload to a GPU. `texels` is
/// `[height][width][slot_count]` in the type of sxr_texture_storage, with the image's top row first. Level 0 is the
/// full resolution. `width` may be NULL, `height` may be NULL, and `slot_count` may be NULL.
/// The three slots of an RGB texture are linear R, G and B, in the space of its source.
/// Errors: SXR_ERROR_NOT_FOUND, and _UNSUPPORTED for a cached texture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_texels(
    texture: *const sxr_texture,
    component: sxr_component,
    level: usize,
    texels: *mut *const c_void,
    width: *mut usize,
    height: *mut usize,
    slot_count: *mut usize,
) -> sxr_status {
    lend_array(texels.cast(), "texels", std::ptr::null_mut(), || {
        let texture = handle(texture, "texture")?;
        let found = texture.level_texels(slots_of(texture, component)?, level)?;
        put_pair(width, height, found.size);
        put_optional(slot_count, found.slot_count);
        Ok(found.bytes)
    })
}
