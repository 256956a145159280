//! What a preview shows of each pixel: first as numbers, then as a color.

use super::palette::Palette;
use crate::base::{About, Context, Jobs, Report, Result, alloc, bail, note};
use crate::color::{Camera, ColorOptions};
use crate::image::stokes::Measure;
use crate::image::{BlockSlots, LayerBlock, LayerReader};
use crate::layout::{Bands, Component};
use crate::meta::Rect;
use std::f32::consts::PI;

/// The quantity in a preview.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PreviewView {
    /// The color of the spectra, or what a sensor makes of them.
    Color,
    /// One component that has bands.
    Samples(Component),
    /// A degree or the angle of polarization.
    Polarization(Measure),
}

impl PreviewView {
    fn components(&self, color: &ColorOptions) -> &[Component] {
        match self {
            Self::Color => Camera::components(color),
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
    pub(crate) fn brightness(self, values: &[f32]) -> f32 {
        match self.scale(1.0).0 {
            Palette::Diverging => values[0].abs(),
            _ => values.iter().copied().fold(0.0, f32::max),
        }
    }

    /// Turns the `values` that a [`PreviewReader`] gave for a pixel into its linear color.
    pub(crate) fn shade(self, values: &mut [f32], gain: f64) {
        let expose = |value: f32| saturated(f64::from(value) * gain);
        let color = match self.scale(gain).0 {
            Palette::Gray => return values.iter_mut().for_each(|value| *value = expose(*value)),
            _ if !values[0].is_finite() => [f32::NAN; 3],
            palette @ Palette::Diverging => palette.color(0.5 + 0.5 * expose(values[0])),
            palette @ Palette::Rising => palette.color(expose(values[0])),
            // Light that is hardly polarized has an angle that means little, and so is dark.
            palette @ Palette::Cyclic => {
                palette.color(0.5 + values[1] / PI).map(|hue| hue * expose(values[0]).min(1.0))
            }
        };
        values.copy_from_slice(&color);
    }
}

/// Reads the numbers that a view needs of each pixel.
pub(crate) struct PreviewReader<'a> {
    spectra: LayerReader<'a>,
    view: PreviewView,
    slots: BlockSlots,
    /// For a view of color.
    camera: Option<Camera>,
    /// For any other view: the share of each slot in the mean over wavelength.
    shares: Vec<f64>,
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
    note!(report, "the band that holds {nm} nm is the one at {} nm", bands.wavelengths()[band]);
    Ok(band)
}

impl<'a> PreviewReader<'a> {
    /// A view other than color is of the band at `nm`, or else of the mean over all wavelengths.
    pub(crate) fn new(
        spectra: LayerReader<'a>,
        view: PreviewView,
        nm: Option<f64>,
        color: &ColorOptions,
        report: &Report,
    ) -> Result<Self> {
        let components = view.components(color);
        let (mut slots, mut camera, mut shares) = (BlockSlots::of(spectra.layer, components), None, vec![1.0]);
        if view == PreviewView::Color {
            camera = Some(Camera::new(spectra.header, spectra.layer, color, report)?);
        } else if let Some(&component) = components.last() {
            let bands = spectra.bands(component)?;
            let width = |[low, high]: [f64; 2]| high - low;
            match nm {
                Some(nm) => slots = slots.at_band(band_at(bands, nm, report).about(spectra.reader.name())?),
                None => shares = (0..bands.len()).map(|band| width(bands.gate(band)) / width(bands.range())).collect(),
            }
        }
        Ok(Self { spectra, view, slots, camera, shares })
    }

    /// How many values a pixel has.
    pub(crate) fn channel_count(&self) -> usize {
        self.camera.as_ref().map_or(3, Camera::channel_count)
    }

    /// Gives the values of each strip to `visit` as `[y][x][channel]`, from the top down.
    pub(crate) fn for_each_strip(
        &self,
        context: &Context,
        mut visit: impl FnMut(Rect, &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let (mut buffer, slot_count) = (Vec::new(), self.slots.0.iter().map(Vec::len).sum::<usize>());
        self.spectra.for_each_strip(self.spectra.whole(), &self.slots, context, &mut |strip, block| {
            let (width, channels) = (strip.rect.width, self.channel_count());
            let values = alloc::scratch(&mut buffer, alloc::product(&[strip.rect.area(), channels])?)?;
            let (rows, context) = (values.chunks_mut(width * channels), strip.context.without_progress());
            Jobs::for_each(&context, rows, 4 * width * slot_count, &|y, row| {
                (y * width..).zip(row.chunks_exact_mut(channels)).for_each(|(pixel, to)| self.fill(block, pixel, to));
                Ok(())
            })?;
            visit(strip.rect, values)
        })
    }

    /// Sets `values` to what the camera sees of a pixel; or to one value three times; or to the pixel's degree and
    /// angle of linear polarization.
    fn fill(&self, block: &LayerBlock<f32>, pixel: usize, values: &mut [f32]) {
        let mean = |component| {
            let samples = block.pixel(component, pixel).iter().zip(&self.shares);
            samples.map(|(&sample, share)| f64::from(sample) * share).sum::<f64>() as f32
        };
        match (self.view, &self.camera) {
            (PreviewView::Polarization(measure), _) => values.copy_from_slice(&match Component::STOKES.map(mean) {
                stokes if !stokes.iter().all(|value| value.is_finite()) => [f32::NAN; 3],
                stokes if measure == Measure::Angle => [Measure::Linear.of(stokes), measure.of(stokes), 0.0],
                stokes => [measure.of(stokes); 3],
            }),
            (PreviewView::Samples(component), _) => values.fill(mean(component)),
            (PreviewView::Color, camera) => camera.iter().for_each(|camera| {
                camera.expose(|component| block.pixel(component, pixel), |nth, value| values[nth] = saturated(value))
            }),
        }
    }
}

/// `value` as a float. If it is finite, so is the result.
fn saturated(value: f64) -> f32 {
    (if value.is_finite() { value.clamp(f32::MIN.into(), f32::MAX.into()) } else { value }) as f32
}
