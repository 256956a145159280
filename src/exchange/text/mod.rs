//! Spectra in text files, as instruments, spreadsheets and people save them.
//!
//! `cgats` reads the one format that has a grammar. Other text is split into cells by `grid`, `axis`
//! finds the wavelengths among them, and `down` or `across` collects the table around those. Either way
//! the result is a `sheet` of cells, which `values` turns into numbers and `order` sorts by wavelength.
//! A file that could mean two things is refused with the number of the line.

mod across;
mod axis;
mod cgats;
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

use super::encoding;
use super::unit::Unit;
use crate::base::{Collect, Limits, Report, Result, bail, warning};
use crate::layout::{Bands, Kind, Spectrum};
use grid::{TextGrid, TextRow};
use sheet::{Sheet, Wavelengths};
use std::path::Path;

/// What a caller knows about a file that its text may not say.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// Patterns for the headings of the columns to read, or their numbers from 1.
    pub columns: Option<&'a str>,
    /// The wavelengths of a file that holds only values.
    pub wavelengths: Option<&'a Bands>,
    /// The kind of spectra to read from a table that holds both.
    pub kind: Option<Kind>,
    pub unit: Option<Unit>,
    pub decimal: Option<Decimal>,
    /// The factor for the values, in place of any that the file asks for.
    pub scale: Option<f64>,
}

/// One or more spectra on the same wavelengths.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SpectraTable {
    /// Nanometres, ascending.
    pub wavelengths: Vec<f64>,
    /// Each has a value for every wavelength.
    pub spectra: Vec<Vec<f64>>,
    /// The heading of each spectrum, or an empty string.
    pub names: Vec<String>,
    /// The kind of the spectra, if the file says it.
    pub kind: Option<Kind>,
}

impl SpectraTable {
    /// Every spectrum as a curve.
    pub(crate) fn curves(&self) -> Result<Vec<Spectrum>> {
        self.spectra.iter().map(|values| Spectrum::new(&self.wavelengths, values)).try_collect_vec()
    }

    /// The only spectrum.
    pub(crate) fn single(&self) -> Result<Spectrum> {
        match self.spectra.len() {
            1 => Ok(self.curves()?.remove(0)),
            count => bail!(Argument, "the file holds {count} spectra where one is needed; keep or choose one of them"),
        }
    }
}

/// Reads a file that holds one spectrum.
#[cfg(feature = "cli")]
pub(crate) fn read_spectrum(path: &Path, limits: &Limits, report: &Report) -> Result<Spectrum> {
    read_table(path, &Hints::default(), limits, report)?.single().map_err(|cause| cause.about(path.display()))
}

/// Reads a file that holds any number of spectra. Errors and warnings name the file.
pub(crate) fn read_table(path: &Path, hints: &Hints, limits: &Limits, report: &Report) -> Result<SpectraTable> {
    super::about_file(path, report, |report| parse_table(&encoding::read(path, limits)?, hints, limits, report))
}

/// Reads the spectra in the bytes of a text file.
pub(crate) fn parse_table(bytes: &[u8], hints: &Hints, limits: &Limits, report: &Report) -> Result<SpectraTable> {
    limits.check_text_bytes(bytes.len() as u64)?;
    let text = encoding::decode(bytes)?;
    let text = grid::normalize(&text);
    if text.contains("##JCAMP") || text.contains("##XYDATA") {
        bail!(Unsupported, "this is JCAMP-DX, whose numbers are packed and scaled; export the spectrum as CSV");
    }
    let sheet = match cgats::is_cgats(&text) {
        true => cgats::parse(&text, hints, limits, report)?,
        false => find_table(&TextGrid::new(&text, hints.decimal, limits)?, hints, report)?,
    };
    values::read(&sheet, hints, limits, report)
}

/// The table in text that has no fixed format, with only the spectra that are to be read.
fn find_table<'a>(grid: &TextGrid<'a>, hints: &Hints, report: &Report) -> Result<Sheet<'a>> {
    let runs = axis::runs_down(grid)?;
    if let Some(bands) = hints.wavelengths.map(Bands::wavelengths) {
        let is_own = |axis: &axis::Axis| axis.is_named || (axis.is_sized && axis.run.positions == bands);
        if let Some(axis) = axis::find(grid, &runs, hints.unit, &Report::default()).filter(is_own) {
            let line = grid.rows[axis.run.row].line;
            bail!(Argument, "line {line} has wavelengths of its own; leave out --wavelengths");
        }
        let table = down::bare_table(grid, bands, report).and_then(|sheet| sheet.select(hints, report));
        return match (table, hints.columns.and_then(|patterns| across::chosen_columns(grid, patterns, bands))) {
            (Err(_), Some(rows)) => rows,
            (Ok(table), Some(Ok(rows))) if table.spectra.len() > 1 && rows.spectra.len() == bands.len() => {
                warning!(report, "the chosen columns are as many as the lines; each column is taken for a spectrum");
                Ok(table)
            }
            (table, _) => table,
        };
    }
    let with_digits = grid.rows.iter().filter(|row| !row.is_comment && number::has_digit(row.text));
    let sheet = match axis::find(grid, &runs, hints.unit, report) {
        Some(axis) if axis.is_across => across::table(grid, &axis, report)?,
        Some(axis) => {
            let chosen = hints.columns.and_then(|patterns| down::chosen_axis(grid, &axis, &runs, patterns));
            down::table(grid, &chosen.unwrap_or(axis), &runs, report)?
        }
        None => match with_digits.min_by_key(|row| row.numbers == 0) {
            None => bail!(Corrupt, "no line holds numbers; a spectrum is a table with lines such as \"550,0.5\""),
            Some(row) => bail!(Corrupt, "no column or row looks like wavelengths (numbers start at {row}); {NAME_IT}"),
        },
    };
    check_coverage(grid, &sheet)?;
    sheet.select(hints, report)
}

const NAME_IT: &str = "head the wavelengths \"wavelength (nm)\", or import a file of bare values with --wavelengths";

/// Refuses a table that no heading confirms and that leaves out most of the file's data.
fn check_coverage(grid: &TextGrid, sheet: &Sheet) -> Result<()> {
    let (Wavelengths::Cells(axis), Some(last)) = (&sheet.wavelengths, sheet.spectra.last()) else { return Ok(()) };
    let lines = axis.cells[0].line..=last.cells[last.cells.len() - 1].line;
    // A setting is a word with a number or two. Any other line with numbers may be data.
    let is_data = |row: &&TextRow| row.numbers > 2 || (!row.is_comment && number::has_only_numbers(row.text));
    let outside = grid.rows.iter().filter(|row| !lines.contains(&row.line)).filter(is_data);
    let left_out: usize = outside.clone().map(|row| row.numbers.max(1)).sum();
    let is_most = left_out > axis.cells.len() * (sheet.spectra.len() + 1) && !axis.is_headed(labels::names_axis);
    let Some(row) = outside.clone().next().filter(|_| is_most) else { return Ok(()) };
    bail!(Corrupt, "the table at line {} leaves out most of the numbers, from {row}; {NAME_IT}", lines.start())
}
