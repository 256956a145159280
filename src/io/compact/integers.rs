//! The integers of a compact pixel: how a half channel holds one, and what they decode to.

use crate::base::{Result, bail};
use crate::layout::compact::{Codebook, ZERO};
use crate::pixels::basis::{STEP_GRAIN, multiply};
use crate::pixels::{Row, SPAN, Span, tuned};

/// The largest size of a coefficient, with room for rounding.
pub(super) const MAX_COEFFICIENT: f32 = 15_000.0;

/// Reads a row of integers from a chunk.
pub(super) fn load(bytes: &[u8], row: &mut [f32]) {
    tuned!(for (value, &half) in row.iter_mut().zip(bytes.as_chunks().0) {
        *value = (i32::from(u16::from_le_bytes(half)) - ZERO) as f32;
    });
}

/// Puts a row of integers into a chunk.
pub(super) fn store(row: &[f32], bytes: &mut [u8]) {
    // From 2^23 on, the low bits of a float count in ones. That is quicker than a cast, which saturates.
    const OFFSET: f32 = ((1 << 23) + ZERO) as f32;
    tuned!(for (half, &value) in bytes.as_chunks_mut().0.iter_mut().zip(row) {
        *half = ((value + OFFSET).to_bits() as u16).to_le_bytes();
    });
}

/// The integer that stands for a step, which is a float with three mantissa bits.
pub(super) fn step_code(step: f32) -> f32 {
    (step.to_bits() / STEP_GRAIN) as f32
}

/// The integer that stands in the place of a step, for a pixel that has an exact spectrum.
pub(super) fn exact_code(index: usize) -> f32 {
    -1.0 - index as f32
}

/// What the step channel says about the pixels of a span.
pub(super) struct Steps {
    /// Zero for a black pixel, and for one that has an exact spectrum.
    pub sizes: Row,
    pub exact: Vec<ExactPixel>,
}

pub(super) struct ExactPixel {
    pub column: usize,
    /// The index among the codebook's exact spectra.
    pub spectrum: usize,
}

impl Default for Steps {
    fn default() -> Self {
        Self { sizes: [0.0; SPAN], exact: Vec::new() }
    }
}

impl Steps {
    /// Takes the integers of the step channel over `span`, and refuses one that means nothing.
    pub(super) fn set(&mut self, codes: &Row, codebook: &Codebook, span: Span) -> Result<()> {
        let allowed = -(codebook.exact_count() as i32)..=step_code(f32::MAX) as i32;
        self.exact.clear();
        for (column, code) in codes[..span.len].iter().map(|&code| code as i32).enumerate() {
            if !allowed.contains(&code) {
                let (number, x, y) = (codebook.number, span.x + column, span.y);
                bail!(Corrupt, "channel compact{number}.step has {code} at pixel ({x}, {y}), which is out of range");
            }
            self.sizes[column] = f32::from_bits(code.max(0) as u32 * STEP_GRAIN);
            self.exact.extend(usize::try_from(-1 - code).map(|spectrum| ExactPixel { column, spectrum }));
        }
        Ok(())
    }
}

/// Puts decoded samples of `slot` into a chunk as floats, clamped to the slot's range.
pub(super) fn store_clamped(codebook: &Codebook, slot: usize, samples: &[f32], bytes: &mut [u8]) {
    let (least, greatest) = (codebook.least[slot], codebook.greatest[slot]);
    tuned!(for (word, &value) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
        let raised = if value < least { least } else { value };
        *word = (if raised > greatest { greatest } else { raised }).to_le_bytes();
    });
}

/// Decodes `len` pixels of the slots from `first` on, one into each of `samples`. The caller clamps them.
pub(super) fn decode(
    codebook: &Codebook,
    steps: &Steps,
    coefficients: &[Row],
    first: usize,
    samples: &mut [Row],
    len: usize,
) {
    multiply(&codebook.basis[first * codebook.size..], coefficients, samples, len);
    for (slot, row) in (first..).zip(samples) {
        tuned!(row[..len].iter_mut().zip(&steps.sizes).for_each(|(value, step)| *value *= step));
        for pixel in &steps.exact {
            row[pixel.column] = codebook.exact_spectrum(pixel.spectrum)[slot];
        }
    }
}
