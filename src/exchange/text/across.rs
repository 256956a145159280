//! Cuts out a table whose wavelengths run along a row, with a spectrum in each row below.

use super::axis::{Axis, is_index};
use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{Position, first_number, is_damaged, is_gap, is_numeric, value};
use super::sheet::{SKIP, Series, Sheet};
use crate::base::{Report, Result, alloc, bail};
use crate::exchange::quoted;

pub(super) fn cut<'a>(grid: &TextGrid<'a>, axis: &Axis<'a>, report: &Report) -> Result<Sheet<'a>> {
    let (head, start, count) = (&grid.rows[axis.run.row], axis.run.column, axis.run.positions.len());
    let below = || grid.rows[axis.run.row + 1..].iter().filter(|row| row.numbers > 0 && row.cells != head.cells);
    check_head(head, axis)?;
    if start > 0 && head.cell(start - 1).is_empty() {
        let numbers: Vec<f64> = below().filter_map(|row| Some(value(row.cell(start - 1))?.rough())).collect();
        if !is_index(&numbers) && numbers.iter().any(|number| number.fract() != 0.0) {
            report.warn(
                "",
                format!("column {start} has numbers but no wavelength in line {}, and is not read", head.line),
            );
        }
    }
    let mut spectra = Vec::new();
    for row in below() {
        // A name may take more cells than the heading above it: `dark skin 0.05 0.06`.
        let names = row.cells.iter().take_while(|cell| !is_numeric(cell) && !is_gap(cell)).count();
        let shift = names.saturating_sub(start).min(row.width().saturating_sub(head.width()));
        let is_setting = row.numbers == 1 && names > 0 && count > 2;
        if is_setting || !row.cells.iter().skip(start + shift).take(count).any(|cell| value(cell).is_some()) {
            if !spectra.is_empty() {
                report.warn("", format!("line {} holds no spectrum and is not read", row.line));
            }
            continue;
        }
        let has_more = row.cells.iter().skip(head.width() + shift).any(|cell| is_numeric(cell));
        if has_more || row.cells.len() < start + shift + count {
            let (found, wanted) = (row.width(), head.width());
            bail!(
                Corrupt,
                "line {} has {found} cells, but the wavelengths' line {} has {wanted}; {SKIP}",
                row.line,
                head.line
            );
        }
        let series = Series::across(row, start + shift, count);
        if series.is_headed(labels::names_axis) {
            bail!(Corrupt, "line {} starts a second table with other wavelengths; give each table a file", row.line);
        }
        alloc::reserve(&mut spectra, 1)?;
        spectra.push(series);
    }
    Ok(Sheet::new(grid, axis.run.row, Some(Series::across(head, start, count)), spectra))
}

/// Refuses a row of wavelengths that a damaged cell has cut short.
fn check_head(head: &TextRow, axis: &Axis) -> Result<()> {
    let own = axis.run.column..axis.run.column + axis.run.positions.len();
    for (column, cell) in head.cells.iter().enumerate().filter(|(column, _)| !own.contains(column)) {
        let is_near = |at: f64| axis.run.is_near(at);
        let is_more = axis.holds(cell) && Position::parse(cell).is_some_and(|at| is_near(at.number.rough()));
        let is_next = column + 1 == own.start || column == own.end;
        if is_more || (is_next && (is_damaged(cell) || first_number(cell).is_some_and(is_near))) {
            let broken = quoted(head.cell(if column < own.start { own.start - 1 } else { own.end }));
            bail!(Corrupt, "line {}: {broken} stands among the wavelengths but is none; correct it", head.line);
        }
    }
    Ok(())
}
