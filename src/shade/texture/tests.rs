//! Textures against closed forms.

use super::*;
use crate::base::{Context, ErrorKind, Result};
use crate::image::Image;
use crate::io::{ReadOptions, Reader, Region, WriteOptions};
use crate::layout::{Bands, Kind, Pair};

const UNEVEN: [f64; 5] = [400.0, 420.0, 500.0, 530.0, 700.0];

/// Linear in each argument, so that interpolation has a closed form.
fn ramp(component: Component, [x, y]: [f64; 2], nm: f64) -> f64 {
    1.0 + 10.0 * component as usize as f64 + x + 0.25 * y + x * y / 8.0 + nm / 160.0
}

fn ramp_image() -> Image {
    let mut header = Header::new(5, 3).unwrap();
    for kind in [Kind::Polarized, Kind::Reflective] {
        header.set_bands("", kind, &Bands::new(&UNEVEN).unwrap()).unwrap();
    }
    let mut image = Image::new(&header).unwrap();
    for component in header.layers()[0].components() {
        for (index, sample) in image.samples_mut(0, None, component).unwrap().iter_mut().enumerate() {
            *sample = ramp(component, [index / 5 % 5, index / 25].map(|place| place as f64), UNEVEN[index % 5]) as f32;
        }
    }
    image
}

pub(super) fn texture(image: &Image, options: TextureOptions) -> Texture {
    Texture::copy(image, &Region::default(), &options, &Context::default()).unwrap()
}

fn at(texture: &Texture, component: Component, point: [f32; 2], nm: f32) -> f32 {
    let mut value = [f32::NAN];
    texture.look_up(component, Points::Bare(&[point]), (&[nm], 1), &mut value).unwrap();
    value[0]
}

#[test]
fn look_ups_of_any_shape_reproduce_a_ramp() {
    let (image, mut random) = (ramp_image(), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let (is_half, nearest, linear, extend) = (random.bool(), random.bool(), random.bool(), random.bool());
        let storage = is_half.then_some(SampleType::Half);
        let texture = texture(&image, TextureOptions { storage, nearest, linear, extend, ..TextureOptions::default() });
        let (many, count) = ([0, 1, 3, 32, 77][random.usize(..5)], [0, 1, 3, 4, 4, 9][random.usize(..6)]);
        let points: Vec<[f32; 2]> = (0..many).map(|_| [(); 2].map(|()| random.f32() * 1.4 - 0.2)).collect();
        let wavelengths: Vec<f32> = (0..many * count).map(|_| 350.0 + 480.0 * random.f32()).collect();
        let (mut reflected, mut stokes) = (vec![f32::NAN; many * count], vec![[f32::NAN; 4]; many * count]);
        texture.look_up(Component::T, Points::Bare(&points), (&wavelengths, count), &mut reflected).unwrap();
        texture.stokes(Points::Bare(&points), (&wavelengths, count), &mut stokes).unwrap();
        for (index, nm) in wavelengths.iter().map(|&nm| f64::from(nm)).enumerate() {
            let place = [(0, 5.0), (1, 3.0)].map(|(axis, size)| {
                let place = (f64::from(points[index / count][axis]) * size - 0.5).clamp(0.0, size - 1.0);
                if nearest { place.round() } else { place }
            });
            let center = UNEVEN.into_iter().min_by(|a, b| (a - nm).abs().total_cmp(&(b - nm).abs())).unwrap();
            let seen = if linear { nm.clamp(400.0, 700.0) } else { center };
            for (component, found) in
                Component::ALL.into_iter().zip(stokes[index].into_iter().chain([reflected[index]]))
            {
                let expected = if extend || (390.0..=785.0).contains(&nm) { ramp(component, place, seen) } else { 0.0 };
                assert!((f64::from(found) - expected).abs() <= expected * if is_half { 5e-4 } else { 1e-6 });
            }
            assert_eq!(at(&texture, Component::S2, points[index / count], nm as f32), stokes[index][2]);
        }
    }
}

