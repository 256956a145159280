//! Sorts the points of a table by wavelength, and deals with wavelengths that come twice.

use crate::base::{Collect, Report, Result, Sort, bail, list_some, warning};
use crate::layout::same_band;
use std::ops::Range;

/// The points of a table in the order of its file.
pub(super) struct Points<'a> {
    pub wavelengths: &'a [f64],
    pub lines: &'a [usize],
    /// The values of each spectrum, with NaN where one is missing.
    pub spectra: &'a [Vec<f64>],
}

impl Points<'_> {
    /// The indices of the points to keep, by ascending wavelength.
    #[inline(never)]
    pub(super) fn order(&self, report: &Report) -> Result<Vec<usize>> {
        let (count, turns) = (self.wavelengths.len(), self.turns());
        let kept = if let [turn] = turns[..] { self.finer([0..turn, turn..count], report) } else { None };
        let mut order = kept.clone().unwrap_or(0..count).collect_vec();
        order.order_by(|&a, &b| self.wavelengths[a].total_cmp(&self.wavelengths[b]));
        let is_twice = |a: usize, b: usize| same_band(self.wavelengths[a], self.wavelengths[b]);
        let differ = |a: usize, b: usize| self.spectra.iter().any(|y| y[a] != y[b] && y[a].to_bits() != y[b].to_bits());
        if let Some(&[a, b]) = order.windows(2).find(|two| is_twice(two[0], two[1]) && differ(two[0], two[1])) {
            let (nm, first, second) = (self.wavelengths[a], self.lines[a], self.lines[b]);
            let place = if first == second {
                format!("line {first} gives")
            } else {
                format!("lines {first} and {second} give")
            };
            bail!(Corrupt, "{place} two values for {nm} nm; remove one, or give each measurement a column");
        }
        order.dedup_by(|a, b| is_twice(*a, *b));
        if let (None, Some(&turn)) = (kept, turns.first()) {
            // A few long blocks with wavelengths of their own are separate tables. Many short ones are a shuffled table.
            let has_blocks = |turn: usize| turns.len() * 8 <= count + 2 && order.len() > turn.max(count - turn);
            if let Some(&start) = turns.iter().find(|&&turn| self.starts_over(turn) && has_blocks(turn)) {
                let line = self.lines[start];
                bail!(Corrupt, "line {line} starts a second table over the same wavelengths; give each table a file");
            }
            warning!(report, "the wavelengths are out of order from line {} on, and were sorted", self.lines[turn]);
        }
        self.trim(&mut order, report);
        Ok(order)
    }

    /// The indices at which the wavelengths step against their usual direction.
    fn turns(&self) -> Vec<usize> {
        let nm = self.wavelengths;
        let steps = |test: fn(&f64, &f64) -> bool| (1..nm.len()).filter(|&at| test(&nm[at], &nm[at - 1])).collect_vec();
        std::cmp::min_by_key(steps(f64::lt), steps(f64::gt), Vec::len)
    }

    /// Whether the step back at `turn` begins another measurement. A small one is where two detectors overlap.
    fn starts_over(&self, turn: usize) -> bool {
        let (nm, lines) = (self.wavelengths, self.lines);
        let is_far = (nm[turn] - nm[turn - 1]).abs() * 2.0 > (nm[turn - 1] - nm[0]).abs();
        let is_apart = || lines[turn] - lines[turn - 1] > lines[turn - 1] - lines[turn - 2];
        turn >= 3 && nm.len() - turn >= 3 && is_far && (is_apart() || turn.min(nm.len() - turn) >= 8)
    }

    /// The finer of two blocks, if they are one measurement at two steps.
    fn finer(&self, mut blocks: [Range<usize>; 2], report: &Report) -> Option<Range<usize>> {
        blocks.order_by_key(Range::len);
        let ([coarse, fine], nm) = (blocks, self.wavelengths);
        let ends = |block: &Range<usize>| [nm[block.start], nm[block.end - 1]];
        let step = |block: &Range<usize>| (ends(block)[1] - ends(block)[0]).abs() / (block.len() - 1) as f64;
        let area = |block: &Range<usize>, values: &[f64]| {
            let slice = |at: usize| (values[at] + values[at - 1]) / 2.0 * (nm[at] - nm[at - 1]);
            (block.start + 1..block.end).map(slice).sum::<f64>()
        };
        // The coarse block is either a subset or an average of the fine one.
        let is_subset = |values: &[f64]| {
            let mut rest = fine.clone();
            coarse.clone().all(|a| rest.any(|b| nm[a] == nm[b] && values[a] == values[b]))
        };
        let is_average = |all: &[f64]| (area(&coarse, all) - area(&fine, all)).abs() <= 0.05 * area(&fine, all).abs();
        let is_same = coarse.len() >= 3
            && step(&coarse) >= 1.5 * step(&fine)
            && ends(&coarse).iter().zip(ends(&fine)).all(|(a, b)| (a - b).abs() <= step(&coarse))
            && self.spectra.iter().all(|values| is_subset(values) || is_average(values));
        is_same.then(|| {
            let (coarse, finer) = (step(&coarse) as f32, step(&fine) as f32);
            warning!(report, "the spectrum is given at steps of {coarse} nm and of {finer} nm; the finer is taken");
            fine
        })
    }

    /// Drops the wavelengths at either end at which no spectrum has a value.
    fn trim(&self, order: &mut Vec<usize>, report: &Report) {
        let has_value = |&index: &usize| self.spectra.iter().any(|values| !values[index].is_nan());
        let Some(first) = order.iter().position(has_value) else { return };
        let last = order.iter().rposition(has_value).unwrap_or(first);
        let dropped = order[..first].iter().chain(&order[last + 1..]).map(|&index| self.wavelengths[index]);
        if dropped.clone().next().is_some() {
            warning!(report, "there is no value at {} nm, which is left out", list_some(dropped));
        }
        order.truncate(last + 1);
        order.drain(..first);
    }
}
