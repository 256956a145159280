//! Spectra in text files, as instruments, spreadsheets and people save them.
//!
//! `grid` cuts the text into cells, `axis` finds the wavelengths among them, `down` or `across` cuts
//! out the `sheet` around those, `values` reads its numbers and `order` sorts them. What stays
//! ambiguous is refused with its line.

mod across;
mod axis;
mod columns;
mod down;
mod grid;
mod labels;
mod number;
mod order;
mod sheet;
#[cfg(test)]
mod tests;
mod values;

pub(super) use labels::kind as kind_in_words;
pub use number::Decimal;

use super::unit::Unit;
use super::{encoding, glob, quoted};
use crate::base::{Limits, Report, Result, bail, error, list_some};
use crate::layout::{Bands, Kind, Spectrum};
use grid::TextGrid;
use sheet::{Series, Sheet};
use std::path::Path;

/// What a caller knows about a file that its text may not say.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// Patterns for the headings of the spectra to read, or their numbers from 1.
    pub columns: Option<&'a str>,
    /// For a file of nothing but values.
    pub wavelengths: Option<&'a Bands>,
    pub unit: Option<Unit>,
    pub decimal: Option<Decimal>,
    /// The factor for the values, in place of the 0.01 of percentages.
    pub scale: Option<f64>,
}

/// One or more spectra on the same wavelengths.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    /// Nanometres, ascending.
    pub wavelengths: Vec<f64>,
    /// Each has a value for every wavelength.
    pub spectra: Vec<Vec<f64>>,
    /// The heading of each spectrum, or an empty string.
    pub names: Vec<String>,
    /// What the headings say that the spectra are.
    pub kind: Option<Kind>,
}

impl Table {
    /// Every spectrum as a curve.
    pub(crate) fn curves(&self) -> Result<Vec<Spectrum>> {
        self.spectra.iter().map(|values| Spectrum::new(&self.wavelengths, values)).collect()
    }

    /// The only spectrum.
    pub(crate) fn single(&self) -> Result<Spectrum> {
        let several = |all: Vec<_>| {
            error!(Argument, "the file holds {} spectra where one is needed; keep or choose one of them", all.len())
        };
        <[_; 1]>::try_from(self.curves()?).map(|[only]| only).map_err(several)
    }
}

/// Reads a file that holds one spectrum.
#[cfg(feature = "cli")]
pub(crate) fn read_spectrum(path: &Path, limits: &Limits, report: &Report) -> Result<Spectrum> {
    read_table(path, &Hints::default(), limits, report)?.single().map_err(|cause| cause.about(path.display()))
}

/// Reads a file that holds any number of spectra. Errors and warnings name the file.
pub(crate) fn read_table(path: &Path, hints: &Hints, limits: &Limits, report: &Report) -> Result<Table> {
    super::about_file(path, report, |report| parse_table(&encoding::read(path, limits)?, hints, limits, report))
}

/// Reads the spectra in the bytes of a text file.
pub(crate) fn parse_table(bytes: &[u8], hints: &Hints, limits: &Limits, report: &Report) -> Result<Table> {
    limits.check_text_bytes(bytes.len() as u64)?;
    let text = encoding::decode(bytes)?;
    let text = grid::normalize(&text);
    if text.contains("##JCAMP") || text.contains("##XYDATA") {
        bail!(Unsupported, "this is JCAMP-DX, whose numbers are packed and scaled; export the spectrum as CSV");
    }
    let grid = TextGrid::new(&text, hints.decimal, limits)?;
    let mut sheet = cut(&grid, hints, report)?;
    if let Some(patterns) = hints.columns {
        sheet.spectra = choose(&sheet.spectra, patterns)?;
    }
    limits.check_dimension(sheet.spectra.len() as u64)?;
    let notation = values::Notation::new(&sheet, hints.decimal, grid.delimiter);
    let wavelengths = match &sheet.axis {
        Some(axis) => values::wavelengths(axis, &sheet.preamble, &notation, hints.unit, report)?,
        None => hints.wavelengths.map(|bands| bands.wavelengths().to_vec()).unwrap_or_default(),
    };
    limits.check_channels(wavelengths.len() as u64)?;
    let mut spectra = read_values(&sheet, &notation, hints.scale, report)?;
    let Some(lead) = sheet.axis.as_ref().or(sheet.spectra.first()).filter(|_| !spectra.is_empty()) else {
        bail!(Corrupt, "the table has wavelengths but no column of numbers beside them");
    };
    let lines: Vec<usize> = lead.cells.iter().map(|cell| cell.line).collect();
    let order = order::Points { wavelengths: &wavelengths, lines: &lines, spectra: &spectra }.order(report)?;
    let sorted = |numbers: &[f64]| order.iter().map(|&index| numbers[index]).collect::<Vec<f64>>();
    for (values, series) in spectra.iter_mut().zip(&sheet.spectra) {
        *values = sorted(values);
        values::close_gaps(values, &order, series, report)?;
    }
    let headings: Vec<&str> = sheet.spectra.iter().flat_map(|series| &series.headings).copied().collect();
    let names = sheet.spectra.iter().map(|series| series.headings.last().copied().unwrap_or_default().to_owned());
    Ok(Table {
        wavelengths: sorted(&wavelengths),
        spectra,
        names: names.collect(),
        kind: labels::kind(&headings.join(" ")),
    })
}

