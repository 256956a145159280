//! Turns equations 7 to 9 of the paper into a red, a green and a blue weight for each channel of a layer.

use super::integral::{self, Cumulative};
use super::space::Matrix;
use super::{Adaptation, ColorOptions, ColorSpace, Observer, illuminant};
use crate::base::{Collect, MapItems, Report, Result, alloc, bail};
use crate::layout::{Bands, Component, Header, Kind, Layer, Pair, Spectrum, key};

const EVERYWHERE: [f64; 2] = [0.0, f64::INFINITY];

/// What one unit in each channel of a layer adds to the color.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    /// By component.
    rows: [Vec<[f64; 3]>; 6],
    clamp_negative: bool,
}

impl Weights {
    /// One row per slot of S0, T and re-radiation; for S1 and S2 only behind a polarizer, and none for S3.
    pub(crate) fn of(&self, component: Component) -> &[[f64; 3]] {
        &self.rows[component as usize]
    }

    /// These weights behind the polarizer of `options`, if they have one.
    fn behind_polarizer(mut self, options: &ColorOptions, is_polarized: bool) -> Self {
        let Some(radians) = options.polarizer else { return self };
        self.rows.iter_mut().for_each(|rows| scale(rows, 0.5));
        if is_polarized {
            let [s0, s1, s2, ..] = &mut self.rows;
            (*s1, *s2) = (s0.clone(), s0.clone());
            scale(s1, (2.0 * radians).cos());
            scale(s2, (2.0 * radians).sin());
        }
        self
    }

    /// The color of one pixel, from the `samples` of each component that has weights.
    pub(crate) fn color<'a, T: Copy + Into<f64> + 'a>(&self, samples: impl Fn(Component) -> &'a [T]) -> [f64; 3] {
        let mut color = [0.0; 3];
        for component in Component::ALL.into_iter().filter(|&component| !self.of(component).is_empty()) {
            // Bands with zero weights are skipped, so that a NaN outside the visible range does not spoil the color.
            for (&[x, y, z], &sample) in self.of(component).iter().zip(samples(component)) {
                if x != 0.0 || y != 0.0 || z != 0.0 {
                    let sample = sample.into();
                    color = [color[0] + x * sample, color[1] + y * sample, color[2] + z * sample];
                }
            }
        }
        color.map_items(|value| if self.clamp_negative && value < 0.0 { 0.0 } else { value })
    }
}

fn scale(rows: &mut [[f64; 3]], factor: f64) {
    rows.as_flattened_mut().iter_mut().for_each(|weight| *weight *= factor);
}

/// Refuses a sensor where the result is one color.
fn check_no_sensor(options: &ColorOptions) -> Result<()> {
    if !options.sensor.is_empty() {
        bail!(Argument, "a sensor applies only to the pixels of an image or a file");
    }
    Ok(())
}

/// The weights of `layer` in the space of `options`, before EV.
pub(crate) fn weights(header: &Header, layer: &Layer, options: &ColorOptions, report: &Report) -> Result<Weights> {
    check_no_sensor(options)?;
    Ok(WeightBuilder::new(Some(header), options, Some(layer), report)?.of_layer(layer))
}

/// For each curve of the sensor of `options`, weights whose three columns are all its response.
pub(super) fn of_sensor(
    header: &Header,
    layer: &Layer,
    options: &ColorOptions,
    report: &Report,
) -> Result<Vec<Weights>> {
    /// More than a hyperspectral camera has.
    const MAX_CURVES: usize = 1024;
    if options.sensor.len() > MAX_CURVES {
        bail!(Unsupported, "a sensor has at most {MAX_CURVES} curves, not {}", options.sensor.len());
    }
    let slots: usize = layer.components().map(|component| layer.slot_count(component)).sum();
    // The caller makes a copy of the weights.
    alloc::probe(alloc::product(&[2, options.sensor.len(), slots, size_of::<[f64; 3]>()])?)?;
    let eye = WeightBuilder::new(Some(header), options, Some(layer), report)?;
    let normalization = |bands| eye.normalization(bands, eye.illuminant_xyz(eye.range(bands))[1]);
    let normalization = layer.bands(Component::T).map_or(1.0, normalization);
    let raw =
        ColorOptions { space: ColorSpace::Xyz, adaptation: Adaptation::None, unnormalized: true, ..options.clone() };
    // The builder's warnings are about color, which a single curve does not have.
    let unheard = Report::default();
    let mut builder = WeightBuilder { options: &raw, report: &unheard, ..eye };
    let of_curve = |curve: &Spectrum| {
        builder.observer.fill(curve.clone());
        let mut weights = builder.of_layer(layer);
        weights.rows[Component::T as usize..].iter_mut().for_each(|rows| scale(rows, normalization));
        weights
    };
    Ok(options.sensor.iter().map(of_curve).collect_vec())
}

