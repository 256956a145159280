//! Drawn directions and wavelengths against their own densities and against closed forms.

use super::look_up_tests::{MAPPINGS, awkward_directions, light, painted, radiance, size_of, uniform};
use super::*;
use crate::shade::texture::TextureOptions;
use std::f64::consts::{PI, TAU};

/// Pearson's statistic in standard deviations above its mean. Bins that expect fewer than five samples are pooled.
fn chi_squared_excess(observed: &[f64], expected: &[f64]) -> f64 {
    let (mut sum, mut freedom, mut pooled) = (0.0, 0.0, (0.0, 0.0));
    for (&observed, &expected) in observed.iter().zip(expected) {
        if expected < 5.0 {
            pooled = (pooled.0 + observed, pooled.1 + expected);
        } else {
            (sum, freedom) = (sum + (observed - expected).powi(2) / expected, freedom + 1.0);
        }
    }
    (sum + (pooled.0 - pooled.1).powi(2) / f64::max(pooled.1, 1.0) - freedom) / (2.0 * freedom).sqrt()
}

/// The mean of `values`, and the standard deviation of one of them.
fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

/// `count` estimates of the integral of radiance times `factor` over the sphere.
fn estimates(light: &Environment, count: usize, factor: impl Fn(Vector) -> f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(5);
    let estimate = |_| {
        let DirectionSample { direction, density } = light.sample([random.f32(), random.f32()]);
        let at = Vector::from_floats(direction);
        radiance(light, at, 500.0) * factor(at) / f64::from(density)
    };
    (0..count).map(estimate).collect()
}

#[test]
fn directions_pass_a_chi_squared_test_against_their_density() {
    const BINS: usize = 20;
    const STEPS: usize = 12 * BINS;
    const COUNT: usize = 60_000;
    let mut random = fastrand::Rng::with_seed(3);
    for (mapping, height) in MAPPINGS.into_iter().flat_map(|mapping| [1, 2, 5].map(|height| (mapping, height))) {
        // Many samples are zero, and some are negative.
        let image = painted(mapping, size_of(mapping, height), |_, _, _| (random.f64() * 4.0 - 1.2).trunc().powi(3));
        let image = if height == 1 { painted(mapping, [1, 1], |_, _, _| 1.0) } else { image };
        let light = light(&image, mapping, Default::default());
        let (mut observed, mut expected) = ([0.0; BINS * BINS], [0.0; BINS * BINS]);
        for (around, down) in (0..STEPS * STEPS).map(|nth| (nth % STEPS, nth / STEPS)) {
            let at = uniform((around as f64 + 0.5) / STEPS as f64, (down as f64 + 0.5) / STEPS as f64);
            expected[down * BINS / STEPS * BINS + around * BINS / STEPS] +=
                f64::from(light.density(at.to_floats())) * 4.0 * PI * COUNT as f64 / (STEPS * STEPS) as f64;
        }
        let mut mismatches = 0;
        for _ in 0..COUNT {
            let DirectionSample { direction, density } = light.sample([random.f32(), random.f32()]);
            let at = Vector::from_floats(direction);
            assert!((at.dot(at) - 1.0).abs() < 1e-6);
            mismatches += usize::from((light.density(direction) / density - 1.0).abs() > 1e-3);
            let bin = |fraction: f64| ((fraction * BINS as f64) as usize).min(BINS - 1);
            observed[bin((1.0 - at.z) / 2.0) * BINS + bin((at.y.atan2(at.x) / TAU).rem_euclid(1.0))] += 1.0;
        }
        // Rounding a direction to float can move it across the edge of its cell.
        assert!(mismatches <= 1, "{mapping:?} {height}: {mismatches}");
        assert!((expected.iter().sum::<f64>() / COUNT as f64 - 1.0).abs() < 2e-3, "{mapping:?} {height}");
        let excess = chi_squared_excess(&observed, &expected);
        assert!(excess < 4.0, "{mapping:?} {height}: {excess}");
    }
}

#[test]
fn estimates_converge_on_closed_forms() {
    let tilt = Vector::new(0.48, 0.6, -0.64);
    for mapping in MAPPINGS {
        let image = painted(mapping, size_of(mapping, 64), |at, _, _| 1.0 + at.dot(tilt));
        let light = light(&image, mapping, Default::default());
        assert!((light.power(&[], &mut []).unwrap() / (4.0 * PI * 450.0) - 1.0).abs() < 1e-3);
        // The irradiance from the sky 1 + d·t on a surface with the normal n is π + 2π/3 n·t.
        for normal in [Vector::new(0.0, 1.0, 0.0), Vector::new(0.0, 0.0, -1.0), Vector::new(-1.0, 0.0, 0.0)] {
            let (mean, deviation) = mean_and_deviation(&estimates(&light, 40_000, |at| at.dot(normal).max(0.0)));
            assert!(
                (mean - PI - TAU / 3.0 * normal.dot(tilt)).abs() < 4.0 * deviation / 200.0,
                "{mapping:?} {normal:?}"
            );
        }
    }
}

