//! Turns the cells of a sheet into a table of numbers, by their notation and their unit.

use super::number::{Decimal, Number, Position, is_gap, value};
use super::order::Points;
use super::sheet::{Cell, Series, Sheet, Wavelengths};
use super::{Hints, SpectraTable, labels};
use crate::base::{About, Collect, Limits, Report, Result, alloc, bail, error, warning};
use crate::exchange::{quoted, unit::Unit};

#[inline(never)]
pub(super) fn read(sheet: &Sheet, hints: &Hints, limits: &Limits, report: &Report) -> Result<SpectraTable> {
    limits.check_dimension(sheet.spectra.len() as u64)?;
    let axis = if let Wavelengths::Cells(axis) = &sheet.wavelengths { Some(axis) } else { None };
    let usual = usual_decimal(axis.into_iter().chain(&sheet.spectra).flat_map(|series| &series.cells));
    let parser = Parser { sheet, hints, report, usual };
    let wavelengths = match &sheet.wavelengths {
        Wavelengths::Cells(axis) => parser.wavelengths(axis)?,
        Wavelengths::Known(wavelengths) => wavelengths.clone(),
    };
    limits.check_channels(wavelengths.len() as u64)?;
    let mut spectra: Vec<_> = sheet.spectra.iter().map(|series| parser.values(series)).try_collect_vec()?;
    let Some(first) = sheet.spectra.first() else {
        bail!(Corrupt, "the table has wavelengths but no column of numbers beside them");
    };
    let lines = axis.unwrap_or(first).cells.iter().map(|cell| cell.line).collect_vec();
    let order = Points { wavelengths: &wavelengths, lines: &lines, spectra: &spectra }.order(report)?;
    let sorted = |numbers: &[f64]| order.iter().map(|&index| numbers[index]).collect_vec();
    for (values, series) in spectra.iter_mut().zip(&sheet.spectra) {
        *values = sorted(values);
        close_gaps(values, &order, series, report)?;
    }
    let names = sheet.spectra.iter().map(|series| series.headings.last().copied().unwrap_or_default().into());
    Ok(SpectraTable { wavelengths: sorted(&wavelengths), spectra, names: names.collect_vec(), kind: sheet.kind })
}

fn number(cell: &Cell) -> Option<Number> {
    value(cell.text).or_else(|| Some(Position::parse(cell.text)?.number))
}

/// The decimal mark that most of the `cells` have, counting only those that can be read in one way.
fn usual_decimal<'c>(cells: impl Iterator<Item = &'c Cell<'c>>) -> Option<Decimal> {
    let mut votes = [0usize; 2];
    cells.filter_map(|cell| number(cell)?.proves()).for_each(|decimal| votes[decimal as usize] += 1);
    (votes != [0, 0]).then_some(if votes[0] >= votes[1] { Decimal::Point } else { Decimal::Comma })
}

fn read_as(cell: &Cell, number: Number, decimal: Decimal) -> Result<f64> {
    let name = if decimal == Decimal::Point { "point" } else { "comma" };
    number.read(decimal).ok_or_else(|| error!(Corrupt, "{cell} does not go with a decimal {name}; use one notation"))
}

/// Reads the series of one sheet.
struct Parser<'p> {
    sheet: &'p Sheet<'p>,
    hints: &'p Hints<'p>,
    report: &'p Report,
    /// The decimal mark of the sheet as a whole.
    usual: Option<Decimal>,
}

