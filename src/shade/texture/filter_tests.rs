//! Filtered look-ups and levels against closed forms and supersampling.

use super::tests::texture;
use super::*;
use crate::image::Image;
use crate::layout::{Bands, Kind};
use crate::meta::Attribute;
use std::f32::consts::TAU;

/// One band whose samples are `value` at the texture coordinates of each texel's center.
fn image([width, height]: [usize; 2], mut value: impl FnMut(f32, f32) -> f32) -> Image {
    let mut header = Header::new(width, height).unwrap();
    header.set_bands("", Kind::Reflective, &Bands::new(&[500.0]).unwrap()).unwrap();
    let mut image = Image::new(&header).unwrap();
    for (index, sample) in image.samples_mut(0, None, Component::T).unwrap().iter_mut().enumerate() {
        *sample = value(((index % width) as f32 + 0.5) / width as f32, ((index / width) as f32 + 0.5) / height as f32);
    }
    image
}

fn options(wrap: Wrap, max_anisotropy: usize) -> TextureOptions {
    TextureOptions { make_levels: true, wrap: [wrap; 2], max_anisotropy: Some(max_anisotropy), ..Default::default() }
}

fn filtered(texture: &Texture, footprint: Footprint) -> f32 {
    let mut value = [f32::NAN];
    texture.look_up(Component::T, Points::Filtered(&[footprint]), (&[500.0], 1), &mut value).unwrap();
    value[0]
}

/// The mean of bilinear look-ups over the parallelogram of `footprint`.
fn supersampled(texture: &Texture, Footprint { uv, dx, dy }: Footprint) -> f32 {
    let offset = |nth: usize| (nth as f32 + 0.5) / 32.0 - 0.5;
    let point = |nth: usize| [0, 1].map(|axis| uv[axis] + offset(nth % 32) * dx[axis] + offset(nth / 32) * dy[axis]);
    let (points, mut values): (Vec<_>, _) = ((0..1024).map(point).collect(), [0.0; 1024]);
    texture.look_up(Component::T, Points::Bare(&points), (&[500.0; 1024], 1), &mut values).unwrap();
    values.iter().sum::<f32>() / 1024.0
}

/// A footprint at a random place and angle.
fn ellipse(random: &mut fastrand::Rng, length: f32, width: f32) -> Footprint {
    let (sin, cos) = (random.f32() * TAU).sin_cos();
    Footprint { uv: [random.f32(), random.f32()], dx: [length * cos, length * sin], dy: [-width * sin, width * cos] }
}

#[test]
fn a_constant_stays_constant_under_any_derivatives() {
    let wild =
        [0.0, -0.0, 1e-42, 1e-3, -0.02, 0.3, 1.0, -7.0, 1e30, f32::MAX, f32::INFINITY, f32::NEG_INFINITY, f32::NAN];
    let mut random = fastrand::Rng::with_seed(1);
    for size in [[1, 1], [75, 37], [2, 300]] {
        for (wrap, max_anisotropy, make_levels) in
            [(Wrap::Clamp, 1, true), (Wrap::Repeat, 32, true), (Wrap::Mirror, 32, false)]
        {
            let texture =
                texture(&image(size, |_, _| 0.7), TextureOptions { make_levels, ..options(wrap, max_anisotropy) });
            for _ in 0..1500 {
                let mut draw = || {
                    [(); 2].map(|()| wild[random.usize(..wild.len())] * if random.bool() { 1.0 } else { random.f32() })
                };
                let footprint = Footprint { uv: draw(), dx: draw(), dy: draw() };
                assert!((filtered(&texture, footprint) - 0.7).abs() < 2e-6, "{size:?} {wrap:?} {footprint:?}");
            }
        }
    }
}

#[test]
fn both_filters_converge_on_the_supersampled_mean() {
    let (image, mut random) = (image([256, 256], |u, v| (TAU * (2.0 * u + v)).sin()), fastrand::Rng::with_seed(2));
    for max_anisotropy in [1, 32] {
        let texture = texture(&image, options(Wrap::Repeat, max_anisotropy));
        let mut worst = |length: f32| {
            let footprints = (0..40).map(|_| ellipse(&mut random, length, length / 4.0));
            footprints.map(|at| (filtered(&texture, at) - supersampled(&texture, at)).abs()).fold(0.0, f32::max)
        };
        // The error of a symmetric filter falls with the square of the footprint.
        for length in [1.0 / 8.0, 1.0 / 16.0, 1.0 / 32.0, 1.0 / 64.0] {
            let bound = length * length * if max_anisotropy == 1 { 25.0 } else { 6.0 };
            assert!(worst(length) < bound, "{max_anisotropy} at {length}: {} over {bound}", worst(length));
        }
    }
}

