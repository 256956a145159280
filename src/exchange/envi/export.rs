//! Writes one component of a layer as an ENVI cube of floats, a strip at a time.

use super::description::{COMPONENT, UNITS};
use super::filter;
use super::samples::{Interleave, Shape};
use crate::base::{About, Report, Result, alloc, bail, list_some};
use crate::container::{AtomicFile, MAGIC, Sink};
use crate::exchange::{first_bytes, has_extension};
use crate::image::{Strip, Strips};
use crate::io::{Buffer, ReadOptions, Reader, Region};
use crate::layout::{Component, Header, Layer, key};
use crate::pixels::Samples;
use std::path::{Path, PathBuf};

/// What [`export_envi`] writes, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The default is the first part that has the layer.
    pub part: Option<usize>,
    /// The prefix or the view. The default is the main layer, or else the first.
    pub layer: Option<String>,
    /// The default is S0, or else T.
    pub component: Option<Component>,
    /// The order of the samples.
    pub interleave: Interleave,
    /// Threads, report and progress.
    pub read: ReadOptions,
}

/// The header and the data file that either one's name stands for.
fn paths(path: &Path) -> Result<[PathBuf; 2]> {
    if has_extension(path, &["exr", "csv", "txt", "png", "tif", "tiff"]) {
        bail!(Argument, "{}: the output is an ENVI cube; name it like cube.hdr or cube.img", path.display());
    }
    Ok(match has_extension(path, &["hdr"]) {
        true if has_extension(&path.with_extension(""), &super::locate::DATA) => {
            [path.to_owned(), path.with_extension("")]
        }
        true => [path.to_owned(), path.with_extension("img")],
        false => [path.with_extension("hdr"), path.to_owned()],
    })
}

/// Writes a header and a data file, of which `path` names either. Both are replaced only once both are whole.
pub fn export_envi(reader: &Reader, path: impl AsRef<Path>, options: &ExportOptions) -> Result<()> {
    let [header_path, data_path] = paths(path.as_ref())?;
    // Radiance images are called .hdr too.
    let is_image =
        |path: &&PathBuf| first_bytes(path).is_ok_and(|start| start.starts_with(b"#?") || start.starts_with(&MAGIC));
    if let Some(image) = [&header_path, &data_path].into_iter().find(is_image) {
        bail!(
            Argument,
            "{}: it is an image of another format, and is not replaced; choose another name",
            image.display()
        );
    }
    let name = options.layer.as_deref();
    let part = options.part.map_or_else(|| reader.find_part(name), Ok)?;
    let header = reader.header(part)?;
    let first = header.layer(name).about(reader.name())?.components().next();
    let component = options.component.or(first).unwrap_or(Component::S0);
    let layer = header.layer_with(name, component).about(reader.name())?;
    if component == Component::Reradiation {
        bail!(Argument, "a cube has one wavelength for each band, and so cannot hold re-radiation");
    }
    if options.component.is_none() && layer.components().count() > 1 {
        let others = list_some(layer.components().skip(1).map(Component::name));
        options
            .read
            .report
            .warn("", format!("the cube holds {} alone, without {others}; --component chooses", component.name()));
    }
    reader.check_plausible(part)?;
    let window = header.data_window();
    let shape = Shape {
        width: window.width,
        height: window.height,
        bands: layer.slot_count(component),
        interleave: options.interleave,
    };

    let header_file = AtomicFile::create(&header_path).about(header_path.display())?;
    let data_file = AtomicFile::create(&data_path).about(data_path.display())?;
    let text = describe(header, layer, component, shape, &options.read.report);
    header_file.file().write_at(0, text.as_bytes()).about(header_path.display())?;
    let mut strip = Vec::<f32>::new();
    let strips = Strips::new(&Region::whole(part, [0, 0]), &[header], &reader.context(&options.read))?;
    strips.top_down().for_each(&mut |Strip { region, context, scratch, .. }| {
        let count = alloc::product(&[shape.width, region.height, shape.bands])?;
        reader.limits().check_decoded_bytes(count as u64 * 4).about(reader.name())?;
        let strip = alloc::scratch(&mut strip, count)?;
        let [x, y, band] = shape.strides(region.height).map(|step| step as isize * 4);
        let buffer = Buffer::new(name, component, Samples::new_mut(strip).strided(0, x, y, band));
        reader.read_with(region, &mut [buffer], context, scratch)?;
        let mut rest = &*strip;
        for (start, length) in shape.runs(region.y, region.height) {
            let run;
            (run, rest) = rest.split_at(length);
            data_file.file().write_at(start * 4, bytemuck::cast_slice(run)).about(data_path.display())?;
        }
        Ok(())
    })?;
    data_file.commit(false).about(data_path.display())?;
    header_file.commit(false).about(header_path.display())
}

/// Text from a file, less whatever would end its value or begin another.
fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || "{}=".contains(c) { ' ' } else { c }).collect()
}

fn list(numbers: &[impl ToString]) -> String {
    let line = |numbers: &[_]| numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    format!("{{\n  {}}}", numbers.chunks(8).map(line).collect::<Vec<_>>().join(",\n  "))
}

fn describe(header: &Header, layer: &Layer, component: Component, shape: Shape, report: &Report) -> String {
    let mut fields = vec![
        ("samples", shape.width.to_string()),
        ("lines", shape.height.to_string()),
        ("bands", shape.bands.to_string()),
        ("header offset", "0".to_owned()),
        ("file type", "ENVI Standard".to_owned()),
        ("data type", "4".to_owned()),
        ("interleave", shape.interleave.name().to_owned()),
        ("byte order", "0".to_owned()),
        (COMPONENT, component.name().to_owned()),
        ("wavelength units", "Nanometers".to_owned()),
    ];
    fields.extend(layer.bands(component).map(|bands| ("wavelength", list(bands.wavelengths()))));
    let width = |band| Some(filter::fwhm(&header.filter(Some(layer.name()), component, band).ok()??)? as f32);
    let widths: Vec<f32> = (0..shape.bands).filter_map(width).collect();
    if widths.len() == shape.bands {
        fields.push(("fwhm", list(&widths)));
    } else if !widths.is_empty() {
        report.warn("", "only some bands have a filter, so the cube has no fwhm");
    }
    fields
        .extend(header.part.string(key::UNITS).filter(|_| component.is_emissive()).map(|units| (UNITS, plain(&units))));
    fields.extend(header.part.string("comments").map(|comments| ("description", format!("{{{}}}", plain(&comments)))));
    fields.iter().fold("ENVI\n".to_owned(), |text, (key, value)| text + key + " = " + value + "\n")
}
