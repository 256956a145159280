//! The cells of a table, grouped by spectrum, and the choice of the spectra to read.

use super::grid::{TextGrid, TextRow};
use super::number::{Position, is_numeric};
use super::{Hints, labels};
use crate::base::{Collect, Report, Result, Sort, alloc, bail, list_some, warning};
use crate::exchange::unit::Unit;
use crate::exchange::{glob, quoted};
use crate::layout::Kind;
use std::fmt;

/// Some text and the number of its line, both of which it displays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}: {}", self.line, quoted(self.text))
    }
}

/// The cells of one spectrum, or of the wavelengths. It displays as its place and its heading.
#[derive(Clone, Debug)]
pub(super) struct Series<'a> {
    /// The last heading is the name of the spectrum.
    pub headings: Vec<&'a str>,
    /// `column 2` or `line 7`.
    pub place: String,
    pub cells: Vec<Cell<'a>>,
    /// The column of its wavelengths, if they are not those of the table.
    pub other_axis: Option<usize>,
}

impl<'a> Series<'a> {
    pub(super) fn new(place: String, headings: Vec<&'a str>, cells: impl Iterator<Item = Cell<'a>>) -> Result<Self> {
        let mut series = Self { headings, place, cells: Vec::new(), other_axis: None };
        series.headings.retain(|heading| !heading.is_empty());
        alloc::reserve(&mut series.cells, cells.size_hint().0)?;
        series.cells.extend(cells);
        Ok(series)
    }

    /// The cells before the first of `columns` are the headings, and a word among them is the name.
    pub(super) fn across(row: &TextRow<'a>, columns: impl Iterator<Item = usize> + Clone) -> Result<Self> {
        let mut headings = (0..columns.clone().next().unwrap_or(0)).map(|column| row.cell(column)).collect_vec();
        headings.order_by_key(|cell| !is_numeric(cell) && Unit::parse(cell).is_none());
        Self::new(format!("line {}", row.line), headings, columns.map(|column| row.located(column)))
    }

    pub(super) fn numbers(&self) -> Vec<f64> {
        self.cells.iter().filter_map(|cell| Some(Position::parse(cell.text)?.number.rough())).collect_vec()
    }

    /// Whether any of its headings passes `test`.
    pub(super) fn is_headed(&self, test: fn(&str) -> bool) -> bool {
        self.headings.iter().any(|heading| test(heading))
    }

    /// The unit that its headings give it, if it holds wavelengths.
    pub(super) fn unit(&self) -> Option<Unit> {
        self.headings.iter().find_map(|heading| labels::unit(heading))
    }

    fn kind(&self) -> Option<Kind> {
        labels::kind(&self.headings.join(" ")).filter(|_| self.is_headed(labels::names_quantity))
    }
}

impl fmt::Display for Series<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let heading = self.headings.last().map(|heading| format!(" ({})", quoted(heading)));
        write!(out, "{}{}", self.place, heading.unwrap_or_default())
    }
}

pub(super) enum Wavelengths<'a> {
    Cells(Series<'a>),
    /// Nanometres that the caller gives, or that follow from a range in the file.
    Known(Vec<f64>),
}

/// A table whose cells are still text, and what the rest of the file says about it.
pub(super) struct Sheet<'a> {
    pub wavelengths: Wavelengths<'a>,
    pub spectra: Vec<Series<'a>>,
    pub unit: Option<Unit>,
    pub kind: Option<Kind>,
    /// The number that stands for a value of 1, such as 100 for percentages.
    pub norm: Option<f64>,
    pub delimiter: char,
}

impl<'a> Sheet<'a> {
    /// The rows above `first` are the preamble, in which a nearer line overrules a farther one.
    pub(super) fn new(grid: &TextGrid, first: usize, wavelengths: Wavelengths<'a>, spectra: Vec<Series<'a>>) -> Self {
        let preamble = || grid.rows[..first].iter().rev().map(|row| row.text);
        // A heading whose words do not line up with the columns still describes a lone spectrum.
        let is_lone = matches!(&spectra[..], [only] if only.headings.is_empty());
        let loose_heading = preamble().next().filter(|line| is_lone && labels::names_axis(line));
        let about_values = loose_heading.into_iter().chain(preamble().filter(|line| labels::describes_values(line)));
        let norm = about_values.clone().any(labels::says_percent).then_some(100.0);
        let (unit, kind) = (preamble().find_map(labels::preamble_unit), about_values.clone().find_map(labels::kind));
        Self { wavelengths, spectra, unit, kind, norm, delimiter: grid.delimiter }
    }

    /// Keeps the spectra that the caller chooses, or else those that the headings show to be results.
    pub(super) fn select(mut self, hints: &Hints, report: &Report) -> Result<Self> {
        let is_there = |kind: &Kind| self.spectra.iter().any(|series| series.kind() == Some(*kind));
        let wanted = hints.kind.into_iter().chain([Kind::Reflective, Kind::Emissive]).find(is_there);
        let is_raw = |series: &Series| series.is_headed(labels::says_raw) || series.is_headed(labels::says_absorbance);
        let is_other = |series: &Series| series.kind().map_or(is_raw(series), |kind| Some(kind) != wanted);
        let is_extra = |series: &Series| series.is_headed(labels::says_error) || (wanted.is_some() && is_other(series));
        if let Some(patterns) = hints.columns {
            self.spectra = choose(&self.spectra, patterns)?;
        } else if !self.spectra.iter().all(is_extra) && self.spectra.iter().any(is_extra) {
            let extra = list_some(self.spectra.iter().filter(|series| is_extra(series)));
            warning!(report, "left out as errors, raw readings or another quantity: {extra}; --channels takes them");
            self.spectra.retain(|series| !is_extra(series));
        }
        if let Some((series, column)) = self.spectra.iter().find_map(|series| Some((series, series.other_axis? + 1))) {
            let (line, fix) = (series.cells[0].line, "give each table a file, or choose one with --channels");
            bail!(Corrupt, "line {line}: {series} has a second, different set of wavelengths (column {column}); {fix}");
        }
        let headings = self.spectra.iter().flat_map(|series| &series.headings).copied().collect_vec();
        self.kind = labels::kind(&headings.join(" ")).or(self.kind.filter(|_| !self.spectra.iter().any(is_raw)));
        Ok(self)
    }
}

/// The spectra whose heading or number fits `patterns`.
pub(super) fn choose<'a>(spectra: &[Series<'a>], patterns: &str) -> Result<Vec<Series<'a>>> {
    let chosen = glob::choose(patterns, spectra.len(), &|index| spectra[index].headings.clone());
    if chosen.is_empty() {
        let (count, all) = (spectra.len(), list_some(spectra));
        bail!(NotFound, "no spectrum has the heading or number {patterns:?}; the {count} spectra are in {all}");
    }
    Ok(chosen.into_iter().map(|index| spectra[index].clone()).collect_vec())
}
