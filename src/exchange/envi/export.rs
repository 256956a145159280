//! Writes one component of a layer as an ENVI cube of floats, with its header.

use super::description::{COMPONENT, UNITS};
use super::filter;
use super::outputs::Outputs;
use crate::base::{About, Collect, Result, steers_terminal, warning};
use crate::container::{AtomicFile, Sink, Temporaries};
use crate::exchange::cube::array::Shape;
use crate::exchange::export::{ExportOptions, ExportedCube};
use crate::io::Reader;
use crate::layout::key;
use std::path::Path;

/// Writes a header and a data file, of which `path` names either. Both are replaced only once both are whole.
pub fn export_envi(reader: &Reader, path: impl AsRef<Path>, options: &ExportOptions) -> Result<()> {
    let outputs = Outputs::new(path.as_ref(), &options.read)?;
    let cube = ExportedCube::new(reader, options)?;
    let text = describe(&cube);
    let moved = outputs.moved_headers.iter().map(|(path, text)| (path, &text[..]));
    let mut files = Vec::new();
    for (path, text) in moved.chain(outputs.headers.iter().map(|path| (path, text.as_bytes()))) {
        let file = AtomicFile::create(path).about(path.display())?;
        file.file().write_at(0, text).about(path.display())?;
        files.push((path, file));
    }
    let data_path = &outputs.data;
    let data_file = AtomicFile::create(data_path).about(data_path.display())?;
    cube.write(data_file.file(), 0, data_path)?;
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
    let line = |numbers: &[_]| numbers.iter().map(ToString::to_string).collect_vec().join(", ");
    format!("{{\n  {}}}", numbers.chunks(8).map(line).collect_vec().join(",\n  "))
}

fn describe(cube: &ExportedCube<'_>) -> String {
    let &ExportedCube { header, layer, component, options, shape: Shape { size, .. }, .. } = cube;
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
    let widths = (0..size.bands).filter_map(width).collect_vec();
    if widths.len() == size.bands {
        fields.push(("fwhm", list(&widths)));
    } else if !widths.is_empty() {
        warning!(options.read.report, "only some bands have a filter, so the cube has no fwhm");
    }
    fields
        .extend(header.part.string(key::UNITS).filter(|_| component.is_emissive()).map(|units| (UNITS, plain(&units))));
    fields.extend(header.part.string("comments").map(|comments| ("description", format!("{{{}}}", plain(&comments)))));
    fields.iter().fold("ENVI\n".to_owned(), |text, (key, value)| text + key + " = " + value + "\n")
}
