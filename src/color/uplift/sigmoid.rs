//! The spectra of Jakob and Hanika (2019): a sigmoid of a quadratic in wavelength, which stays within 0 and 1.

use crate::pixels::Four;

/// The wavelengths over which a spectrum varies, in nanometres. It keeps its end values beyond them.
const RANGE: [f32; 2] = [360.0, 830.0];
/// The wavelength at which the variable of the quadratic is 0, and how much that grows with each nanometre.
const CENTER: f32 = 550.0;
const PER_NM: f32 = 0.01;
/// Keeps the root from being zero.
const TINY: f32 = 1e-30;

/// A wavelength as the variable of the quadratic, which is near 1 in size so that the coefficients are alike.
#[inline(always)]
pub(super) fn position(nm: f32) -> f32 {
    (nm.clamp(RANGE[0], RANGE[1]) - CENTER) * PER_NM
}

/// The spectrum ½ + p / (2 √(p² + w²)), where p is a quadratic. The numbers are p's coefficients from the constant
/// up, and then w.
///
/// The usual form has w = 1, and infinite coefficients for white and for the most saturated colors. With w as a fourth
/// number all of them are finite, and the spectra of neighboring colors can be interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sigmoid(pub [f32; 4]);

impl Sigmoid {
    /// The spectrum that is 1 everywhere.
    pub(crate) const WHITE: Self = Self([1.0, 0.0, 0.0, 0.0]);

    /// The spectrum that is `value` everywhere, from 0 to 1.
    pub(crate) fn flat(value: f32) -> Self {
        Self([2.0 * value - 1.0, 0.0, 0.0, 2.0 * (value * (1.0 - value)).sqrt()])
    }

    /// The numerator p and the root √(p² + w²), which is never zero.
    #[inline(always)]
    fn terms(&self, position: f32) -> (f32, f32) {
        let [constant, linear, square, w] = self.0;
        let p = (square * position + linear) * position + constant;
        (p, (p * p + w * w + TINY).sqrt())
    }

    /// The values at four wavelengths.
    #[inline(always)]
    pub(crate) fn at(&self, nm: Four) -> Four {
        let ([constant, linear, square, w], all) = (self.0, Four::all);
        let position = (nm.at_least(all(RANGE[0])).at_most(all(RANGE[1])) - all(CENTER)) * all(PER_NM);
        let p = (all(square) * position + all(linear)) * position + all(constant);
        all(0.5) + all(0.5) * p / (p * p + all(w * w + TINY)).sqrt()
    }

    /// The mean between two [`position`]s, with p taken as linear between them.
    #[inline(always)]
    pub(super) fn mean(&self, from: f32, to: f32) -> f32 {
        let (low, high) = (self.terms(from), self.terms(to));
        0.5 + 0.5 * (low.0 + high.0) / (low.1 + high.1)
    }
}
