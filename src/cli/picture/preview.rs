//! Makes a picture of a layer, and chooses its exposure.

use super::files::{PictureFile, StripSink, alpha_channel};
use super::view::PreviewReader;
use super::{Format, Output, PreviewView};
use crate::base::{Context, Result, alloc, note, warning};
use crate::cli::plot;
use crate::color::{self, ColorOptions};
use crate::image::{LayerReader, Strips};
use crate::layout::Component;

/// A picture up to this size stays in memory while its exposure is found. A larger one is read twice.
const KEPT_BYTES: u64 = 128 << 20;

/// How much the values are scaled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exposure {
    /// So that the picture is easy to see.
    Auto,
    /// By the file's `EV`.
    Stored,
    /// By two to this power.
    Stops(f64),
}

pub(crate) struct PreviewOptions {
    pub view: PreviewView,
    /// The one band to show, in nanometres.
    pub band: Option<f64>,
    pub exposure: Exposure,
    pub color: ColorOptions,
    /// The name of the channel for each curve of its sensor.
    pub sensor_names: Vec<String>,
    pub keeps_alpha: bool,
    /// Where to draw which value each color stands for.
    pub key: Option<Output>,
}

/// Counts the positive brightnesses by the upper half of their bits, which is to within 0.8%.
struct BrightnessHistogram(Vec<u64>);

impl BrightnessHistogram {
    fn new() -> Self {
        Self(vec![0; 1 << 15])
    }

    fn add(&mut self, brightness: f32) {
        if brightness > 0.0 && brightness.is_finite() {
            self.0[(brightness.to_bits() >> 16) as usize] += 1;
        }
    }

    /// A brightness that `percent` of the pixels do not exceed; `None` if all are black.
    fn percentile(&self, percent: u64) -> Option<f64> {
        let (wanted, mut seen) = ((self.0.iter().sum::<u64>() * percent).div_ceil(100).max(1), 0);
        let bin = self.0.iter().position(|count| {
            seen += count;
            seen >= wanted
        })?;
        Some(f32::from_bits((bin as u32) << 16 | 0xffff).into())
    }

    /// The exposure in stops, to two decimals so that a user can repeat it.
    fn stops(&self, is_reflectance: bool) -> f64 {
        // Lamps and fireflies may clip: they must not push the rest of a scene into the dark.
        match self.percentile(99).zip(self.percentile(90)).map(|(top, most)| top.min(3.0 * most)) {
            // Reflectance has a scale of its own, unless it is stored as percent or as a sensor's counts.
            Some(white) if !is_reflectance || white > 2.0 => (-100.0 * white.log2()).floor() / 100.0,
            _ => 0.0,
        }
    }
}

/// The values of a picture, strip by strip.
struct Picture<'a> {
    spectra: LayerReader<'a>,
    view: PreviewView,
    reader: PreviewReader<'a>,
    /// All of them, if an earlier pass could keep them.
    kept: Vec<f32>,
    /// Its progress is that of the pass to come.
    context: Context,
}

impl Picture<'_> {
    fn histogram(&mut self) -> Result<BrightnessHistogram> {
        let (whole, mut histogram) = (self.spectra.whole(), BrightnessHistogram::new());
        let budget = KEPT_BYTES.min(self.spectra.reader.limits().max_decoded_bytes);
        let channels = self.reader.channel_count();
        let keeps = whole.area() as u64 <= budget / (channels * size_of::<f32>()) as u64;
        self.spectra.reader.check_plausible(self.spectra.part)?;
        alloc::reserve(&mut self.kept, if keeps { whole.area() * channels } else { 0 })?;
        self.reader.for_each_strip(&self.context.step(0, 1, 2), |_, values| {
            values.chunks_exact(channels).for_each(|values| histogram.add(self.view.brightness(values)));
            self.kept.extend_from_slice(if keeps { values } else { &[] });
            Ok(())
        })?;
        self.context = self.context.step(1, 1, 2);
        Ok(histogram)
    }

    /// Gives the linear colors of each strip to `visit`.
    fn shade(mut self, gain: f64, visit: &mut StripSink<'_>) -> Result<()> {
        let (mut not_finite, channels) = (0, self.reader.channel_count());
        let mut shade = |rect, values: &mut [f32]| {
            values.chunks_exact_mut(channels).for_each(|values| self.view.shade(values, gain));
            not_finite +=
                values.chunks_exact(channels).filter(|color| !color.iter().all(|value| value.is_finite())).count();
            visit(rect, values)
        };
        if self.kept.is_empty() {
            self.reader.for_each_strip(&self.context, &mut shade)?;
        } else {
            Strips::new(&self.spectra.region(self.spectra.whole()), &[self.spectra.header], &self.context)?
                .top_down()
                .for_each(&mut |strip| {
                    let length = strip.rect.width * channels;
                    shade(strip.rect, &mut self.kept[strip.rect.y * length..strip.rect.bottom() * length])?;
                    strip.context.progress.tell(1.0)
                })?;
        }
        if not_finite > 0 {
            warning!(
                self.context.report,
                "NaN or infinity in {not_finite} of the pixels, which a PNG shows in magenta"
            );
        }
        Ok(())
    }
}

/// Writes a picture of `spectra` to `output`.
pub(crate) fn preview(
    spectra: LayerReader<'_>,
    output: &Output,
    options: &PreviewOptions,
    context: &Context,
) -> Result<()> {
    let (view, is_sensor) = (options.view, !options.sensor_names.is_empty());
    let file = PictureFile {
        spectra,
        output,
        names: if is_sensor { options.sensor_names.iter().map(String::as_str).collect() } else { vec!["R", "G", "B"] },
        space: (!is_sensor).then_some(options.color.space),
        alpha: options.keeps_alpha.then(|| alpha_channel(&spectra)).transpose()?,
        context: context.without_progress(),
    };
    if output.format == Format::Png {
        file.check_png()?;
    }
    let reader = PreviewReader::new(spectra, view, options.band, &options.color, &context.report)?;
    let mut picture = Picture { spectra, view, reader, kept: Vec::new(), context: context.clone() };
    let gain = match (options.exposure, view) {
        (Exposure::Stops(stops), _) => stops.exp2(),
        // A degree of polarization is a ratio, in which any scale of the radiance cancels.
        (_, PreviewView::Polarization(_)) => 1.0,
        (Exposure::Stored, _) => color::exposure(spectra.header),
        (Exposure::Auto, _) => {
            let is_reflectance = view == PreviewView::Samples(Component::T) || !spectra.layer.has(Component::S0);
            let stops = picture.histogram()?.stops(is_reflectance);
            if stops != 0.0 {
                note!(context.report, "the automatic exposure is {stops} stops");
            }
            stops.exp2()
        }
    };
    let key = options.key.as_ref().map(|key| plot::key(spectra, view, gain, key)).transpose()?;
    match output.format {
        Format::Exr => file.write_exr(gain, |sink| picture.shade(gain, sink))?,
        _ => file.write_png(|sink| picture.shade(gain, sink))?,
    }
    key.map_or(Ok(()), |key| key.commit())
}
