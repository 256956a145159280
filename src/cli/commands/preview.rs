//! `preview`: a picture of a layer.

use super::color::{Pipeline, SPACES};
use crate::base::Result;
use crate::cli::options::{LevelSelection, choice, picture, positive};
use crate::cli::picture::preview::{Exposure, PreviewOptions, preview};
use crate::cli::picture::{Format, Output, PreviewView};
use crate::cli::terminal::Terminal;
use crate::color::{ColorOptions, ColorSpace};
use crate::exchange::text::{Hints, read_table};
use crate::image::stokes::Measure;
use crate::io::Reader;
use crate::layout::Component;
use clap::{ArgGroup, Args};
use std::path::PathBuf;

const VIEWS: [(&str, PreviewView); 9] = [
    ("S0", PreviewView::Samples(Component::S0)),
    ("S1", PreviewView::Samples(Component::S1)),
    ("S2", PreviewView::Samples(Component::S2)),
    ("S3", PreviewView::Samples(Component::S3)),
    ("T", PreviewView::Samples(Component::T)),
    ("degree", PreviewView::Polarization(Measure::Total)),
    ("linear-degree", PreviewView::Polarization(Measure::Linear)),
    ("circular-degree", PreviewView::Polarization(Measure::Circular)),
    ("angle", PreviewView::Polarization(Measure::Angle)),
];

/// Make a PNG or a plain OpenEXR picture: color, a sensor's channels, one band, or polarization in false color
#[derive(Args)]
#[command(after_help = "Examples:
  spectral-exr preview chart.exr chart.png --illuminant F11
  spectral-exr preview render.exr comp.exr --space acescg --adapt d65 --exposure file --alpha
  spectral-exr preview render.exr green.png --band 550 --exposure -2
  spectral-exr preview polarized.exr angle.png --show angle --key angle-key.svg")]
#[command(group = ArgGroup::new("quantity").args(["show", "band"]).multiple(true).conflicts_with("Pipeline"))]
pub(in crate::cli) struct Preview {
    /// A spectral OpenEXR file
    input: PathBuf,
    /// The picture: .png for sRGB, .exr for linear floats
    #[arg(value_parser = picture([Format::Png, Format::Exr]))]
    output: Output,
    /// Show a component, or the degree or angle of polarization, in the place of color
    #[arg(long, value_name = "WHAT", ignore_case = true, value_parser = choice(VIEWS))]
    show: Option<PreviewView>,
    /// Show the band that holds this wavelength [default for --show: the mean over all bands]
    #[arg(long, value_name = "NM", value_parser = positive)]
    band: Option<f64>,
    /// Multiply by 2^STOPS; `file` takes the file's EV
    #[arg(long, value_name = "auto|file|STOPS", default_value = "auto", allow_negative_numbers = true)]
    #[arg(value_parser = parse_exposure)]
    exposure: Exposure,
    /// Also draw the color scale of --show or --band, as .svg or .png
    #[arg(long, value_name = "FILE", requires = "quantity", value_parser = picture([Format::Svg, Format::Png]))]
    key: Option<Output>,
    /// The linear space of an .exr; for xyz, R, G and B hold X, Y and Z [default: srgb]
    #[arg(long, ignore_case = true, conflicts_with = "quantity")]
    #[arg(value_parser = choice([("xyz", ColorSpace::Xyz)].into_iter().chain(SPACES)))]
    space: Option<ColorSpace>,
    /// A text table of sensitivity curves; the picture gets a channel for each, with no color matrix
    #[arg(long, value_name = "FILE", conflicts_with_all = ["quantity", "space", "adapt"])]
    sensor: Option<PathBuf>,
    /// Look through a linear polarizer at this angle; 0 passes +S1, and 45 passes +S2
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, conflicts_with = "quantity")]
    polarizer: Option<f64>,
    /// Keep the layer's alpha channel
    #[arg(long)]
    alpha: bool,
    #[command(flatten)]
    selection: LevelSelection,
    #[command(flatten)]
    pipeline: Pipeline,
}

fn parse_exposure(text: &str) -> std::result::Result<Exposure, &'static str> {
    match (text, text.parse::<f64>()) {
        ("auto", _) => Ok(Exposure::Auto),
        ("file", _) => Ok(Exposure::Stored),
        (_, Ok(stops)) if stops.abs() <= 200.0 => Ok(Exposure::Stops(stops)),
        _ => Err("expected auto, file, or a number of stops from -200 to 200"),
    }
}

/// The channel names for curves with these headings. A curve that has none is called by its number.
fn channel_names(headings: &[String]) -> Vec<String> {
    let name = |(nth, heading): (usize, &String)| {
        if heading.is_empty() { format!("curve{}", nth + 1) } else { heading.clone() }
    };
    headings.iter().enumerate().map(name).collect()
}

impl Preview {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        self.output.check_spares(&self.input, "the input, whose spectra would be lost")?;
        self.key.iter().try_for_each(|key| key.check_spares(&self.output.path, "the picture too"))?;
        self.key.iter().chain([&self.output]).try_for_each(Output::check_may_replace)?;
        let reader = Reader::open(&self.input, &terminal.read_options())?;
        let spectra = self.selection.find(&reader)?;

        let read = |path: &PathBuf| read_table(path, &Hints::default(), &terminal.global.limits(), &terminal.report);
        let sensor = self.sensor.as_ref().map(read).transpose()?;
        let color = ColorOptions {
            space: self.space.unwrap_or_default(),
            sensor: sensor.as_ref().map_or(Ok(Vec::new()), |table| table.curves())?,
            polarizer: self.polarizer.map(f64::to_radians),
            ..self.pipeline.options(terminal)?
        };
        let options = PreviewOptions {
            view: self.show.unwrap_or(if self.band.is_some() {
                PreviewView::Samples(spectra.layer.lead())
            } else {
                PreviewView::Color
            }),
            band: self.band,
            exposure: self.exposure,
            color,
            sensor_names: sensor.map_or(Vec::new(), |table| channel_names(&table.names)),
            keeps_alpha: self.alpha,
            key: self.key.clone(),
        };
        preview(spectra, &self.output, &options, &terminal.read_options().context())
    }
}
