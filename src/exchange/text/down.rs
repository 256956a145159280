//! Cuts out a table that has a spectrum in each column, and accounts for the lines around it.

use super::axis::{Axis, Run, rows_above};
use super::columns::{check_commas, spectra};
use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{first_number, is_damaged, value};
use super::sheet::{SKIP, Series, Sheet};
use crate::base::{Error, Report, Result, bail, error};
use crate::exchange::quoted;
use crate::exchange::unit::Unit;

/// The table around wavelengths that run down a column.
///
/// `doubts_commas` is whether the commas at which the grid was cut might stand inside numbers.
pub(super) fn cut<'a>(
    grid: &TextGrid<'a>,
    axis: &Axis<'a>,
    runs: &[Run<'a>],
    doubts_commas: bool,
    report: &Report,
) -> Result<Sheet<'a>> {
    let column = axis.run.column;
    let [first, last] = span(axis, runs);
    let is_data = |row: &&TextRow| !row.is_comment && axis.holds(row.cell(column));
    let rows: Vec<&TextRow> = grid.rows[first..=last].iter().filter(is_data).collect();
    let headings = headings(grid, first, &rows);
    check_inside(&grid.rows[first..=last], axis, &headings, report)?;
    check_before(&grid.rows[..first], axis, report)?;
    check_after(&grid.rows[last + 1..], axis, report)?;
    if doubts_commas {
        check_commas(&rows, &headings, 1)?;
    }
    let wavelengths = Series::down(&rows, &headings, column)?;
    let spectra = spectra(&rows, &headings, Some((column, &wavelengths)), report)?;
    Ok(Sheet::new(grid, first, Some(wavelengths), spectra))
}

/// A table of nothing but values, `count` to a spectrum, whichever way they run.
pub(super) fn cut_bare<'a>(
    grid: &TextGrid<'a>,
    count: usize,
    doubts_commas: bool,
    report: &Report,
) -> Result<Sheet<'a>> {
    let is_data = |row: &TextRow| row.numbers * 2 > row.width();
    let first = grid.rows.iter().position(is_data).unwrap_or_default();
    let last = grid.rows.iter().rposition(is_data).map_or(0, |last| last + 1);
    let rows: Vec<&TextRow> = grid.rows[first..last].iter().filter(|row| !row.is_comment).collect();
    let spectra = if rows.len() == count {
        let headings = headings(grid, first, &rows);
        if doubts_commas {
            check_commas(&rows, &headings, 0)?;
        }
        spectra(&rows, &headings, None, report)?
    } else if !rows.is_empty() && rows.iter().all(|row| row.numbers == count) {
        rows.iter().map(|row| Series::across(row, row.width() - count, count)).collect()
    } else {
        let (lines, cells) = (rows.len(), rows.first().map_or(0, |row| row.numbers));
        bail!(Argument, "{count} wavelengths are given, but the file has {lines} lines of {cells} numbers");
    };
    Ok(Sheet::new(grid, first, None, spectra))
}

/// The first and the last row of the table: the axis, and the runs in its column that are more of the same.
fn span(axis: &Axis, runs: &[Run]) -> [usize; 2] {
    let own = &axis.run;
    let is_alike = |at: &f64| (0.1..10.0).contains(&(at / own.positions[own.positions.len() / 2]));
    let is_block = |run: &Run| run.positions.len() >= 3 && run.positions.iter().all(is_alike);
    let beside = runs.iter().filter(|run| run.column == own.column && run.first.prefix == own.first.prefix);
    let more = beside.filter(|run| is_block(run) || run.positions.iter().any(|&at| own.is_near(at)));
    more.fold([own.row, own.last_row], |[first, last], run| [first.min(run.row), last.max(run.last_row)])
}

fn names_axis(row: &TextRow) -> bool {
    row.cells.iter().any(|cell| labels::names_axis(cell))
}

