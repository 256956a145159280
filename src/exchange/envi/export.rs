//! Writes one component of a layer as an ENVI cube of floats, a strip at a time.

use super::description::{COMPONENT, UNITS};
use super::filter;
use super::outputs::Outputs;
use crate::base::{About, Result, alloc, bail, list_some, steers_terminal};
use crate::container::{AtomicFile, Sink, Temporaries};
use crate::exchange::array::{Axis, Interleave, Shape};
use crate::exchange::cube::Size;
use crate::image::{Strip, Strips};
use crate::io::{Buffer, ReadOptions, Reader, Region};
use crate::layout::{Component, Header, Layer, key};
use crate::pixels::Samples;
use std::path::Path;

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

/// Writes a header and a data file, of which `path` names either. Both are replaced only once both are whole.
pub fn export_envi(reader: &Reader, path: impl AsRef<Path>, options: &ExportOptions) -> Result<()> {
    let outputs = Outputs::new(path.as_ref(), &options.read)?;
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
    let size = Size { width: window.width, height: window.height, bands: layer.slot_count(component) };
    let shape = Shape { size, axes: options.interleave.axes() };

    let text = describe(header, layer, component, size, options);
    let moved = outputs.moved_headers.iter().map(|(path, text)| (path, &text[..]));
    let mut files = Vec::new();
    for (path, text) in moved.chain(outputs.headers.iter().map(|path| (path, text.as_bytes()))) {
        let file = AtomicFile::create(path).about(path.display())?;
        file.file().write_at(0, text).about(path.display())?;
        files.push((path, file));
    }
    let data_path = &outputs.data;
    let data_file = AtomicFile::create(data_path).about(data_path.display())?;
    let mut strip = Vec::<f32>::new();
    let strips = Strips::new(&Region::whole(part, [0, 0]), &[header], &reader.context(&options.read))?;
    strips.top_down().for_each(&mut |Strip { region, context, scratch, .. }| {
        let count = alloc::product(&[size.width, region.height, size.bands])?;
        reader.limits().check_decoded_bytes(count as u64 * 4).about(reader.name())?;
        let strip = alloc::scratch(&mut strip, count)?;
        let [x, y, band] =
            [Axis::X, Axis::Y, Axis::Band].map(|axis| shape.with_height(region.height).stride(axis) as isize * 4);
        let buffer = Buffer::new(name, component, Samples::new_mut(strip).strided(0, x, y, band));
        reader.read_with(region, &mut [buffer], context, scratch)?;
        let mut rest = &*strip;
        for run in shape.runs(region.y..region.y + region.height) {
            let samples;
            (samples, rest) = rest.split_at((run.end - run.start) as usize);
            data_file.file().write_at(run.start * 4, bytemuck::cast_slice(samples)).about(data_path.display())?;
        }
        Ok(())
    })?;
    // An interrupt must not come between the data and its header.
    let _unfinished = Temporaries::begin();
    files.insert(outputs.moved_headers.len(), (data_path, data_file));
    files.into_iter().try_for_each(|(path, file)| file.commit(false).about(path.display()))
}

/// Text from a file, less whatever would end its value, begin another, or disguise the text around it.
fn plain(text: &str) -> String {
    text.chars().map(|c| if steers_terminal(c) || "{}=".contains(c) { ' ' } else { c }).collect()
}

fn list(numbers: &[impl ToString]) -> String {
    let line = |numbers: &[_]| numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    format!("{{\n  {}}}", numbers.chunks(8).map(line).collect::<Vec<_>>().join(",\n  "))
}

fn describe(header: &Header, layer: &Layer, component: Component, size: Size, options: &ExportOptions) -> String {
    let mut fields = vec![
        ("samples", size.width.to_string()),
        ("lines", size.height.to_string()),
        ("bands", size.bands.to_string()),
        ("header offset", "0".to_owned()),
        ("file type", "ENVI Standard".to_owned()),
        ("data type", "4".to_owned()),
        ("interleave", options.interleave.name().to_owned()),
        ("byte order", "0".to_owned()),
        (COMPONENT, component.name().to_owned()),
        ("wavelength units", "Nanometers".to_owned()),
    ];
    fields.extend(layer.bands(component).map(|bands| ("wavelength", list(bands.wavelengths()))));
    let width = |band| Some(filter::fwhm(&header.filter(Some(layer.name()), component, band).ok()??)? as f32);
    let widths: Vec<f32> = (0..size.bands).filter_map(width).collect();
    if widths.len() == size.bands {
        fields.push(("fwhm", list(&widths)));
    } else if !widths.is_empty() {
        options.read.report.warn("", "only some bands have a filter, so the cube has no fwhm");
    }
    fields
        .extend(header.part.string(key::UNITS).filter(|_| component.is_emissive()).map(|units| (UNITS, plain(&units))));
    fields.extend(header.part.string("comments").map(|comments| ("description", format!("{{{}}}", plain(&comments)))));
    fields.iter().fold("ENVI\n".to_owned(), |text, (key, value)| text + key + " = " + value + "\n")
}
