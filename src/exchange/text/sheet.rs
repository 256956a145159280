//! A table cut out of its grid. From here on it does not matter which way it ran.

use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::Position;
use crate::base::{Result, alloc};
use crate::exchange::quoted;
use crate::exchange::unit::Unit;

/// The fix for a line that spoils a table.
pub(super) const SKIP: &str = "correct it, or put # before the line if it is not data";

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub line: usize,
    pub text: &'a str,
}

/// The cells of one spectrum, or of the wavelengths.
#[derive(Clone, Debug)]
pub(super) struct Series<'a> {
    /// Its headings, the nearest first.
    pub headings: Vec<&'a str>,
    /// `column 2` or `line 7`.
    pub place: String,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Series<'a> {
    pub(super) fn down(rows: &[&TextRow<'a>], headings: &[&TextRow<'a>], column: usize) -> Result<Self> {
        let mut cells = Vec::new();
        alloc::reserve(&mut cells, rows.len())?;
        cells.extend(rows.iter().map(|row| Cell { line: row.line, text: row.cell(column) }));
        let headings = headings.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).collect();
        Ok(Self { headings, place: format!("column {}", column + 1), cells })
    }

    pub(super) fn across(row: &TextRow<'a>, start: usize, count: usize) -> Self {
        let cells = (start..start + count).map(|column| Cell { line: row.line, text: row.cell(column) }).collect();
        let headings = row.cells.iter().take(start).copied().filter(|cell| !cell.is_empty()).collect();
        Self { headings, place: format!("line {}", row.line), cells }
    }

    pub(super) fn numbers(&self) -> Vec<f64> {
        self.cells.iter().filter_map(|cell| Some(Position::parse(cell.text)?.number.rough())).collect()
    }

    /// Whether any of its headings passes `test`.
    pub(super) fn is_headed(&self, test: fn(&str) -> bool) -> bool {
        self.headings.iter().any(|heading| test(heading))
    }

    /// The unit that its headings give it, if it holds wavelengths.
    pub(super) fn unit(&self) -> Option<Unit> {
        self.headings.iter().find_map(|heading| labels::unit(heading))
    }

    /// Its place and its heading, for a message.
    pub(super) fn label(&self) -> String {
        match self.headings.first() {
            Some(heading) => format!("{} ({})", self.place, quoted(heading)),
            None => self.place.clone(),
        }
    }
}

pub(super) struct Sheet<'a> {
    /// `None` where the caller gives the wavelengths.
    pub axis: Option<Series<'a>>,
    pub spectra: Vec<Series<'a>>,
    /// The lines above the table, the nearest first.
    pub preamble: Vec<&'a str>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(
        grid: &TextGrid<'a>,
        first_row: usize,
        axis: Option<Series<'a>>,
        spectra: Vec<Series<'a>>,
    ) -> Self {
        Self { axis, spectra, preamble: grid.rows[..first_row].iter().rev().map(|row| row.text).collect() }
    }
}
