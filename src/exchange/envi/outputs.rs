//! The files that an export writes, chosen so that no other file is lost or left with a wrong header.

use super::fields::Fields;
use super::{locate, storage};
use crate::base::{About, Collect, Report, Result, Sort, bail, warning};
use crate::exchange::format::{has_content, refuse_to_replace};
use crate::exchange::{Format, has_extension};
use crate::io::ReadOptions;
use std::path::{Path, PathBuf};

/// Extensions under which no program expects a bare array.
const OTHER_FORMATS: &str = "exr png tif tiff jpg jpeg jp2 jxl gif bmp webp tga dpx dng psd pfm ppm pgm pic svg pdf \
    artraw mat npy npz pkl pt h5 hdf hdf5 he5 nc fits fit nii nrrd zarr parquet csv tsv txt spd sp ti3 bfc json xml \
    spdx yaml html md xls xlsx ods zip gz bz2 xz zst tar 7z";

pub(super) struct Outputs {
    pub data: PathBuf,
    /// The header that was asked for, and any older one that a reader of the data file could take for it.
    pub headers: Vec<PathBuf>,
    /// Other cubes that one of `headers` describes now: the new name of their header, and its text.
    pub moved_headers: Vec<(PathBuf, Vec<u8>)>,
}

impl Outputs {
    /// The files for a cube of which `path` names the header or the data file.
    pub(super) fn new(path: &Path, options: &ReadOptions) -> Result<Self> {
        if has_extension(path, &OTHER_FORMATS.split(' ').collect_vec()) {
            let extension = path.extension().unwrap_or_default().display();
            bail!(
                Argument,
                "{}: .{extension} is another format, and the output is an ENVI cube; name it like cube.hdr or cube.img",
                path.display()
            );
        }
        let stem = path.with_extension("");
        let (header, data) = match has_extension(path, &["hdr"]) {
            true if has_extension(&stem, &locate::DATA) => (path.to_owned(), stem),
            true => (path.to_owned(), path.with_extension("img")),
            false => (path.with_extension("hdr"), path.to_owned()),
        };
        Format::EnviHeader.check_may_replace(&header)?;
        let mut headers = locate::headers_of(&data).collect_vec();
        // A data file has no mark of its own. Only a header beside it shows what it is.
        if has_content(&data) && (headers.is_empty() || Format::of(&data).about(data.display())?.is_some()) {
            refuse_to_replace(&data, "ENVI data file with a header beside it")?;
        }
        headers.push(header);
        headers.order_by(Ord::cmp);
        headers.dedup();

        let mut moved_headers = Vec::new();
        for header in &headers {
            for other in described_files(header, options).into_iter().filter(|other| *other != data) {
                let moved = locate::with_added_extension(&other, "hdr");
                if moved.exists() {
                    bail!(Argument, "{} is the header of {}; choose another name", header.display(), other.display());
                }
                warning!(options.report, "the header of {} is now {}", other.display(), moved.display());
                moved_headers.push((moved, std::fs::read(header).about(header.display())?));
            }
        }
        Ok(Self { data, headers, moved_headers })
    }
}

/// The data files for which `header` is in force, and which have the length that it calls for.
fn described_files(header: &Path, options: &ReadOptions) -> Vec<PathBuf> {
    let mut files = locate::data_files(header);
    files.retain(|file| locate::headers_of(file).next().is_some_and(|own| own == header));
    files.retain(|file| {
        let fields = Fields::read(header, &options.limits);
        let layout = fields.and_then(|fields| storage::layout(&fields, &options.limits, &Report::default()));
        layout.is_ok_and(|layout| file.metadata().is_ok_and(|found| found.len() == layout.end()))
    });
    files
}
