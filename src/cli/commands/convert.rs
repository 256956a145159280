//! `convert`: rewrites a file.

use crate::base::{Report, Result, note, warning};
use crate::cli::options::{Storage, choice, whole_numbers};
use crate::cli::terminal::Terminal;
use crate::exchange::Format;
use crate::io::{ReadOptions, Reader, WriteOptions};
use crate::layout::compact::BOUNDS;
use crate::layout::{Bands, Component, Handedness};
use crate::meta::{Levels, LineOrder, Rect, SampleType, Window};
use crate::ops::{ConvertOptions, Tiling, convert, crop_window};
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
    /// Keep only these pixels, counted from the corner of the data window; they become the data window
    #[arg(long, value_name = "X,Y,WIDTH,HEIGHT", value_parser = parse_crop)]
    crop: Option<Window>,
    /// Shrink the image, after any crop, by area-weighted means
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    resize: Option<[usize; 2]>,
    /// Keep only this layer or view, with the plain channels of its part; "" is the unprefixed layer
    #[arg(long, value_name = "PREFIX")]
    layer: Option<String>,
    /// Leave out S1 to S3, the re-radiation pairs, or both
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    #[arg(value_parser = choice([("polarization", Component::S1), ("reradiation", Component::Reradiation)]))]
    drop: Vec<Component>,
    /// Store compact spectra, each pixel's within this share of itself: 0.001 to 0.5, such as 0.01
    #[arg(long, value_name = "E", value_parser = parse_bound)]
    compact: Option<f64>,
    /// Store compact spectra in the plain layout again
    #[arg(long, conflicts_with = "compact")]
    expand: bool,
    #[command(flatten)]
    storage: Storage,
}

fn parse_crop(text: &str) -> std::result::Result<Window, String> {
    match whole_numbers(text, ',')[..] {
        [x, y, width, height] => crop_window(Rect { x, y, width, height }).map_err(|cause| cause.to_string()),
        _ => Err("expected X,Y,WIDTH,HEIGHT in whole numbers".to_owned()),
    }
}

fn parse_size(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    match whole_numbers(text, 'x')[..] {
        [width, height] if width > 0 && height > 0 => Ok([width, height]),
        _ => Err("expected WIDTHxHEIGHT in whole numbers above zero"),
    }
}

/// Says so if no channel gets another type by `--type wanted`.
fn tell_if_type_stays(reader: &Reader, wanted: SampleType, report: &Report) {
    let types: Vec<SampleType> = (reader.headers().iter())
        .flat_map(|header| header.color_channels().into_iter().map(|index| header.channels()[index].sample_type))
        .collect();
    if types.is_empty() {
        warning!(report, "--type changed nothing: it applies to spectra and their previews, and the file has none");
    } else if types.iter().all(|&found| found == wanted) {
        note!(report, "--type changed nothing: the spectra and their previews are {} already", wanted.name());
    }
}

fn parse_bound(text: &str) -> std::result::Result<f64, String> {
    let expected = || format!("expected a number from {} to {}", BOUNDS.start(), BOUNDS.end());
    text.parse().ok().filter(|bound| BOUNDS.contains(bound)).ok_or_else(expected)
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
        let (compact, expand) = (self.compact.unwrap_or(0.0), self.expand);
        let write = WriteOptions { compact, expand, ..self.storage.write_options(terminal) };
        write.sample_type.into_iter().for_each(|wanted| tell_if_type_stays(&reader, wanted, &terminal.report));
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
                crop: self.crop,
                resize: self.resize,
                keep_layer: self.layer.clone(),
                drop_polarization: self.drop.contains(&Component::S1),
                drop_reradiation: self.drop.contains(&Component::Reradiation),
                ..ConvertOptions::default()
            },
        )
    }
}
