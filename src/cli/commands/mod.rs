//! The subcommands: one file each, and each a thin layer over the library.

mod color;
mod combine;
mod convert;
mod diff;
mod export;
mod import;
mod info;
mod merge;
mod pixel;
mod plot;
mod preview;
mod split;
mod uplift;
mod validate;

use super::terminal::Terminal;
use crate::base::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub(super) enum Command {
    Info(info::Info),
    Spectrum(pixel::Spectrum),
    Reradiation(pixel::Reradiation),
    Color(color::Color),
    Preview(preview::Preview),
    Plot(plot::Plot),
    Diff(diff::Diff),
    Convert(convert::Convert),
    Average(combine::Average),
    Assemble(combine::Assemble),
    Validate(validate::Validate),
    Import(import::Import),
    Uplift(uplift::Uplift),
    Merge(merge::Merge),
    Split(split::Split),
    Export(export::Export),
}

impl Command {
    /// Returns whether the answer is yes, as for a file that is valid.
    pub(super) fn run(&self, terminal: &Terminal) -> Result<bool> {
        match self {
            Self::Info(command) => return command.run(terminal),
            Self::Spectrum(command) => command.run(terminal)?,
            Self::Reradiation(command) => command.run(terminal)?,
            Self::Color(command) => command.run(terminal)?,
            Self::Preview(command) => command.run(terminal)?,
            Self::Plot(command) => command.run(terminal)?,
            Self::Diff(command) => return command.run(terminal),
            Self::Convert(command) => command.run(terminal)?,
            Self::Average(command) => command.run(terminal)?,
            Self::Assemble(command) => command.run(terminal)?,
            Self::Import(command) => command.run(terminal)?,
            Self::Uplift(command) => command.run(terminal)?,
            Self::Merge(command) => command.run(terminal)?,
            Self::Split(command) => command.run(terminal)?,
            Self::Export(command) => command.run(terminal)?,
            Self::Validate(command) => return command.run(terminal),
        }
        Ok(true)
    }
}
