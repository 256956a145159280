//! Other formats in and out: text spectra, Labsphere matrices, cubes and stacks of bands.
//!
//! Each format that comes in is a header and a [`PixelSource`] of pixels, which [`Importer`] writes to a
//! file strip by strip or loads whole.

mod bfc;
mod channels;
mod cube;
mod encoding;
mod envi;
mod export;
mod format;
mod glob;
mod importer;
mod names;
mod options;
#[cfg(feature = "rasters")]
mod raster;
mod stack;
pub(crate) mod text;
mod unit;
mod uplift;
mod values;

pub use cube::array::Interleave;
pub use envi::export_envi;
pub use export::ExportOptions;
#[cfg(feature = "cli")]
pub(crate) use export::export_npy;
pub(crate) use format::Format;
pub use importer::{Importer, import_spectrum};
pub use options::ImportOptions;
pub use stack::{Curves, SplitOptions, merge, split};
pub use text::Decimal;
pub use unit::Unit;
pub(crate) use uplift::RgbFile;

use crate::base::{About, Entry, Report, Result};
use crate::image::{Frame, Strip};
use crate::io::Reader;
use std::path::Path;
use values::ValueCheck;

/// The pixels of a file that is being imported.
trait PixelSource: Send {
    /// Fills `frame` with `strip`, which is whole rows.
    fn fill(&mut self, strip: &Strip<'_>, frame: &mut Frame, check: &mut ValueCheck) -> Result<()>;

    /// The OpenEXR file and the part that store these very samples, if there is one.
    fn stored_part(&self) -> Option<(&Reader, usize)> {
        None
    }

    /// Reports what only the pixels could show, once all are read.
    fn finish(&self, _: &ImportOptions) {}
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
    fn pass_on(own: Report, path: &Path, report: &Report) {
        for entry in own.entries() {
            report.add(Entry { message: format!("{}: {}", path.display(), entry.message), ..entry });
        }
    }
    let own = Report::default();
    let outcome = work(&own).about(path.display())?;
    pass_on(own, path, report);
    Ok(outcome)
}

pub(crate) fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|extension| wanted.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}
