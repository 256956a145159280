//! An axis that reads well whatever the scale of its values.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

/// A range of values, with a power of ten moved into the label if they are very large or small.
pub(super) struct PlotAxis {
    pub label: String,
    /// In multiples of `unit`.
    pub range: Range<f64>,
    /// The most ticks that there is room for.
    pub ticks: usize,
    unit: f64,
    decimals: usize,
}

/// The least and the greatest of the finite `values`.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0; 2])
}

fn superscript(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    power.to_string().chars().map(|letter| letter.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])).collect()
}

impl PlotAxis {
    pub(super) fn new(label: &str, [low, high]: [f64; 2], ticks: usize) -> Self {
        let [low, high] = match high - low {
            0.0 if low == 0.0 => [0.0, 1.0],
            0.0 => [low - 0.02 * low.abs(), high + 0.02 * high.abs()],
            _ => [low, high],
        };
        let (label, unit) = match low.abs().max(high.abs()).log10().floor() as i32 {
            -2..=3 => (label.to_owned(), 1.0),
            power => match label.split_once('(') {
                Some((what, units)) => (format!("{what}(10{} {units}", superscript(power)), 10f64.powi(power)),
                None => (format!("{label} (10{})", superscript(power)), 10f64.powi(power)),
            },
        };
        let (range, ticks) = (low / unit..high / unit, ticks.max(3));
        let step = match RangedCoordf64::from(range.clone()).key_points(ticks)[..] {
            [first, second, ..] => second - first,
            _ => (range.end - range.start) / 10.0,
        };
        Self { label, range, ticks, unit, decimals: (-step.log10() - 1e-6).ceil().max(0.0) as usize }
    }

    /// Where `value` is in [`Self::range`].
    pub(super) fn place(&self, value: f64) -> f64 {
        value / self.unit
    }

    /// The text of the tick at `place`.
    pub(super) fn tick(&self, place: f64) -> String {
        let digits = format!("{:.*}", self.decimals, place.abs());
        if place < 0.0 && digits.contains(|digit| !matches!(digit, '0' | '.')) {
            format!("−{digits}")
        } else {
            digits
        }
    }
}
