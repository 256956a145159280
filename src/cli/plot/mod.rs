//! Plots the spectra or the re-radiation matrix of pixels and regions.

mod axis;
mod chart;
mod raster;

use super::picture::output::Draft;
use super::picture::{Output, PreviewView};
use crate::base::{Context, Result, bail, warning};
use crate::image::stokes::Measure;
use crate::image::{BlockSlots, LayerReader};
use crate::layout::{Component, key};
use crate::meta::Rect;
use chart::{Body, Chart, Curve, Key, MAX_CURVES, MatrixCell, Panel};

/// What a plot is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// S0, T or both.
    Spectrum,
    /// S0 to S3.
    Stokes,
    /// The pairs, beside their diagonal.
    Reradiation,
}

pub(crate) struct PlotOptions {
    pub subject: Subject,
    /// The rectangles whose means are drawn; none is the whole image.
    pub places: Vec<Rect>,
    /// What the legend calls the first of them.
    pub labels: Vec<String>,
    pub title: Option<String>,
    /// In pixels.
    pub size: Option<[usize; 2]>,
}

impl PlotOptions {
    /// Refuses options that no file could satisfy.
    pub(crate) fn check(&self) -> Result<()> {
        match (self.subject, self.places.len().max(1)) {
            (Subject::Reradiation, 2..) => bail!(Argument, "a re-radiation matrix is of one pixel or region"),
            (_, places) if places > MAX_CURVES => {
                bail!(Argument, "a plot shows at most {MAX_CURVES} pixels or regions")
            }
            (_, places) if places < self.labels.len() => {
                bail!(Argument, "there are more labels than pixels or regions")
            }
            _ => Ok(()),
        }
    }
}

/// The mean of each slot over one place, by component; NaN where no sample is finite.
struct Means {
    label: String,
    values: [Vec<f64>; 6],
}

fn means(spectra: &LayerReader<'_>, place: Rect, components: &[Component], context: &Context) -> Result<[Vec<f64>; 6]> {
    let mut sums = Component::ALL.map(|component| vec![(0.0, 0u64); spectra.layer.slot_count(component)]);
    let mut left_out = 0u64;
    spectra.for_each_strip(place, &BlockSlots::of(spectra.layer, components), context, &mut |strip, block| {
        for (&component, pixel) in
            components.iter().flat_map(|one| (0..strip.rect.area()).map(move |pixel| (one, pixel)))
        {
            for ((sum, count), &sample) in sums[component as usize].iter_mut().zip(block.pixel(component, pixel)) {
                match sample.is_finite() {
                    true => (*sum, *count) = (*sum + f64::from(sample), *count + 1),
                    false => left_out += 1,
                }
            }
        }
        Ok(())
    })?;
    if left_out > 0 {
        warning!(
            context.report,
            "NaN or infinity in {left_out} of the samples of {}, which the plot leaves out",
            name(place)
        );
    }
    Ok(sums.map(|sums| sums.into_iter().map(|(sum, count)| sum / count as f64).collect()))
}

fn name(Rect { x, y, width, height }: Rect) -> String {
    match (width, height) {
        (1, 1) => format!("pixel ({x}, {y})"),
        _ => format!("{width} × {height} pixels at ({x}, {y})"),
    }
}

/// What an axis of `component` is called: `what`, and the file's units.
fn quantity(spectra: &LayerReader<'_>, component: Component, what: &str) -> String {
    if !component.is_emissive() {
        return format!("Reflectance {what}");
    }
    let Some(units) = spectra.header.part.string(key::UNITS).filter(|units| !units.is_empty()) else {
        return format!("{what} (per nm)");
    };
    // Samples are densities per nanometre, whether or not the attribute says so.
    let units = format!("{}.nm^-1", units.strip_suffix(".nm^-1").unwrap_or(&units));
    format!("{what} ({})", units.replace("^-1", "⁻¹").replace("^-2", "⁻²").replace('.', " "))
}

fn curve(spectra: &LayerReader<'_>, component: Component, means: &Means, label: &str) -> Result<Curve> {
    let points = spectra.bands(component)?.wavelengths().iter().copied().zip(means.values[component as usize].clone());
    Ok(Curve { label: label.to_owned(), points: points.collect() })
}

