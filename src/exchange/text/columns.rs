//! Tells the columns that hold spectra from row numbers, remarks and further wavelengths.

use super::axis::is_index;
use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{has_digit, is_damaged, is_numeric};
use super::sheet::Series;
use crate::base::{Collect, MapItems, Report, Result, bail, warning};
use crate::exchange::{quoted, unit::Unit};
use crate::layout::is_digits;

/// The rows of a table that has a spectrum in each column.
pub(super) struct Columns<'g, 'a> {
    pub rows: Vec<&'g TextRow<'a>>,
    /// The rows whose cells stand over the columns, the nearest first.
    pub headings: Vec<&'g TextRow<'a>>,
}

impl<'a> Columns<'_, 'a> {
    pub(super) fn series(&self, column: usize) -> Result<Series<'a>> {
        let headings = self.headings.iter().map(|row| row.cell(column)).collect_vec();
        Series::new(format!("column {}", column + 1), headings, self.rows.iter().map(|row| row.located(column)))
    }

    /// Refuses commas that may stand inside numbers, as in `400,0,25` or `400,1,234.5`, from column `first` on.
    pub(super) fn check_commas(&self, grid: &TextGrid, first: usize) -> Result<()> {
        let rows = || self.rows.iter();
        let Some(widest) = rows().rev().max_by_key(|row| row.width()) else { return Ok(()) };
        let is_settled = !grid.has_doubtful_commas || self.headings.iter().any(|row| row.width() == widest.width());
        if is_settled || rows().any(|row| row.text.contains('"') || row.text.contains(", ")) {
            return Ok(());
        }
        // Where points mark the decimals, a comma can only group thousands.
        let has_points = rows().any(|row| row.text.contains('.'));
        let is_head = |cell: &str| is_digits(cell.trim_start_matches('-')) && (!has_points || cell.len() <= 3);
        let is_tail = |cell: &str| match has_points {
            true => cell.split('.').next().is_some_and(|whole| whole.len() == 3 && is_digits(whole)),
            false => cell.split(['e', 'E']).next().is_some_and(is_digits),
        };
        let joins = |row: &TextRow, at| row.width() <= at + 1 || (is_head(row.cell(at)) && is_tail(row.cell(at + 1)));
        if (first..widest.width().min(64).saturating_sub(1)).any(|column| rows().all(|row| joins(row, column))) {
            let advice = "give each column a heading, use semicolons, or give --decimal point if they all separate";
            let (line, text) = (widest.line, quoted(widest.text));
            bail!(Corrupt, "line {line}: the commas in {text} may separate columns or stand inside numbers; {advice}");
        }
        Ok(())
    }

    /// The columns that hold spectra. `axis` is the column of the wavelengths, if the file has one.
    pub(super) fn spectra(&self, axis: Option<usize>, report: &Report) -> Result<Vec<Series<'a>>> {
        let rows = &self.rows;
        let reach = |row: &TextRow| row.cells.iter().rposition(|cell| is_numeric(cell)).map_or(0, |last| last + 1);
        let Some(widest) = rows.iter().max_by_key(|row| reach(row)) else { return Ok(Vec::new()) };
        let extent = reach(widest);
        if let Some(short) = rows.iter().find(|row| row.cells.len() < extent) {
            return Err(short.width_error(widest));
        }
        let wavelengths = axis.map(|column| self.series(column)).transpose()?;
        let wavelengths = wavelengths.map(|series| (series.numbers(), series.unit()));
        let (mut spectra, mut counters) = (Vec::new(), Vec::new());
        let (mut is_data, mut other_axis) = (true, None);
        for column in 0..rows.iter().map(|row| row.cells.len()).min().unwrap_or_default() {
            let series = Series { other_axis, ..self.series(column)? };
            let numbers = series.numbers();
            // A few numbers that stand apart from the table are a note beside it.
            let filled = series.cells.iter().filter(|cell| is_numeric(cell.text)).count();
            is_data = filled > 0 && (is_data || filled * 2 >= rows.len());
            let is_before = column < axis.unwrap_or(1);
            let is_constant = numbers.len() > 2 && numbers.iter().all(|&number| number == numbers[0]);
            match &wavelengths {
                _ if axis == Some(column) => other_axis = None,
                _ if !is_data => warn_unread(&series, report),
                Some((own, unit)) if holds_wavelengths(&series, &numbers, own, column + 1 < extent) => {
                    other_axis = (!are_same_wavelengths((own, *unit), (&numbers, series.unit()))).then_some(column);
                    // With no values to its right, the rule of the nearest column on the left does not hold.
                    if other_axis.is_some() && column + 1 == extent {
                        let first = series.cells[0];
                        bail!(Corrupt, "{first} starts a second, different set of wavelengths; give each table a file");
                    }
                }
                // Some tables repeat the number of the sample on each of its lines.
                Some(_) if is_before && is_constant => counters.push(series),
                _ if numbers.len() < rows.len() || !is_index(&numbers) => spectra.push(series),
                _ if series.is_headed(labels::names_index) => {}
                _ if is_before && (series.headings.is_empty() || numbers[0] <= 1.0) => counters.push(series),
                _ => spectra.push(series),
            }
        }
        // If there is no other column, 1, 2, 3 are the values.
        Ok(if spectra.is_empty() { counters } else { spectra })
    }
}

