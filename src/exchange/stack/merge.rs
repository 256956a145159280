//! Joins images of one band each into a spectral file, a strip at a time.

use super::band::Band;
use super::{CHANNEL_NAME, without_channels, without_layers};
use crate::base::{About, Collect, Jobs, MapItems, Report, Result, Sort, bail, error, list_some, warning};
use crate::exchange::channels::{band_name, conforming};
use crate::exchange::format::check_target;
use crate::exchange::values::ValueCheck;
use crate::exchange::{ImportOptions, has_extension, names};
use crate::image::Strips;
use crate::io::{Preview, Region, Target, WriteOptions, Writer};
use crate::layout::{Component, Header, Spectrum, is_band_name, key};
use crate::meta::{Channel, LineOrder, Name, Part, SampleType};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The filters, lens and camera through which the bands of a [`merge`] were taken.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Curves {
    /// None, or one for each band from the shortest wavelength to the longest.
    pub filters: Vec<Spectrum>,
    /// The transmission of the lens.
    pub lens: Option<Spectrum>,
    /// The response of the camera.
    pub camera: Option<Spectrum>,
}

/// Joins OpenEXR, PNG and TIFF images of one band each. A folder stands for the images in it.
///
/// The wavelengths are those of `options`, those that [`split`](super::split) noted, or those in the files' names.
pub fn merge(
    inputs: &[impl AsRef<Path>],
    target: impl Into<Target>,
    curves: &Curves,
    options: &ImportOptions,
    write: &WriteOptions,
) -> Result<()> {
    options.check()?;
    options.refuse_references("a merge")?;
    options.warn_unused("a merge", &["channels", "wavelengths", "part"]);
    let target = target.into();
    check_target(&target)?;
    let mut bands = Vec::new();
    for path in expand(inputs, &target, options)? {
        bands.extend(Band::open(&path, options)?);
        options.read.limits.check_channels(bands.len() as u64)?;
    }
    let mut header = joined(&bands, options)?;
    add_curves(&mut header, curves, &options.read.report)?;
    let plain: HashSet<usize> = header.plain_channels().into_iter().collect();
    let reflective: HashSet<usize> =
        header.layers().iter().flat_map(|layer| layer.channels(Component::T)).flatten().copied().collect();

    // The inputs have no preview. Generating one also removes any color space label that they had.
    let preview = if write.preview == Preview::Auto { Preview::Generate } else { write.preview };
    let writer = Writer::create(target, &[&header], &WriteOptions { preview, ..write.clone() })?;
    let context = options.read.context().without_progress();
    let strips =
        Strips::new(&Region::default(), &[bands[0].header().unwrap_or(&header), writer.file_header(0)], &context)?;
    let frame_header = without_layers(&header);
    strips.for_each_frame(&frame_header, &mut |strip, frame| {
        // The planes of channels that have no image stay zero.
        let planes = bands.iter_mut().zip(frame.planes_mut());
        Jobs::for_each(&context, planes, 4 * strip.rect.area(), &|index, (band, plane)| {
            band.read(strip, plane, options.scale.filter(|_| !plain.contains(&index))).about(&band.label)?;
            if reflective.contains(&index) {
                let is_uint = band.sample_type == SampleType::Uint;
                let value = |&word: &u32| if is_uint { word as f32 } else { f32::from_bits(word) };
                band.check.add_reflectances(plane.iter().map(value));
            }
            Ok(())
        })?;
        frame.write(&writer, &frame_header, &strip.region)
    })?;
    let mut check = ValueCheck::default();
    bands.iter().for_each(|band| check.add(&band.check));
    check.report("the merged images", options);
    writer.finish()
}

/// The files that `inputs` stand for, with those of a folder in the order of the numbers in their names.
fn expand(inputs: &[impl AsRef<Path>], target: &Target, options: &ImportOptions) -> Result<Vec<PathBuf>> {
    let output = match target {
        Target::Path(path) => path.canonicalize().ok(),
        Target::Stream(_) => None,
    };
    let is_output = |path: &Path| output.is_some() && path.canonicalize().ok() == output;
    let by_number = |a: &PathBuf, b: &PathBuf| names::natural_order(&a.to_string_lossy(), &b.to_string_lossy());
    let mut paths = Vec::new();
    for input in inputs.iter().map(AsRef::as_ref) {
        if is_output(input) {
            bail!(Argument, "{} is both an input and the output", input.display());
        } else if !input.is_dir() {
            paths.push(input.to_owned());
            continue;
        }
        let entries = input
            .read_dir()
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>());
        let mut images = entries.about(input.display())?;
        let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        images
            .retain(|path| has_extension(path, &["exr", "png", "tif", "tiff"]) && !is_hidden(path) && !is_output(path));
        if images.is_empty() {
            bail!(NotFound, "{}: the folder holds no OpenEXR, PNG or TIFF image", input.display());
        }
        images.order_by(by_number);
        paths.extend(images);
    }
    // A shell puts band10 before band2. Nobody types files in that order.
    let letters = |path: &PathBuf| path.to_string_lossy().replace(|c: char| !c.is_alphanumeric(), "");
    let is_from_shell = paths.is_sorted() || paths.is_sorted_by_key(letters);
    if options.wavelengths.is_some() && is_from_shell && !paths.is_sorted_by(|a, b| by_number(a, b).is_le()) {
        warning!(
            options.read.report,
            "the files were put in the order of the numbers in their names, with 2 before 10"
        );
        paths.order_by(by_number);
    }
    Ok(paths)
}

