//! `export`: an ENVI cube out.

use crate::base::Result;
use crate::cli::options::{Selection, choice};
use crate::cli::terminal::Terminal;
use crate::exchange::{ExportOptions, Interleave, export_envi};
use crate::io::Reader;
use crate::layout::Component;
use clap::Args;
use std::path::PathBuf;

/// Write the bands of a layer as an ENVI cube of floats
#[derive(Args)]
#[command(
    after_help = "Example:\n  spectral-exr export render.exr cube.hdr --interleave bil    # writes cube.hdr and cube.img"
)]
pub(in crate::cli) struct Export {
    /// A spectral OpenEXR file
    input: PathBuf,
    /// The cube's header or its data file; the other is written beside it
    output: PathBuf,
    /// What the cube holds [default: S0, else T]
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = choice(Component::STOKES.into_iter().chain([Component::T]).map(|component| (component.name(), component))))]
    component: Option<Component>,
    /// The order of the samples: by band, by line or by pixel
    #[arg(long, value_name = "ORDER", default_value = "bsq", ignore_case = true)]
    #[arg(value_parser = choice(Interleave::ALL.map(|order| (order.name(), order))))]
    interleave: Interleave,
    #[command(flatten)]
    selection: Selection,
}

impl Export {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let options = ExportOptions {
            part: self.selection.part,
            layer: self.selection.layer.clone(),
            component: self.component,
            interleave: self.interleave,
            read: terminal.read_options(),
        };
        export_envi(&Reader::open(&self.input, &options.read)?, &self.output, &options)
    }
}
