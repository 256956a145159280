//! The CIE's illuminants and observers by name.

use super::tables::{ILLUMINANTS, OBSERVER_1931, OBSERVER_1964};
use crate::base::{Collect, Result, error};
use crate::layout::Spectrum;

/// A curve at evenly spaced wavelengths in nanometres.
pub(super) struct EvenCurve {
    pub start: f64,
    pub step: f64,
    pub values: &'static [f64],
}

impl EvenCurve {
    fn spectrum(&self) -> Result<Spectrum> {
        let wavelengths = (0..self.values.len()).map(|index| self.start + self.step * index as f64).collect_vec();
        Spectrum::new(&wavelengths, self.values)
    }
}

/// The CIE illuminant A, D50, D65, E or F1 to F12 (also written FL1 to FL12), in any case.
pub fn illuminant(name: &str) -> Result<Spectrum> {
    let upper = name.to_ascii_uppercase();
    let short = upper.strip_prefix("FL").map_or(upper.clone(), |number| format!("F{number}"));
    let found = ILLUMINANTS.iter().find(|entry| entry.0 == short);
    let unknown = || error!(NotFound, "there is no illuminant {name:?}; the names are A, D50, D65, E and F1 to F12");
    found.ok_or_else(unknown)?.1.spectrum()
}

/// A standard observer of the CIE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observer {
    /// For a field of 2°.
    Cie1931,
    /// For a field of 10°.
    Cie1964,
}

impl Observer {
    /// The matching functions x̄, ȳ and z̄.
    pub fn curves(self) -> Result<[Spectrum; 3]> {
        let [x, y, z] = if self == Self::Cie1931 { &OBSERVER_1931 } else { &OBSERVER_1964 };
        Ok([x.spectrum()?, y.spectrum()?, z.spectrum()?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn illuminants_are_found_in_any_case_and_either_spelling() {
        assert_eq!(illuminant("fl11").unwrap(), illuminant("F11").unwrap());
        assert_ne!(illuminant("F1").unwrap(), illuminant("F11").unwrap());
        // The CIE scales these to 100 at 560 nm.
        for name in ["a", "d50", "D65", "e"] {
            assert_eq!(illuminant(name).unwrap().value_at(560.0), 100.0);
        }
        assert!(illuminant("F13").unwrap_err().to_string().contains("F1 to F12"));
    }

    #[test]
    fn the_1931_observer_peaks_at_555_nm() {
        assert_eq!(Observer::Cie1931.curves().unwrap()[1].value_at(555.0), 1.0);
        assert!(Observer::Cie1964.curves().unwrap()[1].value_at(555.0) < 1.0);
    }
}
