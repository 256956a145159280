//! Compact spectra: sound files for the reader's target to start from, and any bytes as the samples of a save.

use super::tolerated;
use crate::image::Image;
use crate::io::{Origin, ReadOptions, Target, WriteOptions};
use crate::layout::{Bands, Component, Header, Kind};
use crate::meta::{Compression, Levels, Tiles};
use std::sync::{Arc, Mutex};

const BANDS: usize = 4;

/// An image of `width` pixels by 12, with one layer of `kind`.
fn image(width: usize, kind: Kind, tiles: Option<Tiles>) -> Image {
    let mut header = Header::new(width, 12).unwrap();
    header.set_bands("", kind, &Bands::new(&[450.0, 500.0, 550.5, 600.0]).unwrap()).unwrap();
    if kind == Kind::Reflective {
        header.set_triangle(None).unwrap();
    }
    header.set_tiles(tiles).unwrap();
    Image::new(&header).unwrap()
}

/// `None` if the image is refused. With no codec to shrink the plain file, the compact one is nearly always smaller.
fn saved(image: &Image, compact: f64, compression: Compression) -> Option<Vec<u8>> {
    let file = Arc::new(Mutex::new(Vec::new()));
    let options = WriteOptions { threads: 1, compact, compression: Some(compression), ..WriteOptions::default() };
    tolerated(image.save(Target::Stream(file.clone()), &options))?;
    Some(std::mem::take(&mut file.lock().unwrap()))
}

fn load(file: Vec<u8>) -> Image {
    Image::load(Origin::Stream(Arc::new(file)), &ReadOptions { threads: 1, ..ReadOptions::default() }).unwrap()
}

pub(super) fn file_seeds() -> Vec<Vec<u8>> {
    let mip = Some(Tiles { levels: Levels::Mip, ..Tiles::new(16, 16) });
    let variants = [
        (Kind::Emissive, None, Compression::None),
        (Kind::Polarized, mip, Compression::Rle),
        (Kind::Reflective, None, Compression::Zip),
    ];
    let seed = |(kind, tiles, compression)| {
        let mut image = image(20, kind, tiles);
        for component in image.header(0).unwrap().layers()[0].components().collect::<Vec<_>>() {
            let samples = image.samples_mut(0, None, component).unwrap();
            let slots = samples.len() / (20 * 12);
            let sample = |index: usize| ((index / slots) as f32).sqrt() / (1 + index % slots) as f32;
            samples.iter_mut().enumerate().for_each(|(index, to)| *to = sample(index));
            samples[5 * slots] = 900.0;
        }
        let file = saved(&image, 0.02, compression).unwrap();
        assert!(load(file.clone()).header(0).unwrap().compact_bound().is_some());
        file
    };
    variants.map(seed).into()
}

/// The first byte chooses the bound, and the others are floats. Every pixel must come back within the bound.
pub(super) fn keep_bound(bytes: &[u8]) {
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let (bound, mut image) = ([0.001, 0.01, 0.1, 0.5][usize::from(choice % 4)], image(8, Kind::Emissive, None));
    let samples = image.samples_mut(0, None, Component::S0).unwrap();
    samples.iter_mut().zip(rest.as_chunks().0).for_each(|(sample, &word)| *sample = f32::from_le_bytes(word));
    let is_finite = samples.iter().all(|sample| sample.is_finite());
    let Some(file) = saved(&image, bound, Compression::None) else { return assert!(!is_finite) };
    let decoded = load(file);
    let [before, after] = [&image, &decoded].map(|image| image.samples(0, None, Component::S0).unwrap().chunks(BANDS));
    for (before, after) in before.zip(after) {
        let length: f64 = before.iter().map(|&sample| f64::from(sample).powi(2)).sum();
        let error: f64 = before.iter().zip(after).map(|(&a, &b)| (f64::from(a) - f64::from(b)).powi(2)).sum();
        assert!(error <= bound * bound * length, "{before:?} became {after:?}");
    }
}

pub(super) fn sample_seeds() -> Vec<Vec<u8>> {
    let seed = |choice: u8| {
        let sample =
            |index: usize| ((index * index % 17) as f32 - f32::from(choice)) * 1.7f32.powi(index as i32 / 4 - 48);
        [choice].into_iter().chain((0..8 * 12 * BANDS).flat_map(|index| sample(index).to_le_bytes())).collect()
    };
    (0..4).map(seed).collect()
}
