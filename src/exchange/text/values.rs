//! Turns the cells of a sheet into numbers: their notation, their unit, and their gaps.

use super::labels;
use super::number::{Decimal, Number, Position, is_gap, value};
use super::sheet::{Cell, Series, Sheet};
use crate::base::{About, Report, Result, alloc, bail, error};
use crate::exchange::quoted;
use crate::exchange::unit::Unit;

fn number(cell: &Cell) -> Option<Number> {
    value(cell.text).or_else(|| Some(Position::parse(cell.text)?.number))
}

/// The notation that most of those `cells` have that can have only one.
fn proven<'c>(cells: impl Iterator<Item = &'c Cell<'c>>) -> Option<Decimal> {
    let mut votes = [0usize; 2];
    cells.filter_map(|cell| number(cell)?.proves()).for_each(|decimal| votes[decimal as usize] += 1);
    (votes != [0, 0]).then_some(if votes[0] >= votes[1] { Decimal::Point } else { Decimal::Comma })
}

/// What is known of how a sheet writes its numbers.
pub(super) struct Notation {
    given: Option<Decimal>,
    proven: Option<Decimal>,
    delimiter: char,
}

impl Notation {
    pub(super) fn new(sheet: &Sheet, given: Option<Decimal>, delimiter: char) -> Self {
        let cells = sheet.axis.iter().chain(&sheet.spectra).flat_map(|series| &series.cells);
        Self { given, proven: proven(cells), delimiter }
    }

    /// The notation of one series. `1,234` and `1.234` are read as the numbers around them are.
    fn of(&self, series: &Series) -> Result<Decimal> {
        if let Some(known) = self.given.or_else(|| proven(series.cells.iter())).or(self.proven) {
            return Ok(known);
        }
        let Some(cell) = series.cells.iter().find(|cell| number(cell).is_some_and(Number::is_ambiguous)) else {
            return Ok(Decimal::Point);
        };
        // Among numbers with three decimals each, a bare 987 suggests that the others are thousands.
        let has_whole =
            series.cells.iter().filter_map(number).any(|other| !other.is_ambiguous() && other.rough().abs() >= 10.0);
        match (cell.text.contains(','), self.delimiter) {
            (false, ',') => Ok(Decimal::Point),
            (false, _) if !has_whole => Ok(Decimal::Point),
            (true, ';') if !has_whole => Ok(Decimal::Comma),
            _ => bail!(
                Corrupt,
                "line {}: {} may have decimals or a thousands separator; \
                 save the file without such separators, or import it with --decimal point or --decimal comma",
                cell.line,
                quoted(cell.text)
            ),
        }
    }
}

fn read(cell: &Cell, number: Number, decimal: Decimal) -> Result<f64> {
    let (line, name) = (cell.line, decimal.name());
    let mixed =
        || error!(Corrupt, "line {line}: {} does not go with a decimal {name}; use one notation", quoted(cell.text));
    number.read(decimal).ok_or_else(mixed)
}

/// The wavelengths in nanometres, in the order of the file.
pub(super) fn wavelengths(
    axis: &Series,
    preamble: &[&str],
    notation: &Notation,
    given: Option<Unit>,
    report: &Report,
) -> Result<Vec<f64>> {
    let in_heading = axis.unit();
    let foreign = axis.headings.iter().find_map(|heading| labels::foreign_unit(heading));
    if let Some(word) =
        foreign.filter(|word| given.is_none() && (in_heading.is_none() || word.eq_ignore_ascii_case("raman")))
    {
        bail!(
            Unsupported,
            "{} is marked {}, which gives no wavelength; convert it to nanometres",
            axis.label(),
            quoted(word)
        );
    }
    let decimal = notation.of(axis)?;
    let mut positions = Vec::new();
    alloc::reserve(&mut positions, axis.cells.len())?;
    for cell in &axis.cells {
        let position = Position::parse(cell.text).filter(|at| at.number.rough() > 0.0);
        let position = position
            .ok_or_else(|| error!(Corrupt, "line {}: {} is not a positive wavelength", cell.line, quoted(cell.text)))?;
        positions.push((read(cell, position.number, decimal)?, position.unit));
    }
    let stated = positions.iter().find_map(|position| position.1).or(in_heading);
    let stated = stated.or_else(|| preamble.iter().find_map(|line| labels::preamble_unit(line)));
    let first_unit = positions.iter().find_map(|position| position.1);
    let alike: Vec<f64> = positions.iter().filter(|at| at.1.is_none() || at.1 == first_unit).map(|at| at.0).collect();
    let how = "put the unit in the heading, as in \"wavelength (nm)\", or import the file with --unit";
    let unit = match given {
        Some(unit) => unit,
        None => Unit::settle(stated, &alike, how, report)
            .about(format_args!("line {}", axis.cells.first().map_or(1, |cell| cell.line)))?,
    };
    positions.iter().map(|&(position, own)| given.or(own).unwrap_or(unit).to_nm(position)).collect()
}

/// The values of one spectrum in the order of the file, with NaN for a gap, and whether they were percentages.
pub(super) fn values(
    series: &Series,
    all_percent: bool,
    notation: &Notation,
    scale: Option<f64>,
) -> Result<(Vec<f64>, bool)> {
    let decimal = notation.of(series)?;
    let is_percent = all_percent || series.is_headed(labels::says_percent);
    let marked = series.cells.iter().find(|cell| cell.text.ends_with('%'));
    let mut values = Vec::new();
    alloc::reserve(&mut values, series.cells.len())?;
    for cell in &series.cells {
        if is_gap(cell.text) {
            values.push(f64::NAN);
            continue;
        }
        let Some(number) = value(cell.text) else {
            bail!(Corrupt, "line {}: {} is not a number; correct it or remove the line", cell.line, quoted(cell.text));
        };
        let number = read(cell, number, decimal)?;
        if let Some(marked) = marked.filter(|_| !is_percent && number != 0.0 && !cell.text.ends_with('%')) {
            bail!(
                Corrupt,
                "line {}: {} lacks the % that line {} has; mark all values or none",
                cell.line,
                quoted(cell.text),
                marked.line
            );
        }
        let number = match scale {
            Some(scale) => number * scale,
            None if is_percent || marked.is_some() => number / 100.0,
            None => number,
        };
        if !(number as f32).is_finite() {
            bail!(
                Overflow,
                "line {}: {} is too large for a float; import the file with --scale",
                cell.line,
                quoted(cell.text)
            );
        }
        values.push(number);
    }
    Ok((values, scale.is_none() && (is_percent || marked.is_some())))
}

/// Refuses a gap inside a spectrum, and zeroes those at its ends, since a curve is zero outside its points.
///
/// `order` gives the index of each value's cell.
pub(super) fn close_gaps(values: &mut [f64], order: &[usize], series: &Series, report: &Report) -> Result<()> {
    let is_there = |value: &f64| !value.is_nan();
    let (Some(first), Some(last)) = (values.iter().position(is_there), values.iter().rposition(is_there)) else {
        bail!(Corrupt, "{} has no values", series.label());
    };
    if let Some(gap) = (first..last).find(|&index| values[index].is_nan()) {
        let Cell { line, text } = series.cells[order[gap]];
        bail!(Corrupt, "line {line}: a value is missing ({}); fill it in, or remove that wavelength", quoted(text));
    }
    let count = values.len() - (last + 1 - first);
    if count > 0 {
        report
            .warn("", format!("{} has no value at {count} wavelengths at its ends, and is zero there", series.label()));
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
    }
    Ok(())
}
