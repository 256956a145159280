//! Kernels that go between spectra and their coefficients in a basis, for a span of pixels at once.
//!
//! Each column of a row is one pixel, and its result depends on no other column. No step is fused, so every processor
//! gives the same bits. A kernel may also work on a few columns past `len`.

use super::{Row, tuned};

/// The columns that are kept in registers at once.
const LANES: usize = 32;

/// The least change of a float that has three mantissa bits, as a difference of its bits. Steps are such floats.
pub(crate) const STEP_GRAIN: u32 = 1 << 20;

/// Sets each of `outputs` to a weighted sum of `inputs`. The weights are `matrix[output][input]`.
pub(crate) fn multiply(matrix: &[f32], inputs: &[Row], outputs: &mut [Row], len: usize) {
    tuned!(plain_multiply(matrix, inputs, outputs, len));
}

#[inline(always)]
fn plain_multiply(matrix: &[f32], inputs: &[Row], outputs: &mut [Row], len: usize) {
    let weights = |output: usize| &matrix[output * inputs.len()..][..inputs.len()];
    for (first, pair) in (0..).step_by(2).zip(outputs.chunks_mut(2)) {
        let (upper_weights, lower_weights) = (weights(first), weights(first + pair.len() - 1));
        for block in 0..len.div_ceil(LANES) {
            let (mut upper, mut lower) = ([0.0; LANES], [0.0; LANES]);
            for ((input, upper_weight), lower_weight) in inputs.iter().zip(upper_weights).zip(lower_weights) {
                let values = &input.as_chunks::<LANES>().0[block];
                for lane in 0..LANES {
                    upper[lane] += values[lane] * upper_weight;
                    lower[lane] += values[lane] * lower_weight;
                }
            }
            pair[0].as_chunks_mut().0[block] = upper;
            pair[pair.len() - 1].as_chunks_mut().0[block] = lower;
        }
    }
}

/// What [`quantize`] may do in each pixel.
pub(crate) struct Tolerance {
    /// The largest sum of squared rounding errors.
    pub squared_error: Row,
    /// The step that is not lowered further, whatever the error.
    pub finest_step: Row,
}

/// Rounds `coefficients` to whole multiples of each pixel's step, which is lowered until the error is tolerated.
///
/// Error that is then left to spend goes to making the smallest coefficients zero, which compresses better.
pub(crate) fn quantize(coefficients: &[Row], tolerance: &Tolerance, steps: &mut Row, integers: &mut [Row], len: usize) {
    tuned!(plain_quantize(coefficients, tolerance, steps, integers, len));
}

/// The pixels whose steps are searched for together. The search goes on until the last of them is done.
const SEARCHED: usize = 16;
type Searched = [f32; SEARCHED];

/// The sizes, in steps, below which a coefficient may become zero.
const DEAD_ZONES: [f32; 3] = [0.62, 0.77, 1.0];

#[inline(always)]
fn plain_quantize(coefficients: &[Row], tolerance: &Tolerance, steps: &mut Row, integers: &mut [Row], len: usize) {
    for block in 0..len.div_ceil(SEARCHED) {
        let of = |row: &Row| row.as_chunks::<SEARCHED>().0[block];
        let (allowed, finest, mut step) = (of(&tolerance.squared_error), of(&tolerance.finest_step), of(steps));
        loop {
            let (errors, before) = (squared_errors(coefficients, block, &step, 0.0), step);
            for lane in 0..SEARCHED {
                let is_lowered = (errors[lane] > allowed[lane]) & (step[lane] > finest[lane]);
                step[lane] = f32::from_bits(step[lane].to_bits() - u32::from(is_lowered) * STEP_GRAIN);
            }
            if step == before {
                break;
            }
        }
        let mut dead_zone = [0.0; SEARCHED];
        for wider in DEAD_ZONES {
            let errors = squared_errors(coefficients, block, &step, wider);
            for lane in 0..SEARCHED {
                dead_zone[lane] = if errors[lane] <= allowed[lane] { wider } else { dead_zone[lane] };
            }
        }
        let inverse = inverses(&step);
        for (row, out) in coefficients.iter().zip(&mut *integers) {
            let (values, out) = (of(row), &mut out.as_chunks_mut::<SEARCHED>().0[block]);
            for lane in 0..SEARCHED {
                out[lane] = round(values[lane] * inverse[lane], dead_zone[lane]);
            }
        }
        steps.as_chunks_mut().0[block] = step;
    }
}

