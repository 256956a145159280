//! `convert`: rewrites a file.

use crate::base::Result;
use crate::cli::options::{Storage, choice};
use crate::cli::terminal::Terminal;
use crate::exchange::Format;
use crate::io::{ReadOptions, Reader};
use crate::layout::{Bands, Handedness};
use crate::meta::{Levels, LineOrder};
use crate::ops::{ConvertOptions, Tiling, convert};
use clap::Args;
use std::path::PathBuf;

/// Rewrite a file; what no flag changes is kept
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr convert render.exr small.exr --type half --compression piz")]
pub(in crate::cli) struct Convert {
    /// An OpenEXR file
    input: PathBuf,
    /// The file to write, which may be the input
    output: PathBuf,
    /// Store tiles of N x N pixels; 0 stores scan lines
    #[arg(long, value_name = "N")]
    tiles: Option<usize>,
    /// Generate mip or rip levels, as area-weighted means, or drop them; scan lines become 64 x 64 tiles
    #[arg(long, value_name = "KIND", value_parser = choice([("mip", Levels::Mip), ("rip", Levels::Rip), ("none", Levels::One)]))]
    levels: Option<Levels>,
    /// The order of the rows in the file
    #[arg(long, value_name = "ORDER")]
    #[arg(value_parser = choice([("increasing", LineOrder::Increasing), ("decreasing", LineOrder::Decreasing)]))]
    line_order: Option<LineOrder>,
    /// Rename the channels of other dialects, and add what the layout requires
    #[arg(long)]
    conform: bool,
    /// Resample every layer onto these bands in nanometres, conserving power
    #[arg(long, value_name = "A:STEP:B|A,B,..", value_parser = Bands::parse_list)]
    wavelengths: Option<Bands>,
    /// Convert polarized layers to this handedness, which negates S3 if they had the other
    #[arg(long, value_name = "SENSE", value_parser = choice([("left", Handedness::Left), ("right", Handedness::Right)]))]
    handedness: Option<Handedness>,
    #[command(flatten)]
    storage: Storage,
}

impl Convert {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        Format::Exr.check_may_replace(&self.output)?;
        let reader = Reader::open(&self.input, &ReadOptions { allow_plain: true, ..terminal.read_options() })?;
        let tiling = match self.tiles {
            None => Tiling::Keep,
            Some(0) => Tiling::ScanLines,
            Some(side) => Tiling::Tiles(side, side),
        };
        let write = self.storage.write_options(terminal);
        convert(
            &reader,
            &self.output,
            &ConvertOptions {
                write,
                tiling,
                line_order: self.line_order,
                conform: self.conform,
                wavelengths: self.wavelengths.clone(),
                handedness: self.handedness,
                levels: self.levels,
                ..ConvertOptions::default()
            },
        )
    }
}