#[test]
fn a_lone_point_gives_the_bits_of_a_batch_under_every_wrap() {
    let (image, mut random) = (ramp_image(), fastrand::Rng::with_seed(2));
    let odd = [0.0, -0.0, 1.0, 1f32.next_down(), 0.1, 0.5, -1e-9, 2.0, 1e30, f32::NEG_INFINITY, f32::NAN];
    for (wrap, nearest) in
        [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror, Wrap::Black].map(|wrap| [(wrap, false), (wrap, true)]).concat()
    {
        let texture = texture(
            &image,
            TextureOptions { wrap: [wrap; 2], nearest, bottom_up: nearest, ..TextureOptions::default() },
        );
        let mut draw = |()| if random.bool() { odd[random.usize(..odd.len())] } else { random.f32() * 3.0 - 1.0 };
        let points: Vec<[f32; 2]> = (0..500).map(|_| [(); 2].map(&mut draw)).collect();
        let mut values = vec![f32::NAN; points.len()];
        texture.look_up(Component::T, Points::Bare(&points), (&[500.0; 500], 1), &mut values).unwrap();
        for (&point, value) in points.iter().zip(values) {
            assert_eq!(at(&texture, Component::T, point, 500.0), value, "{wrap:?} at {point:?}");
            let mut four = [f32::NAN; 4];
            texture.look_up_four(Component::T, point, &[500.0; 4], &mut four).unwrap();
            assert_eq!(four, [value; 4]);
        }
    }
}

#[test]
fn a_file_gives_the_texture_that_its_image_does() {
    let (image, folder) = (ramp_image(), tempfile::tempdir().unwrap());
    let path = folder.path().join("ramp.exr");
    image.save(path.as_path(), &WriteOptions::default()).unwrap();
    let (reading, region) = (ReadOptions::default(), Region::new(0, 1, 1, 3, 2));
    let reader = Reader::open(path.as_path(), &reading).unwrap();
    for (storage, bottom_up) in [(SampleType::Half, false), (SampleType::Float, true)] {
        let options = TextureOptions { storage: Some(storage), bottom_up, ..TextureOptions::default() };
        let read = Texture::read(&reader, &region, &options, &Context::default()).unwrap();
        let copied = Texture::copy(&image, &region, &options, &Context::default()).unwrap();
        assert_eq!(read.quick_texels().unwrap(), copied.quick_texels().unwrap());
        let corner = ramp(Component::S3, [1.0, if bottom_up { 2.0 } else { 1.0 }], 400.0);
        assert_eq!((f64::from(at(&read, Component::S3, [0.0; 2], 400.0)), read.storage()), (corner, storage));
    }
}

#[test]
fn a_value_too_large_for_half_is_an_error_unless_clamped() {
    let mut image = ramp_image();
    image.samples_mut(0, None, Component::T).unwrap()[0] = 1e6;
    let options = TextureOptions { storage: Some(SampleType::Half), ..TextureOptions::default() };
    let copy = |context| Texture::copy(&image, &Region::default(), &options, context);
    let (strict, clamping) = (Context::default(), Context { clamp: true, ..Context::default() });
    assert_eq!(copy(&strict).err().unwrap().kind(), ErrorKind::Overflow);
    assert_eq!(at(&copy(&clamping).unwrap(), Component::T, [0.0; 2], 400.0), 65504.0);
    assert_eq!(clamping.report.clamped_samples(), 1);
}

