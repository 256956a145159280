//! `average` and `assemble`: one file from several renders.

use crate::base::Result;
use crate::cli::options::{Storage, not_negative};
use crate::cli::terminal::Terminal;
use crate::exchange::Format;
use crate::io::{ReadOptions, Reader};
use crate::ops::{assemble, average};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
struct Files {
    /// OpenEXR files with the same channels, bands, units and handedness
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, which may be one of the inputs
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    storage: Storage,
}

impl Files {
    fn open(&self, terminal: &Terminal) -> Result<Vec<Reader>> {
        Format::Exr.check_may_replace(&self.output)?;
        let options = ReadOptions { allow_plain: true, ..terminal.read_options() };
        self.inputs.iter().map(|path| Reader::open(path, &options)).collect()
    }
}

/// Write the weighted mean of several renders of one frame
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr average seed1.exr seed2.exr seed3.exr -o frame.exr")]
pub(in crate::cli) struct Average {
    #[command(flatten)]
    files: Files,
    /// A weight for each input [default: its attribute samplesPerPixel]
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', value_parser = not_negative)]
    weights: Option<Vec<f64>>,
}

impl Average {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let (readers, options) = (self.files.open(terminal)?, self.files.storage.write_options(terminal));
        average(&Vec::from_iter(&readers), self.weights.as_deref(), &self.files.output, &options)
    }
}

/// Join crops of one frame by their data windows
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr assemble left.exr right.exr -o frame.exr")]
pub(in crate::cli) struct Assemble {
    #[command(flatten)]
    files: Files,
}

impl Assemble {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let (readers, options) = (self.files.open(terminal)?, self.files.storage.write_options(terminal));
        assemble(&Vec::from_iter(&readers), &self.files.output, &options)
    }
}