impl Parser<'_> {
    /// The decimal mark of one series. `1,234` and `1.234` are read as the numbers around them are.
    fn decimal(&self, series: &Series) -> Result<Decimal> {
        let known = self.hints.decimal.or_else(|| usual_decimal(series.cells.iter())).or(self.usual);
        let is_doubtful = |cell: &&Cell| known.is_none() && number(cell).is_some_and(Number::is_ambiguous);
        let Some(cell) = series.cells.iter().find(is_doubtful) else { return Ok(known.unwrap_or(Decimal::Point)) };
        // Among numbers with three decimals each, a bare 987 suggests that the others are thousands.
        let has_whole = series.cells.iter().filter_map(number).any(|n| !n.is_ambiguous() && n.rough().abs() >= 10.0);
        let advice = "save the file without such separators, or import it with --decimal point or --decimal comma";
        match (cell.text.contains(','), self.sheet.delimiter) {
            (false, delimiter) if delimiter == ',' || !has_whole => Ok(Decimal::Point),
            (true, ';') if !has_whole => Ok(Decimal::Comma),
            _ => bail!(Corrupt, "{cell} may have decimals or a thousands separator; {advice}"),
        }
    }

    /// The wavelengths in nanometres, in the order of the file.
    #[inline(never)]
    fn wavelengths(&self, axis: &Series) -> Result<Vec<f64>> {
        let (given, in_heading) = (self.hints.unit, axis.unit());
        let foreign = axis.headings.iter().find_map(|heading| labels::foreign_unit(heading));
        let decides = |word: &&str| given.is_none() && (in_heading.is_none() || word.eq_ignore_ascii_case("raman"));
        if let Some(word) = foreign.filter(decides) {
            bail!(Unsupported, "{axis} is marked {word:?}, which gives no wavelength; convert it to nanometres");
        }
        let (decimal, mut positions) = (self.decimal(axis)?, Vec::new());
        alloc::reserve(&mut positions, axis.cells.len())?;
        for cell in &axis.cells {
            let position = Position::parse(cell.text).filter(|at| at.number.rough() > 0.0);
            let position = position.ok_or_else(|| error!(Corrupt, "{cell} is not a positive wavelength"))?;
            positions.push((read_as(cell, position.number, decimal)?, position.unit));
        }
        let in_cells = positions.iter().find_map(|position| position.1);
        let alike = positions.iter().filter(|at| at.1.is_none() || at.1 == in_cells).map(|at| at.0).collect_vec();
        let how = "put the unit in the heading, as in \"wavelength (nm)\", or import the file with --unit";
        let settle = || Unit::settle(in_cells.or(in_heading).or(self.sheet.unit), &alike, how, self.report);
        let unit = given.map_or_else(settle, Ok).about(format_args!("line {}", axis.cells[0].line))?;
        positions.iter().map(|&(position, own)| given.or(own).unwrap_or(unit).to_nm(position)).try_collect_vec()
    }

    /// The values of one spectrum in the order of the file, with NaN where one is missing.
    fn values(&self, series: &Series) -> Result<Vec<f64>> {
        let decimal = self.decimal(series)?;
        let stated = self.sheet.norm.or(series.is_headed(labels::says_percent).then_some(100.0));
        let marked = series.cells.iter().find(|cell| cell.text.ends_with('%'));
        let norm = stated.or(marked.map(|_| 100.0)).unwrap_or(1.0);
        let mut values = alloc::zeroed(series.cells.len())?;
        for (cell, out) in series.cells.iter().zip(&mut values) {
            if is_gap(cell.text) {
                *out = f64::NAN;
                continue;
            }
            let no_number = || error!(Corrupt, "{cell} is not a number; correct it or remove the line");
            let number = read_as(cell, value(cell.text).ok_or_else(no_number)?, decimal)?;
            if let Some(marked) = marked.filter(|_| stated.is_none() && number != 0.0 && !cell.text.ends_with('%')) {
                bail!(Corrupt, "{cell} lacks the % that line {} has; mark all values or none", marked.line);
            }
            *out = self.hints.scale.map_or(number / norm, |scale| number * scale);
            if !(*out as f32).is_finite() {
                bail!(Overflow, "{cell} is too large for a float; import the file with --scale");
            }
        }
        if self.hints.scale.is_none() && norm != 1.0 {
            warning!(
                self.report,
                "{} were divided by {norm}",
                if norm == 100.0 { "percentages" } else { "the values" }
            );
        }
        if series.is_headed(labels::says_absorbance) {
            warning!(self.report, "{series} is a logarithm by its heading, and is taken as it is");
        }
        Ok(values)
    }
}

/// Refuses a missing value inside a spectrum, and zeroes those at its ends, since a curve is zero outside its points.
/// `order` gives the index of each value's cell.
fn close_gaps(values: &mut [f64], order: &[usize], series: &Series, report: &Report) -> Result<()> {
    let is_there = |value: &f64| !value.is_nan();
    let (Some(first), Some(last)) = (values.iter().position(is_there), values.iter().rposition(is_there)) else {
        bail!(Corrupt, "{series} has no values");
    };
    if let Some(gap) = (first..last).find(|&index| values[index].is_nan()) {
        let Cell { line, text } = series.cells[order[gap]];
        bail!(Corrupt, "line {line}: a value is missing ({}); fill it in, or remove that wavelength", quoted(text));
    }
    let count = values.len() - (last + 1 - first);
    if count > 0 {
        warning!(report, "{series} has no value at {count} wavelengths at its ends, and is zero there");
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
    }
    Ok(())
}
