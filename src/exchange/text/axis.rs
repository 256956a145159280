//! Finds the wavelengths in a grid: a run of cells down a column or along a row.
//!
//! Every run of numbers is a candidate. The best evidence is a heading or a unit, the next is that the
//! numbers are sorted, and the last is the convention that wavelengths come first.

use super::grid::{TextGrid, TextRow};
use super::labels;
use super::number::{Number, Position, is_numeric, value};
use crate::base::{Collect, Report, Result, alloc, warning};
use crate::exchange::unit::Unit;
use std::cmp::Reverse;
use std::ops::Range;

/// Cells that follow each other and may all be wavelengths.
#[derive(Clone, Debug)]
pub(super) struct Run<'a> {
    /// The row and the column of the first cell.
    pub row: usize,
    pub column: usize,
    /// The row after that of the last cell.
    pub end: usize,
    pub positions: Vec<f64>,
    pub first: Position<'a>,
}

impl<'a> Run<'a> {
    fn new(rows: Range<usize>, column: usize, cells: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let parsed = cells.filter_map(Position::parse);
        let numbers = parsed.clone().map(|at| at.number);
        // Beside numbers such as 950, `1,050` has a thousands separator.
        let has_hundreds = numbers.clone().any(|number| !number.is_ambiguous() && number.rough() >= 100.0);
        let is_grouped = |number: Number| has_hundreds && number.is_ambiguous() && number.rough() < 30.0;
        let positions = numbers.map(|number| number.rough() * if is_grouped(number) { 1e3 } else { 1.0 }).collect_vec();
        let mut first = parsed.clone().next()?;
        // In a column of values, a unit at the top belongs to a line of the preamble.
        first.unit = first.unit.filter(|_| column == 0 || parsed.last().is_some_and(|last| last.unit.is_some()));
        Some(Self { row: rows.start, column, end: rows.end, positions, first })
    }

    /// Whether `at` would continue the run at either end.
    pub(super) fn is_near(&self, at: f64) -> bool {
        let start = self.positions.first_chunk().map(|&[end, inner]| (end, inner));
        let finish = self.positions.last_chunk().map(|&[inner, end]| (end, inner));
        start.into_iter().chain(finish).any(|(end, inner)| (0.1..=4.0).contains(&((at - end) / (end - inner))))
    }
}

/// A run, and the evidence that it holds the wavelengths.
#[derive(Clone, Debug)]
pub(super) struct Axis<'a> {
    pub run: Run<'a>,
    pub is_across: bool,
    /// Whether a heading or a unit in the cells calls them wavelengths.
    pub is_named: bool,
    pub is_ordered: bool,
    /// Whether the numbers lie between 100 nm and 1 mm, in their unit or else as nanometres.
    pub is_sized: bool,
    /// Whether only words and row numbers stand before them.
    pub is_leading: bool,
}

impl<'a> Axis<'a> {
    fn new(run: Run<'a>, headings: &[&str], is_across: bool, is_leading: bool, unit: Option<Unit>) -> Option<Self> {
        let unit = unit.or(run.first.unit).or_else(|| headings.iter().find_map(|heading| labels::unit(heading)));
        let has_unit = run.first.unit.is_some() && run.first.prefix.is_empty();
        let is_named = has_unit || headings.iter().any(|heading| labels::names_axis(heading));
        let positions = &run.positions;
        let is_light = |&at: &f64| (100.0..1e6).contains(&unit.map_or(at, |unit| unit.rough_nm(at)));
        let is_sized = mostly(positions.iter().map(is_light));
        let steps = || positions.windows(2).map(|pair| pair[1] - pair[0]);
        let is_ordered = mostly(steps().map(|step| step > 0.0)) || mostly(steps().map(|step| step < 0.0));
        let is_counting = is_index(positions) && !(is_sized && (unit.is_some() || positions[0] >= 100.0));
        let is_plausible = !is_counting && positions.iter().all(|&at| at > 0.0 && at < 1e6);
        let is_likely = match is_sized {
            true => is_named || is_ordered || (is_leading && !is_across),
            false => is_named || (is_ordered && is_leading && is_plausible),
        };
        let is_named = is_named && (!is_counting || is_sized);
        is_likely.then_some(Self { run, is_across, is_named, is_ordered, is_sized, is_leading })
    }

    /// Whether `cell` is written like these wavelengths.
    pub(super) fn holds(&self, cell: &str) -> bool {
        Position::parse(cell).is_some_and(|at| at.prefix == self.run.first.prefix)
    }

    fn strength(&self) -> (bool, bool, bool) {
        (self.run.positions.len() > 1, self.is_named, self.is_ordered)
    }
}

/// Whether four in five of the `signs` hold. A table with a typing error must be found, to report the error.
fn mostly(signs: impl ExactSizeIterator<Item = bool>) -> bool {
    let count = signs.len();
    signs.filter(|&sign| sign).count() * 5 >= count * 4
}

