//! Any bytes as a file to import, through the same door as a user's file.

use super::{limits, tolerated};
use crate::exchange::{ImportOptions, Importer};
use crate::io::ReadOptions;
use crate::layout::{Bands, Header, Kind};
use crate::meta::{Compression, SampleType};
use std::fs;
use std::path::Path;

/// Writes `files` into a folder of their own, and loads the first.
fn import(files: &[(&str, &[u8])], options: ImportOptions) {
    with_files(files, options, |path, options| drop(tolerated(Importer::open(path, options).and_then(Importer::load))));
}

/// Writes `files` into a folder of their own, and runs `work` on the first.
fn with_files(files: &[(&str, &[u8])], options: ImportOptions, work: fn(&Path, &ImportOptions)) {
    let folder = std::env::temp_dir().join(format!("sxr-fuzz-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());
    let options =
        ImportOptions { read: ReadOptions { threads: 1, limits: limits(), ..ReadOptions::default() }, ..options };
    work(&folder.join(files[0].0), &options);
    fs::remove_dir_all(folder).unwrap();
}

/// Text spectra, CGATS files and Labsphere matrices. The length of the input picks the options.
pub(super) fn text(bytes: &[u8]) {
    import(&[("input.txt", bytes)], ImportOptions::default());
    let wavelengths = bytes.len().is_multiple_of(2).then(|| Bands::new(&[400.0, 500.0]).unwrap());
    import(&[("input.txt", bytes)], ImportOptions { channels: Some("B*".into()), wavelengths, ..Default::default() });
}

pub(super) fn text_seeds() -> Vec<Vec<u8>> {
    let seeds = [
        "\u{feff}Lamp\n\nWavelength [nm];\"R (%)\";B\r\n400,5;1,5;2\r\n410;2,25;\r\n420;3;1e-3\r\n",
        "# comment\n0.7 1\n0.6\t2\n0.5 -3E+1\n",
        "nm,400,410,420\nred,0.1,0.2,0.3\nblue,0.3,0.2,0.1\n",
        "Date,today\nSpectral Data 380[nm],1\nSpectral Data 385[nm],2\nSpectral Data 390[nm],2\n",
        "Y Units: Reflectance\nnm,A,nm,B,Error\n400,0.5,402,9,1\n410,0.6,412,8,1\n,,422,7,1\n",
        "Time,Lux,B0,B1\n10:20:30,500,1,2\n10:20:40,600,3,4\n",
        "350:0.0,\n400:0.5,\n450nm:1,\n",
    ];
    let utf16 = "\u{feff}µm\tT\n0.4\t1\n0.5\t2\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    seeds.into_iter().map(Vec::from).chain([utf16]).collect()
}

pub(super) fn cgats_seeds() -> Vec<Vec<u8>> {
    let table = |keywords: &str, fields: &str, sets: &str| {
        format!("{keywords}\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\nBEGIN_DATA\n{sets}\nEND_DATA\n")
    };
    let keywords =
        "CTI3\nSPECTRAL_BANDS 3\nSPECTRAL_START_NM \"400\"\nSPECTRAL_END_NM 405\nSPECTRAL_NORM 100 # percent";
    let chart = table(keywords, "SAMPLE_NAME SPEC_400 SPEC_403 SPEC_405", "\"A 1\" 10 20\n30\nB 2\t4\t5\t6");
    let seeds = [
        chart.repeat(2) + &table("CAL", "RGB_I RGB_R", "0 0\n1 1"),
        table("NUMBER_OF_SETS 2", "SPECTRAL_NM SPECTRAL_PCT", "400 1,5\n500 2"),
        table("", "SPECTRAL_NM SPECTRAL_DEC SPECTRAL_NM SPECTRAL_DEC", "400 0.1 500 0.2\n400 0.3 500 0.4"),
    ];
    seeds.map(Vec::from).into()
}

pub(super) fn matrix_seeds() -> Vec<Vec<u8>> {
    let rows = "r:c:\t390\t400\t410\t\r\n400\t0.1\t0.5\t0.01\r\n410\t-0.02\t0.2\t0.6\r\nEOD\r\n";
    vec![format!("VEC_01\t1\r\nBFC-450 Matrix File\r\n;white\r\n400\t410\t10\t3\t390\t10\r\n{rows}").into()]
}

/// A header, a NUL, and the samples.
pub(super) fn envi(bytes: &[u8]) {
    let (header, samples) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    import(&[("cube.hdr", header), ("cube.raw", samples.get(1..).unwrap_or_default())], ImportOptions::default());
}

pub(super) fn envi_seeds() -> Vec<Vec<u8>> {
    let seed = |(interleave, data_type, bytes): (&str, u8, usize)| {
        let header = format!(
            "ENVI\n; comment\nsamples = 3\nlines = 2\nbands = 2\nheader offset = 4\ndata type = {data_type}\n\
             interleave = {interleave}\nbyte order = {}\nreflectance scale factor = 100\ndata ignore value = 0\n\
             wavelength units = Micrometers\nwavelength = {{0.5,\n 0.4}}\nfwhm = {{0.01, 0.02}}\n\
             band names = {{a, b}}\nbbl = {{1, 0}}\ndata gain values = {{1, 2}}\n\0",
            data_type % 2
        );
        header.bytes().chain((1..).take(4 + 12 * bytes)).collect()
    };
    [("bsq", 1, 1), ("bil", 12, 2), ("bip", 4, 4), ("bil", 5, 8)].map(seed).into()
}

/// A cube of two bands in one file, by itself and then as its own references.
pub(super) fn cube(bytes: &[u8]) {
    let options = ImportOptions { wavelengths: Bands::new(&[400.0, 500.0]).ok(), ..ImportOptions::default() };
    with_files(&[("cube", bytes)], options, |path, options| {
        let mut second = ImportOptions { dark: Some(path.into()), white: Some(path.into()), ..options.clone() };
        second.read.allow_incomplete = true;
        for options in [options, &second, &ImportOptions { dark: None, white: None, ..second.clone() }] {
            tolerated(Importer::open(path, options).and_then(Importer::load));
        }
    });
}

#[cfg(feature = "numpy")]
pub(super) fn npy_seeds() -> Vec<Vec<u8>> {
    let seed = |(name, order, shape, bytes): (&str, &str, &str, usize)| {
        let text = format!("{{'descr': '{name}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
        [&b"\x93NUMPY\x01\0"[..], &[text.len() as u8, 0], text.as_bytes(), &vec![60; bytes]].concat()
    };
    [
        ("<f4", "False", "3, 4, 2", 96),
        (">i2", "True", "2, 3, 3", 36),
        ("<f2", "True", "5, 2", 20),
        ("|u1", "False", "2,", 2),
    ]
    .map(seed)
    .into()
}

pub(super) fn artraw_seeds() -> Vec<Vec<u8>> {
    let seed = |light: &str, line: &[u8]| {
        let text = format!(
            "ART RAW image format 2.5\n\nSamples per pixel:  4\nImage size: 2 x 2\n\
             Image type: {light} spectrum with 2 samples\n\nSample bounds in nanometers: 380.00 420.00 460.00\n\n\
             Big-endian binary coded IEEE float pixel values in scanline order follow:\nX"
        );
        [text.as_bytes(), line, line].concat()
    };
    vec![seed("plain", &[60; 24]), seed("polarised", &[&[0x40][..], &[60; 48]].concat())]
}

/// TIFF images with two samples in a pixel: in a strip or a tile, together or in planes.
#[cfg(feature = "rasters")]
pub(super) fn tiff_cube_seeds() -> Vec<Vec<u8>> {
    let seed = |storage: &[[u16; 3]]| {
        // Each entry is a tag and one or two shorts. The samples lie at byte 8, and the directory after them.
        let mut tags = [&[[256, 3, 0], [257, 2, 0], [258, 16, 0], [262, 1, 0], [277, 2, 0]], storage].concat();
        tags.sort_unstable();
        let entries = tags.iter().flat_map(|&[tag, first, second]| [tag, 3, 1 + second.min(1), 0, first, second]);
        let start = [0x4949, 42, 72, 0].into_iter().chain(100..132).chain([tags.len() as u16]);
        start.chain(entries).chain([0, 0]).flat_map(u16::to_le_bytes).collect()
    };
    vec![
        seed(&[[273, 8, 0], [279, 24, 0]]),
        seed(&[[273, 8, 40], [279, 12, 12], [284, 2, 0]]),
        seed(&[[322, 4, 0], [323, 4, 0], [324, 8, 0], [325, 64, 0], [317, 2, 0]]),
        seed(&[[322, 4, 0], [323, 4, 0], [324, 8, 40], [325, 32, 32], [284, 2, 0]]),
    ]
}

/// An OpenEXR file whose channels carry no wavelengths.
pub(super) fn channels(bytes: &[u8]) {
    let wavelengths = bytes.len().is_multiple_of(2).then(|| Bands::new(&[400.0, 500.0]).unwrap());
    let options =
        ImportOptions { kind: Some(Kind::Emissive), channels: Some("w*".into()), wavelengths, ..Default::default() };
    import(&[("input.exr", bytes)], options);
}

pub(super) fn channel_seeds() -> Vec<Vec<u8>> {
    let seed = |compression| {
        let mut header = Header::new(5, 3).unwrap();
        header.set_compression(compression).unwrap();
        for (name, sample_type) in
            [("w420nm", SampleType::Half), ("w1000nm", SampleType::Float), ("R", SampleType::Uint)]
        {
            header.set_channel(name, sample_type).unwrap();
        }
        super::files::file(&[&header])
    };
    [Compression::None, Compression::Rle, Compression::Zip].map(seed).into()
}

/// A PNG or TIFF image of one band.
#[cfg(feature = "rasters")]
pub(super) fn raster(bytes: &[u8]) {
    // The seeds have one page or two.
    let count = if bytes.starts_with(b"\x89PNG") { 1 } else { 2 };
    let options = ImportOptions { wavelengths: Bands::new(&[400.0, 500.0][..count]).ok(), ..ImportOptions::default() };
    with_files(&[("input.tif", bytes)], options, |path, options| {
        let output = path.with_extension("exr");
        tolerated(crate::exchange::merge(&[path], output, &Default::default(), options, &Default::default()));
    });
}

#[cfg(feature = "rasters")]
pub(super) fn raster_seeds() -> Vec<Vec<u8>> {
    use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};
    let mut picture = Vec::new();
    let mut encoder = png::Encoder::new(&mut picture, 4, 3);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.write_header().unwrap().write_image_data(&[7; 24]).unwrap();
    let tiff = |compression| {
        let mut file = std::io::Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(compression);
        encoder.write_image::<colortype::Gray16>(4, 3, &[300; 12]).unwrap();
        encoder.write_image::<colortype::Gray32Float>(4, 3, &[0.5; 12]).unwrap();
        file.into_inner()
    };
    let codecs =
        [Compression::Uncompressed, Compression::Lzw, Compression::Packbits, Compression::Deflate(DeflateLevel::Fast)];
    codecs.map(tiff).into_iter().chain([picture]).collect()
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn every_seed_of_a_cube_is_sound() {
        for seed in [npy_seeds(), artraw_seeds(), tiff_cube_seeds()].concat() {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("cube"), seed).unwrap();
            let options = ImportOptions { wavelengths: Bands::new(&[400.0, 500.0]).ok(), ..ImportOptions::default() };
            Importer::open(folder.path().join("cube"), &options).and_then(Importer::load).unwrap();
        }
    }
}