#[test]
fn the_anisotropic_filter_blurs_along_a_footprint_and_not_across() {
    // The stripes run along u and are four texels wide, under a pattern that alternates from column to column.
    let image = image([64, 64], |u, v| ((v * 16.0) as u32 % 2 + (u * 64.0) as u32 % 2) as f32);
    let footprint = |v: f32| Footprint { uv: [0.5, v], dx: [0.25, 0.0], dy: [0.0, 1.0 / 64.0] };
    for (max_anisotropy, expected) in [(32, [0.5, 1.5]), (1, [1.0, 1.0])] {
        let texture = texture(&image, options(Wrap::Repeat, max_anisotropy));
        for (v, expected) in [2.0 / 64.0, 6.0 / 64.0].into_iter().zip(expected) {
            assert!((filtered(&texture, footprint(v)) - expected).abs() < 0.03, "{max_anisotropy} at {v}");
        }
    }
}

#[test]
fn a_result_changes_smoothly_with_the_footprint() {
    let mut random = fastrand::Rng::with_seed(3);
    let texture = texture(&image([64, 64], |_, _| random.f32()), options(Wrap::Repeat, 32));
    for ratio in [1.0, 0.3, 0.05] {
        let at = |step: i32| {
            let length = 1.002f32.powi(step) / 128.0;
            filtered(
                &texture,
                Footprint { uv: [0.3, 0.6], dx: [length, length / 2.0], dy: [-ratio * length / 2.0, ratio * length] },
            )
        };
        assert!((0..3000).all(|step| (at(step + 1) - at(step)).abs() < 3e-3), "{ratio}");
    }
}

#[test]
fn every_level_in_memory_has_the_mean_of_the_image() {
    let mut random = fastrand::Rng::with_seed(4);
    let image = image([75, 37], |_, _| random.f32());
    let mean = |samples: &[f32]| samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
    let expected = mean(image.samples(0, None, Component::T).unwrap());
    let (with_levels, mut sizes) = (texture(&image, options(Wrap::Clamp, 1)), Vec::new());
    for level in 0..with_levels.level_count() {
        let texels = with_levels.level_texels(Some(Component::T), level).unwrap();
        assert!((mean(bytemuck::cast_slice(texels.bytes)) - expected).abs() < 1e-7);
        sizes.push(texels.size);
    }
    assert_eq!(sizes, [[75, 37], [37, 18], [18, 9], [9, 4], [4, 2], [2, 1], [1, 1]]);
    for texture in [with_levels, texture(&image, TextureOptions::default())] {
        let mut found = [0.0];
        texture.mean(Some(Component::T), &mut found).unwrap();
        assert!((f64::from(found[0]) - expected).abs() < 1e-7);
    }
}

#[test]
fn a_black_border_is_texels_of_zero() {
    let white = image([4, 2], |_, _| 1.0);
    let (blended, nearest) = (options(Wrap::Black, 1), TextureOptions { nearest: true, ..options(Wrap::Black, 1) });
    let (blended, nearest) = (texture(&white, blended), texture(&white, nearest));
    let cases =
        [([0.5, 0.5], 1.0, 1.0), ([0.0, 0.5], 0.5, 1.0), ([1.0625, 0.125], 0.25 * 0.75, 0.0), ([-0.2, 0.5], 0.0, 0.0)];
    for (uv, expected, of_nearest) in
        cases.into_iter().chain([([0.5, f32::INFINITY], 0.0, 0.0), ([f32::NAN; 2], 0.25, 1.0)])
    {
        assert_eq!([&blended, &nearest].map(|texture| filtered(texture, uv.into())), [expected, of_nearest], "{uv:?}");
    }
}

#[test]
fn the_files_wrap_modes_count_on_request() {
    let mut ramp = image([2, 2], |u, v| u + 10.0 * v);
    let mut corner = |modes: &str, file_wrap| {
        let mut header = ramp.header(0).unwrap().clone();
        header.set_attribute(Attribute::string("wrapmodes", modes).unwrap()).unwrap();
        ramp.set_header(0, &header).unwrap();
        let options = TextureOptions { file_wrap, wrap: [Wrap::Mirror; 2], ..Default::default() };
        let texture = Texture::copy(&ramp, &Default::default(), &options, &Default::default());
        texture.map(|texture| filtered(&texture, [1.75, 1.25].into())).ok()
    };
    assert_eq!([corner("clamp,periodic", true), corner("clamp,periodic", false)], [Some(3.25), Some(7.75)]);
    assert_eq!([corner("black", true), corner("periodic,default", true)], [Some(0.0), Some(8.25)]);
    assert_eq!([corner("spiral,clamp", true), corner("spiral,clamp", false)], [None, Some(7.75)]);
}
