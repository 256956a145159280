//! `sxr_texture`: bilinear look-ups of spectra, and the checks that every look-up makes of its arguments.

use super::arguments::{array_mut, arrays_apart, handle};
use super::constants::{Constant, SXR_CHANNELS, SXR_DEFAULT, SXR_S0, SXR_T, sxr_component};
use super::status::{quick_guard, sxr_status};
use super::texture::sxr_texture;
use crate::base::{Result, error};
use crate::layout::Component;
use crate::shade::texture::{Points, Texture};

#[inline]
pub(super) fn component_of(texture: &Texture, component: sxr_component) -> Result<Component> {
    Ok(Component::optional(component)?.unwrap_or_else(|| texture.layer().lead()))
}

/// A component, or `None` for the plain channels.
pub(super) fn slots_of(texture: &Texture, component: sxr_component) -> Result<Option<Component>> {
    (component != SXR_CHANNELS).then(|| component_of(texture, component)).transpose()
}

/// How many values there are if each of `points` has `count`.
#[inline]
pub(super) fn each_point(points: usize, count: usize) -> Result<usize> {
    points.checked_mul(count).ok_or_else(|| error!(Argument, "{points} points of {count} values overflow"))
}

/// The arguments of the call that a path tracer makes for every ray: one point and four wavelengths.
pub(super) struct HeroCall<'a> {
    pub texture: &'a Texture,
    pub component: Component,
    pub wavelengths: &'a [f32; 4],
    pub values: &'a mut [f32; 4],
}

/// Checks such a call in a few instructions. Any other call, or a wrong one, goes the general way.
#[inline(always)]
pub(super) unsafe fn hero_call<'a>(
    texture: *const sxr_texture,
    component: sxr_component,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> Option<HeroCall<'a>> {
    let (texture, addresses) = (texture.cast::<Texture>(), wavelengths.addr() | values.addr());
    if count != 4
        || !texture.is_aligned()
        || !addresses.is_multiple_of(4)
        || wavelengths.addr().abs_diff(values.addr()) < 16
    {
        return None;
    }
    let texture = texture.as_ref()?;
    let component = match component {
        SXR_T => Component::T,
        SXR_S0 => Component::S0,
        SXR_DEFAULT => texture.layer().lead(),
        _ => return None,
    };
    Some(HeroCall {
        texture,
        component,
        wavelengths: wavelengths.cast::<[f32; 4]>().as_ref()?,
        values: values.cast::<[f32; 4]>().as_mut()?,
    })
}

/// The points of a batch, its wavelengths with how many each point has, and its results.
type Batch<'a, P, T> = (&'a [P], (&'a [f32], usize), &'a mut [T]);

/// Checks the arrays of a batch. The points and the results come with their names.
#[inline(always)]
pub(super) unsafe fn batch<'a, P, T>(
    points: (*const P, &str),
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    results: (*mut T, &str),
) -> Result<Batch<'a, P, T>> {
    let all = each_point(point_count, count)?;
    let (points, _) = arrays_apart((points.0, point_count, points.1), (results.0, all, results.1))?;
    let (wavelengths, results) = arrays_apart((wavelengths, all, "wavelengths"), (results.0, all, results.1))?;
    Ok((points, (wavelengths, count), results))
}

/// Fills `values[count]` with S0, S1, S2, S3 or T at one point, for `wavelengths[count]` in any order.
/// Errors: SXR_ERROR_NOT_FOUND if the texture lacks the component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_lookup(
    texture: *const sxr_texture,
    component: sxr_component,
    u: f32,
    v: f32,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> sxr_status {
    match hero_call(texture, component, wavelengths, count, values) {
        Some(call) => quick_guard(|| call.texture.look_up_four(call.component, [u, v], call.wavelengths, call.values)),
        None => sxr_texture_lookup_batch(texture, component, [u, v].as_ptr(), 1, wavelengths, count, values),
    }
}

/// As sxr_texture_lookup, and quicker, for `uv[point_count][2]`. Each point has wavelengths of its own:
/// `wavelengths` and `values` are `[point_count][count]`.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn sxr_texture_lookup_batch(
    texture: *const sxr_texture,
    component: sxr_component,
    uv: *const f32,
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    values: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let texture = handle(texture, "texture")?;
        let (points, wavelengths, values) =
            batch((uv.cast(), "uv"), point_count, wavelengths, count, (values, "values"))?;
        texture.look_up(component_of(texture, component)?, Points::Bare(points), wavelengths, values)
    })
}

/// Fills `stokes[count][4]` with S0 to S3 at one point, in the frame and the handedness of the image.
/// A texture that has only S0 gives unpolarized light. Errors: SXR_ERROR_NOT_FOUND if it has no S0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_stokes(
    texture: *const sxr_texture,
    u: f32,
    v: f32,
    wavelengths: *const f32,
    count: usize,
    stokes: *mut f32,
) -> sxr_status {
    sxr_texture_stokes_batch(texture, [u, v].as_ptr(), 1, wavelengths, count, stokes)
}

/// As sxr_texture_stokes, for points as in sxr_texture_lookup_batch. `stokes` is `[point_count][count][4]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_stokes_batch(
    texture: *const sxr_texture,
    uv: *const f32,
    point_count: usize,
    wavelengths: *const f32,
    count: usize,
    stokes: *mut f32,
) -> sxr_status {
    quick_guard(|| {
        let texture = handle(texture, "texture")?;
        let (points, wavelengths, stokes) =
            batch((uv.cast(), "uv"), point_count, wavelengths, count, (stokes.cast(), "stokes"))?;
        texture.stokes(Points::Bare(points), wavelengths, stokes)
    })
}

/// Fills `values[slot_count]` with every band or pair of a component at one point, for a renderer that
/// works on the texture's own bands. With SXR_CHANNELS it gives the plain channels that the options name. Errors: SXR_ERROR_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_slots(
    texture: *const sxr_texture,
    component: sxr_component,
    u: f32,
    v: f32,
    values: *mut f32,
    slot_count: usize,
) -> sxr_status {
    quick_guard(|| {
        let texture = handle(texture, "texture")?;
        let values = array_mut(values, slot_count, "values")?;
        texture.slots(slots_of(texture, component)?, Points::Bare(&[[u, v]]), slot_count, values)
    })
}
