//! Finds the sigmoid spectrum whose color is nearest to a given one, in CIELAB, by the Levenberg-Marquardt method.

use super::no_space;
use super::sigmoid::{Sigmoid, position};
use crate::base::{Collect, MapItems, Result};
use crate::color::Chromaticities;
use crate::color::space::Matrix;
use crate::pixels::tuned;

const LANES: usize = 8;
type Lanes = [f32; LANES];

/// The CIELAB distance at which a color counts as met.
const TOLERANCE: f64 = 0.002;
const MAX_STEPS: usize = 100;

/// A band: its edges in nanometres, and the X, Y and Z that a value of 1 in it adds.
#[derive(Clone, Copy)]
pub(super) struct WeightedGate {
    pub gate: [f64; 2],
    pub weights: [f64; 3],
}

impl WeightedGate {
    /// The X, Y and Z of the spectrum that is 1 in all `bands`.
    pub(super) fn white(bands: &[Self]) -> [f64; 3] {
        [0, 1, 2].map_items(|axis| bands.iter().map(|band| band.weights[axis]).sum())
    }
}

/// A few bands side by side, so that the sums over bands are vector arithmetic.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    /// The edges of the gates, as positions.
    from: Lanes,
    to: Lanes,
    weights: [Lanes; 3],
}

/// Fits spectra to the colors of one space.
pub(crate) struct Solver {
    /// The weights and the colors that the search compares are X, Y and Z, each divided by that of white.
    to_relative_xyz: Matrix,
    groups: Vec<Group>,
}

/// The quadratic of a spectrum with w = 1, from the constant up.
type Coefficients = [f64; 3];

/// The best spectrum for a color.
pub(crate) struct Fit {
    coefficients: Coefficients,
    /// How far its color is from the wanted one, in CIELAB.
    distance: f64,
}

impl Fit {
    /// Whether a spectrum has the color, to well below what the eye can tell.
    pub(crate) fn is_in_gamut(&self) -> bool {
        self.distance < 0.25
    }

    pub(crate) fn sigmoid(&self) -> Sigmoid {
        let [a, b, c] = self.coefficients;
        let length = (a * a + b * b + c * c + 1.0).sqrt();
        Sigmoid([a, b, c, 1.0].map_items(|value| (value / length) as f32))
    }
}

/// How far the color of some coefficients is from the target, and how that changes with each of them.
struct Trial {
    coefficients: Coefficients,
    residual: [f64; 3],
    /// As `[coefficient][L*, a*, b*]`.
    slopes: [[f64; 3]; 3],
    squared_distance: f64,
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// CIELAB's cube root with its linear toe, and the slope of that.
fn compress(value: f64) -> (f64, f64) {
    const TOE_SLOPE: f64 = 841.0 / 108.0;
    if value > 216.0 / 24389.0 {
        let root = f64::from((value as f32).cbrt());
        (root, root / (3.0 * value))
    } else {
        (TOE_SLOPE * value + 4.0 / 29.0, TOE_SLOPE)
    }
}

/// The change in L*, a* and b* for a change in the compressed X, Y and Z.
fn lab([x, y, z]: [f64; 3]) -> [f64; 3] {
    [116.0 * y, 500.0 * (x - y), 200.0 * (y - z)]
}

impl Solver {
    /// A solver for spectra on `bands`. Scaling all weights of X, of Y or of Z makes no difference to it.
    pub(super) fn new(bands: &[WeightedGate], space: &Chromaticities) -> Result<Self> {
        let white = WeightedGate::white(bands);
        let seen: Vec<_> = bands.iter().filter(|band| band.weights != [0.0; 3]).collect_vec();
        let mut groups = vec![Group::default(); seen.len().div_ceil(LANES)];
        for (band, WeightedGate { gate, weights }) in seen.into_iter().enumerate() {
            let (group, lane) = (&mut groups[band / LANES], band % LANES);
            [group.from[lane], group.to[lane]] = gate.map_items(|nm| position(nm as f32));
            (0..3).for_each(|axis| group.weights[axis][lane] = (weights[axis] / white[axis]) as f32);
        }
        Ok(Self { to_relative_xyz: space.conversion_to_relative_xyz().ok_or_else(no_space)?, groups })
    }

