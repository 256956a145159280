//! `sxr_texture`: its re-radiation matrices applied, evaluated and sampled.

use super::arguments::{arrays_apart, handle, lend_array, put, put_pair};
use super::constants::{Constant, constants};
use super::status::{quick_guard, sxr_status};
use super::texture::sxr_texture;
use crate::base::Result;
use crate::shade::texture::{Direction, Kernel, Points, WavelengthSample};

/// Which wavelength of a pair is drawn: SXR_SAMPLE_OUTGOING (the default) or SXR_SAMPLE_INCOMING.
pub type sxr_direction = i32;
/// sxr_direction: the outgoing one, given the incoming one, as on a path from a light.
pub const SXR_SAMPLE_OUTGOING: sxr_direction = 1601;
/// sxr_direction: the incoming one, given the outgoing one, as on a path from a camera.
pub const SXR_SAMPLE_INCOMING: sxr_direction = 1602;

constants!(Direction as sxr_direction: SXR_SAMPLE_OUTGOING => Self::Outgoing, SXR_SAMPLE_INCOMING => Self::Incoming);

/// A result of sxr_texture_sample. It never grows, and needs no SXR_INIT.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sxr_wavelength_sample {
    /// The wavelength that was drawn. If the event is elastic it is the known one, bit for bit.
    pub wavelength: f32,
    /// What to multiply the path's throughput by: T / `probability` if the event is elastic, and else
    /// f / `probability`.
    pub weight: f32,
    /// If the event is elastic, its probability, from 0 to 1. If not, the density per nanometre of
    /// `wavelength`, which includes the chance of not being elastic.
    pub probability: f32,
    /// 1 for the delta, and 0 for the density.
    pub is_elastic: i32,
}

impl From<WavelengthSample> for sxr_wavelength_sample {
    fn from(WavelengthSample { wavelength, weight, probability, is_elastic }: WavelengthSample) -> Self {
        Self { wavelength, weight, probability, is_elastic: is_elastic.into() }
    }
}

/// Runs `body` on the kernel of `texture` at one point.
unsafe fn with_kernel(
    texture: *const sxr_texture,
    point: [f32; 2],
    mut body: impl FnMut(&Kernel<'_>) -> Result<()>,
) -> sxr_status {
    quick_guard(|| handle(texture, "texture")?.for_each_kernel(Points::Bare(&[point]), &mut |_, kernel| body(kernel)))
}

/// Gives the density f(incoming, outgoing) at one point, per nanometre of outgoing wavelength.
///
/// With spectra per nanometre, a texel turns the light Li into
///
///   Lo(o) = T(o) Li(o) + integral of f(i, o) Li(i) di
///
/// The elastic part is a Dirac delta of weight T, which sxr_texture_lookup gives; it is never part of
/// f, even when the two wavelengths are equal. The rest is a density: f is the value of the pair whose
/// gates hold i and o, divided by the width of its outgoing gate, and zero where there is no pair.
/// A gate holds its lower edge only. SXR_TEXTURE_LINEAR_BANDS and _EXTEND_BANDS act on T alone.
/// Errors, here and in the four functions below: SXR_ERROR_NOT_FOUND if the texture has no T.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_pair_density(
    texture: *const sxr_texture,
    u: f32,
    v: f32,
    incoming: f32,
    outgoing: f32,
    density: *mut f32,
) -> sxr_status {
    with_kernel(texture, [u, v], |kernel| put(density, "density", kernel.pair_density(incoming, outgoing)?))
}

/// Draws the other wavelength of a pair at one point, with one uniform `random` number from 0 to 1.
///
/// It picks the delta or a wavelength of f in proportion to their magnitudes, so the mean of
/// `weight` g(`wavelength`) is T(known) g(known) plus the integral of f g over the other wavelength, for any g.
/// The weight is negative where the texel is. Where nothing is reflected, as from a black texel or
/// beyond the bands, the event is elastic with zero weight and zero probability.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_sample(
    texture: *const sxr_texture,
    direction: sxr_direction,
    u: f32,
    v: f32,
    known: f32,
    random: f32,
    sample: *mut sxr_wavelength_sample,
) -> sxr_status {
    with_kernel(texture, [u, v], |kernel| {
        put(sample, "sample", kernel.sample(Constant::from_c(direction)?, known, random)?.into())
    })
}

/// Says how sxr_texture_sample goes on from `known`, for multiple importance sampling: the probability
/// that the event is `elastic`, and the `density` per nanometre of drawing `other`. Either result may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_sample_probability(
    texture: *const sxr_texture,
    direction: sxr_direction,
    u: f32,
    v: f32,
    known: f32,
    other: f32,
    elastic: *mut f32,
    density: *mut f32,
) -> sxr_status {
    with_kernel(texture, [u, v], |kernel| {
        kernel.probabilities(Constant::from_c(direction)?, known, other).map(|found| put_pair(elastic, density, found))
    })
}

/// Lends the ascending wavelengths of a texture's matrices: its T bands, and any that its pairs have
/// beyond them, such as ultraviolet ones. `count` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_matrix_wavelengths(
    texture: *const sxr_texture,
    wavelengths: *mut *const f64,
    count: *mut usize,
) -> sxr_status {
    lend_array(wavelengths, "wavelengths", count, || handle(texture, "texture")?.grid())
}

/// Applies the whole matrix at one point, T included. `incoming[count]` and `outgoing[count]` are per
/// nanometre, and constant over the gates of sxr_texture_matrix_wavelengths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_texture_reradiate(
    texture: *const sxr_texture,
    u: f32,
    v: f32,
    incoming: *const f32,
    count: usize,
    outgoing: *mut f32,
) -> sxr_status {
    with_kernel(texture, [u, v], |kernel| {
        let (incoming, outgoing) = arrays_apart((incoming, count, "incoming"), (outgoing, count, "outgoing"))?;
        kernel.reradiate(incoming, outgoing)
    })
}
