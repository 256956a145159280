//! ENVI cubes: a text header beside a bare array of samples.

mod description;
mod export;
mod fields;
mod filter;
mod locate;
mod samples;

pub use export::{ExportOptions, export_envi};
pub use samples::Interleave;

use super::{Feed, ImportOptions, about_file, encoding, has_extension};
use crate::base::{About, Entry, Progress, Report, Result, Severity, bail};
use crate::container::open_file;
use crate::image::Frame;
use crate::io::{ReadScratch, Region};
use crate::layout::{Component, Header};
use description::Description;
use samples::Samples;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Whether a file that starts with `bytes` is a header. ENVI's plots begin with more words.
fn is_header(bytes: &[u8]) -> bool {
    encoding::decode(bytes)
        .is_ok_and(|text| text.trim_start().split(['\r', '\n']).next().map(str::trim) == Some("ENVI"))
}

/// Opens the cube of which `path` is either file, if it is one. The file begins with `start`.
pub(super) fn open(path: &Path, start: &[u8], options: &ImportOptions) -> Result<Option<(Header, Box<dyn Feed>)>> {
    let is_header = is_header(start) || has_extension(path, &["hdr"]);
    let header_path = match locate::header_of(path) {
        _ if is_header => path.to_owned(),
        Some(header_path) => header_path,
        None if !start.is_empty() && has_extension(path, &["img", "bsq", "bil", "bip", "sli"]) => {
            bail!(
                NotFound,
                "{}: an ENVI cube needs its header, {}",
                path.display(),
                path.with_extension("hdr").display()
            )
        }
        None => return Ok(None),
    };
    options.warn_unused("an ENVI cube", &["channels", "wavelengths", "unit"]);
    about_file(&header_path, &options.read.report, |report| {
        let description = Description::parse(&encoding::read(&header_path, &options.read.limits)?, options, report)?;
        let data_path = if is_header { locate::data_of(path, description.length())? } else { path.to_owned() };
        let name = data_path.display().to_string();
        let (header, cube) =
            open_file(&data_path).and_then(|data| Cube::new(description, data, &name, options, report)).about(&name)?;
        Ok(Some((header, Box::new(cube) as Box<dyn Feed>)))
    })
}

struct Cube<R> {
    name: String,
    samples: Samples<R>,
    component: Component,
    ignored: u64,
    report: Report,
}

impl<R: Read + Seek> Cube<R> {
    /// Bytes of the file that are in memory at once, unless one line has more.
    const BATCH: usize = 4 << 20;

    /// Checks that `data` is as long as its description says.
    fn new(
        description: Description,
        mut data: R,
        name: &str,
        options: &ImportOptions,
        report: &Report,
    ) -> Result<(Header, Self)> {
        let (length, needed) = (data.seek(SeekFrom::End(0))?, description.length());
        let check = "check samples, lines, bands, data type and header offset";
        if length < needed {
            bail!(Truncated, "it has {length} bytes where the header calls for {needed}; it was cut short, or {check}");
        }
        // Some writers pad to a block, and some cameras add a line of their own.
        if length - needed >= (needed - description.start).max(512) {
            bail!(Corrupt, "it has {length} bytes where the header calls for only {needed}; {check}");
        } else if length > needed {
            report.warn("", format!("the last {} bytes of {name} are not read; {check}", length - needed));
        }
        let Description { header, shape, encoding, start, picks, ignore } = description;
        options.read.limits.check_decoded_bytes(shape.width as u64 * shape.bands as u64 * encoding.bytes as u64)?;
        let component = if header.layer(None)?.has(Component::T) { Component::T } else { Component::S0 };
        let samples = Samples { data, start, shape, encoding, picks, ignore, buffer: Vec::new() };
        Ok((
            header,
            Self { name: name.to_owned(), samples, component, ignored: 0, report: options.read.report.clone() },
        ))
    }
}

impl<R: Read + Seek + Send> Feed for Cube<R> {
    fn fill(&mut self, region: &Region, frame: &mut Frame, progress: &Progress, _: &ReadScratch) -> Result<()> {
        let height = frame.height() as f64;
        let shape = self.samples.shape;
        let rows = (Self::BATCH / (shape.width * shape.bands * self.samples.encoding.bytes)).max(1);
        let batches = frame.samples_mut(0, self.component).chunks_mut(rows * shape.width * self.samples.picks.len());
        for (y, batch) in (region.y..).step_by(rows).zip(batches) {
            progress.tell((y - region.y) as f64 / height)?;
            self.ignored += self.samples.read(y, batch).about(&self.name)?;
        }
        progress.tell(1.0)
    }

    fn finish(&self) {
        if self.ignored > 0 {
            let message =
                format!("{}: {} samples had the \"data ignore value\", and are zero", self.name, self.ignored);
            self.report.add(Entry::new(Severity::Warning, "", message).counting(self.ignored));
        }
    }
}
