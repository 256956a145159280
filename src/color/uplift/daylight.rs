//! D65 as the 1931 observer sees it, which is what an RGB color takes for granted.

use super::solver::{Solver, WeightedGate};
use crate::base::{Collect, MapItems, Result};
use crate::color::integral::of_product;
use crate::color::{Chromaticities, Observer, illuminant};
use crate::layout::Spectrum;

pub(crate) struct Daylight {
    pub d65: Spectrum,
    pub(super) observer: [Spectrum; 3],
}

impl Daylight {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self { d65: illuminant("D65")?, observer: Observer::Cie1931.curves()? })
    }

    /// A gate with the color of D65 within it.
    pub(super) fn reflected(&self, gate: [f64; 2]) -> WeightedGate {
        let weights = self.observer.each_ref().map_items(|curve| of_product(&[curve, &self.d65], gate, &|_| 1.0));
        WeightedGate { gate, weights }
    }

    /// The luminance of D65 by equation 7.
    pub(crate) fn luminance(&self) -> f64 {
        of_product(&[&self.observer[1], &self.d65], [0.0, f64::INFINITY], &|_| 1.0)
    }

    /// A solver for spectra that are evaluated at any wavelength, and not as the means of bands.
    pub(crate) fn continuous_solver(&self, space: &Chromaticities) -> Result<Solver> {
        let bands = (360..780).step_by(5).map(|nm| self.reflected([nm, nm + 5].map_items(f64::from))).collect_vec();
        // Means over gates blur a spectrum by a twelfth of its second difference, which these weights undo.
        let sharpened = |band: usize| {
            let [before, here, after] =
                [band.max(1) - 1, band, (band + 1).min(bands.len() - 1)].map_items(|at| bands[at]);
            let weight = |axis: usize| (14.0 * here.weights[axis] - before.weights[axis] - after.weights[axis]) / 12.0;
            WeightedGate { weights: [0, 1, 2].map_items(weight), ..here }
        };
        Solver::new(&(0..bands.len()).map(sharpened).collect_vec(), space)
    }
}