#[inline(always)]
fn inverses(step: &Searched) -> Searched {
    let mut inverse = *step;
    inverse.iter_mut().for_each(|value| *value = 1.0 / *value);
    inverse
}

#[inline(always)]
fn squared_errors(coefficients: &[Row], block: usize, step: &Searched, dead_zone: f32) -> Searched {
    let (inverse, mut sums) = (inverses(step), [0.0; SEARCHED]);
    for row in coefficients {
        let values = &row.as_chunks::<SEARCHED>().0[block];
        for lane in 0..SEARCHED {
            let exact = values[lane] * inverse[lane];
            let error = exact - round(exact, dead_zone);
            sums[lane] += error * error;
        }
    }
    for lane in 0..SEARCHED {
        sums[lane] *= step[lane] * step[lane];
    }
    sums
}

/// The nearest whole number to a `value` of less than 2^22 in size, or zero if it is within `dead_zone`.
#[inline(always)]
fn round(value: f32, dead_zone: f32) -> f32 {
    // A float of this size has no fraction. Unlike `round_ties_even`, this needs no call on any processor.
    const WHOLE: f32 = 12_582_912.0;
    if value.abs() < dead_zone { 0.0 } else { value + WHOLE - WHOLE }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pixels::SPAN;

    fn rows(count: usize, random: &mut fastrand::Rng) -> Vec<Row> {
        (0..count).map(|_| [(); SPAN].map(|()| random.f32() * 4.0 - 2.0)).collect()
    }

    #[test]
    fn the_product_equals_its_plain_twin_and_a_sum_in_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for (inputs, outputs, len) in [(0, 2, 5), (1, 1, 128), (7, 5, 33), (12, 4, 96)] {
            let (matrix, inputs) = (rows(1, &mut random)[0], rows(inputs, &mut random));
            let (mut fast, mut plain) = (vec![[9.0; SPAN]; outputs], vec![[9.0; SPAN]; outputs]);
            multiply(&matrix, &inputs, &mut fast, len);
            plain_multiply(&matrix, &inputs, &mut plain, len);
            assert_eq!(fast, plain);
            for (output, x) in (0..outputs).flat_map(|output| (0..len).map(move |x| (output, x))) {
                let terms = inputs.iter().zip(&matrix[output * inputs.len()..]).map(|(row, weight)| row[x] * weight);
                assert_eq!(fast[output][x], terms.sum::<f32>());
            }
        }
    }

    #[test]
    fn quantizing_equals_its_plain_twin_and_keeps_the_tolerance() {
        let coefficients = rows(9, &mut fastrand::Rng::with_seed(4));
        let tolerance = Tolerance { squared_error: [0.01; SPAN], finest_step: [1.0 / 1024.0; SPAN] };
        let (mut steps, mut integers) = ([0.5; SPAN], vec![[0.0; SPAN]; 9]);
        let (mut plain_steps, mut plain_integers) = (steps, integers.clone());
        quantize(&coefficients, &tolerance, &mut steps, &mut integers, SPAN);
        plain_quantize(&coefficients, &tolerance, &mut plain_steps, &mut plain_integers, SPAN);
        assert_eq!((steps, &integers), (plain_steps, &plain_integers));
        for (x, step) in steps.into_iter().enumerate() {
            let errors = coefficients.iter().zip(&integers).map(|(exact, whole)| (exact[x] - whole[x] * step).powi(2));
            assert!(errors.sum::<f32>() <= 0.010_001 && integers.iter().all(|whole| whole[x].fract() == 0.0));
            // Nine errors of half a step are within the tolerance from a step of 1/15 down.
            assert!(step >= 1.0 / 16.0 && step.to_bits() % STEP_GRAIN == 0);
        }
    }
}
