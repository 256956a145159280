//! A texel's re-radiation matrix as a kernel over wavelength: applied, evaluated and sampled.
//!
//! The kernel is `T(λi) δ(λo − λi) + f(λi, λo)`. The elastic part is a delta. The rest is a density
//! per nanometre of outgoing light: a pair's value divided by the width of its outgoing gate.

use super::footprint::confine;
use super::matrix::{Entry, Matrix};
use super::{Texel, Texture};
use crate::base::{Result, bail};
use crate::layout::Component;

/// Which wavelength of a pair is to be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// The outgoing one, as on a path from a light.
    Outgoing,
    /// The incoming one, as on a path from a camera.
    Incoming,
}

/// A wavelength drawn in proportion to the magnitude of the kernel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WavelengthSample {
    pub wavelength: f32,
    /// The kernel over `probability`.
    pub weight: f32,
    /// A probability if the event is elastic, and a density per nanometre if not.
    pub probability: f32,
    pub is_elastic: bool,
}

/// The pairs of one texel that have one wavelength at a known end.
struct Row<'a> {
    matrix: &'a Matrix,
    entries: [&'a [Entry]; 3],
    texel: Texel<'a>,
}

impl Row<'_> {
    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().copied().flatten()
    }

    /// Each pair, with the magnitude of its integral over the other wavelength. Measured matrices
    /// have negative noise, and sampling it too keeps an estimate unbiased.
    fn masses(&self) -> impl Iterator<Item = (&Entry, f32)> {
        self.entries().map(|entry| (entry, (self.texel.at(entry.slot) * entry.to_integral).abs()))
    }

    fn mass(&self) -> f32 {
        self.masses().fold(0.0, |sum, (_, mass)| sum + mass)
    }

    /// The density at the `other` wavelength, and the same for the magnitudes of the pairs.
    fn densities(&self, other: f32) -> [f32; 2] {
        let here = self.entries().filter(|entry| self.matrix.gates[entry.ends[1]].holds(other));
        let densities = here.map(|entry| self.texel.at(entry.slot) * entry.to_density);
        densities.fold([0.0; 2], |sums, density| [sums[0] + density, sums[1] + density.abs()])
    }

    /// The other wavelength below which lies `target` of the mass.
    fn invert(&self, mut target: f32) -> Option<f32> {
        let mut chosen = None;
        for (entry, mass) in self.masses().filter(|(_, mass)| *mass > 0.0) {
            chosen = Some((entry, target / mass));
            target -= mass;
            if target < 0.0 {
                break;
            }
        }
        let (entry, along) = chosen?;
        let gate = self.matrix.gates[entry.ends[1]];
        Some(confine(gate.low + along * (gate.high - gate.low), gate.low, gate.high.next_down()))
    }
}

fn is_usable(mass: f32) -> bool {
    mass > 0.0 && mass.is_finite()
}

impl Texture {
    fn matrix(&self) -> Result<&Matrix> {
        self.matrix.as_ref().ok_or_else(|| self.lacks(Component::T))
    }

    fn row(&self, point: [f32; 2], direction: Direction, known: f32) -> Result<Row<'_>> {
        let matrix = self.matrix()?;
        let rows = if direction == Direction::Outgoing { &matrix.by_input } else { &matrix.by_output };
        Ok(Row { matrix, entries: matrix.row(rows, known), texel: self.texel(Component::Reradiation, point) })
    }

    fn elastic(&self, point: [f32; 2], nm: f32) -> Result<f32> {
        let mut value = [0.0];
        self.look_up(Component::T, &[point], (&[nm], 1), &mut value)?;
        Ok(value[0])
    }

    /// The wavelengths of the matrix: the T bands, and any that pairs have beyond them.
    pub(crate) fn grid(&self) -> Result<&[f64]> {
        Ok(&self.matrix()?.grid)
    }

    /// Applies the matrix at `point` to a density per nanometre on the [`Self::grid`].
    pub(crate) fn reradiate(&self, point: [f32; 2], incoming: &[f32], outgoing: &mut [f32]) -> Result<()> {
        let matrix = self.matrix()?;
        if [incoming.len(), outgoing.len()] != [matrix.grid.len(); 2] {
            bail!(Argument, "the texture's grid has {} wavelengths, not {}", matrix.grid.len(), incoming.len());
        }
        outgoing.fill(0.0);
        self.slots(Component::T, point, &mut outgoing[matrix.bands.clone()])?;
        matrix.bands.clone().for_each(|band| outgoing[band] *= incoming[band]);
        let texel = self.texel(Component::Reradiation, point);
        for entry in &matrix.by_output.entries {
            outgoing[entry.ends[0]] += texel.at(entry.slot) * entry.to_integral * incoming[entry.ends[1]];
        }
        Ok(())
    }

    /// The density `f(input, output)`, which leaves out the elastic part.
    pub(crate) fn pair_density(&self, point: [f32; 2], [input, output]: [f32; 2]) -> Result<f32> {
        Ok(self.row(point, Direction::Outgoing, input)?.densities(output)[0])
    }

    /// How [`Self::sample`] goes on from `known`: the probability that it is elastic, and its
    /// density per nanometre at `other`.
    pub(crate) fn probabilities(
        &self,
        point: [f32; 2],
        direction: Direction,
        [known, other]: [f32; 2],
    ) -> Result<[f32; 2]> {
        let (row, elastic) = (self.row(point, direction, known)?, self.elastic(point, known)?.abs());
        let total = elastic + row.mass();
        Ok(if is_usable(total) { [elastic / total, row.densities(other)[1] / total] } else { [0.0; 2] })
    }

    /// Draws the other wavelength of a pair with one `random` number from 0 to 1.
    ///
    /// Where nothing is reflected the wavelength stays, with zero weight and probability.
    pub(crate) fn sample(
        &self,
        point: [f32; 2],
        direction: Direction,
        known: f32,
        random: f32,
    ) -> Result<WavelengthSample> {
        let (row, elastic) = (self.row(point, direction, known)?, self.elastic(point, known)?);
        let absorbed = WavelengthSample { wavelength: known, weight: 0.0, probability: 0.0, is_elastic: true };
        let total = elastic.abs() + row.mass();
        if !is_usable(total) {
            return Ok(absorbed);
        }
        let target = confine(random, 0.0, 1.0) * total - elastic.abs();
        let Some(wavelength) = (target >= 0.0).then(|| row.invert(target)).flatten() else {
            return Ok(WavelengthSample {
                weight: total.copysign(elastic),
                probability: elastic.abs() / total,
                ..absorbed
            });
        };
        Ok(match row.densities(wavelength) {
            [density, magnitude] if is_usable(magnitude) => WavelengthSample {
                wavelength,
                weight: total * (density / magnitude),
                probability: magnitude / total,
                is_elastic: false,
            },
            // The gate is too narrow to hold any float.
            _ => absorbed,
        })
    }
}
