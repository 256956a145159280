//! Any bytes as the file of a texture. A cached texture must give the same bits as a resident one, and so must a light
//! over each.

use super::{limits, tolerated};
use crate::base::{Context, Result};
use crate::color::ColorSpace;
use crate::color::uplift::UpliftOptions;
use crate::io::{Origin, ReadOptions, Reader, Region};
use crate::layout::{Component, Header};
use crate::meta::{Levels, SampleType, Tiles};
use crate::shade::cache::Cache;
use crate::shade::light::{Environment, Mapping};
use crate::shade::texture::{Direction, Footprint, Points, Texture, TextureOptions, Wrap};
use std::sync::{Arc, LazyLock};

/// A few of the seeds' tiles, so that look-ups evict.
const BUDGET: u64 = 20 << 10;

const WAVELENGTHS: [f32; 5] = [350.0, 450.0, 505.0, 550.5, 900.0];

const FOOTPRINTS: [Footprint; 4] = [
    Footprint { uv: [0.01, 0.99], dx: [0.0; 2], dy: [0.0; 2] },
    Footprint { uv: [0.88, 0.4], dx: [0.1, 0.0], dy: [0.0, 0.15] },
    Footprint { uv: [-0.3, 1.2], dx: [0.9, 0.5], dy: [-0.01, 0.02] },
    Footprint { uv: [0.5, 0.5], dx: [3.0, 0.0], dy: [0.0, 3.0] },
];

/// While these last, other RGB textures share their two tables. Under a sanitizer, filling one takes many seconds.
static TABLE_OWNERS: LazyLock<[Texture; 2]> = LazyLock::new(|| {
    [ColorSpace::Srgb, ColorSpace::AcesCg].map(|space| {
        let rgb = Some(UpliftOptions { space: Some(space), ..UpliftOptions::default() });
        let (reader, options) = (open(&rgb_file()).unwrap(), TextureOptions { rgb, ..TextureOptions::default() });
        Texture::read(&reader, &Region::default(), &options, &reading().context()).unwrap()
    })
});

fn reading() -> ReadOptions {
    ReadOptions { threads: 1, allow_plain: true, limits: limits(), ..ReadOptions::default() }
}

fn open(bytes: &[u8]) -> Option<Reader> {
    tolerated(Reader::open(Origin::Stream(Arc::new(bytes.to_vec())), &reading()))
}

/// The length of the input picks the options.
fn options(length: usize) -> TextureOptions {
    let bit = |nth: usize| length >> nth & 1 == 1;
    TextureOptions {
        channels: vec!["A".into()],
        wrap: [[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror, Wrap::Black][length % 4]; 2],
        file_wrap: true,
        nearest: bit(2),
        linear: bit(3),
        storage: bit(4).then_some(SampleType::Half),
        rgb: Some(UpliftOptions::default()),
        ..TextureOptions::default()
    }
}

/// The results of every kind of look-up that the layer has, one after the other.
fn look_ups(texture: &Texture) -> Result<Vec<f32>> {
    let (mut results, points) = (Vec::new(), Points::Filtered(&FOOTPRINTS));
    let wavelengths = WAVELENGTHS.repeat(FOOTPRINTS.len());
    for component in texture.layer().components().filter(|&component| component != Component::Reradiation) {
        let mut values = vec![0.0; wavelengths.len()];
        texture.look_up(component, points, (&wavelengths, WAVELENGTHS.len()), &mut values)?;
        results.extend(values);
    }
    let mut alpha = [0.0; FOOTPRINTS.len()];
    texture.slots(None, points, 1, &mut alpha)?;
    results.extend(alpha);
    if texture.layer().has(Component::Reradiation) {
        texture.for_each_kernel(points, &mut |_, kernel| {
            let sample = kernel.sample(Direction::Outgoing, 350.0, 0.7)?;
            results.extend([sample.wavelength, sample.weight, kernel.pair_density(350.0, 450.0)?]);
            Ok(())
        })?;
    }
    Ok(results)
}

/// The radiance in a direction that a light of `texture` draws. There is none if it cannot be a light.
fn sampled_light(texture: Texture, context: &Context) -> Option<Vec<f32>> {
    let light = tolerated(Environment::new(Arc::new(texture), Some(Mapping::LatLongPeriodic), context))?;
    let (sample, mut values) = (light.sample([0.3, 0.8]), WAVELENGTHS.to_vec());
    assert!(sample.density >= 0.0 && sample.direction.iter().all(|part| part.is_finite()), "{sample:?}");
    tolerated(light.radiance(sample.direction, &WAVELENGTHS, &mut values))?;
    Some(values)
}

fn is_same(a: &[f32], b: &[f32]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan())
}

pub(super) fn compare(bytes: &[u8]) {
    let (Some(reader), region, options) = (open(bytes), Region::default(), options(bytes.len())) else { return };
    let (cache, context) = (Cache::new(BUDGET, 1), reading().context());
    let resident = tolerated(Texture::read(&reader, &region, &options, &context));
    let Some(cached) = tolerated(Texture::cached(&cache, reader, &region, &options, &context)) else { return };
    let found = tolerated(look_ups(&cached));
    // Without its smaller levels, which the limits may have left out, a texture is filtered differently.
    if let Some(resident) = resident.filter(|resident| resident.level_count() == cached.level_count()) {
        let (found, expected) = (found.expect("every tile loads"), look_ups(&resident).unwrap());
        assert!(is_same(&found, &expected), "{found:?} is not {expected:?}");
        let [found, expected] = [cached, resident].map(|texture| sampled_light(texture, &context).unwrap_or_default());
        assert!(is_same(&found, &expected), "{found:?} is not {expected:?}");
    } else {
        drop(cached);
    }
    let statistics = cache.statistics();
    assert!(statistics.peak_bytes <= BUDGET && statistics.bytes == 0, "{statistics:?}");
}

fn rgb_file() -> Vec<u8> {
    let mut rgb = Header::new(20, 11).unwrap();
    ["R", "G", "B", "A"].iter().for_each(|name| rgb.set_channel(name, SampleType::Half).unwrap());
    rgb.set_tiles(Some(Tiles { levels: Levels::Rip, ..Tiles::new(16, 16) })).unwrap();
    super::files::file(&[&rgb])
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    LazyLock::force(&TABLE_OWNERS);
    [super::files::seeds(), super::compact::file_seeds(), vec![rgb_file()]].concat()
}