/// One component, with a curve for each place.
fn panel(spectra: &LayerReader<'_>, component: Component, places: &[Means]) -> Result<Panel> {
    let curves = places.iter().map(|means| curve(spectra, component, means, &means.label)).collect::<Result<_>>()?;
    Ok(Panel { quantity: quantity(spectra, component, component.name()), curves })
}

fn matrix(spectra: &LayerReader<'_>, means: &Means) -> Result<Body> {
    let bands = spectra.bands(Component::T)?;
    let pairs = spectra.layer.pairs().iter().zip(&means.values[Component::Reradiation as usize]);
    let cells =
        pairs.map(|(pair, &value)| MatrixCell { gates: pair.map(|nm| bands.pair_gate(nm)), value: Some(value) });
    let diagonal = (0..bands.len()).map(|band| MatrixCell { gates: [bands.gate(band); 2], value: None });
    let curves = vec![curve(spectra, Component::T, means, "")?];
    let quantity = quantity(spectra, Component::T, "T (the diagonal)");
    Ok(Body::Matrix(cells.chain(diagonal).collect(), Panel { quantity, curves }))
}

/// Draws `spectra` into `output`, which is an SVG or a PNG.
pub(crate) fn plot(spectra: LayerReader<'_>, output: &Output, options: &PlotOptions, context: &Context) -> Result<()> {
    options.check()?;
    let components: Vec<Component> = match options.subject {
        Subject::Spectrum => [Component::S0, Component::T].into_iter().filter(|&one| spectra.layer.has(one)).collect(),
        Subject::Stokes => Component::STOKES.into(),
        Subject::Reradiation => vec![Component::T, Component::Reradiation],
    };
    components.iter().rev().try_for_each(|&component| spectra.bands(component).map(drop))?;
    let rects = if options.places.is_empty() { &[spectra.whole()] } else { &options.places[..] };
    let mut places = Vec::new();
    for (nth, &rect) in rects.iter().enumerate() {
        let unnamed = || match rect.area() {
            1 => name(rect),
            _ if rect == spectra.whole() => "mean of all pixels".to_owned(),
            _ => format!("mean of {}", name(rect)),
        };
        let values = means(&spectra, rect, &components, &context.step(nth as u64, 1, rects.len() as u64))?;
        places.push(Means { label: options.labels.get(nth).cloned().unwrap_or_else(unnamed), values });
    }
    let body = match (options.subject, &places[..]) {
        (Subject::Reradiation, [means]) => matrix(&spectra, means)?,
        (Subject::Stokes, [means]) => {
            let curves = components.iter().map(|&component| curve(&spectra, component, means, component.name()));
            let quantity = quantity(&spectra, Component::S0, "Stokes component");
            Body::Curves(vec![Panel { quantity, curves: curves.collect::<Result<_>>()? }])
        }
        _ => Body::Curves(components.iter().map(|&one| panel(&spectra, one, &places)).collect::<Result<_>>()?),
    };
    let title = options.title.clone().unwrap_or_else(|| {
        let file = std::path::Path::new(spectra.reader.name()).file_name().unwrap_or_default().to_string_lossy();
        let layer = (!spectra.layer.name().is_empty()).then(|| spectra.layer.label());
        let place = (places.len() == 1).then(|| places[0].label.clone());
        std::iter::once(file.into_owned()).chain(layer).chain(place).collect::<Vec<_>>().join(", ")
    });
    Chart { title, body }.draft(options.size, output)?.commit()
}

/// Draws which value each color of a preview stands for.
pub(super) fn key<'a>(spectra: LayerReader<'_>, view: PreviewView, gain: f64, output: &'a Output) -> Result<Draft<'a>> {
    let quantity = match view {
        PreviewView::Color => bail!(Argument, "a color picture has no key"),
        PreviewView::Samples(component) => quantity(&spectra, component, component.name()),
        PreviewView::Polarization(Measure::Total) => "Degree of polarization".to_owned(),
        PreviewView::Polarization(Measure::Linear) => "Degree of linear polarization".to_owned(),
        PreviewView::Polarization(Measure::Circular) => "Degree of circular polarization".to_owned(),
        PreviewView::Polarization(Measure::Angle) => "Angle of polarization (°)".to_owned(),
    };
    let (palette, range) = view.scale(gain);
    Chart { title: String::new(), body: Body::Key(Key { palette, range, quantity }) }.draft(None, output)
}
