//! A curve over wavelength, and the string attribute that stores one (section 4.2.5).

use super::bands::check_ascending;
use super::{Wavelength, same_band};
use crate::base::{Result, Sort, alloc, bail, error};
use std::fmt::Write;

/// A curve that is linear between its points and zero outside them.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    wavelengths: Vec<f64>,
    values: Vec<f64>,
}

impl Spectrum {
    /// A curve through finite `values` at ascending `wavelengths` in nanometres.
    pub fn new(wavelengths: &[f64], values: &[f64]) -> Result<Self> {
        if wavelengths.len() != values.len() {
            bail!(Argument, "a spectrum has {} wavelengths but {} values", wavelengths.len(), values.len());
        }
        check_ascending(wavelengths)?;
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            bail!(Argument, "the value {} at {} nm is not finite", values[index], wavelengths[index]);
        }
        Ok(Self { wavelengths: alloc::copied(wavelengths)?, values: alloc::copied(values)? })
    }

    /// The wavelengths of the points.
    pub fn wavelengths(&self) -> &[f64] {
        &self.wavelengths
    }

    /// The values of the points.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The curve's value at `nm`.
    pub fn value_at(&self, nm: f64) -> f64 {
        let above = self.wavelengths.partition_point(|&point| point < nm);
        match self.wavelengths.get(above) {
            Some(&point) if point == nm => self.values[above],
            Some(&point) if above > 0 => {
                let before = self.wavelengths[above - 1];
                let along = (nm - before) / (point - before);
                self.values[above - 1] * (1.0 - along) + self.values[above] * along
            }
            _ => 0.0,
        }
    }

    /// Reads `620.5nm:0;650nm:1;`. The points may come in any order, and the last `;` may be missing.
    #[inline(never)]
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut points = Vec::new();
        for point in text.split(';').map(str::trim).filter(|point| !point.is_empty()) {
            let parsed = point.split_once(':').and_then(|(position, value)| {
                Some((Wavelength::parse(position.trim(), '.')?.nm(), value.trim().parse::<f64>().ok()?))
            });
            points.push(parsed.ok_or_else(|| {
                let start: String = point.chars().take(40).collect();
                error!(Argument, "{start:?} is not a point such as \"550nm:0.5\"")
            })?);
        }
        points.order_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by(|a, b| same_band(a.0, b.0) && a.1 == b.1);
        let (wavelengths, values): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        Self::new(&wavelengths, &values)
    }

    /// The attribute's text. Every number reads back exactly.
    pub(crate) fn to_attribute_text(&self) -> String {
        let mut text = String::new();
        for (nm, value) in self.wavelengths.iter().zip(&self.values) {
            let is_ordinary = *value == 0.0 || (1e-5..1e16).contains(&value.abs());
            // Writing to a string cannot fail.
            let _ = if is_ordinary { write!(text, "{nm}nm:{value};") } else { write!(text, "{nm}nm:{value:e};") };
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_triangle_filter_is_read_and_written() {
        let text = "620.5nm:0;650nm:1;679.5nm:0;";
        let filter = Spectrum::parse(text).unwrap();
        assert_eq!([600.0, 635.25, 650.0, 680.0, f64::NAN].map(|nm| filter.value_at(nm)), [0.0, 0.5, 1.0, 0.0, 0.0]);
        assert_eq!(filter.to_attribute_text(), text);
    }

    #[test]
    fn signs_units_any_order_and_no_final_semicolon_are_read() {
        let curve = Spectrum::parse("0.6um:-1e-3; 500THz:+2;4e-7m:.5").unwrap();
        assert_eq!(curve.wavelengths(), [400.0, 599.584916, 600.0]);
        assert_eq!(curve.values(), [0.5, 2.0, -0.001]);
    }

    #[test]
    fn malformed_text_is_refused() {
        for text in ["", "500nm", "500:1;", "500nm:x;", "500nm:nan;", "500nm:1;500nm:2;", "500,5nm:1;"] {
            assert!(Spectrum::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn any_curve_reads_back_exactly() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let mut nm = 0.0;
            let (wavelengths, values): (Vec<f64>, Vec<f64>) = (0..random.usize(1..20))
                .map(|_| {
                    nm += 0.01 + random.f64() * 100.0;
                    (nm, (random.f64() - 0.3) * 10f64.powi(random.i32(-30..30)))
                })
                .unzip();
            let curve = Spectrum::new(&wavelengths, &values).unwrap();
            assert_eq!(Spectrum::parse(&curve.to_attribute_text()).unwrap(), curve);
        }
    }
}
