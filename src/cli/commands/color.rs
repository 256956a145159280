//! `color`: the color of one pixel, from its spectrum.

use super::pixel::Pixel;
use crate::base::{Result, error};
use crate::cli::options::choice;
use crate::cli::terminal::{Terminal, number};
use crate::color::{self, Adaptation, ColorOptions, ColorSpace, Observer};
use crate::exchange::text::read_spectrum;
use crate::image::LayerReader;
use crate::io::Reader;
use crate::layout::{Component, Spectrum};
use clap::Args;
use std::path::{Path, PathBuf};

/// The flags that choose how spectra become colors.
#[derive(Args)]
pub(in crate::cli) struct Pipeline {
    /// The light on reflective layers: A, D50, D65, E, F1 to F12, or a text spectrum [default: the file's, else D65]
    #[arg(long, value_name = "NAME|FILE")]
    illuminant: Option<PathBuf>,
    /// The CIE observer [default: the file's, else 1931]
    #[arg(long, value_name = "YEAR", value_parser = choice([("1931", Observer::Cie1931), ("1964", Observer::Cie1964)]))]
    observer: Option<Observer>,
    /// The white that becomes the color space's own, by a Bradford transform
    #[arg(long, value_name = "WHITE", default_value = "none", ignore_case = true)]
    #[arg(value_parser = choice([("none", Adaptation::None), ("d65", Adaptation::D65), ("illuminant", Adaptation::Illuminant)]))]
    adapt: Adaptation,
    /// Take spectra as linear between band centers, not as constant over gates
    #[arg(long)]
    linear: bool,
    /// Do not scale reflected light so that white has Y = 1
    #[arg(long)]
    unnormalized: bool,
}

/// An illuminant by its name, or else from the file of that name.
fn illuminant(word: &Path, terminal: &Terminal) -> Result<Spectrum> {
    match color::illuminant(&word.to_string_lossy()) {
        Err(_) if word.exists() => read_spectrum(word, &terminal.global.limits(), &terminal.report),
        named => named.map_err(|cause| error!(NotFound, "{cause}; nor is there such a file")),
    }
}

impl Pipeline {
    /// The options for linear sRGB.
    pub(super) fn options(&self, terminal: &Terminal) -> Result<ColorOptions> {
        Ok(ColorOptions {
            illuminant: self.illuminant.as_deref().map(|word| illuminant(word, terminal)).transpose()?,
            observer: self.observer.map(Observer::curves).transpose()?,
            adaptation: self.adapt,
            linear: self.linear,
            unnormalized: self.unnormalized,
            ..ColorOptions::default()
        })
    }
}

pub(super) const SPACES: [(&str, ColorSpace); 4] = [
    ("srgb", ColorSpace::Srgb),
    ("rec2020", ColorSpace::Rec2020),
    ("acescg", ColorSpace::AcesCg),
    ("aces2065-1", ColorSpace::Aces2065_1),
];

/// Print the XYZ and the linear RGB of one pixel as CSV, from its spectrum and before EV
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr color chart.exr 250 250 --illuminant F11 --space acescg")]
pub(in crate::cli) struct Color {
    #[command(flatten)]
    pixel: Pixel,
    #[command(flatten)]
    pipeline: Pipeline,
    /// The space of R, G and B; X, Y and Z are never adapted
    #[arg(long, default_value = "srgb", ignore_case = true, value_parser = choice(SPACES))]
    space: ColorSpace,
}

impl Color {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let rgb = ColorOptions { space: self.space, ..self.pipeline.options(terminal)? };
        let xyz = ColorOptions { space: ColorSpace::Xyz, adaptation: Adaptation::None, ..rgb.clone() };
        let reader = Reader::open(&self.pixel.file, &terminal.read_options())?;
        let source @ LayerReader { layer, .. } = self.pixel.find(&reader)?;
        let components: Vec<Component> = layer.components().collect();
        let samples = self.pixel.read(&source, &components, terminal)?;
        let of = |wanted| components.iter().position(|&held| held == wanted).map_or(&[][..], |index| &samples[index]);
        let mut cells = Vec::new();
        for options in [xyz, rgb] {
            let weights = color::weights(source.header, layer, &options, &terminal.report)?;
            cells.extend(weights.color(of).map(number));
        }
        terminal.print(&format!("X,Y,Z,R,G,B\n{}\n", cells.join(",")))
    }
}
