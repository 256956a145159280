//! `import`: other formats in.

use crate::base::Result;
use crate::cli::options::{Storage, choice};
use crate::cli::terminal::Terminal;
use crate::exchange::{Decimal, ImportOptions, Importer, Unit};
use crate::layout::{Bands, Kind};
use clap::Args;
use std::path::PathBuf;

/// What the samples of an import or a merge mean.
#[derive(Args)]
pub(in crate::cli) struct ImportFlags {
    /// Light, or a surface or filter [default: as the input says, else emissive]
    #[arg(long, value_parser = choice([("emissive", Kind::Emissive), ("reflective", Kind::Reflective)]))]
    kind: Option<Kind>,
    /// The wavelength of each band, in nanometres [default: from the input or its names]
    #[arg(long, value_name = "A:STEP:B|A,B,..", value_parser = Bands::parse_list)]
    wavelengths: Option<Bands>,
    /// The channels, bands or columns to take: names with * and ?, or numbers such as 1-30,33
    #[arg(long, value_name = "GLOB")]
    channels: Option<String>,
    /// Multiply the stored samples by this, in the place of the input's own scaling
    #[arg(long, value_name = "FACTOR")]
    scale: Option<f64>,
    /// The part of an OpenEXR input, counted from 0
    #[arg(long, value_name = "N")]
    part: Option<usize>,
}

impl ImportFlags {
    pub(super) fn options(&self, terminal: &Terminal) -> ImportOptions {
        ImportOptions {
            kind: self.kind,
            wavelengths: self.wavelengths.clone(),
            channels: self.channels.clone(),
            scale: self.scale,
            part: self.part,
            read: terminal.read_options(),
            ..ImportOptions::default()
        }
    }
}

/// Make a spectral image from text spectra, a Labsphere matrix, ENVI, NumPy, TIFF, ARTRAW or plain OpenEXR channels
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr import lamp.csv lamp.exr --kind emissive
  spectral-exr import scan.hdr scan.exr --kind reflective --type half
  spectral-exr import counts.hdr scan.exr --dark dark.hdr --white white.hdr
  spectral-exr import cube.npy cube.exr --kind emissive --wavelengths 400:10:700
  spectral-exr import film.exr out.exr --kind emissive --channels 'band*' --wavelengths 400:10:700")]
pub(in crate::cli) struct Import {
    /// The file to read; for an ENVI cube, either of its two
    input: PathBuf,
    /// The OpenEXR file to write
    output: PathBuf,
    #[command(flatten)]
    flags: ImportFlags,
    /// The unit of the input's wavelengths: nm, um, angstrom, mm, m, cm-1, eV or THz [default: as the input says]
    #[arg(long, value_parser = |text: &str| Unit::parse(text).ok_or("it is none of nm, um, angstrom, mm, m, cm-1, eV and THz"))]
    unit: Option<Unit>,
    /// The decimal mark, for text in which 1,234 could be either
    #[arg(long, value_name = "MARK", value_parser = choice([("point", Decimal::Point), ("comma", Decimal::Comma)]))]
    decimal: Option<Decimal>,
    /// A cube of the camera's counts with no light, to subtract: a frame, or lines to average
    #[arg(long, value_name = "FILE")]
    dark: Option<PathBuf>,
    /// A cube of its counts for a white target; the result is (input - dark) / (white - dark)
    #[arg(long, value_name = "FILE")]
    white: Option<PathBuf>,
    #[command(flatten)]
    storage: Storage,
}

impl Import {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let (dark, white) = (self.dark.clone(), self.white.clone());
        let options =
            ImportOptions { unit: self.unit, decimal: self.decimal, dark, white, ..self.flags.options(terminal) };
        Importer::open(&self.input, &options)?.write(&self.output, &self.storage.write_options(terminal))
    }
}
