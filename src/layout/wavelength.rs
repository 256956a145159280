//! Wavelengths, and the way that names and attributes spell them.

use crate::base::{Collect, Result, Sort, bail};
use std::cmp::Ordering;
use std::fmt;

/// The speed of light in nanometres per second.
const LIGHT_SPEED: f64 = 299_792_458e9;

/// The twenty multipliers of the layout, with their powers of ten. `da` is listed first, or it would match as `a`.
const MULTIPLIERS: [(&str, i32); 20] = [
    ("da", 1),
    ("Y", 24),
    ("Z", 21),
    ("E", 18),
    ("P", 15),
    ("T", 12),
    ("G", 9),
    ("M", 6),
    ("k", 3),
    ("h", 2),
    ("d", -1),
    ("c", -2),
    ("m", -3),
    ("u", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
    ("a", -18),
    ("z", -21),
    ("y", -24),
];

/// A positive, finite wavelength in nanometres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wavelength(f64);

impl Eq for Wavelength {}

impl Ord for Wavelength {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Wavelength {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `wavelengths` in ascending order, with only the first of those that name one band.
pub(crate) fn distinct_bands(wavelengths: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut wavelengths = wavelengths.collect_vec();
    wavelengths.order_by(f64::total_cmp);
    wavelengths.dedup_by(|a, b| same_band(*a, *b));
    wavelengths
}

/// Whether two wavelengths name one band: they agree to one part in ten million.
pub(crate) fn same_band(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-7 * a.min(b)
}

impl Wavelength {
    /// The smallest positive double, which sorts before every other wavelength.
    pub(super) const SHORTEST: Self = Self(f64::from_bits(1));

    pub(crate) fn new(nm: f64) -> Result<Self> {
        if !(nm.is_finite() && nm > 0.0) {
            bail!(Argument, "the wavelength {nm} nm is not positive and finite");
        }
        Ok(Self(nm))
    }

    pub(crate) fn nm(self) -> f64 {
        self.0
    }

    /// Rounded to the nine significant digits that a channel name holds.
    pub(crate) fn rounded(self) -> Self {
        format!("{:.8e}", self.0).parse().ok().and_then(|nm| Self::new(nm).ok()).unwrap_or(self)
    }

    /// Reads a number with `separator` before its decimals, a multiplier, and `m` or `Hz`.
    pub(crate) fn parse(text: &str, separator: char) -> Option<Self> {
        let (rest, is_frequency) = match text.strip_suffix("Hz") {
            Some(rest) => (rest, true),
            None => (text.strip_suffix('m')?, false),
        };
        let (number, power) = MULTIPLIERS
            .iter()
            .find_map(|&(symbol, power)| Some((rest.strip_suffix(symbol)?, power)))
            .unwrap_or((rest, 0));
        let nm = match is_frequency {
            true => LIGHT_SPEED / parse_decimal(number, separator, power)?,
            false => parse_decimal(number, separator, power + 9)?,
        };
        Self::new(nm).ok()
    }
}

/// Parses an unsigned decimal `number` and multiplies it by ten to the `power`. It rounds only once, so
/// that 0,55 µm is exactly 550 nm.
pub(super) fn parse_decimal(number: &str, separator: char, power: i32) -> Option<f64> {
    let (mantissa, exponent) = match number.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
        None => (number, 0),
    };
    let (whole, decimals) = mantissa.split_once(separator).unwrap_or((mantissa, ""));
    if !whole.bytes().chain(decimals.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match exponent.checked_add(power)? {
        0 if decimals.is_empty() => whole.parse().ok(),
        power => format!("{whole}.{decimals}e{power}").parse().ok(),
    }
}

/// Writes the wavelength as a channel name has it, such as `560,5nm`.
impl fmt::Display for Wavelength {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}nm", self.rounded().0.to_string().replace('.', ","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nm(text: &str) -> Option<f64> {
        Wavelength::parse(text, ',').map(Wavelength::nm)
    }

    #[test]
    fn every_multiplier_has_its_si_value() {
        let symbols = "y z a f p n u m c d da h k M G T P E Z Y".split(' ');
        let powers = [-24, -21, -18, -15, -12, -9, -6, -3, -2, -1, 1, 2, 3, 6, 9, 12, 15, 18, 21, 24];
        for (symbol, power) in symbols.zip(powers) {
            assert_eq!(nm(&format!("5,5e{}{symbol}m", -7 - power)), Some(550.0), "{symbol}");
            assert_eq!(nm(&format!("5E{:+}{symbol}Hz", 14 - power)), Some(599.584916), "{symbol}");
        }
    }

    #[test]
    fn a_bare_e_is_a_multiplier_and_either_side_of_the_comma_may_be_empty() {
        assert_eq!(nm("5Em"), Some(5e27));
        assert_eq!(nm(",5um"), Some(500.0));
        assert_eq!(nm("500,nm"), Some(500.0));
        assert_eq!(nm("2m"), Some(2e9));
    }

    #[test]
    fn what_is_no_positive_wavelength_is_refused() {
        for text in
            ["nm", ",nm", "0nm", "0Hz", "-5nm", "+5nm", "5", "5e999nm", "5enm", "infnm", "5,5,5nm", "5 nm", "e5nm"]
        {
            assert_eq!(nm(text), None, "{text}");
        }
    }

    #[test]
    fn names_have_nine_digits_a_comma_and_no_exponent() {
        for (value, text) in [
            (560.5, "560,5nm"),
            (400.0, "400nm"),
            (1000.0 / 3.0, "333,333333nm"),
            (1e-4, "0,0001nm"),
            (1.23456789012e11, "123456789000nm"),
        ] {
            assert_eq!(Wavelength::new(value).unwrap().to_string(), text);
        }
    }

    #[test]
    fn any_wavelength_reads_back_as_the_same_band() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let value = 10f64.powf(random.f64() * 12.0 - 3.0);
            let back = nm(&Wavelength::new(value).unwrap().to_string()).unwrap();
            assert!((back - value).abs() <= 5.1e-9 * value, "{value} came back as {back}");
        }
    }
}