/// Whether `numbers` count rows or pixels.
pub(super) fn is_index(numbers: &[f64]) -> bool {
    numbers.len() > 1 && numbers[0].fract() == 0.0 && numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}

fn is_even(numbers: &[f64]) -> bool {
    numbers.len() > 2 && numbers.windows(3).all(|at| (at[2] - 2.0 * at[1] + at[0]).abs() < 1e-6 * at[1].abs())
}

/// The rows above `row` that may be its headings, the nearest first.
pub(super) fn rows_above<'g, 'a>(grid: &'g TextGrid<'a>, row: usize) -> impl Iterator<Item = &'g TextRow<'a>> {
    grid.rows[..row].iter().rev().take(4)
}

/// Every run down a column that has numbers beside it.
#[inline(never)]
pub(super) fn runs_down<'a>(grid: &TextGrid<'a>) -> Result<Vec<Run<'a>>> {
    // For each column, the first row and the prefix of the run that is still growing.
    let mut open: Vec<Option<(usize, &str)>> = Vec::new();
    let (mut runs, mut end) = (Vec::new(), 0);
    let live = grid.rows.iter().enumerate().filter(|(_, row)| !row.is_comment);
    for (index, cells) in live.map(|(index, row)| (index, &row.cells[..])).chain([(0, &[][..])]) {
        alloc::reserve(&mut open, cells.len())?;
        open.resize(open.len().max(cells.len()), None);
        for (column, slot) in open.iter_mut().enumerate() {
            let prefix = cells.get(column).and_then(|cell| Some(Position::parse(cell)?.prefix));
            if let Some((row, _)) = slot.take_if(|run| Some(run.1) != prefix) {
                let rows = grid.rows[row..end].iter().filter(|row| !row.is_comment);
                if rows.clone().any(|row| row.numbers >= 2) {
                    alloc::reserve(&mut runs, 1)?;
                    runs.extend(Run::new(row..end, column, rows.map(|row| row.cell(column))));
                }
            }
            // Lone numbers before a table are its preamble.
            *slot = slot.or(prefix.filter(|_| cells.len() > 1).map(|prefix| (index, prefix)));
        }
        open.truncate(cells.len());
        end = index + 1;
    }
    Ok(runs)
}

#[inline(never)]
fn best_down<'a>(grid: &TextGrid<'a>, runs: &[Run<'a>], unit: Option<Unit>, report: &Report) -> Option<Axis<'a>> {
    let as_axis = |run: &Run<'a>| {
        let headings = rows_above(grid, run.row).map(|row| row.cell(run.column)).collect_vec();
        let rows = || grid.rows[run.row..run.end].iter().filter(|row| row.numbers >= 2);
        let numbers = |column| rows().map_while(|row| Some(value(row.cell(column))?.rough())).collect_vec();
        let is_free = |column| rows().all(|row| !is_numeric(row.cell(column))) || is_index(&numbers(column));
        let is_leading = run.column < 8 && (0..run.column).all(is_free);
        let axis = Axis::new(run.clone(), &headings, false, is_leading, unit)?;
        // After a date or a name, a heading such as `Illuminance` outweighs a few uneven numbers of the right size.
        let is_first = is_leading && is_numeric(grid.rows[run.row].cell(run.column.saturating_sub(1)));
        let is_regular = is_even(&run.positions) || (axis.is_ordered && run.positions.len() >= 8);
        let is_other = run.first.unit.is_none() && headings.first().is_some_and(|cell| labels::rules_out_axis(cell));
        (axis.is_named || is_first || is_regular || !is_other).then_some(axis)
    };
    let mut axes = runs.iter().filter_map(as_axis).collect_vec();
    // A few lines above a longer table are its preamble, even if they have units: `MIN: 450NM 0.1`.
    let tables = axes.iter().filter(|axis| axis.is_sized && axis.is_ordered && axis.is_leading);
    if let Some((length, row)) = tables.map(|axis| (axis.run.positions.len().min(4), axis.run.row)).max() {
        axes.retain(|Axis { run, .. }| run.first.unit.is_none() || run.end > row || run.positions.len() >= length);
    }
    let strongest = axes.iter().map(Axis::strength).max()?;
    axes.retain(|axis| axis.strength() == strongest);
    let longest = axes.iter().map(|axis| axis.run.positions.len()).max()?;
    axes.retain(|axis| axis.run.positions.len() * 2 > longest);
    if let [first, second, ..] = &axes[..]
        && !first.is_named
        && is_index(&first.run.positions)
        && second.run.column + 1 < grid.rows[second.run.row].numbers
        && second.run.positions.iter().all(|at| (150.0..3000.0).contains(at))
    {
        warning!(report, "the first column is taken for wavelengths; if it counts pixels, head theirs \"wavelength\"");
    }
    // A column of rising values can pass for micrometres, but seldom rises in even steps as wavelengths do.
    axes.into_iter().min_by_key(|axis| {
        let mut units = rows_above(grid, axis.run.row).filter_map(|row| labels::unit(row.cell(axis.run.column)));
        let is_convincing = is_even(&axis.run.positions) || (axis.is_sized && axis.is_leading);
        (!units.all(Unit::is_length), !is_convincing, axis.run.column, Reverse(axis.run.positions.len()))
    })
}

