//! What a preview shows of each pixel: first as numbers, then as a color.

use super::palette::Palette;
use crate::base::{Entry, Report, Result, Severity, bail};
use crate::cli::spectra::{Spectra, Strip};
use crate::color::ColorOptions;
use crate::image::stokes::Measure;
use crate::io::ReadOptions;
use crate::layout::{Bands, Component};
use crate::meta::Rect;
use std::f32::consts::PI;

/// The quantity in a preview.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// The color of the spectra.
    Color,
    /// One component that has bands.
    Samples(Component),
    /// A degree or the angle of polarization.
    Polarization(Measure),
}

impl View {
    fn components(&self) -> &[Component] {
        match self {
            Self::Color => &[],
            Self::Samples(component) => std::slice::from_ref(component),
            Self::Polarization(_) => &Component::STOKES,
        }
    }

    /// The palette, and the values at its two ends when the exposure multiplies by `gain`.
    pub(crate) fn scale(self, gain: f64) -> (Palette, [f64; 2]) {
        let top = gain.recip();
        match self {
            Self::Color | Self::Samples(Component::S0 | Component::T) => (Palette::Gray, [0.0, top]),
            Self::Samples(_) => (Palette::Diverging, [-top, top]),
            Self::Polarization(Measure::Angle) => (Palette::Cyclic, [-90.0, 90.0]),
            Self::Polarization(_) => (Palette::Rising, [0.0, top]),
        }
    }

    /// How bright a pixel with these values is, for the choice of an exposure.
    pub(crate) fn brightness(self, values: [f32; 3]) -> f32 {
        match self.scale(1.0).0 {
            Palette::Diverging => values[0].abs(),
            _ => values[0].max(values[1]).max(values[2]),
        }
    }

    /// The linear color of a pixel with the `values` that [`Gauge::read`] gave.
    pub(crate) fn shade(self, values: [f32; 3], gain: f64) -> [f32; 3] {
        let expose = |value: f32| match value.is_finite() {
            true => (f64::from(value) * gain).clamp(f32::MIN.into(), f32::MAX.into()) as f32,
            false => value,
        };
        match self.scale(gain).0 {
            Palette::Gray => values.map(expose),
            _ if !values[0].is_finite() => [f32::NAN; 3],
            palette @ Palette::Diverging => palette.color(0.5 + 0.5 * expose(values[0])),
            palette @ Palette::Rising => palette.color(expose(values[0])),
            // Light that is hardly polarized has an angle that means little, and so is dark.
            palette @ Palette::Cyclic => {
                palette.color(0.5 + values[1] / PI).map(|hue| hue * expose(values[0]).min(1.0))
            }
        }
    }
}

/// Reads the three numbers that a view needs of each pixel.
pub(crate) struct Gauge<'a> {
    spectra: Spectra<'a>,
    view: View,
    color: &'a ColorOptions,
    band: Option<usize>,
    /// The share of each band that is read in the mean over wavelength.
    shares: Vec<f64>,
    strip: Strip,
    values: Vec<f32>,
}

/// The band whose gate holds `nm`.
fn band_at(bands: &Bands, nm: f64, report: &Report) -> Result<usize> {
    if let Some(band) = bands.find(nm) {
        return Ok(band);
    }
    let [low, high] = bands.range();
    let Some(band) = (0..bands.len()).find(|&band| low <= nm && nm <= bands.gate(band)[1]) else {
        bail!(NotFound, "there is no band at {nm} nm; the bands cover {low} to {high} nm");
    };
    let what = format!("the band that holds {nm} nm is the one at {} nm", bands.wavelengths()[band]);
    report.add(Entry::new(Severity::Note, "", what));
    Ok(band)
}

impl<'a> Gauge<'a> {
    /// A view other than color is of the band at `nm`, or else of the mean over all wavelengths.
    pub(crate) fn new(
        spectra: Spectra<'a>,
        view: View,
        nm: Option<f64>,
        color: &'a ColorOptions,
        report: &Report,
    ) -> Result<Self> {
        let (mut band, mut shares) = (None, vec![1.0]);
        if let Some(&component) = view.components().last() {
            let bands = spectra.bands(component)?;
            let width = |[low, high]: [f64; 2]| high - low;
            match nm {
                Some(nm) => {
                    band = Some(band_at(bands, nm, report).map_err(|cause| cause.about(spectra.reader.name()))?)
                }
                None => shares = (0..bands.len()).map(|band| width(bands.gate(band)) / width(bands.range())).collect(),
            }
        }
        Ok(Self { spectra, view, color, band, shares, strip: Strip::default(), values: Vec::new() })
    }

    /// For each pixel of `rect`: its color; one value three times; or its degree and angle of linear polarization.
    pub(crate) fn read(&mut self, rect: Rect, options: &ReadOptions) -> Result<&mut [[f32; 3]]> {
        if self.view == View::Color {
            return self.spectra.read_color(rect, self.color, &mut self.values, options);
        }
        self.spectra.read(rect, self.view.components(), self.band, &mut self.strip, options)?;
        let values = self.spectra.room(&mut self.values, rect, 3)?.as_chunks_mut().0;
        for (pixel, values) in values.iter_mut().enumerate() {
            let mean = |component| {
                let samples = self.strip.pixel(component, pixel).iter().zip(&self.shares);
                samples.map(|(&sample, share)| f64::from(sample) * share).sum::<f64>() as f32
            };
            *values = match self.view {
                View::Polarization(measure) => match Component::STOKES.map(mean) {
                    stokes if !stokes.iter().all(|value| value.is_finite()) => [f32::NAN; 3],
                    stokes if measure == Measure::Angle => [Measure::Linear.of(stokes), measure.of(stokes), 0.0],
                    stokes => [measure.of(stokes); 3],
                },
                _ => [mean(self.view.components()[0]); 3],
            };
        }
        Ok(values)
    }
}
