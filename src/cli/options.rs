//! The flags that several subcommands share.

use super::picture::{Format, Output};
use super::terminal::Terminal;
use crate::base::{About, Limits, Result};
use crate::container::codec::Effort;
use crate::image::LayerReader;
use crate::io::{Preview, Reader, WriteOptions};
use crate::layout::Layer;
use crate::meta::{Compression, SampleType};
use clap::Args;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

/// Parses one of a few words into the value beside it.
pub(super) fn choice<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |word| {
        choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(&word))
            .map(|choice| choice.1.clone())
            .ok_or("unknown value")
    })
}

/// Parses the name of a picture in one of two formats.
pub(super) fn picture(formats: [Format; 2]) -> impl TypedValueParser<Value = Output> {
    PathBufValueParser::new().try_map(move |path| Output::new(path, formats))
}

pub(super) fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    not_negative(text).ok().filter(|&value| value > 0.0).ok_or("expected a number above zero")
}

pub(super) fn not_negative(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..f64::INFINITY).contains(value))
        .ok_or("expected a number that is zero or more")
}

/// Flags of every subcommand.
#[derive(Args)]
#[command(next_help_heading = "Global options")]
pub(super) struct Global {
    /// Threads to use; 0 is every core
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub threads: usize,
    /// Refuse a file that departs from the layout
    #[arg(long, global = true)]
    pub strict: bool,
    /// Read a file that is cut short; its missing pixels are zero
    #[arg(long, global = true)]
    pub allow_incomplete: bool,
    /// Change a limit that an error names, such as max_channels=200000
    #[arg(long = "limit", global = true, value_name = "NAME=N", value_parser = parse_limit)]
    limits: Vec<(String, u64)>,
}

fn parse_limit(text: &str) -> std::result::Result<(String, u64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=N")?;
    Limits::default().field(name).map_err(|cause| cause.to_string())?;
    Ok((name.to_owned(), value.parse().map_err(|_| format!("{value:?} is not a whole number"))?))
}

impl Global {
    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for (name, value) in &self.limits {
            if let Ok(field) = limits.field(name) {
                *field = *value;
            }
        }
        limits
    }
}

/// Which layer of a file is meant.
#[derive(Args)]
pub(super) struct Selection {
    /// The layer's prefix or view [default: the unprefixed layer, else the first]
    #[arg(long, value_name = "PREFIX")]
    pub layer: Option<String>,
    /// The part, counted from 0 [default: search every part]
    #[arg(long, value_name = "N")]
    pub part: Option<usize>,
}

impl Selection {
    /// The index of the part, and the layer in it.
    pub(super) fn find<'a>(&self, reader: &'a Reader) -> Result<(usize, &'a Layer)> {
        let part = self.part.map_or_else(|| reader.find_part(self.layer.as_deref()), Ok)?;
        Ok((part, reader.header(part)?.layer(self.layer.as_deref()).about(reader.name())?))
    }
}

/// Which level of which layer is meant.
#[derive(Args)]
pub(super) struct LevelSelection {
    #[command(flatten)]
    selection: Selection,
    /// The mip or rip level, which is how often the sides are halved; pixels count in that level
    #[arg(long, value_name = "N|ACROSS,DOWN", default_value = "0", value_parser = parse_level)]
    level: [usize; 2],
}

/// The numbers between the `separator`s; none if any is not a whole number.
pub(super) fn whole_numbers(text: &str, separator: char) -> Vec<usize> {
    text.split(separator).map(|word| word.trim().parse().ok()).collect::<Option<_>>().unwrap_or_default()
}

fn parse_level(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    match whole_numbers(text, ',')[..] {
        [both] => Ok([both; 2]),
        [across, down] => Ok([across, down]),
        _ => Err("expected N or ACROSS,DOWN in whole numbers"),
    }
}

impl LevelSelection {
    pub(super) fn find<'a>(&self, reader: &'a Reader) -> Result<LayerReader<'a>> {
        let (part, layer) = self.selection.find(reader)?;
        let spectra = LayerReader::new(reader, part, layer)?;
        // The rip levels of the shorter side end sooner. It then stays at one pixel, as in a mip level.
        let (last, [across, down]) = (spectra.header.part.levels().pop().unwrap_or_default(), self.level);
        let is_mip_like = across == down && across <= last[0].max(last[1]);
        spectra.at_level(if is_mip_like { last.map(|most| most.min(across)) } else { self.level })
    }
}

/// How a spectral file is written.
#[derive(Args)]
pub(super) struct Storage {
    /// The codec [default: as the input has it, else zip]
    #[arg(long, value_name = "CODEC", ignore_case = true)]
    #[arg(value_parser = choice(Compression::all().filter(|codec| codec.is_built_in()).map(|codec| (codec.name(), codec))))]
    compression: Option<Compression>,
    /// The type of the spectra and their preview [default: as the input has it, else float]
    #[arg(long = "type", value_name = "TYPE", value_parser = choice([("half", SampleType::Half), ("float", SampleType::Float)]))]
    sample_type: Option<SampleType>,
    /// How hard the codec works
    #[arg(long, default_value = "balanced")]
    #[arg(value_parser = choice([("fastest", Effort::Fastest), ("balanced", Effort::Balanced), ("smallest", Effort::Smallest)]))]
    effort: Effort,
    /// Round spectra to this many mantissa bits, so that they compress better
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(1..=23))]
    precision: Option<u32>,
    /// Where the RGB preview comes from; auto keeps a stored one while it is right
    #[arg(long, default_value = "auto")]
    #[arg(value_parser = choice([("auto", Preview::Auto), ("generate", Preview::Generate), ("none", Preview::None)]))]
    preview: Preview,
    /// Clamp values that do not fit the type, where the default is an error
    #[arg(long)]
    clamp: bool,
    /// Write only the re-radiation pairs that are given, not the whole upper triangle
    #[arg(long)]
    sparse: bool,
    /// Wait for the file to reach the disk before it replaces the old one
    #[arg(long)]
    sync: bool,
}

impl Storage {
    pub(super) fn write_options(&self, terminal: &Terminal) -> WriteOptions {
        let Self { compression, sample_type, effort, precision, preview, clamp, sparse, sync } = *self;
        WriteOptions {
            compression,
            sample_type,
            effort,
            mantissa_bits: precision.unwrap_or(0),
            preview,
            clamp,
            sparse,
            sync,
            ..terminal.write_options()
        }
    }
}
