//! Chooses a basis from a sample of an image's spectra: their eigenvectors, as many as make the smallest file.

use super::eigen::{add_scaled, dot, eigenvectors, normalize};
use super::encoder::{SpectrumBits, is_extreme, reach};
use crate::base::{Collect, Result, alloc};
use crate::layout::compact::{MAX_BASIS_SIZE, MAX_EXACT_SPECTRA};
use crate::meta::SampleType;
use crate::pixels::arithmetic::{Precision, round_mantissas};

/// One spectrum of a sample, and how much of the image it stands for.
pub(super) struct Example {
    /// Scaled to length 1.
    direction: Vec<f64>,
    pixels: f64,
    /// How many different spectra those pixels have.
    spectra: f64,
}

impl Example {
    /// `None` for a spectrum that no basis is used for.
    pub(super) fn new(spectrum: &SpectrumBits, pixels: f64, spectra: f64) -> Option<Self> {
        let samples = spectrum.iter().map(|&bits| f32::from_bits(bits));
        let peak = samples.clone().fold(0.0, |peak, sample| sample.abs().max(peak));
        let mut direction: Vec<f64> = samples.map(f64::from).collect();
        normalize(&mut direction);
        (peak > 0.0 && !is_extreme(peak)).then_some(Self { direction, pixels, spectra })
    }
}

/// What a basis is wanted for.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub slots: usize,
    /// The pixels of all levels.
    pub pixels: f64,
    pub bound: f64,
}

/// A basis, and what is expected of it.
pub(super) struct Fit {
    pub size: usize,
    /// As `[slot][coefficient]`.
    pub basis: Vec<f32>,
    /// With more exact spectra than this, the sample misled, and another basis is worth a try.
    pub tolerated_misses: usize,
}

/// What a sample of an exact spectrum, and one of a basis, take in a file.
const EXACT_SAMPLE_BITS: f64 = 26.0;
const BASIS_SAMPLE_BITS: f64 = 14.0;
/// What a pixel's integer takes in a channel that is nearly constant.
const IDLE_CHANNEL_BITS: f64 = 0.15;

impl Task {
    /// How many exact spectra a group may have. They are in the header, which every reader loads whole.
    pub(super) fn max_exact_spectra(&self) -> usize {
        MAX_EXACT_SPECTRA.min((4 << 20) / (4 * self.slots))
    }

    /// Fits a basis to `examples`. With `is_complete` it spans all slots, if it may be that large.
    pub(super) fn fit(&self, examples: &[Example], is_complete: bool) -> Result<Fit> {
        let is_complete = is_complete && self.slots <= MAX_BASIS_SIZE;
        // The work below takes about this much, in pieces that are too small to be checked one by one.
        alloc::probe(8 * (examples.len() + 4 * self.slots) * self.slots.min(MAX_BASIS_SIZE))?;
        let subspace = if is_complete { None } else { self.subspace(examples) };
        let dimensions = subspace.as_ref().map_or(self.slots, Vec::len);
        let points = (examples.iter().map(|example| &example.direction))
            .map(|direction| subspace.as_ref().map_or_else(|| direction.clone(), |axes| coordinates(direction, axes)))
            .collect_vec();
        let axes = eigenvectors(second_moments(examples, &points, dimensions));

        let costs = self.costs(examples, &points, &axes);
        let cheapest = (0..costs.len()).min_by(|&one, &other| costs[one].bits.total_cmp(&costs[other].bits));
        let size = cheapest.filter(|_| !is_complete).unwrap_or(dimensions);
        let mut basis = alloc::zeroed(self.slots * size)?;
        for (index, axis) in axes.into_iter().take(size).enumerate() {
            let spectrum = subspace.as_ref().map_or_else(|| axis.clone(), |span| combination(&axis, span, self.slots));
            basis[index..].iter_mut().step_by(size).zip(spectrum).for_each(|(to, value)| *to = value as f32);
        }
        // Values too small to matter would cost bits, and time where their products are denormal.
        basis.iter_mut().filter(|value| value.abs() < 1e-7).for_each(|value| *value = 0.0);
        if let Some(precision) = Precision::new(super::mantissa_bits(self.bound), SampleType::Float) {
            round_mantissas(&mut basis, precision);
        }
        let Cost { bits, exact_spectra } = costs[size];
        let tolerated_misses = 2.0 * exact_spectra + 0.05 * bits / (EXACT_SAMPLE_BITS * self.slots as f64);
        Ok(Fit { size, basis, tolerated_misses: tolerated_misses as usize + 4 })
    }

