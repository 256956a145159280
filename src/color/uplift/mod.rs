//! From RGB to spectra, such that the color of the spectrum is the RGB again.
//!
//! A spectrum is a scale times a [`Sigmoid`], and for a light also times D65. [`scale_of`] chooses the scale, and
//! [`Solver`] finds the sigmoid.

mod bands;
mod channels;
mod daylight;
mod faults;
mod sigmoid;
mod solver;

use super::{Chromaticities, ColorSpace};
use crate::base::{Error, MapItems, Result, bail, error};
use crate::layout::{Bands, Kind};

pub(crate) use bands::{BandUplift, spectrum_of};
pub(crate) use channels::RgbChannels;
pub(crate) use daylight::Daylight;
pub(crate) use faults::ColorFaults;
pub(crate) use sigmoid::Sigmoid;
pub(crate) use solver::Solver;

/// What a color stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Usage {
    /// A surface under D65. The spectrum stays within 0 and 1.
    #[default]
    Reflectance,
    /// A quantity of any size, such as absorption. Gray is flat.
    Unbounded,
    /// Emitted light. Gray has the shape of D65.
    Light,
}

impl Usage {
    pub(crate) fn kind(self) -> Kind {
        if self == Self::Light { Kind::Emissive } else { Kind::Reflective }
    }
}

/// How stored values relate to linear ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transfer {
    Linear,
    /// The curve of IEC 61966-2-1.
    Srgb,
}

impl Transfer {
    pub(crate) fn to_linear(self, stored: f32) -> f32 {
        match self {
            Self::Linear => stored,
            Self::Srgb if stored <= 0.04045 => stored / 12.92,
            Self::Srgb => ((f64::from(stored) + 0.055) / 1.055).powf(2.4) as f32,
        }
    }
}

/// How colors become spectra.
#[derive(Clone, Debug, Default)]
pub(crate) struct UpliftOptions {
    pub usage: Usage,
    /// `None` is what the file's labels say, or else sRGB.
    pub space: Option<ColorSpace>,
    /// `None` is what the file says, or else the sRGB curve for integers and linear for floats.
    pub transfer: Option<Transfer>,
    /// Multiplies a spectrum that is no reflectance.
    pub scale: Option<f64>,
    pub wavelengths: Option<Bands>,
}

impl UpliftOptions {
    /// The caller's bands, or else 380 to 780 nm in steps of 10.
    pub(crate) fn bands(&self) -> Result<Bands> {
        self.wavelengths.clone().map_or_else(|| Bands::parse_list("380:10:780"), Ok)
    }

    /// The caller's color space, or else the `labeled` one.
    pub(crate) fn space_or(&self, labeled: impl FnOnce() -> Result<Chromaticities>) -> Result<Chromaticities> {
        Ok(match self.space {
            None => labeled().map_err(|cause| {
                Error::new(cause.kind(), format!("{cause}; name the color space to override the file"))
            })?,
            Some(ColorSpace::Srgb) => Chromaticities::SRGB,
            Some(ColorSpace::Rec2020) => Chromaticities::REC2020,
            Some(ColorSpace::AcesCg) => Chromaticities::AP1,
            Some(ColorSpace::Aces2065_1) => Chromaticities::AP0,
            Some(ColorSpace::Xyz) => bail!(Argument, "spectra are made from an RGB color space, not from XYZ"),
        })
    }

    /// The factor on every spectrum.
    pub(crate) fn checked_scale(&self) -> Result<f64> {
        match self.scale {
            None => Ok(1.0),
            Some(_) if self.usage == Usage::Reflectance => {
                bail!(Argument, "a reflectance takes no scale, since it stays within 0 and 1; an unbounded value does")
            }
            Some(scale) if (1e-12..=1e12).contains(&scale) => Ok(scale),
            Some(scale) => bail!(Argument, "the scale {scale} is not between 1e-12 and 1e12"),
        }
    }
}

/// The rows of a linear map between colors.
#[derive(Clone, Copy)]
pub(crate) struct Conversion([[f32; 3]; 3]);

impl Conversion {
    pub(crate) fn new(from: &Chromaticities, to: &Chromaticities) -> Result<Self> {
        Ok(Self(
            from.conversion_to(to).ok_or_else(no_space)?.rows().map_items(|row| row.map_items(|entry| entry as f32)),
        ))
    }

    #[inline(always)]
    pub(crate) fn apply(&self, color: [f32; 3]) -> [f32; 3] {
        let row = |row: [f32; 3]| row[0] * color[0] + row[1] * color[1] + row[2] * color[2];
        [row(self.0[0]), row(self.0[1]), row(self.0[2])]
    }
}

fn no_space() -> Error {
    error!(Corrupt, "the color space does not have three primaries and a white")
}

/// A reflectance that is darker than this is a scaled copy of one that is this bright, so it keeps its hue exactly.
pub(crate) const DARKEST: f32 = 0.01;

/// Splits the spectrum of a color into a scale and a sigmoid: the sigmoid is that of the color divided by this scale.
/// `largest` is the color's largest component in its own space, and `srgb` is the color in linear sRGB.
#[inline(always)]
pub(crate) fn scale_of(usage: Usage, largest: f32, srgb: impl FnOnce() -> [f32; 3]) -> f32 {
    if usage == Usage::Reflectance {
        return if largest < DARKEST { largest / DARKEST } else { 1.0 };
    }
    // Within sRGB the sigmoid is half as bright as it could be, which makes it smooth. A color beyond sRGB needs a
    // narrower peak, which only a darker sigmoid has.
    let [red, green, blue] = srgb();
    2.0 * (red.max(green).max(blue) - 4.0 * red.min(green).min(blue).min(0.0))
}
