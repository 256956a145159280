//! What one cell holds: a number in either notation, a wavelength, a gap, or words.

use crate::base::Collect;
use crate::exchange::unit::Unit;
use crate::layout::is_digits;

/// The mark before a number's decimals. The other one may then group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// A number whose notation is not settled yet: `1,234` has two readings, and `0,5` one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    point: Option<f64>,
    comma: Option<f64>,
}

impl Number {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            return None;
        }
        let point = reading(text, '.', ',');
        let comma = match text.bytes().rposition(|byte| byte == b'.' || byte == b',') {
            None => point,
            // A last point can group thousands only before three digits, which saves most cells a second parse.
            Some(mark) if text.as_bytes()[mark] == b'.' && text.len() - mark != 4 => None,
            Some(_) => reading(text, ',', '.'),
        };
        point.or(comma).map(|_| Self { point, comma })
    }

    pub(super) fn read(self, decimal: Decimal) -> Option<f64> {
        if decimal == Decimal::Point { self.point } else { self.comma }
    }

    /// The value, with a lone mark taken as decimal. That is enough for finding the table.
    pub(super) fn rough(self) -> f64 {
        self.point.into_iter().chain(self.comma).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default()
    }

    /// The notation, if only one can be meant.
    pub(super) fn proves(self) -> Option<Decimal> {
        self.point.xor(self.comma).map(|_| if self.point.is_some() { Decimal::Point } else { Decimal::Comma })
    }

    pub(super) fn is_ambiguous(self) -> bool {
        self.proves().is_none() && self.point != self.comma
    }
}

fn reading(text: &str, decimal: char, group: char) -> Option<f64> {
    if decimal == '.'
        && let Ok(plain) = text.parse::<f64>()
    {
        return plain.is_finite().then_some(plain);
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    // Fortran writes its exponents with a D.
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (whole, decimals) = mantissa.split_once(decimal).unwrap_or((mantissa, "0"));
    let groups = whole.split([group, ' ', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}']).collect_vec();
    let (first, rest) = groups.split_first()?;
    let is_grouped = || first.len() <= 3 && !first.starts_with('0') && rest.iter().all(|group| group.len() == 3);
    // A number with an exponent has no thousands separators.
    let is_sound = rest.is_empty() || (is_grouped() && mantissa == unsigned);
    if !is_sound || !groups.iter().chain([&decimals]).all(|digits| is_digits(digits)) {
        return None;
    }
    let sign = if text.starts_with('-') { "-" } else { "" };
    format!("{sign}{}.{decimals}e{exponent}", groups.concat()).parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether a line has digits, and no letters but those of exponents.
pub(super) fn has_only_numbers(line: &str) -> bool {
    has_digit(line) && !line.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
}

/// Whether a line holds something like `9:30` or `10:20:30`.
pub(super) fn has_time_of_day(line: &str) -> bool {
    let is_time = |word: &str| word.split(':').take(2).filter(|part| is_digits(part) && part.len() <= 2).count() == 2;
    line.split(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').any(|word| is_time(word.trim_matches(':')))
}

/// A cell that holds a measurement: `0.5` or `50%`.
pub(super) fn value(text: &str) -> Option<Number> {
    Number::parse(text.strip_suffix('%').map_or(text, str::trim_end))
}

/// Whether a cell says that nothing was measured. Spectral libraries write -9999 or -1.23e34.
pub(super) fn is_gap(text: &str) -> bool {
    text.bytes().all(|byte| byte == b'-')
        || ["nan", "-nan", "na", "n/a", "#n/a", "null", "none"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || (text.starts_with('-') && text.parse().is_ok_and(|number: f64| number == -9999.0 || number == -1.23e34))
}

/// Whether a cell holds what programs write where a number went wrong.
pub(super) fn is_damaged(text: &str) -> bool {
    let is_error = text.starts_with('#') && text.ends_with(['!', '?']);
    (is_gap(text) && text.contains(char::is_alphanumeric)) || is_error || text.parse().is_ok_and(f64::is_infinite)
}

/// The first number in some words.
pub(super) fn first_number(text: &str) -> Option<f64> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let digits = text[start..].split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    Some(value(digits)?.rough())
}

/// A cell that may hold a wavelength: `380`, `380 nm`, `Spectral Data 380[nm]` or `SPECTRAL_380`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position<'a> {
    /// The words before the number.
    pub prefix: &'a str,
    pub number: Number,
    pub unit: Option<Unit>,
}

impl<'a> Position<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        if let Some(number) = Number::parse(text) {
            return Some(Self { prefix: "", number, unit: None });
        }
        let start = text.find(|c: char| c.is_ascii_digit())?;
        let (prefix, rest) = text.split_at(if text[..start] == *"." { 0 } else { start });
        let suffix = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ".,eE+- \u{a0}".contains(c));
        // The e of eV is no exponent.
        let digits = rest[..rest.len() - suffix.len()].trim_end_matches(|c: char| !c.is_ascii_digit());
        let (number, suffix) = (Number::parse(digits)?, &rest[digits.len()..]);
        if prefix.ends_with(['.', ',']) || prefix == "-" {
            return None;
        }
        if !suffix.is_empty() {
            return Some(Self { prefix, number, unit: Some(Unit::parse(suffix.trim_start_matches('_'))?) });
        }
        // Instruments put these prefixes before a wavelength, and the language R puts an X before any number.
        match prefix.trim_end_matches(['_', ' ']).to_ascii_lowercase().as_str() {
            "nm" | "spectral_nm" | "spectral" | "spec" => Some(Self { prefix, number, unit: Some(Unit::Nanometers) }),
            "x" | "r" | "r_nm" | "w" | "wl" if number.rough() >= 100.0 => Some(Self { prefix, number, unit: None }),
            _ => None,
        }
    }
}

/// Whether a cell holds a wavelength or a measurement.
pub(super) fn is_numeric(text: &str) -> bool {
    value(text).is_some() || Position::parse(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_gives_its_own_reading() {
        for (text, point, comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("-.5", Some(-0.5), None),
            ("0,250", None, Some(0.25)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("1,234.5", Some(1234.5), None),
            ("1.234.567,5", None, Some(1234567.5)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("1,234E-2", None, Some(0.01234)),
            ("1.5D+02", Some(150.0), None),
        ] {
            assert_eq!(Number::parse(text), Some(Number { point, comma }), "{text}");
        }
        for text in ["", "-", "400,", ",5", "1,2,3", "1.2.3", "-inf", "1e999", "1e", "12 34", "2024-01-31", "5-"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
