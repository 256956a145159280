//! Radiance, Stokes vectors and power against closed forms.

use super::*;
use crate::base::ErrorKind;
use crate::image::Image;
use crate::io::Region;
use crate::layout::{Bands, Header, Kind};
use crate::meta::Attribute;
use crate::shade::texture::TextureOptions;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

pub(super) const MAPPINGS: [Mapping; 3] = [Mapping::LatLong, Mapping::LatLongPeriodic, Mapping::Octahedral];
/// The gates are 350 to 450, 450 to 600, and 600 to 800.
pub(super) const BANDS: [f64; 3] = [400.0, 500.0, 700.0];

/// The direction of a texel's center, by the formulas of OpenEXR, Mitsuba and pbrt-v4.
fn center(mapping: Mapping, [width, height]: [usize; 2], x: usize, y: usize) -> Vector {
    let (x, y, width, height) = (x as f64, y as f64, width as f64, height as f64);
    let (sin_theta, cos_theta) = (PI * y / (height - 1.0).max(1.0)).sin_cos();
    match mapping {
        Mapping::LatLong => {
            let longitude = -TAU * (x / (width - 1.0).max(1.0) - 0.5);
            Vector::new(longitude.sin() * sin_theta, cos_theta, longitude.cos() * sin_theta)
        }
        Mapping::LatLongPeriodic => {
            let phi = TAU * (x + 0.5) / width;
            Vector::new(phi.sin() * sin_theta, cos_theta, -phi.cos() * sin_theta)
        }
        Mapping::Octahedral => {
            let (u, v) = ((2.0 * x + 1.0) / width - 1.0, (2.0 * y + 1.0) / height - 1.0);
            let inside = 1.0 - u.abs() - v.abs();
            let r = 1.0 - inside.abs();
            let phi = FRAC_PI_4 * if r == 0.0 { 1.0 } else { (v.abs() - u.abs()) / r + 1.0 };
            let sine = r * (2.0 - r * r).sqrt();
            Vector::new(phi.cos().copysign(u) * sine, phi.sin().copysign(v) * sine, (1.0 - r * r).copysign(inside))
        }
    }
}

pub(super) fn size_of(mapping: Mapping, height: usize) -> [usize; 2] {
    [if mapping == Mapping::Octahedral { height } else { 2 * height }, height]
}

/// A polarized image in which `value` gives each sample from the direction, the component and the band.
pub(super) fn painted(mapping: Mapping, size: [usize; 2], mut value: impl FnMut(Vector, usize, usize) -> f64) -> Image {
    let mut header = Header::new(size[0], size[1]).unwrap();
    header.set_bands("", Kind::Polarized, &Bands::new(&BANDS).unwrap()).unwrap();
    let mut image = Image::new(&header).unwrap();
    for component in Component::STOKES {
        for (index, sample) in image.samples_mut(0, None, component).unwrap().iter_mut().enumerate() {
            let direction = center(mapping, size, index / 3 % size[0], index / 3 / size[0]);
            *sample = value(direction, component as usize, index % 3) as f32;
        }
    }
    image
}

fn try_light(image: &Image, mapping: Option<Mapping>, options: &TextureOptions) -> Result<Environment> {
    let texture = Texture::copy(image, &Region::default(), options, &Context::default())?;
    Environment::new(Arc::new(texture), mapping, &Context::default())
}

pub(super) fn light(image: &Image, mapping: Mapping, options: TextureOptions) -> Environment {
    try_light(image, Some(mapping), &options).unwrap()
}

fn with_attribute(mut image: Image, attribute: Attribute) -> Image {
    let mut header = image.header(0).unwrap().clone();
    header.set_attribute(attribute).unwrap();
    image.set_header(0, &header).unwrap();
    image
}

pub(super) fn radiance(light: &Environment, direction: Vector, nm: f32) -> f64 {
    let mut value = [f32::NAN];
    light.radiance(direction.to_floats(), &[nm], &mut value).unwrap();
    value[0].into()
}

