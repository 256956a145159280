//! Turns the spectra of a span of pixels into integers, and checks that they decode to within the bound.

use super::integers::{self, MAX_COEFFICIENT, Steps};
use crate::base::{Result, alloc, bail};
use crate::layout::compact::Codebook;
use crate::pixels::basis::{STEP_GRAIN, Tolerance, multiply, quantize};
use crate::pixels::{Row, SPAN, Span, tuned};
use std::collections::HashMap;

/// The bits of a spectrum's samples, which can be compared and hashed.
pub(super) type SpectrumBits = Vec<u32>;

/// The spectra of one group over a span, as a row for each slot.
#[derive(Clone, Copy)]
pub(super) struct Spectra<'a> {
    pub rows: &'a [Row],
    pub span: Span,
}

impl Spectra<'_> {
    pub(super) fn bits(&self, column: usize) -> SpectrumBits {
        self.rows.iter().map(|row| row[column].to_bits()).collect()
    }

    /// Whether the pixel in `column` has the same spectrum as its left neighbor in the span.
    pub(super) fn repeats(&self, column: usize) -> bool {
        column > 0 && self.rows.iter().all(|row| row[column].to_bits() == row[column - 1].to_bits())
    }

    /// The size of each pixel's largest sample.
    pub(super) fn peaks(&self) -> Row {
        let mut peaks = [0; SPAN];
        tuned!(for row in self.rows {
            peaks.iter_mut().zip(row).for_each(|(peak, value)| *peak = value.abs().to_bits().max(*peak));
        });
        peaks.map(f32::from_bits)
    }
}

/// Whether a spectrum with this largest sample is so near an end of float's range that it can only be stored exactly.
pub(super) fn is_extreme(peak: f32) -> bool {
    peak != 0.0 && !(1e-30..=1e30).contains(&peak)
}

/// The share of the squared bound that the encoder aims at. The basis is not quite orthonormal, so its estimate of the
/// error is not quite right.
const AIM: f32 = 0.98;
/// The share that decoded samples must be within. The rest is for a decoder that rounds otherwise.
const ACCEPTED: f32 = 0.995;

/// The largest squared residual of a spectrum of length 1 that a basis of `size` spectra is used for.
///
/// It leaves room for half of the finest step in every coefficient, so such a pixel can always be encoded.
pub(super) fn reach(bound: f64, size: usize) -> f64 {
    let half_step = 0.5 * 1.125 / f64::from(MAX_COEFFICIENT);
    (0.81 * bound * bound).min(0.95 * bound * bound - 1.05 * size as f64 * half_step * half_step)
}

/// One worker's rows.
#[derive(Default)]
pub(super) struct Scratch {
    coefficients: Vec<Row>,
    /// The result: the row of the step channel, and then one for each coefficient.
    pub integers: Vec<Row>,
    steps: Steps,
}

/// The sizes of the pixels of a span. Each pixel is scaled first, so that no square overflows or vanishes.
struct Measures {
    /// The power of two that brings the pixel's largest sample near 1.
    scales: Row,
    squared_lengths: Row,
    /// Of what the basis leaves over.
    squared_residuals: Row,
    /// Whether the pixel needs an exact spectrum.
    is_missed: [bool; SPAN],
}

/// Encodes one group.
pub(super) struct Encoder {
    pub codebook: Codebook,
    bound: f64,
    /// What gives the coefficients of a spectrum, as `[coefficient][slot]`.
    projection: Vec<f32>,
    exact_indices: HashMap<SpectrumBits, usize>,
}

impl Encoder {
    /// An encoder for a codebook that has no exact spectra yet.
    pub(super) fn new(codebook: Codebook, bound: f64) -> Result<Self> {
        let projection = super::eigen::pseudo_inverse(&codebook.basis, codebook.size)?;
        Ok(Self { codebook, bound, projection, exact_indices: HashMap::new() })
    }

    pub(super) fn add_exact(&mut self, spectrum: SpectrumBits) -> Result<()> {
        alloc::reserve(&mut self.codebook.exact, spectrum.len())?;
        self.codebook.exact.extend(spectrum.iter().map(|&bits| f32::from_bits(bits)));
        self.exact_indices.insert(spectrum, self.exact_indices.len());
        Ok(())
    }

    /// Whether the basis spans every spectrum that there can be.
    pub(super) fn is_complete(&self) -> bool {
        self.codebook.size == self.codebook.slots()
    }

    /// Whether each pixel needs an exact spectrum.
    pub(super) fn misses(&self, spectra: Spectra<'_>, scratch: &mut Scratch) -> Result<[bool; SPAN]> {
        Ok(self.project(spectra, alloc::scratch(&mut scratch.coefficients, self.codebook.size)?).is_missed)
    }

    /// Finds the `coefficients` of each pixel, and how well they describe it.
    fn project(&self, spectra: Spectra<'_>, coefficients: &mut [Row]) -> Measures {
        let (len, peaks) = (spectra.span.len, spectra.peaks());
        let scale = |peak: f32| f32::from_bits((254 - (peak.to_bits() >> 23).min(253)) << 23);
        let scales = peaks.map(|peak| if peak == 0.0 || is_extreme(peak) { 0.0 } else { scale(peak) });
        let mut squared_lengths = [0.0; SPAN];
        spectra.rows.iter().for_each(|row| add_squared_difference(row, &[0.0; SPAN], &scales, &mut squared_lengths));
        multiply(&self.projection, spectra.rows, coefficients, len);
        let squared_residuals = match self.codebook.size {
            0 => squared_lengths,
            _ if self.is_complete() => [0.0; SPAN],
            size => squared_distances(spectra, &scales, &mut |first, rows| {
                multiply(&self.codebook.basis[first * size..], coefficients, rows, len)
            }),
        };
        let reach = reach(self.bound, self.codebook.size) as f32;
        let is_missed =
            std::array::from_fn(|x| is_extreme(peaks[x]) || squared_residuals[x] > reach * squared_lengths[x]);
        Measures { scales, squared_lengths, squared_residuals, is_missed }
    }

