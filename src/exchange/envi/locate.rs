//! An ENVI cube is two files, and either one's name finds the other.

use crate::base::{Collect, MapItems, Result, bail, list_some};
use crate::exchange::{Format, has_extension};
use std::path::{Path, PathBuf};

/// The usual extensions of a data file.
pub(super) const DATA: [&str; 11] = ["", "img", "dat", "raw", "bsq", "bil", "bip", "sli", "bin", "cube", "hyspex"];

/// `path` with `extension` after any that it has. An empty one adds nothing.
pub(super) fn with_added_extension(path: &Path, extension: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    if !extension.is_empty() {
        name.push(format!(".{extension}"));
    }
    name.into()
}

/// The headers beside the data file at `path`. The first is in force: `cube.raw.hdr` comes before `cube.hdr`.
pub(super) fn headers_of(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    // A table or a picture made from a cube may well share the cube's name.
    let shares_stem = !has_extension(path, &["csv", "tsv", "txt", "spd", "bfc", "png", "jpg", "tif", "tiff", "xml"]);
    let added = ["hdr", "HDR"].map_items(|extension| with_added_extension(path, extension));
    let replaced = ["hdr", "HDR"].map_items(|extension| path.with_extension(extension));
    let headers = added.into_iter().chain(replaced.into_iter().filter(move |_| shares_stem));
    headers.filter(|header| Format::of(header).is_ok_and(|format| format == Some(Format::EnviHeader)))
}

/// The files beside the header at `path` that are named like its data file.
pub(super) fn data_files(path: &Path) -> Vec<PathBuf> {
    let stem = path.with_extension("");
    let spelled = |extension: &str| {
        let names = [extension.to_owned(), extension.to_uppercase()]
            .map_items(|extension| with_added_extension(&stem, &extension));
        names.into_iter().find(|name| name.is_file() && name != path)
    };
    DATA.into_iter().filter_map(spelled).collect_vec()
}

/// The data file of the header at `path`, which describes `length` bytes.
pub(super) fn data_of(path: &Path, length: u64) -> Result<PathBuf> {
    let mut found = data_files(path);
    let fits = |data: &PathBuf| data.metadata().is_ok_and(|found| found.len() == length);
    let has_no_other_header = |data: &PathBuf| headers_of(data).next().is_none_or(|header| header == path);
    for is_likelier in [&fits as &dyn Fn(&PathBuf) -> bool, &has_no_other_header] {
        if found.iter().any(is_likelier) {
            found.retain(is_likelier);
        }
    }
    match <[_; 1]>::try_from(found) {
        Ok([data]) => Ok(data),
        Err(none) if none.is_empty() => bail!(
            NotFound,
            "its data file is missing: there is no {} with no extension or one of {}; if it has another, import it by its own name",
            path.with_extension("").display(),
            DATA[1..].join(", ")
        ),
        Err(many) => {
            let names = list_some(many.iter().map(|data| data.display()));
            bail!(Argument, "its data file could be any of {names}; import the right one by its own name")
        }
    }
}