/// The color of one spectrum with a value for each band. Of polarized light, that is S0.
pub(crate) fn of_spectrum(
    kind: Kind,
    bands: &Bands,
    values: &[f64],
    options: &ColorOptions,
    report: &Report,
) -> Result<[f64; 3]> {
    if values.len() != bands.len() {
        bail!(Argument, "the spectrum has {} bands but {} values", bands.len(), values.len());
    }
    check_no_sensor(options)?;
    let builder = WeightBuilder::new(None, options, None, report)?;
    let reflects = kind == Kind::Reflective;
    let weights = builder.weights((!reflects).then_some(bands), reflects.then_some(bands), &[]);
    Ok(weights.behind_polarizer(options, false).color(|_| values))
}

/// Computes weights from the options, with the illuminant and the observer that apply.
struct WeightBuilder<'a> {
    options: &'a ColorOptions,
    illuminant: Spectrum,
    observer: [Spectrum; 3],
    /// The name of the layer, which is the subject of warnings.
    subject: String,
    /// How the text of a warning refers to the layer or the spectrum.
    label: String,
    report: &'a Report,
}

impl<'a> WeightBuilder<'a> {
    fn new(
        header: Option<&Header>,
        options: &'a ColorOptions,
        layer: Option<&Layer>,
        report: &'a Report,
    ) -> Result<Self> {
        // A malformed attribute was reported when the header was read.
        let stored = |name| header?.spectrum(name).ok().flatten();
        let illuminant =
            options.illuminant.clone().or_else(|| stored(key::ILLUMINANT)).map_or_else(|| illuminant("D65"), Ok)?;
        let observer = match &options.observer {
            Some(curves) => curves.clone(),
            None => {
                let mut curves = Observer::Cie1931.curves()?;
                for (curve, name) in curves.iter_mut().zip(key::OBSERVER) {
                    if let Some(stored) = stored(name) {
                        *curve = stored;
                    }
                }
                curves
            }
        };
        let subject = layer.map_or("", Layer::name).to_owned();
        let label = layer.map_or_else(|| "the spectrum".to_owned(), Layer::label);
        match options.polarizer {
            Some(radians) if !(2.0 * radians).is_finite() => bail!(Argument, "the polarizer's angle is not finite"),
            Some(_) if !layer.is_some_and(|layer| layer.has(Component::S1)) => report
                .warn(&subject, format!("{label} is not polarized, so a polarizer passes half of it at any angle")),
            _ => {}
        }
        Ok(Self { options, illuminant, observer, subject, label, report })
    }

    fn of_layer(&self, layer: &Layer) -> Weights {
        let weights = self.weights(layer.bands(Component::S0), layer.bands(Component::T), layer.pairs());
        weights.behind_polarizer(self.options, layer.has(Component::S1))
    }

    fn warn(&self, what: &str) {
        self.report.warn(&self.subject, format!("the color of {} {what}", self.label));
    }

    fn weights(&self, emissive: Option<&Bands>, reflective: Option<&Bands>, pairs: &[Pair]) -> Weights {
        let white = self.illuminant_xyz(reflective.map_or(EVERYWHERE, |bands| self.range(bands)));
        let matrix = self.matrix(white);
        let mut weights = Weights { clamp_negative: self.options.clamp_negative, ..Weights::default() };
        let [emitted, .., reflected, reradiated] = &mut weights.rows;
        if let Some(bands) = emissive {
            self.warn_if_invisible(bands);
            *emitted = (0..bands.len()).map(|band| matrix.apply(self.band(bands, band, None))).collect_vec();
        }
        if let Some(bands) = reflective {
            let scale = self.normalization(bands, white[1]);
            let finish =
                |xyz: [f64; 3]| if scale == 0.0 { [0.0; 3] } else { matrix.apply(xyz.map_items(|sum| sum * scale)) };
            *reflected =
                (0..bands.len()).map(|band| finish(self.band(bands, band, Some(&self.illuminant)))).collect_vec();
            *reradiated = self.pairs(bands, pairs).map(finish).collect_vec();
        }
        weights
    }

