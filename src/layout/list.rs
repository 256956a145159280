//! Lists of wavelengths as people type them: `400:10:700` or `450,550,650`.

use super::Bands;
use crate::base::{About, Collect, Limits, MapItems, Result, bail, error};

impl Bands {
    /// Reads `FIRST:STEP:LAST` or `A,B,..` in nanometres. Ranges may stand in a list: `365,400:10:700`.
    pub fn parse_list(text: &str) -> Result<Self> {
        let mut wavelengths = Vec::new();
        for item in text.split(',') {
            match item.split(':').map(number).try_collect_vec()?[..] {
                [nm] => wavelengths.push(nm),
                [first, step, last] => {
                    let count = count(first, step, last).about(item.trim())?;
                    Limits::default().check_channels(count.saturating_add(wavelengths.len() as u64))?;
                    wavelengths.extend((0..count).map(|index| first + index as f64 * step));
                }
                _ => bail!(Argument, "{item:?} is not a range FIRST:STEP:LAST, such as 400:10:700"),
            }
        }
        Self::new(&wavelengths)
    }
}

fn number(text: &str) -> Result<f64> {
    let digits = text.trim().strip_suffix("nm").unwrap_or(text).trim();
    let parsed = digits.parse().ok().filter(|number: &f64| number.is_finite());
    parsed
        .ok_or_else(|| error!(Argument, "{text:?} is not a number; wavelengths are given as 400:10:700 or 450,550,650"))
}

/// How many wavelengths a range has. Steps that miss its end are an error, since a number was probably mistyped.
fn count(first: f64, step: f64, last: f64) -> Result<u64> {
    if step <= 0.0 || last < first {
        bail!(Argument, "a range is FIRST:STEP:LAST, with a positive step and the shortest wavelength first");
    }
    let steps = (last - first) / step;
    if (steps - steps.round()).abs() > 1e-3 {
        let [below, above] = [steps.floor(), steps.ceil()].map_items(|steps| (first + steps * step) as f32);
        bail!(Argument, "steps of {step} from {first} miss {last}; end the range at {below} or {above}");
    }
    Ok((steps.round() as u64).saturating_add(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_and_lists_are_read() {
        let cases: [(&str, &[f64]); 5] = [
            ("400:100:700", &[400.0, 500.0, 600.0, 700.0]),
            ("400:0.1:400.3", &[400.0, 400.1, 400.2, 400.3]),
            ("450, 550.5nm,650", &[450.0, 550.5, 650.0]),
            ("365,400:10:420", &[365.0, 400.0, 410.0, 420.0]),
            ("550:5:550", &[550.0]),
        ];
        for (text, expected) in cases {
            assert_eq!(Bands::parse_list(text).unwrap().wavelengths(), expected, "{text}");
        }
    }

    #[test]
    fn mistakes_are_refused_by_cause() {
        for (text, cause) in [
            ("", "not a number"),
            ("400:700", "FIRST:STEP:LAST"),
            ("400:700:10", "shortest wavelength first"),
            ("400:0:700", "positive step"),
            ("400:7:700", "694 or 701"),
            ("400:1e-9:700", "max_channels"),
            ("500,400", "ascending"),
            ("nan", "not a number"),
        ] {
            let message = Bands::parse_list(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
