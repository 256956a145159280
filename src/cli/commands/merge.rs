//! `merge`: joins images of one band each.

use super::import::ImportFlags;
use crate::base::Result;
use crate::cli::options::Storage;
use crate::cli::terminal::Terminal;
use crate::exchange::text::{Hints, read_spectrum, read_table};
use crate::exchange::{Curves, merge};
use clap::Args;
use std::path::PathBuf;

/// Join OpenEXR, PNG or TIFF images of one band each into a spectral image
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr merge box_*nm.exr -o box.exr --kind emissive --filter filters.csv --lens lens.csv
  spectral-exr merge balloons_ms/ -o balloons.exr --kind reflective --wavelengths 400:10:700")]
pub(in crate::cli) struct Merge {
    /// The images, or a folder of them
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The OpenEXR file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    flags: ImportFlags,
    /// The filters from the shortest band to the longest: one table with a column for each, or a file for each
    #[arg(long, value_name = "FILE", num_args = 1..)]
    filter: Vec<PathBuf>,
    /// The transmission of the lens, as a text spectrum
    #[arg(long, value_name = "FILE")]
    lens: Option<PathBuf>,
    /// The response of the camera, as a text spectrum
    #[arg(long, value_name = "FILE")]
    camera: Option<PathBuf>,
    #[command(flatten)]
    storage: Storage,
}

impl Merge {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let (limits, report) = (&terminal.global.limits(), &terminal.report);
        let curve = |path: &Option<PathBuf>| path.as_ref().map(|path| read_spectrum(path, limits, report)).transpose();
        let mut curves = Curves { filters: Vec::new(), lens: curve(&self.lens)?, camera: curve(&self.camera)? };
        for path in &self.filter {
            curves.filters.extend(read_table(path, &Hints::default(), limits, report)?.curves()?);
        }
        merge(&self.inputs, &self.output, &curves, &self.flags.options(terminal), &self.storage.write_options(terminal))
    }
}
