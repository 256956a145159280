//! `diff`: how far a file is from a reference, and whether that is too far.

use super::color::Pipeline;
use crate::base::{Entry, Report, Result};
use crate::cli::compare::{CompareOptions, Comparison, Figure, Metric, compare, match_layers};
use crate::cli::options::{Selection, not_negative, positive};
use crate::cli::terminal::{Terminal, cell, number};
use crate::image::LayerReader;
use crate::io::{ReadOptions, Reader};
use crate::layout::{Bands, Component};
use clap::Args;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Compare two files, even on different bands; status 1 if they differ by more than a threshold
#[derive(Args)]
#[command(after_help = "With no threshold, any difference fails. NaN and infinity always do.

Example:
  spectral-exr diff render.exr reference.exr --max-relative-rmse 0.01 --max-delta-e 2")]
pub(in crate::cli) struct Diff {
    /// A spectral OpenEXR file
    file: PathBuf,
    /// The file that it should equal
    reference: PathBuf,
    /// Print JSON, not CSV
    #[arg(long)]
    json: bool,
    /// The bands to compare on [default: those of the coarser file that both cover]
    #[arg(long, value_name = "A:STEP:B|A,B,..", value_parser = Bands::parse_list)]
    wavelengths: Option<Bands>,
    /// The luminance of white for ΔE2000 [default: 1 for reflectance, else from the reference]
    #[arg(long, value_name = "Y", value_parser = positive)]
    white: Option<f64>,
    /// Compare only the layer with this prefix or view [default: every layer]
    #[arg(long, value_name = "PREFIX")]
    layer: Option<String>,
    /// Compare only this part, counted from 0 [default: every part]
    #[arg(long, value_name = "N")]
    part: Option<usize>,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    thresholds: Thresholds,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Thresholds")]
struct Thresholds {
    /// For the largest difference of any sample
    #[arg(long, value_name = "VALUE", value_parser = not_negative)]
    max_error: Option<f64>,
    /// For the root mean square error
    #[arg(long, value_name = "VALUE", value_parser = not_negative)]
    max_rmse: Option<f64>,
    /// For that error over the reference's root mean square
    #[arg(long, value_name = "RATIO", value_parser = not_negative)]
    max_relative_rmse: Option<f64>,
    /// For the spectral angle of any pixel
    #[arg(long, value_name = "DEGREES", value_parser = not_negative)]
    max_angle: Option<f64>,
    /// For the mean spectral angle
    #[arg(long, value_name = "DEGREES", value_parser = not_negative)]
    max_mean_angle: Option<f64>,
    /// For the ΔE2000 of any pixel
    #[arg(long, value_name = "VALUE", value_parser = not_negative)]
    max_delta_e: Option<f64>,
    /// For the mean ΔE2000
    #[arg(long, value_name = "VALUE", value_parser = not_negative)]
    max_mean_delta_e: Option<f64>,
}

impl Thresholds {
    fn of(&self, metric: Metric) -> Option<f64> {
        match metric {
            // A test that forgot its threshold must still be able to fail.
            Metric::MaxError if *self == Self::default() => Some(0.0),
            Metric::MaxError => self.max_error,
            Metric::Rmse => self.max_rmse,
            Metric::RelativeRmse => self.max_relative_rmse,
            Metric::MaxAngle => self.max_angle,
            Metric::MeanAngle => self.max_mean_angle,
            Metric::MaxDeltaE => self.max_delta_e,
            Metric::MeanDeltaE => self.max_mean_delta_e,
            Metric::NonFinite => Some(0.0),
        }
    }

    /// Whether a figure that has a threshold is within it. One that is undefined is not.
    fn pass(&self, figure: &Figure) -> Option<bool> {
        self.of(figure.metric).map(|threshold| figure.value.is_some_and(|value| value <= threshold))
    }
}

/// The columns of the CSV, which are also the keys of a figure in JSON.
const COLUMNS: [&str; 11] =
    ["part", "layer", "component", "metric", "value", "threshold", "passed", "x", "y", "wavelength_nm", "out_nm"];

/// Opens a file. With two of them, each warning must say which is meant.
fn open(path: &Path, terminal: &Terminal) -> Result<Reader> {
    let options = ReadOptions { report: Report::default(), ..terminal.read_options() };
    let reader = Reader::open(path, &options)?;
    for entry in options.report.entries() {
        let name = reader.name();
        let message =
            if entry.message.starts_with(name) { entry.message } else { format!("{name}: {}", entry.message) };
        terminal.report.add(Entry { message, ..entry });
    }
    Ok(reader)
}

fn csv(rows: &[[Value; COLUMNS.len()]]) -> String {
    let text = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => cell(text),
        _ => value.as_f64().map_or_else(|| value.to_string(), number),
    };
    let lines = rows.iter().map(|row| row.each_ref().map(text).join(","));
    std::iter::once(COLUMNS.join(",")).chain(lines).map(|line| line + "\n").collect()
}