/// The name of each band's channel.
fn channel_names(bands: &[Band], options: &ImportOptions) -> Result<Vec<Name>> {
    if let (None, Some(own)) = (&options.wavelengths, bands.iter().map(Band::own_name).collect::<Option<Vec<Name>>>()) {
        let mut seen = HashMap::new();
        for (name, band) in own.iter().zip(bands) {
            if let Some(earlier) = seen.insert(name, &band.label) {
                bail!(Argument, "{earlier} and {} both hold the channel {name:?}; leave one out", band.label);
            }
        }
        return Ok(own);
    }
    let given = options.wavelengths_for(bands.len(), "images")?;
    let stems = bands.iter().map(|band| band.stem.as_str()).collect_vec();
    let wavelengths = names::assign(&stems, given, &options.read.report)?;
    let kind = options.kind_or(None, &options.read.report);
    wavelengths.into_iter().map(|nm| band_name(kind, nm)).try_collect_vec()
}

/// The header whose channel `i` is band `i`. It has the attributes on which all OpenEXR inputs agree.
fn joined(bands: &[Band], options: &ImportOptions) -> Result<Header> {
    let first = bands.first().ok_or_else(|| error!(Argument, "there is no image to merge"))?;
    let window = first.window()?;
    for band in bands {
        let other = band.window()?;
        if other != window {
            let [own, others] =
                [window, other].map_items(|at| format!("{} x {} pixels at ({}, {})", at.width, at.height, at.x, at.y));
            bail!(
                Argument,
                "{} has {others}, but {} has {own}; all bands must be of one size",
                band.label,
                first.label
            );
        }
    }
    let mut part = first.header().map_or_else(|| Part::new(window), |header| Ok(without_channels(&header.part)))?;
    let required = Part::required_attributes()?;
    part.attributes.retain(&mut |attribute| {
        let is_shared = || {
            bands.iter().filter_map(Band::header).all(|header| header.attribute(attribute.name()) == Some(attribute))
        };
        attribute.name() != CHANNEL_NAME && (required.iter().any(|own| own.name() == attribute.name()) || is_shared())
    });
    if bands.iter().any(|band| band.header().is_none()) {
        part.line_order = LineOrder::Increasing;
    }
    for (name, band) in channel_names(bands, options)?.into_iter().zip(bands) {
        // `split` leaves a band's filter in its file, as an attribute that is named like the band.
        let own = band
            .header()
            .filter(|_| band.own_name().as_ref() == Some(&name))
            .map(Header::attributes)
            .unwrap_or_default();
        let filters = own.iter().filter(|attribute| is_band_name(attribute.name()));
        filters.cloned().try_for_each(|filter| part.set_attribute(filter))?;
        part.channels.push(Channel::new(name, band.sample_type));
    }
    let header = conforming(part)?;
    if let Some(missing) = header.channels().get(bands.len()..).filter(|missing| !missing.is_empty()) {
        let names = list_some(missing.iter().map(Channel::name));
        warning!(options.read.report, "there is no image for {names}, which a polarized file needs; it is zero");
    }
    let layer = header.layer(None)?;
    if options.kind.is_some_and(|kind| !layer.has(kind.components()[0])) {
        bail!(Argument, "the files say that they are of the other kind; leave out --kind, or give --wavelengths too");
    }
    Ok(header)
}

fn add_curves(header: &mut Header, curves: &Curves, report: &Report) -> Result<()> {
    for (name, curve) in [(key::LENS, &curves.lens), (key::CAMERA, &curves.camera)] {
        curve.iter().try_for_each(|curve| header.set_spectrum(name, curve))?;
    }
    let layer = header.layer(None)?;
    let lead = layer.lead();
    let centers = layer.bands(lead).map(|bands| bands.wavelengths().to_vec()).unwrap_or_default();
    if !curves.filters.is_empty() && curves.filters.len() != centers.len() {
        bail!(Argument, "{} filter curves are given for {} bands", curves.filters.len(), centers.len());
    }
    for (band, (filter, nm)) in curves.filters.iter().zip(centers).enumerate() {
        if filter.value_at(nm) < 0.1 * filter.values().iter().copied().fold(0.0, f64::max) {
            warning!(
                report,
                "filter {} passes little at its band's {nm} nm; filters go from the shortest band to the longest",
                band + 1
            );
        }
        header.set_filter(None, lead, band, Some(filter))?;
    }
    Ok(())
}
