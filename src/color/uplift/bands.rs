//! Gives colors their spectra on a set of bands. Each color is solved for on those very bands, so no table is needed.

use super::sigmoid::position;
use super::solver::WeightedGate;
use super::{ColorFaults, Conversion, Daylight, Sigmoid, Solver, Transfer, UpliftOptions, Usage, scale_of};
use crate::base::{Collect, MapItems, Report, Result, alloc, warning};
use crate::color::integral::Cumulative;
use crate::color::{Chromaticities, ColorSpace};
use crate::layout::{Bands, Spectrum};

/// One band of the result.
#[derive(Clone, Copy)]
struct Band {
    /// The edges of its gate, as positions.
    from: f32,
    to: f32,
    /// Its value for white.
    white: f32,
}

impl Band {
    #[inline(always)]
    fn value(&self, scale: f32, sigmoid: &Sigmoid) -> f32 {
        scale * self.white * sigmoid.mean(self.from, self.to)
    }
}

/// Turns the colors of one space into spectra on one set of bands.
pub(crate) struct BandUplift {
    usage: Usage,
    to_srgb: Conversion,
    solver: Solver,
    bands: Vec<Band>,
}

impl BandUplift {
    pub(crate) fn new(bands: &Bands, space: &Chromaticities, options: &UpliftOptions, report: &Report) -> Result<Self> {
        let (daylight, scale) = (Daylight::new()?, options.checked_scale()?);
        let gates = || (0..bands.len()).map(|band| bands.gate(band));
        // The value of white in each band, before it is scaled, and the color that this adds.
        let (whites, weighted): (Vec<f64>, Vec<WeightedGate>) = if options.usage == Usage::Light {
            let (power, seen) =
                (Cumulative::new(&daylight.d65), daylight.observer.each_ref().map_items(Cumulative::new));
            let known = daylight.d65.wavelengths();
            let emitted = |gate: [f64; 2]| {
                // A gate that reaches past the end of D65's table has the mean of the part within it.
                let [from, to] = gate.map_items(|nm| nm.clamp(known[0], known[known.len() - 1]));
                let mean = if to > from { power.over([from, to]) / (to - from) } else { 0.0 };
                (mean, WeightedGate { gate, weights: seen.each_ref().map_items(|curve| mean * curve.over(gate)) })
            };
            gates().map(emitted).unzip()
        } else {
            gates().map(|gate| (1.0, daylight.reflected(gate))).unzip()
        };

        let (white, luminance) = (WeightedGate::white(&weighted), daylight.luminance());
        let white_rgb = ColorSpace::Srgb.matrix().apply(white.map_items(|value| value / luminance));
        let (solver, luminance) = if white_rgb.iter().all(|value| (value - 1.0).abs() < 0.03) {
            (Solver::new(&weighted, space)?, white[1])
        } else {
            let [low, high] = bands.range();
            let cause = format!("the bands, from {low} to {high} nm, are too few or too narrow a range to hold colors");
            warning!(report, "{cause}; they get their part of each spectrum, whose color they do not have");
            (daylight.continuous_solver(space)?, luminance)
        };
        let factor = if options.usage == Usage::Light { scale / luminance } else { scale };
        let band = |(gate, white): ([f64; 2], f64)| {
            let [from, to] = gate.map_items(|nm| position(nm as f32));
            Band { from, to, white: (white * factor) as f32 }
        };
        Ok(Self {
            usage: options.usage,
            to_srgb: Conversion::new(space, &Chromaticities::SRGB)?,
            solver,
            bands: gates().zip(whites).map(band).collect_vec(),
        })
    }

    /// Fills `values`, one for each band, with the spectrum of a linear color.
    pub(crate) fn fill(&self, color: [f32; 3], values: &mut [f32], faults: &mut ColorFaults) {
        let (scale, sigmoid) = self.solve(faults.mend(color), faults);
        values.iter_mut().zip(&self.bands).for_each(|(value, band)| *value = band.value(scale, &sigmoid));
    }

    /// The value in one band of the spectrum with this scale and this sigmoid.
    pub(crate) fn value(&self, band: usize, scale: f32, sigmoid: &Sigmoid) -> f32 {
        self.bands[band].value(scale, sigmoid)
    }

    fn solve(&self, color @ [red, green, blue]: [f32; 3], faults: &mut ColorFaults) -> (f32, Sigmoid) {
        if red == green && green == blue {
            let is_too_bright = self.usage == Usage::Reflectance && red > 1.0;
            faults.out_of_gamut += u64::from(is_too_bright);
            return (if is_too_bright { 1.0 } else { red }, Sigmoid::WHITE);
        }
        let scale = scale_of(self.usage, red.max(green).max(blue), || self.to_srgb.apply(color));
        let fit = self.solver.fit(color.map_items(|component| component / scale.max(f32::MIN_POSITIVE)), None);
        faults.out_of_gamut += u64::from(!fit.is_in_gamut());
        (scale, fit.sigmoid())
    }
}

/// The spectrum of one color. Its points are the caller's bands, or else every nanometre from 360 to 830.
pub(crate) fn spectrum_of(color: [f64; 3], options: &UpliftOptions, report: &Report) -> Result<Spectrum> {
    let bands =
        options.wavelengths.clone().map_or_else(|| Bands::exact((360..=830).map(f64::from).collect_vec()), Ok)?;
    let uplift = BandUplift::new(&bands, &options.space_or(|| Ok(Chromaticities::SRGB))?, options, report)?;
    let (mut values, mut faults) = (alloc::zeroed(bands.len())?, ColorFaults::default());
    let transfer = options.transfer.unwrap_or(Transfer::Linear);
    uplift.fill(color.map_items(|value| transfer.to_linear(value as f32)), &mut values, &mut faults);
    faults.report(&format!("{color:?}"), report);
    Spectrum::new(bands.wavelengths(), &values.into_iter().map(f64::from).collect_vec())
}
