use crate::base::{ErrorKind, Progress, Result};
use crate::image::Image;
use crate::io::{Buffer, Origin, ReadOptions, Reader, Region, Target, WriteOptions, Writer, save};
use crate::layout::{Bands, Component, Header, Kind};
use crate::meta::{Attribute, Compression, SampleType, Tiles};
use crate::pixels::Samples;
use std::sync::{Arc, Mutex};

const WIDTH: usize = 150;
const HEIGHT: usize = 120;
const BANDS: usize = 8;

fn header() -> Header {
    let mut header = Header::new(WIDTH, HEIGHT).unwrap();
    let centers: Vec<f64> = (0..BANDS).map(|band| 400.0 + 40.0 * band as f64).collect();
    header.set_bands("", Kind::Emissive, &Bands::new(&centers).unwrap()).unwrap();
    header
}

/// Mixtures of two ramps, with a spectral line in one pixel of a thousand.
fn film() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let pixel = |index: usize| {
        let (rising, falling) = (random.f32(), random.f32());
        let line = move |band: usize| f32::from(index % 1000 == 7 && band == index / 1000 % BANDS);
        (0..BANDS).map(move |band| rising * band as f32 + falling * (BANDS - band) as f32 + 9.0 * line(band))
    };
    (0..WIDTH * HEIGHT).flat_map(pixel).collect()
}

fn compact() -> WriteOptions {
    WriteOptions { compact: 0.01, ..WriteOptions::default() }
}

fn written(write: impl FnOnce(Target) -> Result<()>) -> Result<Vec<u8>> {
    let file = Arc::new(Mutex::new(Vec::new()));
    write(Target::Stream(file.clone()))?;
    Ok(std::mem::take(&mut file.lock().unwrap()))
}

fn saved(header: &Header, film: &[f32], options: &WriteOptions) -> Result<Vec<u8>> {
    written(|target| save(target, header, &[Buffer::new(None, Component::S0, Samples::new(film))], options))
}

fn load(file: Vec<u8>) -> Image {
    Image::load(Origin::Stream(Arc::new(file)), &ReadOptions::default()).unwrap()
}

fn spectra(image: &Image) -> &[f32] {
    image.samples(0, None, Component::S0).unwrap()
}

#[test]
fn a_few_odd_pixels_are_stored_exactly_and_leave_the_basis_small() {
    let (film, image) = (film(), load(saved(&header(), &film(), &compact()).unwrap()));
    let codebook = &image.header(0).unwrap().compact_form().unwrap().codebooks[0];
    assert_eq!((codebook.size, codebook.exact_count()), (2, 18));
    assert_eq!(spectra(&image)[7 * BANDS..8 * BANDS], film[7 * BANDS..8 * BANDS]);
}

#[test]
fn a_region_of_chosen_bands_is_that_part_of_the_whole() {
    for tiles in [None, Some(Tiles::new(24, 20))] {
        let mut header = header();
        header.set_tiles(tiles).unwrap();
        let file = saved(&header, &film(), &compact()).unwrap();
        let reader = Reader::open(Origin::Stream(Arc::new(file.clone())), &ReadOptions::default()).unwrap();
        let (whole, mut found) = (load(file), vec![0f64; 140 * 30 * 2]);
        let buffer = Buffer::chosen(None, Component::S0, vec![5, 2], Samples::new_mut(&mut found));
        reader.read(&Region::new(0, 5, 11, 140, 30), &mut [buffer], &ReadOptions::default()).unwrap();
        let pixels = (11..41).flat_map(|y| (5..145).map(move |x| (y * WIDTH + x) * BANDS));
        assert!(pixels.flat_map(|at| [5, 2].map(|band| f64::from(spectra(&whole)[at + band]))).eq(found));
    }
}

#[test]
fn an_image_stays_compact_until_its_spectra_change() {
    let mut image = load(saved(&header(), &film(), &compact()).unwrap());
    let again = |image: &Image, options| load(written(|target| image.save(target, &options)).unwrap());
    let mut edited = image.header(0).unwrap().clone();
    edited.set_attribute(Attribute::string("owner", "lighting").unwrap()).unwrap();
    edited.set_channel("A", SampleType::Half).unwrap();
    edited.set_tiles(Some(Tiles::new(32, 32))).unwrap();
    image.set_header(0, &edited).unwrap();
    image.channel_mut::<f32>(0, "A").unwrap().fill(0.5);
    let kept = again(&image, WriteOptions { compression: Some(Compression::Rle), ..WriteOptions::default() });
    assert_eq!((kept.header(0).unwrap().compact_bound(), spectra(&kept)), (Some(0.01), spectra(&image)));
    assert_eq!(kept.channel::<f32>(0, "A").unwrap()[9], 0.5);

    let expanded = again(&image, WriteOptions { expand: true, ..WriteOptions::default() });
    assert_eq!((expanded.header(0).unwrap().compact_bound(), spectra(&expanded)), (None, spectra(&image)));
    image.samples_mut(0, None, Component::S0).unwrap()[3] = 77.0;
    let changed = again(&image, WriteOptions::default());
    assert_eq!((changed.header(0).unwrap().compact_bound(), spectra(&changed)), (None, spectra(&image)));
}

#[test]
fn the_missing_rows_of_an_incomplete_file_are_black_after_a_rewrite_too() {
    let mut file = saved(&header(), &film(), &compact()).unwrap();
    file.truncate(file.len() / 2);
    let options = ReadOptions { allow_incomplete: true, ..ReadOptions::default() };
    let cut = Image::load(Origin::Stream(Arc::new(file)), &options).unwrap();
    let again = load(written(|target| cut.save(target, &WriteOptions::default())).unwrap());
    assert_eq!((again.header(0).unwrap().compact_bound(), spectra(&again)), (Some(0.01), spectra(&cut)));
    assert!(spectra(&cut)[0] > 0.0 && spectra(&cut).ends_with(&[0.0; WIDTH * BANDS]));
}

#[test]
fn a_streaming_writer_refuses() {
    let refusal = written(|target| Writer::create(target, &[&header()], &compact()).map(drop)).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Unsupported && refusal.to_string().contains("in one call"), "{refusal}");
}

#[test]
fn progress_rises_over_all_passes_and_can_cancel_the_first() {
    let told = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&told);
    let progress = Progress::new(move |done| {
        log.lock().unwrap().push(done);
        true
    });
    saved(&header(), &film(), &WriteOptions { progress, ..compact() }).unwrap();
    let told = told.lock().unwrap();
    assert!(told.is_sorted() && told[0] < 0.1 && told.last() == Some(&1.0));
    let cancelled = saved(&header(), &film(), &WriteOptions { progress: Progress::new(|_| false), ..compact() });
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn pixels_that_change_between_passes_fail_the_write() {
    let (mut film, header, mut passes) = (film(), header(), 0);
    let outcome = written(|target| {
        super::write_file(target, &[(&header, crate::io::Mode::New)], &compact(), &mut |writer| {
            passes += 1;
            film[2] = if passes == 3 { 100.0 } else { film[2] };
            writer.write(&Region::default(), &[Buffer::new(None, Component::S0, Samples::new(&film))])
        })
    });
    assert!(outcome.unwrap_err().to_string().contains("pixel (0, 0) changed"));
}
