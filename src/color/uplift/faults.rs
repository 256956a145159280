//! Colors that no spectrum has: what they become, and how many there were.

use crate::base::{MapItems, Report};

/// Counts of colors, not of components.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ColorFaults {
    pub not_finite: u64,
    pub negative: u64,
    pub out_of_gamut: u64,
}

impl ColorFaults {
    /// A larger component counts as infinite, so that no scale makes a spectrum overflow.
    const LARGEST: f32 = 1e22;
    /// An infinite component is as a rule a highlight that overflowed half, so it becomes half's largest value.
    const FOR_INFINITY: f32 = 65504.0;

    /// A component that is finite and not negative.
    #[inline(always)]
    pub(crate) fn mended(component: f32) -> f32 {
        match component {
            _ if component > Self::LARGEST => Self::FOR_INFINITY,
            _ if component > 0.0 => component,
            _ => 0.0,
        }
    }

    /// Mends each component of a color, and counts the color if one needs it.
    pub(crate) fn mend(&mut self, color: [f32; 3]) -> [f32; 3] {
        if !color.iter().all(|component| component.abs() <= Self::LARGEST) {
            self.not_finite += 1;
        } else if color.iter().any(|&component| component < 0.0) {
            self.negative += 1;
        }
        color.map_items(Self::mended)
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.not_finite += other.not_finite;
        self.negative += other.negative;
        self.out_of_gamut += other.out_of_gamut;
    }

    /// Gives each sort of fault an entry with its count. `name` is that of the file, or else says what the colors are.
    pub(crate) fn report(&self, name: &str, report: &Report) {
        for (count, subject, what) in [
            (self.not_finite, "not finite", "not finite; NaN is taken as 0, and infinity as 65504"),
            (self.negative, "negative", "negative in a component, which is taken as 0"),
            (self.out_of_gamut, "out of gamut", "out of the gamut of spectra, and moved to its edge"),
        ] {
            let message = format!("{name}: {count} {} {what}", if count == 1 { "color is" } else { "colors are" });
            report.warn_of(count, subject, message);
        }
    }
}