/// The longest run along a row.
fn run_across<'a>(index: usize, row: &TextRow<'a>) -> Option<Run<'a>> {
    let prefix = |cell: &&'a str| Some(Position::parse(cell)?.prefix);
    let (mut column, mut best) = (0, None::<Run>);
    for cells in row.cells.chunk_by(|a, b| prefix(a) == prefix(b)) {
        if cells.len() > best.as_ref().map_or(1, |run| run.positions.len()) {
            best = Run::new(index..index + 1, column, cells.iter().copied()).or(best);
        }
        column += cells.len();
    }
    best
}

fn best_across<'a>(grid: &TextGrid<'a>, unit: Option<Unit>) -> Option<Axis<'a>> {
    let as_axis = |(index, row): (usize, &TextRow<'a>)| {
        // Only the first row of a block of numbers can head it, unless its name says otherwise.
        let follows_numbers = index > 0 && grid.rows[index - 1].numbers >= row.numbers.max(2);
        if row.numbers < 2 || (follows_numbers && !labels::names_axis(row.cell(0))) {
            return None;
        }
        let run = run_across(index, row)?;
        let has_values = |row: &TextRow| row.numbers * 4 >= run.positions.len() * 3;
        let reach = if run.first.prefix.is_empty() { 2 } else { 8 };
        grid.rows[index + 1..].iter().filter(|row| !row.is_comment).take(reach).find(|row| has_values(row))?;
        let headings = &row.cells[run.column.saturating_sub(2)..run.column];
        let mixes_units = run.positions.iter().any(|&at| at < 30.0) && run.positions.iter().any(|&at| at >= 30.0);
        Axis::new(run, headings, true, true, unit).filter(|axis| axis.is_sized || !mixes_units)
    };
    let axes = grid.rows.iter().enumerate().filter_map(as_axis);
    axes.min_by_key(|axis| Reverse((axis.strength(), axis.is_sized, axis.run.positions.len())))
}

/// The likelier of a column and a row.
fn either<'a>(grid: &TextGrid, down: Axis<'a>, across: Axis<'a>, report: &Report) -> Axis<'a> {
    let signs = |axis: &Axis| (axis.is_sized && axis.is_ordered, axis.is_named, axis.is_ordered, axis.is_sized);
    let (rows, columns) = (down.run.positions.len(), across.run.positions.len());
    // A few numbers above a long table are its preamble: a range, or the names of samples.
    let is_preamble = columns < 4 && rows > 2 * columns && down.is_leading && down.is_ordered && !across.is_named;
    let is_tie = signs(&down) == signs(&across);
    // A heading in the top left cell could name either, and by convention names the column.
    let is_clearly_across = is_even(&across.run.positions) || columns > 2 * rows;
    let wins_tie = !down.is_named && columns > rows && is_clearly_across;
    let is_across = !is_preamble && if is_tie { wins_tie } else { signs(&across) > signs(&down) };
    let is_close = rows.min(columns) >= 3 || (columns > rows && !is_across);
    if is_tie && is_close && (is_across || across.run.row <= down.run.row) {
        let (line, column) = (grid.rows[across.run.row].line, down.run.column + 1);
        let taken = if is_across { "line" } else { "column" };
        warning!(report, "both line {line} and column {column} could be the wavelengths; the {taken} is taken");
    }
    if is_across { across } else { down }
}

/// The likeliest wavelengths. `runs` are those of [`runs_down`], and `unit` is the caller's.
pub(super) fn find<'a>(grid: &TextGrid<'a>, runs: &[Run<'a>], unit: Option<Unit>, report: &Report) -> Option<Axis<'a>> {
    // One wavelength with its values is a table only if no other line has two numbers.
    let is_alone = || grid.rows.iter().filter(|row| row.numbers >= 2).count() == 1;
    let down = best_down(grid, runs, unit, report).filter(|axis| axis.run.positions.len() > 1 || is_alone());
    let axis = match (down, best_across(grid, unit)) {
        (Some(down), Some(across)) => either(grid, down, across, report),
        (down, across) => down.or(across)?,
    };
    if !axis.is_named && !axis.is_leading && axis.run.first.prefix.is_empty() {
        warning!(report, "no heading names the wavelengths; column {} is taken for them", axis.run.column + 1);
    }
    Some(axis)
}
