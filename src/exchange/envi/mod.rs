//! ENVI cubes: a text header beside a bare array of samples.

mod description;
mod export;
mod fields;
mod filter;
mod locate;
mod outputs;
mod storage;

pub use export::export_envi;

use super::cube::array::{Array, ArrayLayout};
use super::cube::{Cube, LineReader, StoredCube};
use super::{Format, ImportOptions, about_file, encoding, has_extension};
use crate::base::{About, Report, Result, bail, warning};
use crate::container::open_file;
use crate::layout::Header;
use description::Description;
use fields::Fields;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Whether a file that starts with `bytes` is a header. ENVI's plots begin with more words.
pub(super) fn is_header(bytes: &[u8]) -> bool {
    encoding::decode(bytes)
        .is_ok_and(|text| text.trim_start().split(['\r', '\n']).next().map(str::trim) == Some("ENVI"))
}

/// The header of the cube of which `path` is either file, if it is one.
pub(super) fn find_header(path: &Path, format: Option<Format>) -> Result<Option<PathBuf>> {
    if format == Some(Format::EnviHeader) || has_extension(path, &["hdr"]) {
        return Ok(Some(path.to_owned()));
    }
    let header = locate::headers_of(path).next();
    if header.is_none() && path.is_file() && has_extension(path, &["img", "bsq", "bil", "bip", "sli", "flt"]) {
        // A header of another format is opened all the same, so that the error names that format.
        let header = path.with_extension("hdr");
        if !header.is_file() {
            bail!(NotFound, "{}: an ENVI cube needs its header, {}", path.display(), header.display());
        }
        return Ok(Some(header));
    }
    Ok(header)
}

/// Whether there is an ENVI header beside the file at `path`.
pub(super) fn has_header(path: &Path) -> bool {
    locate::headers_of(path).next().is_some()
}

/// Opens the cube with the header at `header_path`. The caller named `path`, which is either of its files.
pub(super) fn open(path: &Path, header_path: &Path, options: &ImportOptions) -> Result<(Header, Cube)> {
    options.warn_unused("an ENVI cube", &["channels", "wavelengths", "unit"]);
    about_file(header_path, &options.read.report, |report| {
        let (stored, fields) = open_samples(path, header_path, options, report)?;
        let Description { header, kind, bands } = Description::new(&fields, stored.lines.size, options, report)?;
        Ok((header, Cube { stored, kind, bands, alpha: None, missing: 0 }))
    })
}

/// As [`open`], but only as far as the stored samples, so that the header need not give wavelengths.
pub(super) fn open_samples(
    path: &Path,
    header_path: &Path,
    options: &ImportOptions,
    report: &Report,
) -> Result<(StoredCube, Fields)> {
    let fields = Fields::read(header_path, &options.read.limits)?;
    let layout = storage::layout(&fields, &options.read.limits, report)?;
    let data_path = if path == header_path { locate::data_of(path, layout.end())? } else { path.to_owned() };
    let lines = open_data(&data_path, layout, options, report).about(data_path.display())?;
    let positions = fields.per_band("wavelength", lines.size.bands).unwrap_or_default();
    Ok((StoredCube { positions, ..StoredCube::new(&data_path, lines) }, fields))
}

/// Opens a data file, which must be as long as its header says.
fn open_data(path: &Path, layout: ArrayLayout, options: &ImportOptions, report: &Report) -> Result<LineReader> {
    const CHECK: &str = "check samples, lines, bands, data type and header offset";
    let file = open_file(path)?;
    let (extra, needed) = (file.metadata()?.len().saturating_sub(layout.end()), layout.end());
    // Some writers pad to a block, and some cameras add a line of their own.
    if extra >= (needed - layout.start).max(512) {
        bail!(Corrupt, "it has {} bytes where the header calls for only {needed}; {CHECK}", needed + extra);
    } else if extra > 0 {
        warning!(report, "the last {extra} bytes of {} are not read; {CHECK}", path.display());
    }
    let array = Array::new(Arc::new(file), layout, options.read.allow_incomplete, &format!("; or else {CHECK}"))?;
    LineReader::new(array, &options.read.limits)
}