    /// Warns of emissive bands that lie where the observer sees next to nothing, as infrared ones do.
    fn warn_if_invisible(&self, bands: &Bands) {
        let [low, high] = self.range(bands);
        let sees = |curve| {
            let response = Cumulative::new(curve);
            // Each of the 1931 observer's curves has less than this share of its area beyond 780 nm.
            response.over([low, high]).abs() > 1e-5 * response.over(EVERYWHERE).abs()
        };
        if !self.observer.iter().any(sees) {
            self.warn(&format!("shows its emitted light as black: the observer does not see {low} to {high} nm"));
        }
    }

    fn is_linear(&self, bands: &Bands) -> bool {
        self.options.linear && bands.len() > 1
    }

    /// The wavelengths at which a spectrum on `bands` is defined.
    fn range(&self, bands: &Bands) -> [f64; 2] {
        let centers = bands.wavelengths();
        if self.is_linear(bands) { [centers[0], centers[bands.len() - 1]] } else { bands.range() }
    }

    /// The XYZ of the illuminant within `range`.
    fn illuminant_xyz(&self, range: [f64; 2]) -> [f64; 3] {
        self.observer.each_ref().map_items(|curve| integral::of_product(&[curve, &self.illuminant], range, &|_| 1.0))
    }

    /// The XYZ of a spectrum that is 1 in one band and 0 in the others, under `light` if it reflects.
    fn band(&self, bands: &Bands, band: usize, light: Option<&Spectrum>) -> [f64; 3] {
        self.observer.each_ref().map_items(|curve| {
            let curves = std::iter::once(curve).chain(light).collect_vec();
            if !self.is_linear(bands) {
                return integral::of_product(&curves, bands.gate(band), &|_| 1.0);
            }
            let centers = bands.wavelengths();
            let slope = |&neighbor_nm: &f64| {
                let peak = centers[band];
                integral::of_product(&curves, [neighbor_nm.min(peak), neighbor_nm.max(peak)], &|nm| {
                    (nm - neighbor_nm) / (peak - neighbor_nm)
                })
            };
            [band.wrapping_sub(1), band + 1].iter().filter_map(|&neighbor| centers.get(neighbor)).map(slope).sum()
        })
    }

    /// The XYZ of each pair: the power that enters by one gate, spread evenly over another.
    fn pairs(&self, bands: &Bands, pairs: &[Pair]) -> impl Iterator<Item = [f64; 3]> {
        let (light, observer) =
            (Cumulative::new(&self.illuminant), self.observer.each_ref().map_items(Cumulative::new));
        // Pairs are usually sorted by outgoing wavelength, so the observer's mean over the last gate is kept for reuse.
        let mut last = (f64::NAN, [0.0; 3]);
        pairs.iter().map(move |&[input, output]| {
            if last.0 != output {
                let gate = bands.pair_gate(output);
                let width = (gate[1] - gate[0]).max(f64::MIN_POSITIVE);
                last = (output, observer.each_ref().map_items(|curve| curve.over(gate) / width));
            }
            let power = light.over(bands.pair_gate(input));
            last.1.map_items(|mean| mean * power)
        })
    }

    /// The factor that gives Y = 1 to a white surface whose luminance is `white`.
    fn normalization(&self, bands: &Bands, white: f64) -> f64 {
        if self.options.unnormalized {
            return 1.0;
        }
        let [low, high] = self.range(bands);
        if !(white > 0.0 && white.recip().is_finite()) {
            self.warn(&format!(
                "is black: the illuminant has no luminance from {low} to {high} nm, so there is no white to \
                 normalize by; an unnormalized color shows any fluorescence"
            ));
            return 0.0;
        }
        let luminance = Cumulative::new(&self.observer[1]);
        let covered = luminance.over([low, high]) / luminance.over(EVERYWHERE);
        if covered < 0.5 {
            self.warn(&format!(
                "is unreliable: its bands, from {low} to {high} nm, cover {:.1}% of the luminance curve",
                100.0 * covered
            ));
        }
        white.recip()
    }

