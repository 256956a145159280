//! `uplift`: an RGB image as spectra.

use crate::base::Result;
use crate::cli::options::{Storage, choice, positive};
use crate::cli::terminal::Terminal;
use crate::color::ColorSpace;
use crate::color::uplift::{Transfer, UpliftOptions, Usage};
use crate::exchange::RgbFile;
use crate::layout::Bands;
use clap::Args;
use std::path::PathBuf;

/// Make a spectral image from an RGB OpenEXR, PNG or TIFF image
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr uplift wood.png wood.exr --kind reflective --type half
  spectral-exr uplift sky-rgb.exr sky.exr --kind emissive --scale 106.857")]
pub(in crate::cli) struct Uplift {
    /// The RGB image
    input: PathBuf,
    /// The OpenEXR file to write
    output: PathBuf,
    /// A surface, within 0 and 1; a light; or a quantity of any size, such as absorption
    #[arg(long)]
    #[arg(value_parser = choice([("reflective", Usage::Reflectance), ("emissive", Usage::Light), ("unbounded", Usage::Unbounded)]))]
    kind: Usage,
    /// The bands, in nanometres [default: 380:10:780]
    #[arg(long, value_name = "A:STEP:B|A,B,..", value_parser = Bands::parse_list)]
    wavelengths: Option<Bands>,
    /// The color space of the input [default: as it is labeled, else srgb]
    #[arg(long, value_parser = choice(super::color::SPACES))]
    space: Option<ColorSpace>,
    /// How the input's values are encoded [default: as it is labeled, else srgb for integers and linear for floats]
    #[arg(long, value_name = "CURVE", value_parser = choice([("linear", Transfer::Linear), ("srgb", Transfer::Srgb)]))]
    transfer: Option<Transfer>,
    /// Multiply a light or an unbounded value; 106.857 keeps a light's brightness in pbrt and Mitsuba
    #[arg(long, value_name = "FACTOR", value_parser = positive)]
    scale: Option<f64>,
    /// The prefix of R, G and B in an OpenEXR input [default: none, else the first]
    #[arg(long, value_name = "PREFIX")]
    layer: Option<String>,
    /// The part of an OpenEXR input or the page of a TIFF input, counted from 0
    #[arg(long, value_name = "N")]
    part: Option<usize>,
    #[command(flatten)]
    storage: Storage,
}

impl Uplift {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let Self { kind: usage, space, transfer, scale, .. } = *self;
        let options = UpliftOptions { usage, space, transfer, scale, wavelengths: self.wavelengths.clone() };
        let file = RgbFile::open(&self.input, self.part, self.layer.as_deref(), &options, &terminal.read_options())?;
        file.uplift(&self.output, &self.storage.write_options(terminal))
    }
}
