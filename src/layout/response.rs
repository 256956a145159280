//! The spectral response of a band of a measured image: its filter times the lens and the sensor (section 4.2.4).

use super::{Component, Header, Spectrum, distinct_bands, key};
use crate::base::{Collect, MapItems, Result, bail};

/// The largest error, relative to the peak, with which straight segments approximate a product of curves.
const TOLERANCE: f64 = 1e-5;

impl Header {
    /// The effective response of one band: its filter or else its gate, times `lensTransmission`
    /// and `cameraResponse` where the header has them.
    ///
    /// A product of straight lines is curved, so the result has enough points to stay within 1e-5
    /// of its peak.
    pub fn band_response(&self, layer: Option<&str>, component: Component, band: usize) -> Result<Spectrum> {
        let filter = self.filter(layer, component, band)?;
        let Some(bands) = self.layer(layer)?.bands(component).filter(|_| component != Component::Reradiation) else {
            bail!(Argument, "a re-radiation pair has no response of its own; ask for that of a T band");
        };
        // The first gate of widely spaced bands can reach below zero.
        let gate =
            || Spectrum::new(&bands.gate(band).map_items(|edge| edge.max(bands.wavelengths()[0] * 1e-6)), &[1.0; 2]);
        let mut factors = vec![filter.map_or_else(gate, Ok)?];
        factors.extend(self.spectrum(key::LENS)?);
        factors.extend(self.spectrum(key::CAMERA)?);
        product(&factors)
    }
}

/// The product of one to three curves, over the wavelengths that they share.
#[inline(never)]
fn product(factors: &[Spectrum]) -> Result<Spectrum> {
    let value_at = |nm: f64| factors.iter().map(|factor| factor.value_at(nm)).product::<f64>();
    let is_shared = |nm: &f64| {
        factors.iter().map(Spectrum::wavelengths).all(|points| (points[0]..=points[points.len() - 1]).contains(nm))
    };
    let corners = distinct_bands(factors.iter().flat_map(Spectrum::wavelengths).copied().filter(is_shared));
    let Some(&last) = corners.last() else {
        return Spectrum::new(factors[0].wavelengths(), &vec![0.0; factors[0].values().len()]);
    };
    // Between two corners the product is a cubic, so four evenly spaced values determine it.
    let thirds = |ends: &[f64]| {
        [ends[0], (2.0 * ends[0] + ends[1]) / 3.0, (ends[0] + 2.0 * ends[1]) / 3.0, ends[1]].map_items(value_at)
    };
    let peak = corners.windows(2).flat_map(thirds).fold(0.0, |peak, value| value.abs().max(peak));
    let mut points = Vec::new();
    for ends in corners.windows(2) {
        // A segment over the fraction h of the interval is off by at most h² / 8 times the largest second derivative.
        let [a, b, c, d] = thirds(ends);
        let curvature = 9.0 * (2.0 * a - 5.0 * b + 4.0 * c - d).abs().max((2.0 * d - 5.0 * c + 4.0 * b - a).abs());
        let max_steps = (ends[1] - ends[0]) / (1e-6 * ends[1]);
        let steps =
            ((curvature / (8.0 * TOLERANCE * peak)).sqrt().ceil().max(1.0).min(max_steps).min(4096.0) as usize).max(1);
        crate::base::alloc::reserve(&mut points, steps + 1)?;
        points.extend((0..steps).map(|step| ends[0] + (ends[1] - ends[0]) * step as f64 / steps as f64));
    }
    points.push(last);
    Spectrum::new(&points, &points.iter().map(|&nm| value_at(nm)).collect_vec())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::{Bands, Kind};

    fn header() -> Header {
        let mut header = Header::new(1, 1).unwrap();
        header.set_bands("", Kind::Emissive, &Bands::new(&[400.0, 500.0, 700.0]).unwrap()).unwrap();
        header
    }

    #[test]
    fn with_no_capture_data_the_response_is_the_gate() {
        let response = header().band_response(None, Component::S0, 1).unwrap();
        assert_eq!(response, Spectrum::new(&[450.0, 600.0], &[1.0, 1.0]).unwrap());
        assert!(header().band_response(None, Component::S0, 3).is_err());
    }

    #[test]
    fn the_response_is_the_product_between_the_points_too() {
        let mut header = header();
        header.set_filter(None, Component::S0, 1, Some(&Spectrum::parse("400nm:0;500nm:1;600nm:0").unwrap())).unwrap();
        header.set_spectrum(key::LENS, &Spectrum::parse("300nm:0.3;900nm:0.9").unwrap()).unwrap();
        header.set_spectrum(key::CAMERA, &Spectrum::parse("420nm:0.58;800nm:0.2").unwrap()).unwrap();
        let response = header.band_response(None, Component::S0, 1).unwrap();
        for nm in (3500..6500).map(|tenths| f64::from(tenths) / 10.0) {
            let filter = if nm < 420.0 { 0.0 } else { (1.0 - (nm - 500.0).abs() / 100.0).max(0.0) };
            let expected = filter * (nm / 1000.0) * (1.0 - nm / 1000.0);
            assert!((response.value_at(nm) - expected).abs() <= 0.25 * TOLERANCE, "{nm} nm");
        }
    }

    #[test]
    fn a_band_that_the_lens_blocks_responds_to_nothing() {
        let mut header = header();
        header.set_spectrum(key::LENS, &Spectrum::parse("500nm:1;900nm:1").unwrap()).unwrap();
        assert_eq!(header.band_response(None, Component::S0, 0).unwrap().values(), [0.0, 0.0]);
    }
}
