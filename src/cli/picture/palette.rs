//! The colors that stand for numbers, and the sRGB transfer curve.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;
use std::f32::consts::{PI, TAU};

/// What NaN and infinity look like. No palette has it.
pub(crate) const NOT_FINITE: [u8; 3] = [255, 0, 255];

/// A map from the numbers between 0 and 1 to linear sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Palette {
    /// Black to white, and brighter beyond 1.
    Gray,
    /// Viridis, whose lightness rises evenly.
    Rising,
    /// Blue, white in the middle, and red.
    Diverging,
    /// Hues that end where they began: red in the middle, green above it and blue below.
    Cyclic,
}

impl Palette {
    pub(crate) fn color(self, position: f32) -> [f32; 3] {
        let within = position.clamp(0.0, 1.0);
        let encoded = match self {
            _ if position.is_nan() => return [f32::NAN; 3],
            Self::Gray => return [position; 3],
            Self::Rising => {
                let RGBColor(red, green, blue) = ViridisRGB::get_color(within);
                [red, green, blue].map(|byte| f32::from(byte) / 255.0)
            }
            Self::Diverging => {
                let end = if within < 0.5 { [0.1, 0.3, 0.7] } else { [0.7, 0.1, 0.1] };
                end.map(|end: f32| 1.0 + (end - 1.0) * (2.0 * within - 1.0).abs())
            }
            Self::Cyclic => [0.0, 1.0, 2.0].map(|third| 0.5 + 0.5 * (TAU * (within - third / 3.0) - PI).cos()),
        };
        encoded.map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
    }
}

/// The bytes of a linear color (IEC 61966-2-1), clipped to what a display shows.
pub(crate) fn encode(color: [f32; 3]) -> [u8; 3] {
    if !color.iter().all(|value| value.is_finite()) {
        return NOT_FINITE;
    }
    let curve = |value: f32| if value <= 0.0031308 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    color.map(|value| (255.0 * curve(value.clamp(0.0, 1.0)) + 0.5) as u8)
}