/// The direction at fractions `around` and `down` of the sphere's area.
pub(super) fn uniform(around: f64, down: f64) -> Vector {
    let (z, (sin, cos)) = (1.0 - 2.0 * down, (TAU * around).sin_cos());
    Vector::new((1.0 - z * z).sqrt() * cos, (1.0 - z * z).sqrt() * sin, z)
}

/// Directions of which most lie on or beside a pole, a seam or an edge of one of the maps.
pub(super) fn awkward_directions() -> Vec<Vector> {
    let (steps, mut random) = ([0.0, -0.0, 1e-30, -1e-7, 1e-3, -0.02, 0.3, 1.0, -1.0], fastrand::Rng::with_seed(1));
    let lattice = (0..729).filter_map(|nth| Vector::new(steps[nth % 9], steps[nth / 9 % 9], steps[nth / 81]).unit());
    lattice.chain((0..300).map(|_| uniform(random.f64(), random.f64()))).collect()
}

#[test]
fn a_texels_center_gives_that_texel() {
    for mapping in MAPPINGS {
        let size = size_of(mapping, 7);
        let value = |at: Vector| 2.0 + (40.0 * at.x + 23.0 * at.y + 9.0 * at.z).sin();
        let image = painted(mapping, size, |at, _, _| value(at));
        // The light has its own wrap and its own top row, whatever the texture's are.
        for nearest in [false, true] {
            let light = light(&image, mapping, TextureOptions { nearest, bottom_up: true, ..Default::default() });
            for at in (0..size[0] * size[1]).map(|nth| center(mapping, size, nth % size[0], nth / size[0])) {
                let beside = Vector { x: at.x + if nearest { 0.02 } else { 0.0 }, ..at };
                assert!((radiance(&light, beside, 500.0) - value(at)).abs() < 1e-5, "{mapping:?} {at:?}");
            }
        }
    }
}

#[test]
fn a_smooth_sky_is_right_at_the_poles_and_the_seams() {
    for mapping in MAPPINGS {
        let value = |at: Vector| 4.0 + at.x + 2.0 * at.y - 1.5 * at.z;
        let light = light(&painted(mapping, size_of(mapping, 64), |at, _, _| value(at)), mapping, Default::default());
        for at in awkward_directions() {
            // The octahedral mapping has creases, where the error is up to the change over half a texel.
            let tolerance = if mapping == Mapping::Octahedral { 0.06 } else { 0.002 };
            assert!((radiance(&light, at, 500.0) - value(at)).abs() < tolerance, "{mapping:?} {at:?}");
        }
    }
}

#[test]
fn radiance_has_no_step_at_any_edge_of_the_image() {
    for mapping in MAPPINGS {
        let image = painted(mapping, size_of(mapping, 6), |at, _, _| (40.0 * at.x + 23.0 * at.y + 9.0 * at.z).sin());
        let light = light(&image, mapping, Default::default());
        for at in awkward_directions() {
            let beside = Vector::new(at.x - 2e-6, at.y - 2e-6, at.z + 2e-6);
            assert!((radiance(&light, at, 500.0) - radiance(&light, beside, 500.0)).abs() < 1e-4, "{mapping:?} {at:?}");
        }
    }
}

/// S1 and S2 of light from `at` whose electric field is `field` without its part along `at`.
fn linear_stokes(at: Vector, axis: Vector, field: Vector) -> [f64; 2] {
    // The light travels along `-at`, and the second axis completes a right-handed frame.
    let (first, second) = (field.dot(axis), field.dot(axis.cross(at)));
    [first * first - second * second, 2.0 * first * second]
}

