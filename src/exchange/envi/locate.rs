//! An ENVI cube is two files, and either one's name finds the other.

use crate::base::{Result, bail, list_some};
use crate::exchange::{first_bytes, has_extension};
use std::path::{Path, PathBuf};

/// The usual extensions of a data file.
pub(super) const DATA: [&str; 11] = ["", "img", "dat", "raw", "bsq", "bil", "bip", "sli", "bin", "cube", "hyspex"];

/// The header of the data file at `path`: `cube.raw.hdr` or `cube.hdr`.
pub(super) fn header_of(path: &Path) -> Option<PathBuf> {
    // A table or a picture made from a cube may well share the cube's name.
    let shares_stem = !has_extension(path, &["csv", "tsv", "txt", "spd", "bfc", "png", "jpg", "tif", "tiff", "xml"]);
    let added = ["hdr", "HDR"].map(|extension| path.with_added_extension(extension));
    let replaced = ["hdr", "HDR"].map(|extension| path.with_extension(extension));
    let mut headers = added.into_iter().chain(replaced.into_iter().filter(|_| shares_stem));
    headers.find(|header| first_bytes(header).is_ok_and(|start| super::is_header(&start)))
}

/// The data file of the header at `path`, which describes `length` bytes.
pub(super) fn data_of(path: &Path, length: u64) -> Result<PathBuf> {
    let stem = path.with_extension("");
    let spelled = |extension: &str| {
        let names =
            [extension.to_owned(), extension.to_uppercase()].map(|extension| stem.with_added_extension(extension));
        names.into_iter().find(|name| name.is_file() && name != path)
    };
    let mut found: Vec<PathBuf> = DATA.into_iter().filter_map(spelled).collect();
    let fits = |data: &PathBuf| data.metadata().is_ok_and(|found| found.len() == length);
    if found.iter().any(fits) {
        found.retain(fits);
    }
    match <[_; 1]>::try_from(found) {
        Ok([data]) => Ok(data),
        Err(none) if none.is_empty() => bail!(
            NotFound,
            "its data file is missing: there is no {} with no extension or one of {}; if it has another, import it by its own name",
            stem.display(),
            DATA[1..].join(", ")
        ),
        Err(many) => {
            let names = list_some(many.iter().map(|data| data.display()));
            bail!(Argument, "its data file could be any of {names}; import the right one by its own name")
        }
    }
}
