//! The little linear algebra that fitting a basis takes.
//!
//! Sums are taken in a fixed order and nothing is fused, so that every processor finds the same basis.

use crate::base::{Collect, Result, Sort, alloc};
use crate::pixels::tuned;

pub(super) fn dot(one: &[f64], other: &[f64]) -> f64 {
    const LANES: usize = 16;
    let ((blocks, rest), (other_blocks, other_rest)) = (one.as_chunks::<LANES>(), other.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    tuned!(for (one, other) in blocks.iter().zip(other_blocks) {
        (0..LANES).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    });
    sums.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(one, other)| one * other).sum::<f64>()
}

/// Adds `factor` times `values` to `sums`.
pub(super) fn add_scaled(sums: &mut [f64], values: &[f64], factor: f64) {
    tuned!(sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * factor));
}

/// Scales `vector` to length 1, and returns the length that it had.
pub(super) fn normalize(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length);
    length
}

/// The eigenvectors of a symmetric positive definite `matrix`, that of the largest eigenvalue first.
///
/// This is the one-sided Jacobi method. It rotates pairs of rows until all are orthogonal. Each is then an eigenvector
/// times its eigenvalue.
pub(super) fn eigenvectors(mut matrix: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    const MAX_SWEEPS: usize = 40;
    /// The cosine of the angle between rows that count as orthogonal.
    const ORTHOGONAL: f64 = 1e-7;
    for _ in 0..MAX_SWEEPS {
        // With the longest rows first, fewer sweeps are needed.
        let mut squares = sort_by_length(&mut matrix);
        let mut is_done = true;
        for second in 1..matrix.len() {
            let (earlier, later) = matrix.split_at_mut(second);
            for (first, row) in earlier.iter_mut().enumerate() {
                let product = dot(row, &later[0]);
                if product * product > ORTHOGONAL * ORTHOGONAL * squares[first] * squares[second] {
                    let ratio = (squares[second] - squares[first]) / (2.0 * product);
                    let tangent = ratio.signum() / (ratio.abs() + (1.0 + ratio * ratio).sqrt());
                    rotate(row, &mut later[0], tangent);
                    (squares[first], squares[second]) = (dot(row, row), dot(&later[0], &later[0]));
                    is_done = false;
                }
            }
        }
        if is_done {
            break;
        }
    }
    sort_by_length(&mut matrix);
    for row in &mut matrix {
        normalize(row);
    }
    matrix
}

/// Puts the longest of `rows` first, and returns their squared lengths.
fn sort_by_length(rows: &mut [Vec<f64>]) -> Vec<f64> {
    // Squares are not negative, so they sort as their bits do.
    rows.order_by_cached_key(|row| std::cmp::Reverse(dot(row, row).to_bits()));
    rows.iter().map(|row| dot(row, row)).collect_vec()
}

fn rotate(one: &mut [f64], other: &mut [f64], tangent: f64) {
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    let sine = cosine * tangent;
    tuned!(for (one, other) in one.iter_mut().zip(other) {
        (*one, *other) = (cosine * *one - sine * *other, sine * *one + cosine * *other);
    });
}

/// The pseudo-inverse, as `[column][row]`, of a `matrix` of `[row][column]` whose columns are nearly orthonormal.
///
/// It is one step of Newton's iteration from the transpose, which squares the small error that the transpose has.
#[inline(never)]
pub(super) fn pseudo_inverse(matrix: &[f32], columns: usize) -> Result<Vec<f32>> {
    let mut transpose = Vec::new();
    alloc::reserve(&mut transpose, matrix.len())?;
    transpose.extend((0..columns).flat_map(|x| matrix[x..].iter().step_by(columns).map(|&value| f64::from(value))));
    let (mut inverse, rows) = (alloc::zeroed(matrix.len())?, (matrix.len() / columns.max(1)).max(1));
    for (column, out) in transpose.chunks(rows).zip(inverse.chunks_mut(rows)) {
        let mut sum: Vec<f64> = column.iter().map(|value| 2.0 * value).collect();
        transpose.chunks(rows).for_each(|other| add_scaled(&mut sum, other, -dot(column, other)));
        out.iter_mut().zip(sum).for_each(|(out, sum)| *out = sum as f32);
    }
    Ok(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eigenvectors_of_a_second_difference_are_sines() {
        const SIZE: usize = 21;
        let entry = |row: usize, column: usize| [2.0, -1.0].get(row.abs_diff(column)).copied().unwrap_or(0.0);
        let found = eigenvectors((0..SIZE).map(|row| (0..SIZE).map(|column| entry(row, column)).collect()).collect());
        for (vector, mode) in found.iter().zip((1..=SIZE).rev()) {
            let angle = std::f64::consts::PI * mode as f64 / (SIZE + 1) as f64;
            let mut sine: Vec<f64> = (1..=SIZE).map(|index| (angle * index as f64).sin()).collect();
            normalize(&mut sine);
            assert!((dot(vector, &sine).abs() - 1.0).abs() < 1e-9, "mode {mode}");
        }
    }
}