/// Whether a column holds wavelengths too: the `positions` in another unit, or those of the spectrum after it.
fn holds_wavelengths(series: &Series, numbers: &[f64], positions: &[f64], has_next: bool) -> bool {
    let pairs = || numbers.iter().zip(positions);
    let Some((&first, &origin)) = pairs().next() else { return false };
    let is_reciprocal = || pairs().all(|(a, b)| (a * b / (first * origin) - 1.0).abs() < 0.01);
    // Curves that were traced from one plot each have their own points, near those of the others.
    let is_close = || origin >= 100.0 && numbers.is_sorted() && pairs().all(|(a, b)| (0.7..1.4).contains(&(a / b)));
    let is_in_step = || pairs().all(|(a, b)| *a >= 100.0 && (a - b - (first - origin)).abs() < 1e-6);
    let has_evidence = || numbers.len() > 2 || (origin..positions[1]).contains(&first);
    (series.is_headed(labels::names_axis) && !series.is_headed(labels::says_error))
        || (series.unit().is_some_and(|unit| !unit.is_length()) && is_reciprocal())
        || (has_next && numbers.len() > 1 && (is_in_step() || (is_close() && has_evidence())))
}

/// Whether two columns, each with the unit in its heading, give the same wavelengths.
fn are_same_wavelengths(a: (&[f64], Option<Unit>), b: (&[f64], Option<Unit>)) -> bool {
    let by_size = |all: &[f64]| if all.iter().all(|&at| at < 30.0) { Unit::Micrometers } else { Unit::Nanometers };
    let [a_unit, b_unit] = [a, b].map_items(|(numbers, unit)| unit.unwrap_or(by_size(numbers)));
    // A conversion to another unit may have been rounded.
    let is_same = |(&a, &b)| (a_unit.rough_nm(a) / b_unit.rough_nm(b) - 1.0).abs() < 0.01;
    a.0 == b.0 || (a_unit != b_unit && a.0.len() == b.0.len() && a.0.iter().zip(b.0).all(is_same))
}

/// Warns of a column that is not read, unless it holds only words.
fn warn_unread(series: &Series, report: &Report) {
    let is_blank = !series.headings.is_empty() && series.cells.iter().all(|cell| cell.text.is_empty());
    if let Some(cell) = series.cells.iter().find(|cell| is_blank || has_digit(cell.text) || is_damaged(cell.text)) {
        warning!(report, "{series} holds no spectrum and is not read; see {cell}");
    }
}
