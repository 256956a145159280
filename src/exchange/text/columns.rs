//! Tells the columns that hold spectra from row numbers, remarks and repeats of the wavelengths.

use super::axis::is_index;
use super::grid::TextRow;
use super::labels;
use super::number::{has_digit, is_damaged, is_digits, is_numeric};
use super::sheet::Series;
use crate::base::{Report, Result, bail};
use crate::exchange::quoted;

/// Refuses commas that may stand inside numbers, as in `400,0,25` or `400,1,234.5`, from column `first` on.
pub(super) fn check_commas(rows: &[&TextRow], headings: &[&TextRow], first: usize) -> Result<()> {
    let Some(widest) = rows.iter().rev().max_by_key(|row| row.width()) else { return Ok(()) };
    let is_settled = headings.iter().any(|row| row.width() == widest.width());
    if is_settled || rows.iter().any(|row| row.text.contains('"') || row.text.contains(", ")) {
        return Ok(());
    }
    // Where points mark the decimals, a comma can only group thousands.
    let has_points = rows.iter().any(|row| row.text.contains('.'));
    let is_head = |cell: &str| is_digits(cell.trim_start_matches('-')) && (!has_points || cell.len() <= 3);
    let is_tail = |cell: &str| match has_points {
        true => cell.split('.').next().is_some_and(|whole| whole.len() == 3 && is_digits(whole)),
        false => cell.split(['e', 'E']).next().is_some_and(is_digits),
    };
    let joins = |column: usize| {
        let mut long = rows.iter().filter(|row| row.width() > column + 1);
        long.all(|row| is_head(row.cell(column)) && is_tail(row.cell(column + 1)))
    };
    if (first..widest.width().min(64).saturating_sub(1)).any(joins) {
        bail!(
            Corrupt,
            "line {}: the commas in {} may separate columns or stand inside numbers; give each column a heading, \
             save the file with semicolons, or import it with --decimal point if they all separate",
            widest.line,
            quoted(widest.text)
        );
    }
    Ok(())
}

/// How many columns reach to the last number of any row. Every row must have that many cells.
fn extent(rows: &[&TextRow]) -> Result<usize> {
    let extent = |row: &TextRow| row.cells.iter().rposition(|cell| is_numeric(cell)).map_or(0, |last| last + 1);
    let Some((extent, widest)) = rows.iter().map(|row| (extent(row), row)).max_by_key(|found| found.0) else {
        return Ok(0);
    };
    if let Some(short) = rows.iter().find(|row| row.cells.len() < extent) {
        bail!(
            Corrupt,
            "line {} has {} cells, but line {} has {}; check both for a missing value or a delimiter inside a number",
            short.line,
            short.cells.len(),
            widest.line,
            widest.width()
        );
    }
    Ok(extent)
}

/// The columns that hold spectra. `axis` is the column of the wavelengths, if the file has one.
pub(super) fn spectra<'a>(
    rows: &[&TextRow<'a>],
    headings: &[&TextRow<'a>],
    axis: Option<(usize, &Series)>,
    report: &Report,
) -> Result<Vec<Series<'a>>> {
    let extent = extent(rows)?;
    let positions = axis.map(|(_, series)| series.numbers()).unwrap_or_default();
    let (mut spectra, mut counters) = (Vec::new(), Vec::new());
    let mut is_data = true;
    for column in 0..rows.iter().map(|row| row.cells.len()).min().unwrap_or_default() {
        let series = Series::down(rows, headings, column)?;
        let numbers = series.numbers();
        // A few numbers that stand apart from the table are a note beside it.
        let filled = series.cells.iter().filter(|cell| is_numeric(cell.text)).count();
        is_data = filled > 0 && (is_data || filled * 2 >= rows.len());
        match axis {
            Some((own, _)) if own == column => {}
            _ if !is_data => warn_unread(&series, report),
            Some((_, own)) if holds_wavelengths(&series, &numbers, &positions, column + 1 < extent) => {
                if numbers != positions && own.unit() == series.unit() {
                    bail!(
                        Corrupt,
                        "{} holds a second, different set of wavelengths; give each table a file",
                        series.label()
                    );
                }
            }
            // The number of the sample, on each of its lines.
            Some((own, _))
                if column < own && numbers.len() > 2 && numbers.iter().all(|&number| number == numbers[0]) =>
            {
                counters.push(series)
            }
            _ if numbers.len() < rows.len() || !is_index(&numbers) => spectra.push(series),
            _ if series.is_headed(labels::names_index) => {}
            _ if column < axis.map_or(1, |(own, _)| own) && (series.headings.is_empty() || numbers[0] <= 1.0) => {
                counters.push(series)
            }
            _ => spectra.push(series),
        }
    }
    // With nothing else there, 1, 2, 3 are the values.
    Ok(if spectra.is_empty() { counters } else { spectra })
}

/// Whether a column gives wavelengths again: in another unit, or for the spectrum after it.
fn holds_wavelengths(series: &Series, numbers: &[f64], positions: &[f64], has_next: bool) -> bool {
    let pairs = || numbers.iter().zip(positions);
    let Some((&first, &origin)) = pairs().next() else { return false };
    let is_reciprocal = || pairs().all(|(a, b)| (a * b / (first * origin) - 1.0).abs() < 0.01);
    // Curves that were traced from one plot each have their own points, near those of the others.
    let is_close = || origin >= 100.0 && numbers.is_sorted() && pairs().all(|(a, b)| (0.7..1.4).contains(&(a / b)));
    let is_in_step = || pairs().all(|(a, b)| *a >= 100.0 && (a - b - (first - origin)).abs() < 1e-6);
    series.is_headed(labels::names_axis)
        || (series.unit().is_some_and(|unit| !unit.is_length()) && is_reciprocal())
        || (has_next && numbers.len() > 2 && (is_in_step() || is_close()))
}

/// Remarks are passed over in silence, but not what has digits or was meant to.
fn warn_unread(series: &Series, report: &Report) {
    let is_blank = !series.headings.is_empty() && series.cells.iter().all(|cell| cell.text.is_empty());
    let telling = series.cells.iter().find(|cell| is_blank || has_digit(cell.text) || is_damaged(cell.text));
    if let Some(cell) = telling {
        let (line, text) = (cell.line, quoted(cell.text));
        report.warn("", format!("{} holds no spectrum and is not read; line {line} has {text} there", series.label()));
    }
}