#[test]
fn a_sun_deviates_a_hundred_times_less_than_with_uniform_directions() {
    let suns = [Vector::new(0.48, 0.6, 0.64), Vector::new(0.0, 1.0, 0.0), Vector::new(0.0, 0.0, -1.0)];
    for (mapping, sun) in MAPPINGS.into_iter().flat_map(|mapping| suns.map(|sun| (mapping, sun))) {
        let value = |at: Vector, _, _| if at.dot(sun) > 0.999 { 2e4 } else { 1.0 + at.y / 2.0 };
        let light = light(&painted(mapping, size_of(mapping, 64), value), mapping, Default::default());
        let (mean, deviation) = mean_and_deviation(&estimates(&light, 10_000, |_| 1.0));
        let evenly = |nth: u32| uniform(f64::from(nth) * 0.618_033_988_749_895, (f64::from(nth) + 0.5) / 50_000.0);
        let plain: Vec<f64> = (0..50_000).map(|nth| 4.0 * PI * radiance(&light, evenly(nth), 500.0)).collect();
        let (plain_mean, plain_deviation) = mean_and_deviation(&plain);
        println!("{mapping:?} {sun:?}: {} and {}", deviation / mean, plain_deviation / plain_mean);
        assert!((mean / plain_mean - 1.0).abs() < 0.02, "{mapping:?} {sun:?}: {mean} {plain_mean}");
        assert!(100.0 * deviation < plain_deviation, "{mapping:?} {sun:?}: {deviation} {plain_deviation}");
    }
}

#[test]
fn the_density_is_positive_wherever_there_is_radiance() {
    let mut random = fastrand::Rng::with_seed(4);
    for (mapping, nearest) in MAPPINGS.into_iter().flat_map(|mapping| [(mapping, false), (mapping, true)]) {
        // A few texels have light in their last band only: huge, tiny or negative.
        let value =
            |_, _, band| [3e38, 1e-36, -1.0].get(random.usize(..20)).filter(|_| band == 2).copied().unwrap_or(0.0);
        let image = painted(mapping, size_of(mapping, 8), value);
        let (light, mut lit) = (light(&image, mapping, TextureOptions { nearest, ..Default::default() }), 0);
        for at in awkward_directions().into_iter().filter(|&at| radiance(&light, at, 700.0) != 0.0) {
            assert!(light.density(at.to_floats()).is_normal(), "{mapping:?} {at:?}");
            lit += 1;
        }
        assert!(lit > 20);
        for random in [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [f32::NAN, -3.0], [f32::INFINITY, 0.5]] {
            let DirectionSample { direction, density } = light.sample(random);
            assert!(density.is_normal() && Vector::from_floats(direction).unit().is_some());
        }
    }
}

#[test]
fn wavelengths_follow_the_spectrum_in_their_direction() {
    let spectrum = |at: Vector, _, band: usize| if at.x > 0.0 { [2.0, 0.0, 1.0][band] } else { 0.0 };
    let image = painted(Mapping::Octahedral, [8, 8], spectrum);
    let random: Vec<f32> = (0..4000).map(|nth| (nth as f32 + 0.5) / 4000.0).collect();
    // The shares of the three gates are their integrals over 400.
    for (linear, shares) in [(false, [0.5, 0.0, 0.5]), (true, [0.4375, 0.125, 0.4375])] {
        let light = light(&image, Mapping::Octahedral, TextureOptions { linear, ..Default::default() });
        let (mut wavelengths, mut densities, mut counts) = (vec![0.0; 4000], vec![0.0; 4000], [0.0; 3]);
        light.sample_wavelengths([1.0, 0.0, 0.0], &random, &mut wavelengths, &mut densities).unwrap();
        let mut integral = 0.0;
        for (&nm, &density) in wavelengths.iter().zip(&densities) {
            counts[usize::from(nm >= 450.0) + usize::from(nm >= 600.0)] += 1.0 / 4000.0;
            integral += radiance(&light, Vector::new(1.0, 0.0, 0.0), nm) / f64::from(density) / 4000.0;
        }
        assert!(
            counts.iter().zip(shares).all(|(count, share): (&f64, f64)| (count - share).abs() < 1e-3),
            "{counts:?}"
        );
        assert!((integral - 400.0).abs() < 0.2 && wavelengths.is_sorted());
        light.sample_wavelengths([-1.0, 0.0, 0.0], &random, &mut wavelengths, &mut densities).unwrap();
        assert!(densities.iter().all(|&density| density == 0.0));
    }
}
