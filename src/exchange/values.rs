//! The checks on imported values, which are the same for every format.

use super::ImportOptions;
use crate::base::{Result, bail, warning};

/// Rounds imported values to float, and keeps what the warnings about them need.
#[derive(Default)]
pub(super) struct ValueCheck {
    too_small: u64,
    peak_reflectance: f32,
    reflectances: u64,
    /// Those above 2. Fluorescence reaches a little above 1.
    high_reflectances: u64,
}

impl ValueCheck {
    /// Rounds `value`, which is the `stored` sample after scaling. A finite sample must stay finite.
    #[inline]
    pub(super) fn narrow(&mut self, stored: f64, value: f64) -> Result<f32> {
        let narrow = value as f32;
        // Nearly every value is an ordinary number or a true zero, which one branch lets through.
        if !((f32::MIN_POSITIVE..=f32::MAX).contains(&narrow.abs()) | (value == 0.0)) {
            self.check_extreme(stored, value)?;
        }
        Ok(narrow)
    }

    #[cold]
    fn check_extreme(&mut self, stored: f64, value: f64) -> Result<()> {
        if stored.is_finite() && !(value as f32).is_finite() {
            bail!(Overflow, "the value {value:e} is too large for a float; --scale can make it smaller");
        }
        self.too_small += u64::from(value as f32 == 0.0 && value != 0.0);
        Ok(())
    }

    /// Multiplies `samples` by `scale`.
    pub(super) fn scale(&mut self, samples: &mut [f32], scale: f64) -> Result<()> {
        for sample in samples {
            *sample = self.narrow((*sample).into(), f64::from(*sample) * scale)?;
        }
        Ok(())
    }

    /// Takes note of `values`, which are reflectances.
    pub(super) fn add_reflectances(&mut self, values: impl IntoIterator<Item = f32>) {
        for value in values {
            self.reflectances += 1;
            if value > 2.0 && value.is_finite() {
                self.high_reflectances += 1;
                self.peak_reflectance = self.peak_reflectance.max(value);
            }
        }
    }

    /// Adds what another check has seen.
    pub(super) fn add(&mut self, other: &Self) {
        self.too_small += other.too_small;
        self.peak_reflectance = self.peak_reflectance.max(other.peak_reflectance);
        self.reflectances += other.reflectances;
        self.high_reflectances += other.high_reflectances;
    }

    /// Warns of the values of the input called `name`, once all are seen.
    pub(super) fn report(&self, name: &str, options: &ImportOptions) {
        let (report, count, peak) = (&options.read.report, self.too_small, self.peak_reflectance);
        let message = format!("{name}: {count} values are too small for a float, and are zero; --scale keeps them");
        report.warn_of(count, "", message);
        // Noise and highlights put a few values higher. A caller who gives a scale has chosen the range.
        if (peak > 10.0 || 10 * self.high_reflectances > self.reflectances) && options.scale.is_none() {
            let advice = match peak {
                ..200.0 => "if these are percentages, import them with --scale 0.01",
                _ => "if these are counts or scaled integers, give their factor, as in --scale 0.0001",
            };
            warning!(report, "{name}: reflectance goes up to {peak}; {advice}");
        }
    }
}
