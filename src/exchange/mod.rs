//! Other formats in and out: text spectra, Labsphere matrices, ENVI cubes and stacks of bands.
//!
//! Each format that comes in is a header and a [`Feed`] of pixels, which [`Importer`] writes to a
//! file strip by strip or loads whole. The parsers take bytes or a reader, and touch no files.

mod bfc;
mod channels;
mod encoding;
mod envi;
mod glob;
mod importer;
mod names;
mod options;
#[cfg(feature = "rasters")]
pub(crate) mod raster;
mod stack;
pub(crate) mod text;
mod unit;

pub use envi::{ExportOptions, Interleave, export_envi};
pub use importer::{Importer, import_spectrum};
pub use options::ImportOptions;
pub use stack::{Curves, SplitOptions, merge, split};
pub use text::Decimal;
pub use unit::Unit;

use crate::base::{About, Entry, Progress, Report, Result, bail};
use crate::container::{MAGIC, open_file};
use crate::image::Frame;
use crate::io::{ReadScratch, Region, Target};
use std::io::Read;
use std::path::Path;

/// The pixels of a file that is being imported.
trait Feed: Send {
    /// Fills `frame` with `region`, which is whole rows.
    fn fill(&mut self, region: &Region, frame: &mut Frame, progress: &Progress, scratch: &ReadScratch) -> Result<()>;

    /// Reports what only the pixels could show, once all are read.
    fn finish(&self) {}
}

/// Text from a file, cut short and with its control characters escaped, for a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Runs `work` on the file at `path`, and names that file in its error and its warnings.
fn about_file<T>(path: &Path, report: &Report, work: impl FnOnce(&Report) -> Result<T>) -> Result<T> {
    let own = Report::default();
    let outcome = work(&own).about(path.display())?;
    for entry in own.entries() {
        report.add(Entry { message: format!("{}: {}", path.display(), entry.message), ..entry });
    }
    Ok(outcome)
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|extension| wanted.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}

/// Refuses to write an image over a file that is none: swapped arguments must not cost a measurement.
fn check_replaceable(target: &Target) -> Result<()> {
    match target {
        Target::Path(path)
            if !has_extension(path, &["exr"])
                && first_bytes(path).is_ok_and(|start| !start.is_empty() && !start.starts_with(&MAGIC)) =>
        {
            bail!(
                Argument,
                "{}: it is no OpenEXR file, and is not replaced; name the output like out.exr",
                path.display()
            )
        }
        _ => Ok(()),
    }
}

/// The first bytes of a regular file, which tell its format.
fn first_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    open_file(path)?.take(64).read_to_end(&mut start)?;
    Ok(start)
}