#[test]
fn stokes_vectors_come_in_the_callers_frame_and_stay_polarized_at_the_poles() {
    let field = Vector::new(0.48, 0.6, 0.64);
    for (mapping, height) in MAPPINGS.into_iter().zip([64; 3]).chain([(Mapping::Octahedral, 65)]) {
        let stored_axis = |at: Vector| match mapping {
            Mapping::Octahedral => Vector::new(at.y, -at.x, 0.0).unit().unwrap_or(Vector::new(0.0, -1.0, 0.0)),
            _ => Vector::new(-at.z, 0.0, at.x).unit().unwrap(),
        };
        // The texels of a lat-long map's top row all lie on the pole, and each has the frame of its own meridian.
        let mut nth = 0;
        let size = size_of(mapping, height);
        let image = painted(mapping, size, |at, component, _| {
            let meridian = center(mapping, size, nth / 3 % size[0], height / 2);
            nth += 1;
            let [s1, s2] =
                linear_stokes(at, stored_axis(if mapping == Mapping::Octahedral { at } else { meridian }), field);
            [2.0, s1, s2, 0.25][component]
        });
        let image = with_attribute(image, Attribute::string("polarisationHandedness", "left").unwrap());
        let light = light(&image, mapping, Default::default());
        for at in awkward_directions() {
            let slanted = Vector::new(3.0, -1.0, 0.7);
            let upright = at.cross(slanted.cross(at)).unit().unwrap();
            for (given, axis) in [(Some(slanted.to_floats()), upright), (None, mapping.reference_axis(at))] {
                let ([s1, s2], mut found) = (linear_stokes(at, axis, field), [[f32::NAN; 4]; 5]);
                light.stokes(at.to_floats(), given, &[400.0, 500.0, 600.0, 900.0, 700.0], &mut found).unwrap();
                let errors = found[4].into_iter().zip([2.0, s1, s2, -0.25]).map(|(a, b)| (f64::from(a) - b).abs());
                assert!(errors.fold(0.0, f64::max) < 0.05, "{mapping:?} {at:?}: {found:?} {s1} {s2}");
                assert_eq!(found[3], [0.0; 4]);
            }
        }
        assert!(light.stokes([0.0, 2.0, 0.0], Some([0.0, -1.0, 0.0]), &[], &mut []).is_err());
    }
}

#[test]
fn power_is_the_integral_of_the_filtered_radiance() {
    let mut random = fastrand::Rng::with_seed(2);
    for mapping in MAPPINGS {
        for (height, nearest, linear) in [(1, false, false), (2, true, true), (5, false, true), (5, true, false)] {
            let image = painted(mapping, size_of(mapping, height), |_, _, _| random.f64().powi(4));
            let light = light(&image, mapping, TextureOptions { nearest, linear, ..Default::default() });
            // These are the middles of pieces of 50 nm, on each of which the spectrum is linear.
            let wavelengths: [f32; 10] = std::array::from_fn(|nth| 375.0 + 50.0 * nth as f32);
            let (mut sums, mut values, count) = ([0.0; 10], [0.0; 10], 10946);
            for nth in 0..count {
                let at = uniform(f64::from(nth) * 0.618_033_988_749_895, (f64::from(nth) + 0.5) / f64::from(count));
                light.radiance(at.to_floats(), &wavelengths, &mut values).unwrap();
                sums.iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += 4.0 * PI * f64::from(value) / f64::from(count));
            }
            let total = light.power(&wavelengths, &mut values).unwrap();
            let tolerance = if nearest { 0.015 } else { 1e-3 };
            assert!((total / (50.0 * sums.iter().sum::<f64>()) - 1.0).abs() < tolerance, "{mapping:?} {height}");
            for (value, sum) in values.into_iter().zip(sums) {
                assert!((f64::from(value) - sum).abs() <= tolerance * sum, "{mapping:?} {height}: {value} {sum}");
            }
        }
    }
}

#[test]
fn the_header_or_the_shape_gives_the_mapping() {
    let chosen = |size, stated: Option<u8>| {
        let mut image = painted(Mapping::LatLong, size, |_, _, _| 1.0);
        if let Some(kind) = stated {
            image = with_attribute(image, Attribute::raw("envmap", "envmap", &[kind]).unwrap());
        }
        try_light(&image, None, &Default::default()).map(|light| light.grid.mapping).map_err(|error| error.kind())
    };
    assert_eq!([chosen([8, 4], Some(0)), chosen([5, 5], Some(0))], [Ok(Mapping::LatLong); 2]);
    assert_eq!(chosen([8, 4], None), Ok(Mapping::LatLongPeriodic));
    assert_eq!(
        [chosen([4, 4], None), chosen([2, 12], Some(1))],
        [Err(ErrorKind::Argument), Err(ErrorKind::Unsupported)]
    );
}