    /// For each of X, Y and Z: its value, and its slope along each coefficient, as a partial sum for each lane.
    /// Adding up the lanes here would keep the compiler from vectorizing the loop.
    #[inline(always)]
    fn color_and_slopes(&self, [constant, linear, square]: [f32; 3]) -> [[[f32; LANES]; 4]; 3] {
        let mut sums = [[[0.0; LANES]; 4]; 3];
        for group in &self.groups {
            let mut terms = [[0.0; LANES]; 4];
            for (lane, (&from, &to)) in group.from.iter().zip(&group.to).enumerate() {
                // This is `Sigmoid::mean`, and its derivative along p at each edge of the gate.
                let (low, high) = ((square * from + linear) * from + constant, (square * to + linear) * to + constant);
                let (low_root, high_root) = ((low * low + 1.0).sqrt(), (high * high + 1.0).sqrt());
                let reciprocal = 1.0 / (low_root + high_root);
                let mean = (low + high) * reciprocal;
                let along_low = 0.5 * reciprocal * (1.0 - mean * low / low_root);
                let along_high = 0.5 * reciprocal * (1.0 - mean * high / high_root);
                terms[0][lane] = 0.5 + 0.5 * mean;
                terms[1][lane] = along_low + along_high;
                terms[2][lane] = along_low * from + along_high * to;
                terms[3][lane] = along_low * from * from + along_high * to * to;
            }
            for (sums, weights) in sums.iter_mut().zip(&group.weights) {
                for (sum, term) in sums.iter_mut().zip(&terms) {
                    for lane in 0..LANES {
                        sum[lane] += term[lane] * weights[lane];
                    }
                }
            }
        }
        sums
    }

    /// `target` is compressed already.
    fn trial(&self, coefficients: Coefficients, target: [f64; 3]) -> Trial {
        let lanes = tuned!(self.color_and_slopes(coefficients.map_items(|value| value as f32)));
        let total = |[a, b, c, d, e, f, g, h]: [f32; LANES]| f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)));
        let sums = lanes.map_items(|lanes| lanes.map_items(total));
        let compressed = sums.map_items(|sums| compress(sums[0]));
        let residual = lab([0, 1, 2].map_items(|axis| compressed[axis].0 - target[axis]));
        let slopes = [1, 2, 3].map_items(|term| lab([0, 1, 2].map_items(|axis| compressed[axis].1 * sums[axis][term])));
        Trial { coefficients, residual, slopes, squared_distance: dot(residual, residual) }
    }

    /// The spectrum nearest to a linear `color`. The search begins at that of a `neighbor`, or else at a gray.
    pub(crate) fn fit(&self, color: [f32; 3], neighbor: Option<&Fit>) -> Fit {
        let color = self.to_relative_xyz.apply(color.map_items(f64::from));
        // A spectrum at the edge of the gamut is all steps, from which the search finds no way back.
        let start = neighbor.filter(|fit| fit.distance < 5.0 * TOLERANCE).map(|fit| fit.coefficients);
        let target = color.map_items(|value| compress(value).0);
        let gray = || {
            let value = ((color[0] + color[1] + color[2]) / 3.0).clamp(0.002, 0.95);
            [(value - 0.5) / (value * (1.0 - value)).sqrt(), 0.0, 0.0]
        };
        let mut best = self.trial(start.unwrap_or_else(gray), target);
        let (mut damping, mut idle_steps) = (0.02, 0);
        for _ in 0..MAX_STEPS {
            if best.squared_distance < TOLERANCE * TOLERANCE || idle_steps == 3 {
                break;
            }
            // The damping is for a step relative to the coefficients, and fades as the color is approached.
            let size = 1.0 + dot(best.coefficients, best.coefficients);
            let step = best.step(damping * best.squared_distance / size);
            let next = self.trial([0, 1, 2].map_items(|index| best.coefficients[index] + step[index]), target);
            let gain = best.squared_distance.sqrt() - next.squared_distance.sqrt();
            if gain > 0.0 {
                (best, damping) = (next, damping / 3.0);
            } else {
                damping = (damping * 6.0).max(1e-3);
            }
            // This is how the search ends for a color that no spectrum has.
            idle_steps = if gain.abs() < TOLERANCE { idle_steps + 1 } else { 0 };
        }
        Fit { coefficients: best.coefficients, distance: best.squared_distance.sqrt() }
    }
}

impl Trial {
    /// Solves the normal equations, with `damping` added to their diagonal, by Cramer's rule.
    fn step(&self, damping: f64) -> Coefficients {
        let mut rows = self.slopes.map_items(|row| self.slopes.map_items(|column| dot(row, column)));
        (0..3).for_each(|index| rows[index][index] += damping);
        let gradient = self.slopes.map_items(|slope| dot(slope, self.residual));
        let cofactors = [cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])];
        let determinant = dot(rows[0], cofactors[0]);
        cofactors.map_items(|row| -dot(row, gradient) / determinant)
    }
}
