//! From spectra to color (section 5 of the paper).
//!
//! Illuminant, observer, normalization and color space combine into one row of three weights per
//! channel, so the color of a pixel is a weighted sum of its samples.

mod camera;
mod cie;
mod integral;
mod label;
mod space;
mod tables;
pub(crate) mod uplift;
mod weights;

use crate::layout::{Header, Spectrum, key};

pub(crate) use camera::Camera;
pub use cie::{Observer, illuminant};
pub(crate) use label::ColorLabel;
pub(crate) use space::Chromaticities;
pub use space::{Adaptation, ColorSpace};
pub(crate) use weights::{Weights, of_spectrum, weights};

/// How spectra become colors. The default is the pipeline of the layout.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ColorOptions {
    /// The light on reflective layers. `None` is the header's `illuminant`, or else D65.
    pub illuminant: Option<Spectrum>,
    /// The matching functions. `None` is the header's `X`, `Y` and `Z`, or else the CIE 1931 observer.
    pub observer: Option<[Spectrum; 3]>,
    /// The space of the result.
    pub space: ColorSpace,
    /// Which white, if any, is moved onto the white of `space`.
    pub adaptation: Adaptation,
    /// Takes a spectrum as linear from its first band center to its last, not as constant over each gate.
    pub linear: bool,
    /// Leaves reflected light as it is, where the default scales it so that T = 1 gives Y = 1.
    pub unnormalized: bool,
    /// Sets negative components to zero.
    pub clamp_negative: bool,
    /// Sensitivity curves. With any, each pixel gets one number for each curve in the place of a color, and `space`
    /// and `adaptation` do not apply. Reflected light is scaled by the same factor as for its color.
    pub sensor: Vec<Spectrum>,
    /// The angle in radians of an ideal linear polarizer to look through. It passes
    /// (S0 + S1 cos 2θ + S2 sin 2θ) / 2, and so half of any light that is not polarized.
    pub polarizer: Option<f64>,
}

/// The factor 2^EV by which the preview is scaled (equation 10); 1 when EV is absent or malformed.
pub(crate) fn exposure(header: &Header) -> f64 {
    let stops = header.attribute(key::EV).and_then(|attribute| attribute.as_number());
    stops.map(f64::exp2).filter(|factor| factor.is_finite() && *factor > 0.0).unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meta::Attribute;

    #[test]
    fn exposure_is_two_to_the_ev() {
        let mut header = Header::new(1, 1).unwrap();
        assert_eq!(exposure(&header), 1.0);
        header.set_attribute(Attribute::numbers("EV", "float", &[-3.0]).unwrap()).unwrap();
        assert_eq!(exposure(&header), 0.125);
        header.part.set_attribute(Attribute::string("EV", "2").unwrap()).unwrap();
        assert_eq!(exposure(&header), 1.0);
    }
}