fn cut<'a>(grid: &TextGrid<'a>, hints: &Hints, report: &Report) -> Result<Sheet<'a>> {
    let runs = axis::runs_down(grid)?;
    let doubts_commas = grid.delimiter == ',' && hints.decimal != Some(Decimal::Point);
    if let Some(bands) = hints.wavelengths {
        let is_own = |axis: &axis::Axis| axis.is_named || (axis.is_sized && axis.run.positions == bands.wavelengths());
        if let Some(axis) = axis::find(grid, &runs, hints.unit, &Report::default()).filter(is_own) {
            bail!(
                Argument,
                "line {} has wavelengths of its own; leave out --wavelengths",
                grid.rows[axis.run.row].line
            );
        }
        return down::cut_bare(grid, bands.len(), doubts_commas, report);
    }
    match axis::find(grid, &runs, hints.unit, report) {
        Some(axis) if axis.is_across => across::cut(grid, &axis, report),
        Some(axis) => down::cut(grid, &axis, &runs, doubts_commas, report),
        None => match grid.rows.iter().find(|row| !row.is_comment && number::has_digit(row.text)) {
            None => bail!(Corrupt, "no line holds numbers; a spectrum is a table with lines such as \"550,0.5\""),
            Some(row) => bail!(
                Corrupt,
                "no column or row looks like wavelengths (numbers start at line {}: {}); \
                 head theirs \"wavelength (nm)\", or import a file of bare values with --wavelengths",
                row.line,
                quoted(row.text)
            ),
        },
    }
}

/// The spectra whose heading or number fits `patterns`.
fn choose<'a>(spectra: &[Series<'a>], patterns: &str) -> Result<Vec<Series<'a>>> {
    let chosen = glob::choose(patterns, spectra.len(), |index| spectra[index].headings.clone());
    if chosen.is_empty() {
        let all = list_some(spectra.iter().map(Series::label));
        bail!(
            NotFound,
            "no spectrum has the heading or number {patterns:?}; the {} spectra are in {all}",
            spectra.len()
        );
    }
    Ok(chosen.into_iter().map(|index| spectra[index].clone()).collect())
}

fn read_values(
    sheet: &Sheet,
    notation: &values::Notation,
    scale: Option<f64>,
    report: &Report,
) -> Result<Vec<Vec<f64>>> {
    // A heading whose words do not line up with the columns still speaks of a lone spectrum.
    let loose_heading = sheet
        .preamble
        .first()
        .filter(|line| matches!(&sheet.spectra[..], [only] if only.headings.is_empty()) && labels::names_axis(line));
    let all_percent = loose_heading.is_some_and(|line| labels::says_percent(line))
        || sheet.preamble.iter().any(|line| labels::preamble_percent(line));
    let read = |series: &Series| {
        let (values, is_percent) = values::values(series, all_percent, notation, scale)?;
        if is_percent {
            report.warn("", "percentages were divided by 100");
        }
        if series.is_headed(labels::says_absorbance) {
            report.warn("", format!("{} is a logarithm by its heading, and is taken as it is", series.label()));
        }
        Ok(values)
    };
    sheet.spectra.iter().map(read).collect()
}
