//! `split`: one image for each band.

use crate::base::Result;
use crate::cli::options::Selection;
use crate::cli::terminal::Terminal;
use crate::exchange::{SplitOptions, split};
use crate::io::Reader;
use clap::Args;
use std::path::PathBuf;

/// Write each band and plain channel as a gray OpenEXR image, which merge joins again
#[derive(Args)]
#[command(
    after_help = "Example:\n  spectral-exr split render.exr bands/    # writes bands/render_S0.400nm.exr and so on"
)]
#[command(mut_arg("layer", |layer| layer.help("Only the spectra of the layer with this prefix or view [default: every channel]")))]
pub(in crate::cli) struct Split {
    /// A spectral OpenEXR file
    input: PathBuf,
    /// The folder to write into, which is made if need be
    folder: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

impl Split {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let options = SplitOptions {
            part: self.selection.part,
            layer: self.selection.layer.clone(),
            read: terminal.read_options(),
        };
        let stem = self.input.file_stem().unwrap_or_default().to_string_lossy();
        split(&Reader::open(&self.input, &options.read)?, &self.folder, &stem, &options).map(drop)
    }
}
