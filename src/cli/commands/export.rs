//! `export`: an ENVI cube or a NumPy array out.

use crate::base::Result;
use crate::cli::options::{Selection, choice};
use crate::cli::terminal::Terminal;
use crate::exchange::{ExportOptions, Interleave, export_envi, export_npy, has_extension};
use crate::io::Reader;
use crate::layout::Component;
use clap::Args;
use std::path::PathBuf;

/// Write the bands of a layer as floats, in an ENVI cube or a NumPy array
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr export render.exr cube.hdr --interleave bil    # writes cube.hdr and cube.img
  spectral-exr export render.exr cube.npy                     # of shape (height, width, bands)")]
pub(in crate::cli) struct Export {
    /// A spectral OpenEXR file
    input: PathBuf,
    /// A .npy file, or either file of an ENVI cube; the other is written beside it
    output: PathBuf,
    /// What the cube holds [default: S0, else T]
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = choice(Component::STOKES.into_iter().chain([Component::T]).map(|component| (component.name(), component))))]
    component: Option<Component>,
    /// The order of the samples: by band, by line or by pixel [default: bsq, and bip for .npy]
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    #[arg(value_parser = choice(Interleave::ALL.map(|order| (order.name(), order))))]
    interleave: Option<Interleave>,
    #[command(flatten)]
    selection: Selection,
}

impl Export {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let is_npy = has_extension(&self.output, &["npy"]);
        let options = ExportOptions {
            part: self.selection.part,
            layer: self.selection.layer.clone(),
            component: self.component,
            interleave: self.interleave.unwrap_or(if is_npy { Interleave::Bip } else { Interleave::Bsq }),
            read: terminal.read_options(),
        };
        let reader = Reader::open(&self.input, &options.read)?;
        if is_npy { export_npy(&reader, &self.output, &options) } else { export_envi(&reader, &self.output, &options) }
    }
}