    /// Fills the integers of `scratch`.
    #[inline(never)]
    pub(super) fn encode(&self, spectra: Spectra<'_>, scratch: &mut Scratch) -> Result<()> {
        let (size, span) = (self.codebook.size, spectra.span);
        let coefficients = alloc::scratch(&mut scratch.coefficients, size)?;
        let (codes, whole) = alloc::scratch(&mut scratch.integers, 1 + size)?.split_at_mut(1);
        let (codes, measures) = (&mut codes[0], self.project(spectra, coefficients));
        let Measures { scales, squared_lengths, squared_residuals, is_missed } = &measures;
        self.find_exact(spectra, is_missed, codes)?;
        if size == 0 {
            return Ok(());
        }
        let has_step: [bool; SPAN] = std::array::from_fn(|x| x < span.len && !is_missed[x] && scales[x] > 0.0);
        tuned!(for row in &mut *coefficients {
            (0..SPAN).for_each(|x| row[x] = if has_step[x] { row[x] * scales[x] } else { 0.0 });
        });

        // Rounding errors are uniform, so a step a little smaller than this would spend the bound on average.
        let usual_step = (1.15 * self.bound * (12.0 / size as f64).sqrt()) as f32;
        let squared_bound = (self.bound * self.bound) as f32;
        let (mut steps, mut tolerance) =
            ([1.0; SPAN], Tolerance { squared_error: [1.0; SPAN], finest_step: [1.0; SPAN] });
        for x in (0..span.len).filter(|&x| has_step[x]) {
            let (length, grains) = (squared_lengths[x].sqrt(), |step: f32| step.to_bits() / STEP_GRAIN);
            let finest = grains(length / MAX_COEFFICIENT) + 1;
            steps[x] = f32::from_bits(grains(length * usual_step).max(finest) * STEP_GRAIN);
            tolerance.finest_step[x] = f32::from_bits(finest * STEP_GRAIN);
            tolerance.squared_error[x] = AIM * squared_bound * squared_lengths[x] - squared_residuals[x];
        }
        loop {
            quantize(coefficients, &tolerance, &mut steps, whole, span.len);
            (0..span.len).filter(|&x| has_step[x]).for_each(|x| codes[x] = integers::step_code(steps[x] / scales[x]));
            scratch.steps.set(codes, &self.codebook, span)?;
            // Clamping would only lessen the error. A texture filters before it clamps, so the bound holds without.
            let errors = squared_distances(spectra, scales, &mut |first, rows| {
                integers::decode(&self.codebook, &scratch.steps, whole, first, rows, span.len)
            });
            let mut failures = (0..span.len).filter(|&x| errors[x] > ACCEPTED * squared_bound * squared_lengths[x]);
            let Some(first) = failures.next() else { return Ok(()) };
            for x in [first].into_iter().chain(failures) {
                // With no error allowed, the pixel gets its finest step. That holds for all that were surveyed.
                if std::mem::replace(&mut tolerance.squared_error[x], -1.0) == -1.0 {
                    return changed(span, x);
                }
            }
        }
    }

    /// Sets the code of each missed pixel to that of its exact spectrum, and the others to that of black.
    #[inline(never)]
    fn find_exact(&self, spectra: Spectra<'_>, is_missed: &[bool; SPAN], codes: &mut Row) -> Result<()> {
        codes.fill(0.0);
        for x in (0..spectra.span.len).filter(|&x| is_missed[x]) {
            codes[x] = match spectra.repeats(x) {
                true => codes[x - 1],
                false => match self.exact_indices.get(&spectra.bits(x)) {
                    Some(&index) => integers::exact_code(index),
                    None => return changed(spectra.span, x),
                },
            };
        }
        Ok(())
    }
}

fn changed(span: Span, column: usize) -> Result<()> {
    let (x, y) = (span.x + column, span.y);
    bail!(
        Argument,
        "pixel ({x}, {y}) changed while its spectra were being made compact, which reads them more than once"
    )
}

/// The squared distance, after scaling, of each pixel from the spectrum that `make` gives a few slots of at a time.
fn squared_distances(spectra: Spectra<'_>, scales: &Row, make: &mut dyn FnMut(usize, &mut [Row])) -> Row {
    let (mut sums, mut made) = ([0.0; SPAN], [[0.0; SPAN]; 4]);
    for (first, originals) in (0..).step_by(made.len()).zip(spectra.rows.chunks(made.len())) {
        make(first, &mut made[..originals.len()]);
        originals
            .iter()
            .zip(&made)
            .for_each(|(original, made)| add_squared_difference(original, made, scales, &mut sums));
    }
    sums
}

fn add_squared_difference(one: &Row, other: &Row, scales: &Row, sums: &mut Row) {
    tuned!(for x in 0..SPAN {
        let difference = (one[x] - other[x]) * scales[x];
        sums[x] += difference * difference;
    });
}
