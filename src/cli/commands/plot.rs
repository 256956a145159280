//! `plot`: a chart of the spectra at some pixels.

use crate::base::Result;
use crate::cli::options::{LevelSelection, choice, picture, whole_numbers};
use crate::cli::picture::{Format, Output};
use crate::cli::plot::{PlotOptions, Subject, plot};
use crate::cli::terminal::Terminal;
use crate::io::Reader;
use crate::meta::Rect;
use clap::Args;
use std::path::PathBuf;

/// Plot the spectrum, the Stokes components or the re-radiation matrix of pixels or regions
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr plot render.exr pixel.svg --at 320,240
  spectral-exr plot chart.exr patches.png --at 10,10,40,40 --label red --at 60,10,40,40 --label green
  spectral-exr plot fluorescent.exr matrix.png --show reradiation")]
pub(in crate::cli) struct Plot {
    /// A spectral OpenEXR file
    input: PathBuf,
    /// The plot: .svg or .png
    #[arg(value_parser = picture([Format::Svg, Format::Png]))]
    output: Output,
    /// A pixel, or a region to take the mean of; up to eight times [default: the whole image]
    #[arg(long = "at", value_name = "X,Y[,WIDTH,HEIGHT]", value_parser = parse_place)]
    places: Vec<Rect>,
    /// What to call each --at, in their order
    #[arg(long = "label", value_name = "TEXT")]
    labels: Vec<String>,
    /// What to plot
    #[arg(long, value_name = "WHAT", default_value = "spectrum", ignore_case = true)]
    #[arg(value_parser = choice([("spectrum", Subject::Spectrum), ("stokes", Subject::Stokes), ("reradiation", Subject::Reradiation)]))]
    show: Subject,
    /// The title; an empty one leaves it out [default: the file's name and the place]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The size in pixels; text and lines scale with it
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    size: Option<[usize; 2]>,
    #[command(flatten)]
    selection: LevelSelection,
}

fn parse_place(text: &str) -> std::result::Result<Rect, &'static str> {
    match whole_numbers(text, ',')[..] {
        [x, y] => Ok(Rect { x, y, width: 1, height: 1 }),
        [x, y, width, height] if width > 0 && height > 0 => Ok(Rect { x, y, width, height }),
        _ => Err("expected X,Y or X,Y,WIDTH,HEIGHT in whole numbers, with a size above zero"),
    }
}

fn parse_size(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    match whole_numbers(text, 'x')[..] {
        [width @ 200..=8192, height @ 200..=8192] => Ok([width, height]),
        _ => Err("expected WIDTHxHEIGHT, each from 200 to 8192"),
    }
}

impl Plot {
    pub(in crate::cli) fn options(&self) -> PlotOptions {
        let (places, labels, title) = (self.places.clone(), self.labels.clone(), self.title.clone());
        PlotOptions { subject: self.show, places, labels, title, size: self.size }
    }

    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        self.output.check_may_replace()?;
        let reader = Reader::open(&self.input, &terminal.read_options())?;
        plot(self.selection.find(&reader)?, &self.output, &self.options(), &terminal.read_options().context())
    }
}
