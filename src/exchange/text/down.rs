//! Collects a table that has a spectrum in each column, and checks the lines around it.

use super::axis::{Axis, Run, rows_above};
use super::columns::Columns;
use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{first_number, is_damaged, value};
use super::sheet::{Series, Sheet, Wavelengths, choose};
use crate::base::{Collect, Report, Result, bail, warning};
use crate::exchange::unit::Unit;
use std::ops::Range;

/// The table around wavelengths that run down a column.
pub(super) fn table<'a>(grid: &TextGrid<'a>, axis: &Axis, runs: &[Run], report: &Report) -> Result<Sheet<'a>> {
    let (span, columns) = extent(grid, axis, runs);
    check_inside(&grid.rows[span.clone()], axis, &columns.headings, report)?;
    check_before(&grid.rows[..span.start], axis, report)?;
    check_after(&grid.rows[span.end..], axis, report)?;
    columns.check_commas(grid, 1)?;
    let mut wavelengths = columns.series(axis.run.column)?;
    // The next column may give the unit again in every row.
    let unit = columns.rows[0].cell(axis.run.column + 1);
    let is_repeated = columns.rows.iter().all(|row| row.cell(axis.run.column + 1) == unit);
    wavelengths.headings.extend(Unit::parse(unit).filter(|_| is_repeated).map(|_| unit));
    Ok(Sheet::new(grid, span.start, Wavelengths::Cells(wavelengths), columns.spectra(Some(axis.run.column), report)?))
}

/// The nearest wavelengths on the left of the first column that `patterns` choose, if they are not `axis`.
pub(super) fn chosen_axis<'a>(grid: &TextGrid, axis: &Axis, runs: &[Run<'a>], patterns: &str) -> Option<Axis<'a>> {
    let spectra = extent(grid, axis, runs).1.spectra(Some(axis.run.column), &Report::default()).ok()?;
    let column = choose(&spectra, patterns).ok()?[0].other_axis?;
    let run = runs.iter().filter(|run| run.column == column).max_by_key(|run| run.positions.len())?;
    Some(Axis { run: run.clone(), ..*axis })
}

/// A table of nothing but values, one for each of the `bands`, whichever way they run.
pub(super) fn bare_table<'a>(grid: &TextGrid<'a>, bands: &[f64], report: &Report) -> Result<Sheet<'a>> {
    let (count, is_data) = (bands.len(), |row: &TextRow| row.numbers * 2 > row.width());
    let first = grid.rows.iter().position(is_data).unwrap_or_default();
    let last = grid.rows.iter().rposition(is_data).map_or(0, |last| last + 1);
    let rows = grid.rows[first..last].iter().filter(|row| !row.is_comment).collect_vec();
    let spectra = if rows.len() == count {
        let columns = Columns { headings: headings(grid, first, &rows), rows };
        columns.check_commas(grid, 0)?;
        columns.spectra(None, report)?
    } else if !rows.is_empty() && rows.iter().all(|row| row.numbers == count) {
        rows.iter().map(|row| Series::across(row, row.width() - count..row.width())).try_collect_vec()?
    } else {
        let (lines, cells) = (rows.len(), rows.first().map_or(0, |row| row.numbers));
        bail!(Argument, "{count} wavelengths are given, but the file has {lines} lines of {cells} numbers");
    };
    Ok(Sheet::new(grid, first, Wavelengths::Known(bands.into()), spectra))
}

/// The rows that the table spans: those of the axis, and of the runs in its column that continue it.
fn extent<'g, 'a>(grid: &'g TextGrid<'a>, axis: &Axis, runs: &[Run]) -> (Range<usize>, Columns<'g, 'a>) {
    let own = &axis.run;
    let is_alike = |at: &f64| (0.1..10.0).contains(&(at / own.positions[own.positions.len() / 2]));
    let is_block = |run: &Run| run.positions.len() >= 3 && run.positions.iter().all(is_alike);
    let beside = runs.iter().filter(|run| run.column == own.column && run.first.prefix == own.first.prefix);
    let more = beside.filter(|run| is_block(run) || run.positions.iter().any(|&at| own.is_near(at)));
    let span = more.fold(own.row..own.end, |span, run| span.start.min(run.row)..span.end.max(run.end));
    let is_data = |row: &&TextRow| !row.is_comment && axis.holds(row.cell(own.column));
    let rows = grid.rows[span.clone()].iter().filter(is_data).collect_vec();
    (span.clone(), Columns { headings: headings(grid, span.start, &rows), rows })
}

fn names_axis(row: &TextRow) -> bool {
    row.cells.iter().any(|cell| labels::names_axis(cell))
}

