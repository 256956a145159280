//! The units in which other formats give the position of a band.

use crate::base::{Report, Result, bail, warning};
use crate::layout::Wavelength;

/// A unit of wavelength, or of a quantity that gives one: wavenumber, energy or frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// nm.
    Nanometers,
    /// µm.
    Micrometers,
    /// Å.
    Angstroms,
    /// mm.
    Millimeters,
    /// m.
    Meters,
    /// cm⁻¹.
    Wavenumbers,
    /// The photon's energy in eV.
    Electronvolts,
    /// The frequency in THz.
    Terahertz,
}

impl Unit {
    /// Reads a symbol or a name in any case, with or without brackets.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "()[]{}<>".contains(c)).trim_end_matches('.');
        if text.is_empty() || text.len() > 16 {
            return None;
        }
        let lower = text.to_lowercase().replace("metre", "meter");
        Some(match lower.strip_suffix('s').filter(|singular| singular.len() > 3).unwrap_or(&lower) {
            "nm" | "nanometer" | "нм" => Self::Nanometers,
            "um" | "µm" | "μm" | "micron" | "micrometer" | "мкм" => Self::Micrometers,
            "å" | "angstrom" | "ångström" | "angstroem" => Self::Angstroms,
            "millimeter" => Self::Millimeters,
            // With capitals, `mM` and `M` are units of concentration.
            "mm" if text == "mm" => Self::Millimeters,
            "m" if text == "m" => Self::Meters,
            "meter" => Self::Meters,
            "cm-1" | "cm^-1" | "cm⁻¹" | "1/cm" | "wavenumber" => Self::Wavenumbers,
            "ev" => Self::Electronvolts,
            "thz" => Self::Terahertz,
            _ => return None,
        })
    }

    pub(crate) fn symbol(self) -> &'static str {
        ["nm", "µm", "Å", "mm", "m", "cm-1", "eV", "THz"][self as usize]
    }

    /// Whether this is a length, and not the reciprocal of one.
    pub(super) fn is_length(self) -> bool {
        !matches!(self, Self::Wavenumbers | Self::Electronvolts | Self::Terahertz)
    }

    /// The wavelength in nanometres at `position`, neither checked nor rounded.
    pub(super) fn rough_nm(self, position: f64) -> f64 {
        let factor = [1.0, 1e3, 0.1, 1e6, 1e9, 1e7, 1_239.841_984_332_002_6, 299_792.458][self as usize];
        if self.is_length() { position * factor } else { factor / position }
    }

    /// The wavelength at `position`. A converted one is rounded, so that 0.4505 µm is 450.5 nm.
    pub(super) fn to_nm(self, position: f64) -> Result<f64> {
        let wavelength = Wavelength::new(self.rough_nm(position))?;
        Ok(if self == Self::Nanometers { wavelength } else { wavelength.rounded() }.nm())
    }

    /// The unit of `positions`: the one `stated` if it makes sense, or else the one that their size suggests.
    ///
    /// `how` is the advice, for messages, on how to state a unit in the file's format.
    pub(super) fn settle(stated: Option<Self>, positions: &[f64], how: &str, report: &Report) -> Result<Self> {
        let (low, high) = positions.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        let span =
            if low == high { format!("the wavelength {low}") } else { format!("wavelengths from {low} to {high}") };
        match stated {
            Some(Self::Nanometers) if high < 30.0 && low < 3.0 => {
                bail!(Corrupt, "the unit is given as nm, but {span} would suit µm; {how}")
            }
            Some(Self::Micrometers) if low >= 100.0 => {
                warning!(report, "the unit is given as µm, but {span} would suit nm; if that is meant, {how}");
            }
            Some(unit) if !unit.is_length() => {
                let symbol = unit.symbol();
                warning!(report, "positions in {symbol} became wavelengths; the values were not rescaled");
            }
            Some(_) => {}
            None if low < 0.01 || (low < 30.0 && high >= 30.0) => bail!(Corrupt, "no unit is given for {span}; {how}"),
            None if high < 30.0 => {
                warning!(report, "no unit is given for {span}; micrometres are assumed");
                return Ok(Self::Micrometers);
            }
            // Numbers outside the usual range of nanometres may be ångströms or wavenumbers.
            None if low < 100.0 || high > 3000.0 => {
                warning!(report, "no unit is given for {span}; nanometres are assumed; for another, {how}");
            }
            None => {}
        }
        Ok(stated.unwrap_or(Self::Nanometers))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_gives_500_nm() {
        for (text, position) in [
            ("[nm]", 500.0),
            ("Micrometers", 0.5),
            ("(µm)", 0.5),
            ("Å", 5000.0),
            ("mm", 5e-4),
            ("metres", 5e-7),
            ("1/CM", 20000.0),
            ("eV", 2.479_683_969),
            ("THz", 599.584_916),
        ] {
            assert_eq!(Unit::parse(text).unwrap().to_nm(position).unwrap(), 500.0, "{text}");
        }
        assert_eq!(["ms", "M", "mM", "W/nm"].map(Unit::parse), [None; 4]);
    }
}