/// The rows above the data whose cells stand over its columns, the nearest first.
fn headings<'g, 'a>(grid: &'g TextGrid<'a>, first: usize, rows: &[&TextRow]) -> Vec<&'g TextRow<'a>> {
    let width = rows.iter().map(|row| row.width()).max().unwrap_or_default();
    let fits = |row: &TextRow| if grid.delimiter == ' ' { row.width() == width } else { row.cells.len() >= width };
    let is_rule = |row: &TextRow| !row.text.contains(|c: char| c.is_alphanumeric() || c == '%');
    let is_marker = |row: &TextRow| row.width() == 1 && !fits(row);
    // A preamble's `key,value` is as wide as a table of one spectrum.
    let is_setting =
        |row: &TextRow| width == 2 && row.cells.iter().any(|cell| value(cell).is_some()) && !names_axis(row);
    let above = rows_above(grid, first).filter(|row| !is_rule(row)).skip_while(|row| is_marker(row));
    let mut headings: Vec<&TextRow> = above.take_while(|row| fits(row) && !is_setting(row)).collect();
    // A row of units may stand under the names. What stands above them is a title.
    let has_names =
        |row: &&TextRow| row.cells.iter().any(|cell| labels::names_axis(cell) && Unit::parse(cell).is_none());
    headings.truncate(headings.iter().position(has_names).map_or(2, |top| top + 1));
    headings
}

fn no_wavelength(row: &TextRow, axis: &Axis) -> Error {
    let cell = row.cell(axis.run.column);
    let fault = if axis.holds(cell) && row.width() == 1 { "has no value beside it" } else { "is not a wavelength" };
    error!(Corrupt, "line {}: {} {fault}; {SKIP}", row.line, quoted(cell))
}

fn has_value(row: &TextRow) -> bool {
    row.cells.iter().any(|cell| value(cell).is_some())
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

fn warn_unread(row: &TextRow, report: &Report) {
    report.warn("", format!("line {} has no wavelength and is not read: {}", row.line, quoted(row.text)));
}

/// Between the first and the last wavelength, only words may stand.
fn check_inside(rows: &[TextRow], axis: &Axis, headings: &[&TextRow], report: &Report) -> Result<()> {
    let is_repeat = |row: &TextRow| headings.iter().any(|heading| heading.cells == row.cells);
    for row in rows.iter().filter(|row| !row.is_comment && !axis.holds(row.cell(axis.run.column)) && !is_repeat(row)) {
        if has_value(row) || starts_with_digit(row.text) {
            return Err(no_wavelength(row, axis));
        }
        warn_unread(row, report);
    }
    Ok(())
}

/// Refuses a line next to the table that looks like one of its own with a damaged wavelength.
fn check_neighbor(row: &TextRow, axis: &Axis) -> Result<()> {
    let cell = row.cell(axis.run.column);
    let is_near = first_number(cell).is_some_and(|at| axis.run.is_near(at));
    if (is_near && starts_with_digit(cell)) || ((is_near || is_damaged(cell)) && has_value(row)) {
        return Err(no_wavelength(row, axis));
    }
    Ok(())
}

/// Numbers on the line before the table are a setting or the names of samples, unless they look like data.
fn check_before(rows: &[TextRow], axis: &Axis, report: &Report) -> Result<()> {
    let mut above = rows.iter().rev().filter(|row| !row.is_comment);
    let Some(row) = above.next() else { return Ok(()) };
    // Some programs put the number of points, or a column of settings, before them.
    if row.cells.len() == 1 && has_value(row) {
        let is_preamble =
            row.cell(0).parse() == Ok(axis.run.positions.len()) || rows.last().is_some_and(|row| row.is_comment);
        return if is_preamble { Ok(()) } else { check_neighbor(row, axis).map(|()| warn_unread(row, report)) };
    }
    check_neighbor(row, axis)?;
    let cell = row.cell(axis.run.column);
    let is_under_heading = !names_axis(row) && above.next().is_some_and(|row| names_axis(row) && !has_value(row));
    let has_fraction = row.cells.iter().filter_map(|cell| value(cell)).any(|number| number.rough().fract() != 0.0);
    if cell.is_empty() && has_value(row) && (has_fraction || is_under_heading) {
        return Err(no_wavelength(row, axis));
    }
    if has_value(row) && (cell.is_empty() || starts_with_digit(cell) || is_under_heading) {
        warn_unread(row, report);
    }
    Ok(())
}

/// Numbers on the line after the table may be a total.
fn check_after(rows: &[TextRow], axis: &Axis, report: &Report) -> Result<()> {
    let Some(row) = rows.iter().find(|row| !row.is_comment) else { return Ok(()) };
    check_neighbor(row, axis)?;
    if has_value(row) || starts_with_digit(row.text) {
        warn_unread(row, report);
    }
    Ok(())
}