/// The rows above the data whose cells stand over its columns, the nearest first.
fn headings<'g, 'a>(grid: &'g TextGrid<'a>, first: usize, rows: &[&TextRow]) -> Vec<&'g TextRow<'a>> {
    let width = rows.iter().map(|row| row.width()).max().unwrap_or_default();
    let fits = |row: &TextRow| row.width() == width || (grid.delimiter != ' ' && row.cells.len() >= width);
    let is_rule = |row: &TextRow| !row.text.contains(|c: char| c.is_alphanumeric() || c == '%');
    let is_marker = |row: &TextRow| row.width() == 1 && !fits(row);
    // A preamble's `key,value` is as wide as a table of one spectrum.
    let is_setting = |row: &TextRow| width == 2 && has_value(row) && !names_axis(row);
    let above = rows_above(grid, first).filter(|row| !is_rule(row)).skip_while(|row| is_marker(row));
    let mut headings = above.take_while(|row| fits(row) && !is_setting(row)).collect_vec();
    // A row of units may stand under the names. What stands above them is a title.
    let is_name = |cell: &&str| labels::names_axis(cell) && Unit::parse(cell).is_none();
    headings.truncate(headings.iter().position(|row| row.cells.iter().any(is_name)).map_or(2, |top| top + 1));
    headings
}

fn refuse(row: &TextRow, axis: &Axis) -> Result<()> {
    let cell = row.located(axis.run.column);
    let is_alone = axis.holds(cell.text) && row.width() == 1;
    let fault = if is_alone { "has no value beside it" } else { "is not a wavelength" };
    bail!(Corrupt, "{cell} {fault}; correct it, or put # before the line if it is not data")
}

fn has_value(row: &TextRow) -> bool {
    row.cells.iter().any(|cell| value(cell).is_some())
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

fn warn_unread(row: &TextRow, report: &Report) {
    warning!(report, "{row} has no wavelength and is not read");
}

/// Refuses any line between the first and the last wavelength that has numbers but no wavelength.
fn check_inside(rows: &[TextRow], axis: &Axis, headings: &[&TextRow], report: &Report) -> Result<()> {
    let is_repeat = |row: &TextRow| headings.iter().any(|heading| heading.cells == row.cells);
    for row in rows.iter().filter(|row| !row.is_comment && !axis.holds(row.cell(axis.run.column)) && !is_repeat(row)) {
        if has_value(row) || starts_with_digit(row.text) {
            return refuse(row, axis);
        }
        warn_unread(row, report);
    }
    Ok(())
}

/// Refuses a line next to the table that looks like one of its own with a damaged wavelength.
fn check_neighbor(row: &TextRow, axis: &Axis) -> Result<()> {
    let cell = row.cell(axis.run.column);
    let is_near = first_number(cell).is_some_and(|at| axis.run.is_near(at));
    let is_data = (is_near && starts_with_digit(cell)) || ((is_near || is_damaged(cell)) && has_value(row));
    if is_data { refuse(row, axis) } else { Ok(()) }
}

/// Checks the line before the table. Its numbers are a setting or the names of samples, unless they look like data.
fn check_before(rows: &[TextRow], axis: &Axis, report: &Report) -> Result<()> {
    let mut above = rows.iter().rev().filter(|row| !row.is_comment);
    let Some(row) = above.next() else { return Ok(()) };
    // Some programs put the number of points, or a column of settings, before them.
    if row.cells.len() == 1 && has_value(row) {
        let is_count = row.cell(0).parse() == Ok(axis.run.positions.len());
        let is_preamble = is_count || rows.last().is_some_and(|row| row.is_comment);
        return if is_preamble { Ok(()) } else { check_neighbor(row, axis).map(|()| warn_unread(row, report)) };
    }
    check_neighbor(row, axis)?;
    let cell = row.cell(axis.run.column);
    let is_under_heading = !names_axis(row) && above.next().is_some_and(|row| names_axis(row) && !has_value(row));
    let has_fraction = row.cells.iter().filter_map(|cell| value(cell)).any(|number| number.rough().fract() != 0.0);
    if cell.is_empty() && has_value(row) && (has_fraction || is_under_heading) {
        return refuse(row, axis);
    }
    if has_value(row) && (cell.is_empty() || starts_with_digit(cell) || is_under_heading) {
        warn_unread(row, report);
    }
    Ok(())
}

/// Checks the line after the table. Its numbers may be a total, and so give only a warning.
fn check_after(rows: &[TextRow], axis: &Axis, report: &Report) -> Result<()> {
    let Some(row) = rows.iter().find(|row| !row.is_comment) else { return Ok(()) };
    check_neighbor(row, axis)?;
    if has_value(row) || starts_with_digit(row.text) {
        warn_unread(row, report);
    }
    Ok(())
}
