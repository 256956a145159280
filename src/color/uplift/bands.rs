//! Gives colors their spectra on a set of bands. Each color is solved for on those very bands, so no table is needed.

use super::sigmoid::position;
use super::solver::WeightedGate;
use super::{ColorFaults, Sigmoid, Solver, UpliftOptions, Usage, relative_xyz, scale_of, to_srgb};
use crate::base::{Report, Result};
use crate::color::integral::{Cumulative, of_product};
use crate::color::space::Matrix;
use crate::color::{Chromaticities, ColorSpace, Observer, illuminant};
use crate::layout::{Bands, Spectrum};

/// What a white light is, and how it is seen.
pub(super) struct Daylight {
    pub d65: Spectrum,
    observer: [Spectrum; 3],
}

impl Daylight {
    pub(super) fn new() -> Result<Self> {
        Ok(Self { d65: illuminant("D65")?, observer: Observer::Cie1931.curves()? })
    }

    /// A gate with the color of D65 within it.
    pub(super) fn reflected(&self, gate: [f64; 2]) -> WeightedGate {
        let weights = self.observer.each_ref().map(|curve| of_product(&[curve, &self.d65], gate, |_| 1.0));
        WeightedGate { gate, weights }
    }

    /// The luminance of D65 by equation 7.
    pub(super) fn luminance(&self) -> f64 {
        of_product(&[&self.observer[1], &self.d65], [0.0, f64::INFINITY], |_| 1.0)
    }

    /// A solver for spectra that are evaluated at any wavelength, and not as the means of bands.
    pub(super) fn continuous_solver(&self) -> Solver {
        let bands: Vec<_> = (360..780).step_by(5).map(|nm| self.reflected([nm, nm + 5].map(f64::from))).collect();
        // Means over gates blur a spectrum by a twelfth of its second difference, which these weights undo.
        let sharpened = |band: usize| {
            let [before, here, after] = [band.max(1) - 1, band, (band + 1).min(bands.len() - 1)].map(|at| bands[at]);
            let weight = |axis: usize| (14.0 * here.weights[axis] - before.weights[axis] - after.weights[axis]) / 12.0;
            WeightedGate { weights: [0, 1, 2].map(weight), ..here }
        };
        Solver::new(&(0..bands.len()).map(sharpened).collect::<Vec<_>>())
    }
}

/// One band of the result.
#[derive(Clone, Copy)]
struct Band {
    /// The edges of its gate, as positions.
    from: f32,
    to: f32,
    /// Its value for white.
    white: f32,
}

/// Turns the colors of one space into spectra on one set of bands.
pub(crate) struct BandUplift {
    usage: Usage,
    to_srgb: Matrix,
    /// The red, green and blue of sRGB, as the solver wants colors.
    primaries: [[f64; 3]; 3],
    solver: Solver,
    bands: Vec<Band>,
}

impl BandUplift {
    pub(crate) fn new(bands: &Bands, space: &Chromaticities, options: &UpliftOptions, report: &Report) -> Result<Self> {
        let (daylight, scale) = (Daylight::new()?, options.checked_scale()?);
        let gates = || (0..bands.len()).map(|band| bands.gate(band));
        // The value of white in each band, before it is scaled, and the color that this adds.
        let (whites, weighted): (Vec<f64>, Vec<WeightedGate>) = if options.usage == Usage::Light {
            let (power, seen) = (Cumulative::new(&daylight.d65), daylight.observer.each_ref().map(Cumulative::new));
            let known = daylight.d65.wavelengths();
            let emitted = |gate: [f64; 2]| {
                // A gate that reaches past the end of D65's table has the mean of the part within it.
                let [from, to] = gate.map(|nm| nm.clamp(known[0], known[known.len() - 1]));
                let mean = if to > from { power.over([from, to]) / (to - from) } else { 0.0 };
                (mean, WeightedGate { gate, weights: seen.each_ref().map(|curve| mean * curve.over(gate)) })
            };
            gates().map(emitted).unzip()
        } else {
            gates().map(|gate| (1.0, daylight.reflected(gate))).unzip()
        };

        let (white, luminance) = (WeightedGate::white(&weighted), daylight.luminance());
        let white_rgb = ColorSpace::Srgb.matrix().apply(white.map(|value| value / luminance));
        let (solver, luminance) = if white_rgb.iter().all(|value| (value - 1.0).abs() < 0.03) {
            (Solver::new(&weighted), white[1])
        } else {
            let [low, high] = bands.range();
            let cause = format!("the bands, from {low} to {high} nm, are too few or too narrow a range to hold colors");
            report.warn("", format!("{cause}; they get their part of each spectrum, whose color they do not have"));
            (daylight.continuous_solver(), luminance)
        };
        let factor = if options.usage == Usage::Light { scale / luminance } else { scale };
        let band = |(gate, white): ([f64; 2], f64)| {
            let [from, to] = gate.map(|nm| position(nm as f32));
            Band { from, to, white: (white * factor) as f32 }
        };
        Ok(Self {
            usage: options.usage,
            to_srgb: to_srgb(space)?,
            primaries: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(relative_xyz),
            solver,
            bands: gates().zip(whites).map(band).collect(),
        })
    }

    /// Fills `values`, one for each band, with the spectrum of a linear color.
    pub(crate) fn fill(&self, color: [f32; 3], values: &mut [f32], faults: &mut ColorFaults) {
        let (scale, sigmoid) = self.solve(faults.mend(color), faults);
        for (value, band) in values.iter_mut().zip(&self.bands) {
            *value = scale * band.white * sigmoid.mean(band.from, band.to);
        }
    }

    fn solve(&self, color @ [red, green, blue]: [f32; 3], faults: &mut ColorFaults) -> (f32, Sigmoid) {
        if red == green && green == blue {
            let is_too_bright = self.usage == Usage::Reflectance && red > 1.0;
            faults.out_of_gamut += u64::from(is_too_bright);
            return (if is_too_bright { 1.0 } else { red }, Sigmoid::WHITE);
        }
        let srgb = self.to_srgb.apply(color.map(f64::from));
        let scale = scale_of(self.usage, red.max(green).max(blue), || srgb.map(|value| value as f32));
        let axis = |axis: usize| (0..3).map(|primary| srgb[primary] * self.primaries[primary][axis]).sum::<f64>();
        let fit = self.solver.fit([0, 1, 2].map(|index| axis(index) / f64::from(scale.max(f32::MIN_POSITIVE))), None);
        faults.out_of_gamut += u64::from(!fit.is_in_gamut());
        (scale, fit.sigmoid())
    }
}
