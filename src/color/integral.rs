//! Exact integrals of piecewise-linear curves.

use crate::base::Collect;
use crate::layout::Spectrum;

/// The integral over `range` of the product of one or two `curves` and a linear `ramp`.
///
/// Between the points of the curves that product is a cubic at most, for which the two-point Gauss
/// rule is exact. The rule never evaluates an interval's ends, where a curve may jump to zero.
pub(super) fn of_product(curves: &[&Spectrum], range: [f64; 2], ramp: &dyn Fn(f64) -> f64) -> f64 {
    let (mut from, mut sum) = (range[0], 0.0);
    while from < range[1] {
        let next_point = |curve: &&Spectrum| {
            let points = curve.wavelengths();
            points.get(points.partition_point(|&point| point <= from)).copied()
        };
        // Past the last point of any curve the product is zero.
        let Some(to) = curves.iter().map(next_point).try_fold(range[1], |to, next| Some(to.min(next?))) else { break };
        let half = (to - from) / 2.0;
        for side in [-1.0, 1.0] {
            let nm = from + half * (1.0 + side / 3f64.sqrt());
            sum += half * ramp(nm) * curves.iter().map(|curve| curve.value_at(nm)).product::<f64>();
        }
        from = to;
    }
    sum
}

/// The running integral of one curve, from which the integral over any range takes two binary searches.
pub(super) struct Cumulative<'a> {
    curve: &'a Spectrum,
    /// The integral up to each point.
    sums: Vec<f64>,
}

impl<'a> Cumulative<'a> {
    pub(super) fn new(curve: &'a Spectrum) -> Self {
        let segments = curve.wavelengths().windows(2).zip(curve.values().windows(2));
        let sums = segments.scan(0.0, |sum, (nm, value)| {
            *sum += (nm[1] - nm[0]) * (value[0] + value[1]) / 2.0;
            Some(*sum)
        });
        Self { curve, sums: std::iter::once(0.0).chain(sums).collect_vec() }
    }

    pub(super) fn over(&self, [from, to]: [f64; 2]) -> f64 {
        self.up_to(to) - self.up_to(from)
    }

    fn up_to(&self, nm: f64) -> f64 {
        let (points, values) = (self.curve.wavelengths(), self.curve.values());
        let Some(before) = points.partition_point(|&point| point <= nm).checked_sub(1) else { return 0.0 };
        let Some(next) = points.get(before + 1) else { return self.sums[before] };
        let (past, slope) = (nm - points[before], (values[before + 1] - values[before]) / (next - points[before]));
        self.sums[before] + past * (values[before] + slope * past / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_integrated_exactly_and_curves_are_zero_outside() {
        let line = Spectrum::new(&[1.0, 2.5, 5.0], &[1.0, 2.5, 5.0]).unwrap();
        let short = Spectrum::new(&[2.0, 4.0], &[2.0, 4.0]).unwrap();
        let integral = of_product(&[&line, &short], [0.0, f64::INFINITY], &|nm| nm);
        assert!((integral - (256.0 - 16.0) / 4.0).abs() < 1e-12);
    }

    #[test]
    fn the_running_integral_of_a_line_is_a_parabola() {
        let line = Spectrum::new(&[1.0, 2.5, 5.0], &[1.0, 2.5, 5.0]).unwrap();
        let sums = Cumulative::new(&line);
        assert_eq!([[2.0, 4.0], [0.0, 9.0], [6.0, 7.0]].map(|range| sums.over(range)), [6.0, 12.0, 0.0]);
    }
}
