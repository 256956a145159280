//! Between ENVI's `fwhm` and the layout's filter curves.

use crate::base::Result;
use crate::layout::{Spectrum, Wavelength};

/// A Gaussian of height 1 out to two widths from its center. Two of its points are at half height.
pub(super) fn gaussian(center: f64, fwhm: f64) -> Result<Spectrum> {
    let point = |step: i32| {
        let widths = f64::from(step) / 4.0;
        let height = ((-4.0 * widths * widths).exp2() * 1e6).round() / 1e6;
        Some((Wavelength::new(center + widths * fwhm).ok()?.rounded().nm(), height))
    };
    let (wavelengths, heights): (Vec<f64>, Vec<f64>) = (-8..=8).filter_map(point).unzip();
    Spectrum::new(&wavelengths, &heights)
}

/// The distance between the outermost places where `filter` has half its height.
pub(super) fn fwhm(filter: &Spectrum) -> Option<f64> {
    let (nm, heights) = (filter.wavelengths(), filter.values());
    let half = heights.iter().copied().reduce(f64::max).filter(|&peak| peak > 0.0)? / 2.0;
    let crossing = |inside: usize, outside: usize| match heights.get(outside) {
        Some(low) => nm[inside] + (nm[outside] - nm[inside]) * (heights[inside] - half) / (heights[inside] - low),
        None => nm[inside],
    };
    let (first, last) =
        (heights.iter().position(|&height| height >= half)?, heights.iter().rposition(|&height| height >= half)?);
    Some(crossing(last, last + 1) - crossing(first, first.wrapping_sub(1))).filter(|&width| width > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_those_at_half_height() {
        let bell = gaussian(500.0, 10.0).unwrap();
        assert_eq!([490.0, 495.0, 500.0, 505.0].map(|nm| bell.value_at(nm)), [0.0625, 0.5, 1.0, 0.5]);
        assert_eq!(fwhm(&bell), Some(10.0));
        assert_eq!(fwhm(&Spectrum::new(&[620.0, 650.0, 690.0], &[0.0, 0.8, 0.0]).unwrap()), Some(35.0));
        assert_eq!(fwhm(&Spectrum::new(&[400.0, 420.0], &[1.0, 1.0]).unwrap()), Some(20.0));
    }
}