fn with_kernel<R>(texture: &Texture, point: [f32; 2], mut ask: impl FnMut(&Kernel<'_>) -> Result<R>) -> R {
    let mut answer = None;
    texture
        .for_each_kernel(Points::Bare(&[point]), &mut |_, kernel| ask(kernel).map(|found| answer = Some(found)))
        .unwrap();
    answer.unwrap()
}

#[test]
fn a_wavelength_with_more_pairs_than_one_pass_holds_is_sampled_over_all() {
    let centers: Vec<f64> = (0..150).map(|band| 400.0 + f64::from(band)).collect();
    let mut header = Header::new(1, 1).unwrap();
    header.set_bands("", Kind::Reflective, &Bands::new(&centers).unwrap()).unwrap();
    header.set_pairs(None, &centers[1..].iter().map(|&output| [400.0, output]).collect::<Vec<_>>()).unwrap();
    let mut image = Image::new(&header).unwrap();
    image
        .samples_mut(0, None, Component::Reradiation)
        .unwrap()
        .iter_mut()
        .zip(1u8..)
        .for_each(|(value, nth)| *value = nth.into());
    // Pair n has the value n, so the first 100 of 149 hold 5050 of 11175.
    let draw = |kernel: &Kernel<'_>| kernel.sample(Direction::Outgoing, 400.0, 5100.5 / 11175.0);
    let sample = with_kernel(&texture(&image, TextureOptions::default()), [0.5; 2], draw);
    assert!((sample.wavelength - 501.0).abs() < 1e-3);
    assert_eq!((sample.weight, sample.probability), (11175.0, 101.0 / 11175.0));
}

const DIAGONAL: [f32; 5] = [0.1, 0.0, 0.3, 0.6, 0.2];

/// Ultraviolet gates that overlap each other and the first band's, an anti-Stokes pair, infrared
/// emission, and negative noise.
const PAIRS: [(Pair, f32); 9] = [
    ([350.0, 500.0], 0.5),
    ([360.0, 500.0], 0.2),
    ([395.0, 530.0], 0.15),
    ([400.0, 420.0], 0.25),
    ([400.0, 530.0], 0.3),
    ([420.0, 700.0], 0.4),
    ([500.0, 530.0], -0.05),
    ([530.0, 500.0], 0.1),
    ([420.0, 800.0], 0.1),
];

fn gate(nm: f64) -> [f64; 2] {
    let edges = [390.0, 410.0, 460.0, 515.0, 615.0, 785.0];
    let beyond = if nm < 400.0 { [nm - 10.0, nm + 10.0] } else { [nm - 85.0, nm + 85.0] };
    UNEVEN.iter().position(|&center| center == nm).map_or(beyond, |band| [edges[band], edges[band + 1]])
}

/// Two texels: the matrix above, and a black one.
fn fluorescent() -> Texture {
    let mut header = Header::new(2, 1).unwrap();
    header.set_bands("", Kind::Reflective, &Bands::new(&UNEVEN).unwrap()).unwrap();
    header.set_pairs(None, &PAIRS.map(|pair| pair.0)).unwrap();
    let mut image = Image::new(&header).unwrap();
    image.samples_mut(0, None, Component::T).unwrap()[..5].copy_from_slice(&DIAGONAL);
    image.samples_mut(0, None, Component::Reradiation).unwrap()[..9].copy_from_slice(&PAIRS.map(|pair| pair.1));
    texture(&image, TextureOptions::default())
}

#[test]
fn applying_the_matrix_moves_power_between_gates() {
    let texture = fluorescent();
    let grid = texture.grid().unwrap();
    assert_eq!(grid, [350.0, 360.0, 395.0, 400.0, 420.0, 500.0, 530.0, 700.0, 800.0]);
    let (incoming, mut outgoing) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0], [f32::NAN; 9]);
    // Halfway to the black texel.
    with_kernel(&texture, [0.5, 0.5], |kernel| kernel.reradiate(&incoming, &mut outgoing));
    let at_500 = 0.3 * 6.0 + (0.5 * 20.0 + 0.2 * 2.0 * 20.0 + 0.1 * 7.0 * 100.0) / 55.0;
    for (place, expected) in [(0, 0.0), (3, 0.4), (5, at_500), (8, 0.1 * 5.0 * 50.0 / 170.0)] {
        assert!((2.0 * outgoing[place] - expected).abs() < 1e-6, "{} nm", grid[place]);
    }
    assert_eq!(with_kernel(&texture, [0.0; 2], |kernel| kernel.pair_density(355.0, 470.0)), 0.5 / 55.0 + 0.2 / 55.0);
    assert_eq!(with_kernel(&texture, [0.0; 2], |kernel| kernel.pair_density(700.0, 700.0)), 0.0);
}

