//! Collects a table that has a spectrum in each row.

use super::axis::{Axis, is_index};
use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{Position, first_number, is_damaged, is_gap, is_numeric, value};
use super::sheet::{Series, Sheet, Wavelengths};
use crate::base::{Collect, Report, Result, alloc, bail, warning};
use crate::exchange::glob;
use crate::exchange::unit::Unit;

/// The table below wavelengths that run along a row.
#[inline(never)]
pub(super) fn table<'a>(grid: &TextGrid<'a>, axis: &Axis<'a>, report: &Report) -> Result<Sheet<'a>> {
    let (head, start, count) = (&grid.rows[axis.run.row], axis.run.column, axis.run.positions.len());
    let below = || grid.rows[axis.run.row + 1..].iter().filter(|row| row.numbers > 0 && row.cells != head.cells);
    check_head(head, axis)?;
    if start > 0 && head.cell(start - 1).is_empty() {
        let numbers = below().filter_map(|row| Some(value(row.cell(start - 1))?.rough())).collect_vec();
        if !is_index(&numbers) && numbers.iter().any(|number| number.fract() != 0.0) {
            warning!(report, "column {start} has numbers but no wavelength in line {}, and is not read", head.line);
        }
    }
    // A column such as "Wavelength Units" gives the unit again in every row.
    let column = (0..start).find(|&column| head.cell(column).to_lowercase().contains("unit"));
    let unit = column.zip(below().next()).map(|(at, row)| row.cell(at)).filter(|cell| Unit::parse(cell).is_some());
    let mut spectra = Vec::new();
    for row in below() {
        // A name may take more cells than the heading above it: `dark skin 0.05 0.06`.
        let names = row.cells.iter().take_while(|cell| !is_numeric(cell) && !is_gap(cell)).count();
        let shift = names.saturating_sub(start).min(row.width().saturating_sub(head.width()));
        let is_setting = row.numbers == 1 && names > 0 && count > 2;
        if is_setting || !row.cells.iter().skip(start + shift).take(count).any(|cell| value(cell).is_some()) {
            if !spectra.is_empty() {
                warning!(report, "line {} holds no spectrum and is not read", row.line);
            }
            continue;
        }
        let has_more = row.cells.iter().skip(head.width() + shift).any(|cell| is_numeric(cell));
        if has_more || row.cells.len() < start + shift + count {
            return Err(row.width_error(head));
        }
        let series = Series::across(row, start + shift..start + shift + count)?;
        let is_unit = |heading: &str| unit.is_some_and(|unit| Unit::parse(unit) == Unit::parse(heading));
        if series.headings.iter().any(|heading| labels::names_axis(heading) && !is_unit(heading)) {
            bail!(Corrupt, "line {} starts a second table with other wavelengths; give each table a file", row.line);
        }
        alloc::reserve(&mut spectra, 1)?;
        spectra.push(series);
    }
    let mut wavelengths = Series::across(head, start..start + count)?;
    wavelengths.headings.splice(..0, unit);
    Ok(Sheet::new(grid, axis.run.row, Wavelengths::Cells(wavelengths), spectra))
}

/// The rows of an instrument's log, if `patterns` choose one column for each of the `bands`.
pub(super) fn chosen_columns<'a>(grid: &TextGrid<'a>, patterns: &str, bands: &[f64]) -> Option<Result<Sheet<'a>>> {
    let heading = |cell: &'a str| value(cell).is_none().then_some(cell);
    let chosen =
        |row: &TextRow<'a>| glob::choose(patterns, row.width(), &|column| Vec::from_iter(heading(row.cell(column))));
    let (first, columns) = grid.rows.iter().map(chosen).enumerate().find(|found| found.1.len() == bands.len())?;
    let head = &grid.rows[first];
    let spectrum = |row: &TextRow<'a>| match row.cells.len() == head.cells.len() || row.width() == head.width() {
        true => Series::across(row, columns.iter().copied()),
        false => Err(row.width_error(head)),
    };
    let has_values = |row: &TextRow| columns.iter().any(|&column| value(row.cell(column)).is_some());
    let is_data = |row: &&TextRow| row.numbers > 1 || (row.numbers == 1 && has_values(row));
    let spectra: Result<_> = grid.rows[first..].iter().filter(is_data).map(spectrum).collect();
    Some(spectra.map(|spectra| Sheet::new(grid, first, Wavelengths::Known(bands.into()), spectra)))
}

/// Refuses a row of wavelengths that a damaged cell has cut short.
fn check_head(head: &TextRow, axis: &Axis) -> Result<()> {
    let own = axis.run.column..axis.run.column + axis.run.positions.len();
    for (column, cell) in head.cells.iter().enumerate().filter(|(column, _)| !own.contains(column)) {
        let is_near = |at: f64| axis.run.is_near(at);
        let is_more = axis.holds(cell) && Position::parse(cell).is_some_and(|at| is_near(at.number.rough()));
        let is_next = column + 1 == own.start || column == own.end;
        if is_more || (is_next && (is_damaged(cell) || first_number(cell).is_some_and(is_near))) {
            let broken = head.located(if column < own.start { own.start - 1 } else { own.end });
            bail!(Corrupt, "{broken} stands among the wavelengths but is none; correct it");
        }
    }
    Ok(())
}