    fn matrix(&self, white: [f64; 3]) -> Matrix {
        let space = self.options.space;
        match self.options.adaptation {
            Adaptation::None => space.matrix(),
            Adaptation::D65 => space.matrix_adapted_from_d65(),
            Adaptation::Illuminant => space.matrix_adapted_from(white).unwrap_or_else(|| {
                self.warn("is not adapted: the illuminant is too far from any white");
                space.matrix()
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn xyz() -> ColorOptions {
        ColorOptions { space: ColorSpace::Xyz, ..ColorOptions::default() }
    }

    fn line(from: [f64; 2], to: [f64; 2]) -> Spectrum {
        Spectrum::new(&[from[0], to[0]], &[from[1], to[1]]).unwrap()
    }

    fn reflective(wavelengths: &[f64]) -> Header {
        let mut header = Header::new(1, 1).unwrap();
        header.set_bands("", Kind::Reflective, &Bands::new(wavelengths).unwrap()).unwrap();
        header
    }

    #[test]
    fn d65_has_the_papers_color() {
        let d65 = illuminant("D65").unwrap();
        let bands = Bands::new(d65.wavelengths()).unwrap();
        let rgb = of_spectrum(Kind::Emissive, &bands, d65.values(), &ColorOptions::default(), &Report::default());
        assert!(rgb.unwrap().iter().all(|value| (value / 10567.0 - 1.0).abs() < 1e-3));
    }

    #[test]
    fn a_white_bispectral_surface_has_unit_luminance() {
        let mut header = reflective(&[400.0, 430.0, 500.0, 520.0, 610.0, 700.0]);
        header.set_triangle(None).unwrap();
        for linear in [false, true] {
            let report = Report::default();
            let weights = weights(&header, &header.layers()[0], &ColorOptions { linear, ..xyz() }, &report).unwrap();
            let color = weights.color(|component| if component == Component::T { &[1.0; 6] } else { &[0.0; 15] });
            assert!((color[1] - 1.0).abs() < 1e-12);
            assert_eq!((weights.of(Component::Reradiation).len(), report.entries()), (15, vec![]));
        }
    }

    #[test]
    fn an_ultraviolet_pair_under_the_headers_own_curves_has_its_closed_form() {
        let mut header = reflective(&[400.0, 420.0, 500.0]);
        header.set_pairs(None, &[[350.0, 500.0]]).unwrap();
        header.set_spectrum("illuminant", &line([300.0, 3.0], [600.0, 3.0])).unwrap();
        header.set_spectrum("Y", &line([300.0, 300.0], [600.0, 600.0])).unwrap();
        let weights = weights(&header, &header.layers()[0], &xyz(), &Report::default()).unwrap();
        let expected = (3.0 * 20.0) * 500.0 / (3.0 * 150.0 * 465.0);
        assert!((weights.of(Component::Reradiation)[0][1] - expected).abs() < 1e-12);
    }

    #[test]
    fn a_linear_spectrum_runs_from_center_to_center() {
        let flat = line([1.0, 1.0], [1000.0, 1.0]);
        let observer = Some([line([1.0, 1.0], [1000.0, 1000.0]), flat.clone(), flat]);
        let (bands, options) =
            (Bands::new(&[2.0, 3.0, 8.0]).unwrap(), ColorOptions { observer, linear: true, ..xyz() });
        let color = of_spectrum(Kind::Emissive, &bands, bands.wavelengths(), &options, &Report::default()).unwrap();
        assert!((color[0] - (512.0 - 8.0) / 3.0).abs() < 1e-9 && (color[1] - 30.0).abs() < 1e-9);
    }

    #[test]
    fn infrared_reflectance_is_black_and_narrow_coverage_warns() {
        for (wavelengths, luminance, word) in [([900.0, 1000.0], 0.0, "black"), ([440.0, 450.0], 1.0, "cover")] {
            let (bands, report) = (Bands::new(&wavelengths).unwrap(), Report::default());
            let color = of_spectrum(Kind::Reflective, &bands, &[1.0; 2], &xyz(), &report).unwrap();
            assert!((color[1] - luminance).abs() < 1e-12);
            assert!(report.entries()[0].message.contains(word));
        }
    }

    #[test]
    fn only_emission_outside_the_visible_range_warns() {
        for (wavelengths, warns) in
            [([3000.0, 4000.0], true), ([800.0, 820.0], true), ([200.0, 250.0], true), ([700.0, 701.0], false)]
        {
            let (bands, report) = (Bands::new(&wavelengths).unwrap(), Report::default());
            of_spectrum(Kind::Emissive, &bands, &[1.0; 2], &xyz(), &report).unwrap();
            assert_eq!(report.entries().iter().any(|entry| entry.message.contains("black")), warns, "{wavelengths:?}");
        }
    }

    #[test]
    fn negative_components_are_kept_unless_clamped() {
        let green = Bands::new(&[520.0]).unwrap();
        let red = |clamp_negative| {
            let options = ColorOptions { clamp_negative, ..ColorOptions::default() };
            of_spectrum(Kind::Emissive, &green, &[1.0], &options, &Report::default()).unwrap()[0]
        };
        assert!(red(false) < 0.0 && red(true) == 0.0);
    }
}