#[test]
fn both_samplers_converge_on_the_matrix_product() {
    let (texture, mut random) = (fluorescent(), fastrand::Rng::with_seed(8));
    // The light and the sensor are straight lines, so a gate's mean is the value at its middle.
    let (light, sensor) = (|nm: f64| 1000.0 - nm, |nm: f64| nm - 300.0);
    let (middle, width) = (|nm| (gate(nm)[0] + gate(nm)[1]) / 2.0, |nm| gate(nm)[1] - gate(nm)[0]);
    let shifted = |&([i, o], value): &(Pair, f32)| f64::from(value) * width(i) * light(middle(i)) * sensor(middle(o));
    let elastic = |(nm, value): (f64, f32)| {
        f64::from(value) * width(nm) * (light(middle(nm)) * sensor(middle(nm)) - width(nm).powi(2) / 12.0)
    };
    let expected = PAIRS.iter().map(shifted).chain(UNEVEN.into_iter().zip(DIAGONAL).map(elastic)).sum::<f64>();
    for direction in [Direction::Outgoing, Direction::Incoming] {
        let (mut sum, draws) = (0.0, 60_000);
        for draw in 0..draws {
            let known = 300.0 + 600.0 * (draw as f32 + random.f32()) / draws as f32;
            let sample = with_kernel(&texture, [0.0; 2], |kernel| {
                kernel.sample(direction, known, (f64::from(draw) * 0.618_033_988_75).fract() as f32)
            });
            let pair =
                if direction == Direction::Outgoing { [known, sample.wavelength] } else { [sample.wavelength, known] };
            sum += 600.0 * f64::from(sample.weight) * light(pair[0].into()) * sensor(pair[1].into());

            let [stay, density] =
                with_kernel(&texture, [0.0; 2], |kernel| kernel.probabilities(direction, known, sample.wavelength));
            let (probability, kernel) = match sample.is_elastic {
                true => (stay, at(&texture, Component::T, [0.0; 2], known)),
                false => (density, with_kernel(&texture, [0.0; 2], |kernel| kernel.pair_density(pair[0], pair[1]))),
            };
            assert_eq!(sample.probability, probability);
            assert!((sample.weight * probability - kernel).abs() <= 1e-5 * kernel.abs());
        }
        assert!((sum / f64::from(draws) / expected - 1.0).abs() < 5e-4, "{direction:?}");
    }
}

#[test]
fn black_texels_and_wild_arguments_give_defined_samples() {
    let texture = fluorescent();
    for direction in [Direction::Outgoing, Direction::Incoming] {
        for (u, nm) in [(1.0, 500.0), (0.0, 100.0), (0.0, f32::INFINITY), (0.0, f32::NAN)] {
            let sample = with_kernel(&texture, [u, 0.0], |kernel| kernel.sample(direction, nm, 0.5));
            assert_eq!((sample.wavelength.to_bits(), sample.weight, sample.probability), (nm.to_bits(), 0.0, 0.0));
            assert_eq!(with_kernel(&texture, [u, 0.0], |kernel| kernel.probabilities(direction, nm, 500.0)), [0.0; 2]);
        }
        for random in [f32::NAN, -1.0, 0.0, 1.0, 7.0] {
            for nm in [400.0, 420.0] {
                let sample = with_kernel(&texture, [f32::NAN; 2], |kernel| kernel.sample(direction, nm, random));
                assert!(sample.weight > 0.0 && sample.probability > 0.0 && sample.wavelength.is_finite());
            }
        }
    }
    assert_eq!(
        texture.look_up(Component::S0, Points::Bare(&[]), (&[], 0), &mut []).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}