fn layer_json((spectra, comparison): &(LayerReader<'_>, Comparison)) -> Value {
    let grids = comparison.grids.iter().map(|grid| {
        json!({ "component": grid.lead.name(), "resampled": grid.is_resampled, "wavelengths_nm": grid.bands.wavelengths() })
    });
    let grids: Vec<Value> = grids.collect();
    json!({ "part": spectra.part, "layer": spectra.layer.name(), "grids": grids, "white_xyz": comparison.white })
}

impl Diff {
    fn layers<'a>(&self, readers: [&'a Reader; 2]) -> Result<Vec<[LayerReader<'a>; 2]>> {
        if self.layer.is_none() {
            return match_layers(readers, self.part);
        }
        let selection = Selection { layer: self.layer.clone(), part: self.part };
        let find = |reader| selection.find(reader).and_then(|(part, layer)| LayerReader::new(reader, part, layer));
        Ok(vec![[find(readers[0])?, find(readers[1])?]])
    }

    fn row(&self, spectra: &LayerReader<'_>, figure: &Figure) -> [Value; COLUMNS.len()] {
        let component =
            |component: Component| if component == Component::Reradiation { "reradiation" } else { component.name() };
        [
            json!(spectra.part),
            json!(spectra.layer.name()),
            json!(figure.component.map(component)),
            json!(figure.metric.name()),
            json!(figure.value),
            json!(self.thresholds.of(figure.metric)),
            json!(self.thresholds.pass(figure)),
            json!(figure.pixel.map(|[x, _]| x)),
            json!(figure.pixel.map(|[_, y]| y)),
            json!(figure.wavelengths.first()),
            json!(figure.wavelengths.get(1)),
        ]
    }

    /// Says in words why a figure fails, since a test's log may hold nothing else.
    fn complaint(&self, spectra: &LayerReader<'_>, figure: &Figure) -> String {
        let (label, threshold) = (spectra.layer.label(), number(self.thresholds.of(figure.metric).unwrap_or(0.0)));
        let of = figure.component.map_or(label.clone(), |component| format!("{} of {label}", component.name()));
        let at = figure.pixel.map(|[x, y]| format!(" at pixel ({x}, {y})")).unwrap_or_default();
        match (figure.metric, figure.value.map(number)) {
            (Metric::NonFinite, Some(count)) => format!("NaN or infinity in {count} of the samples of {of}, first{at}"),
            (metric, Some(value)) => format!("{} of {of} is {value}{at}, which is over {threshold}", metric.name()),
            (metric, None) => format!("{} of {of} is undefined, and so is not within {threshold}", metric.name()),
        }
    }

    pub(super) fn run(&self, terminal: &Terminal) -> Result<bool> {
        let color = self.pipeline.options(terminal)?;
        let options = CompareOptions { bands: self.wavelengths.clone(), color, white: self.white };
        let (file, reference) = (open(&self.file, terminal)?, open(&self.reference, terminal)?);
        let layers = self.layers([&file, &reference])?;
        let comparisons = compare(&layers, &options, &terminal.read_options().context())?;
        let compared: Vec<_> = layers.iter().map(|pair| pair[0]).zip(comparisons).collect();
        let (mut rows, mut passed) = (Vec::new(), true);
        for (spectra, comparison) in &compared {
            for figure in &comparison.figures {
                rows.push(self.row(spectra, figure));
                if self.thresholds.pass(figure) == Some(false) {
                    terminal.report.warn(spectra.layer.name(), self.complaint(spectra, figure));
                    passed = false;
                }
            }
        }
        if self.json {
            let figures: Vec<Value> = rows.into_iter().map(|row| COLUMNS.into_iter().zip(row).collect()).collect();
            let layers: Vec<Value> = compared.iter().map(layer_json).collect();
            terminal.print_json(&json!({ "passed": passed, "figures": figures, "layers": layers }))?;
        } else {
            terminal.print(&csv(&rows))?;
        }
        Ok(passed)
    }
}