    /// Orthonormal spectra whose span holds the examples well within the bound, or `None` to work in all slots.
    ///
    /// A matrix of pairs has hundreds of slots and a rank of a few, so this makes its eigenproblem small.
    fn subspace(&self, examples: &[Example]) -> Option<Vec<Vec<f64>>> {
        let mut axes: Vec<Vec<f64>> = Vec::new();
        for example in examples {
            let mut rest = example.direction.clone();
            for axis in &axes {
                let share = dot(&rest, axis);
                add_scaled(&mut rest, axis, -share);
            }
            if normalize(&mut rest) > 0.1 * self.bound {
                axes.push(rest);
            }
            if self.slots <= MAX_BASIS_SIZE && 2 * axes.len() > self.slots {
                return None;
            }
            if axes.len() == MAX_BASIS_SIZE {
                break;
            }
        }
        Some(axes)
    }

    /// What a file would take with none of `axes`, with the first, with the first two, and so on.
    fn costs(&self, examples: &[Example], points: &[Vec<f64>], axes: &[Vec<f64>]) -> Vec<Cost> {
        let (mut energies, mut exact_spectra) = (vec![0.0; axes.len()], vec![0.0; axes.len() + 1]);
        // A repeated spectrum costs next to nothing, so only different ones count.
        let spectra: f64 = examples.iter().map(|example| example.spectra).sum();
        for (example, point) in examples.iter().zip(points) {
            let (coefficients, mut residual) = (coordinates(point, axes), 1.0);
            for (size, missed) in exact_spectra.iter_mut().enumerate() {
                *missed += if residual > 0.9 * reach(self.bound, size) { example.spectra } else { 0.0 };
                if let Some(coefficient) = coefficients.get(size) {
                    residual -= coefficient * coefficient;
                    energies[size] += coefficient * coefficient * example.spectra / spectra;
                }
            }
        }
        let squared_bound = self.bound * self.bound;
        let cost = |(size, exact_spectra): (usize, f64)| {
            let residual = energies[size..].iter().sum::<f64>().min(0.8 * squared_bound);
            let squared_step = 12.0 * (squared_bound - residual) / size.max(1) as f64;
            // This is about the entropy of a normal distribution that is rounded to whole steps.
            let entropy = |energy: &f64| 0.5 * log2(1.0 + 17.0 * energy / squared_step);
            let pixel_bits = spectra * energies[..size].iter().map(entropy).sum::<f64>()
                + IDLE_CHANNEL_BITS * self.pixels * size as f64;
            let table_bits = self.slots as f64 * (BASIS_SAMPLE_BITS * size as f64 + EXACT_SAMPLE_BITS * exact_spectra);
            let fits = size == axes.len() || 2.0 * exact_spectra <= self.max_exact_spectra() as f64;
            Cost { bits: if fits { pixel_bits + table_bits } else { f64::INFINITY }, exact_spectra }
        };
        exact_spectra.into_iter().enumerate().map(cost).collect_vec()
    }
}

#[derive(Clone, Copy)]
struct Cost {
    bits: f64,
    exact_spectra: f64,
}

/// The binary logarithm to within 0.09, read from the bits of `value`. The platform's own may differ in its last bit.
fn log2(value: f64) -> f64 {
    value.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}

fn coordinates(vector: &[f64], axes: &[Vec<f64>]) -> Vec<f64> {
    axes.iter().map(|axis| dot(vector, axis)).collect()
}

fn combination(weights: &[f64], axes: &[Vec<f64>], length: usize) -> Vec<f64> {
    let mut sum = vec![0.0; length];
    axes.iter().zip(weights).for_each(|(axis, &weight)| add_scaled(&mut sum, axis, weight));
    sum
}

/// The mean of each point's outer product with itself. A trace of the identity is added to make it definite.
#[inline(never)]
fn second_moments(examples: &[Example], points: &[Vec<f64>], dimensions: usize) -> Vec<Vec<f64>> {
    let pixels: f64 = examples.iter().map(|example| example.pixels).sum();
    let mut moments = vec![vec![0.0; dimensions]; dimensions];
    for (example, point) in examples.iter().zip(points) {
        for (index, row) in moments.iter_mut().enumerate() {
            add_scaled(&mut row[..=index], point, point[index] * example.pixels / pixels);
        }
    }
    let entry =
        |row: usize, column: usize| moments[row.max(column)][row.min(column)] + f64::from(row == column) * 1e-12;
    (0..dimensions).map(|row| (0..dimensions).map(|column| entry(row, column)).collect()).collect()
}
