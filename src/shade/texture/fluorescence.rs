//! A texel's re-radiation matrix as a kernel over wavelength: applied, evaluated and sampled.
//!
//! The kernel is `T(λi) δ(λo − λi) + f(λi, λo)`. The elastic part is a delta. The rest is a density
//! per nanometre of outgoing light: a pair's value divided by the width of its outgoing gate.

use super::filter::Quads;
use super::matrix::{PairEntry, PairMatrix};
use super::quad::{Quad, confine};
use super::{Points, Texture};
use crate::base::{MapItems, Result, bail};
use crate::layout::Component;
use crate::pixels::quotient;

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

/// The filtered pairs at one point that have one wavelength at a known end.
struct PairsAt<'a> {
    texture: &'a Texture,
    matrix: &'a PairMatrix,
    quads: &'a [Quad],
    /// Three runs that together are the pairs.
    entries: [&'a [PairEntry]; 3],
    /// The values of the first pairs. Most textures have no more, and then the texels are read only once.
    first_values: [f32; Texture::SLOTS_AT_ONCE],
}

impl PairsAt<'_> {
    fn count(&self) -> usize {
        self.entries.iter().map(|run| run.len()).sum()
    }

    fn entry(&self, nth: usize) -> &PairEntry {
        let [below, among, above] = self.entries;
        let later = || among.get(nth - below.len()).unwrap_or_else(|| &above[nth - below.len() - among.len()]);
        below.get(nth).unwrap_or_else(later)
    }

    /// The values of the pairs from `first` on, as many as are filtered at once.
    fn values(&self, first: usize) -> Result<[f32; Texture::SLOTS_AT_ONCE]> {
        let mut values = [0.0; Texture::SLOTS_AT_ONCE];
        let count = values.len().min(self.count() - first);
        self.texture.gather(self.quads, PAIRS, &|nth| self.entry(first + nth).slot, &mut values[..count])?;
        Ok(values)
    }

    /// Calls `visit` with each pair and its value.
    fn for_each(&self, mut visit: impl FnMut(&PairEntry, f32)) -> Result<()> {
        let mut values = self.first_values;
        for (nth, entry) in self.entries.iter().copied().flatten().enumerate() {
            if nth > 0 && nth.is_multiple_of(values.len()) {
                values = self.values(nth)?;
            }
            visit(entry, values[nth % values.len()]);
        }
        Ok(())
    }

    /// The sum of the magnitudes of the pairs' integrals over the other wavelength. Measured matrices have negative
    /// noise, and sampling it too keeps an estimate unbiased.
    fn mass(&self) -> Result<f32> {
        let mut mass = 0.0;
        self.for_each(|entry, value| mass += (value * entry.to_integral).abs())?;
        Ok(mass)
    }

    /// The density at the `other` wavelength, and the same for the magnitudes of the pairs.
    fn densities(&self, other: f32) -> Result<[f32; 2]> {
        let mut sums = [0.0; 2];
        self.for_each(|entry, value| {
            if self.matrix.gates[entry.ends[1]].holds(other) {
                sums = [sums[0] + value * entry.to_density, sums[1] + (value * entry.to_density).abs()];
            }
        })?;
        Ok(sums)
    }

    /// The other wavelength below which lies `target` of the mass.
    fn invert(&self, mut target: f32) -> Result<Option<f32>> {
        let mut chosen = None;
        self.for_each(|entry, value| {
            let mass = (value * entry.to_integral).abs();
            if mass > 0.0 && target >= 0.0 {
                chosen = Some((self.matrix.gates[entry.ends[1]], quotient(target.min(mass), mass)));
                target -= mass;
            }
        })?;
        Ok(chosen
            .map(|(gate, along)| confine(gate.low + along * (gate.high - gate.low), gate.low, gate.high.next_down())))
    }
}

/// The array of a block that holds the pairs.
const PAIRS: usize = Component::Reradiation as usize;

fn is_usable(mass: f32) -> bool {
    mass > 0.0 && mass.is_finite()
}

/// The kernel of a texture at one point.
pub(crate) struct Kernel<'a> {
    texture: &'a Texture,
    matrix: &'a PairMatrix,
    quads: &'a [Quad],
}

impl Texture {
    fn matrix(&self) -> Result<&PairMatrix> {
        self.matrix.as_ref().ok_or_else(|| self.lacks(Component::T))
    }

    /// The wavelengths of the matrix: the T bands, and any that pairs have beyond them.
    pub(crate) fn grid(&self) -> Result<&[f64]> {
        Ok(&self.matrix()?.grid)
    }

    /// Calls `visit` with the index of each of `points` and the kernel there.
    pub(crate) fn for_each_kernel(
        &self,
        points: Points<'_>,
        visit: &mut dyn FnMut(usize, &Kernel<'_>) -> Result<()>,
    ) -> Result<()> {
        let (matrix, mut quads) = (self.matrix()?, Quads::new());
        (0..points.len()).try_for_each(|point| {
            self.place(points, point, &mut quads);
            visit(point, &Kernel { texture: self, matrix, quads: &quads })
        })
    }
}

impl Kernel<'_> {
    fn pairs_at(&self, direction: Direction, known: f32) -> Result<PairsAt<'_>> {
        let Self { texture, matrix, quads } = *self;
        let sorted = if direction == Direction::Outgoing { &matrix.by_input } else { &matrix.by_output };
        let (entries, first_values) = (matrix.pairs_at(sorted, known), [0.0; Texture::SLOTS_AT_ONCE]);
        let pairs = PairsAt { texture, matrix, quads, entries, first_values };
        Ok(PairsAt { first_values: pairs.values(0)?, ..pairs })
    }

    fn elastic(&self, nm: f32) -> Result<f32> {
        Ok(self.texture.values(self.quads, Component::T, [nm; 4])?[0])
    }

    /// Applies the matrix to a density per nanometre on the [`Texture::grid`].
    pub(crate) fn reradiate(&self, incoming: &[f32], outgoing: &mut [f32]) -> Result<()> {
        let Self { texture, matrix, quads } = *self;
        if [incoming.len(), outgoing.len()] != [matrix.grid.len(); 2] {
            bail!(Argument, "the texture's grid has {} wavelengths, not {}", matrix.grid.len(), incoming.len());
        }
        outgoing.fill(0.0);
        texture.gather(quads, Component::T as usize, &|band| band, &mut outgoing[matrix.bands.clone()])?;
        matrix.bands.clone().for_each(|band| outgoing[band] *= incoming[band]);
        for entries in matrix.by_output.entries.chunks(Texture::SLOTS_AT_ONCE) {
            let values = &mut [0.0; Texture::SLOTS_AT_ONCE][..entries.len()];
            texture.gather(quads, PAIRS, &|nth| entries[nth].slot, values)?;
            for (entry, value) in entries.iter().zip(values) {
                outgoing[entry.ends[0]] += *value * entry.to_integral * incoming[entry.ends[1]];
            }
        }
        Ok(())
    }

    /// The density `f(input, output)`, which leaves out the elastic part.
    pub(crate) fn pair_density(&self, input: f32, output: f32) -> Result<f32> {
        // Few pairs hold both wavelengths, and only those are read.
        let (matrix, mut density) = (self.matrix, 0.0);
        for entry in matrix.pairs_at(&matrix.by_input, input).into_iter().flatten() {
            if matrix.gates[entry.ends[1]].holds(output) {
                density +=
                    self.texture.store.gather_four(self.quads, PAIRS, [entry.slot as u32; 4])?[0] * entry.to_density;
            }
        }
        Ok(density)
    }

    /// How [`Self::sample`] goes on from `known`: the probability that it is elastic, and its
    /// density per nanometre at `other`.
    pub(crate) fn probabilities(&self, direction: Direction, known: f32, other: f32) -> Result<[f32; 2]> {
        let (pairs, elastic) = (self.pairs_at(direction, known)?, self.elastic(known)?.abs());
        let total = elastic + pairs.mass()?;
        Ok(if is_usable(total) {
            [elastic, pairs.densities(other)?[1]].map_items(|part| quotient(part, total))
        } else {
            [0.0; 2]
        })
    }

    /// Draws the other wavelength of a pair with one `random` number from 0 to 1.
    ///
    /// Where nothing is reflected the wavelength stays, with zero weight and probability.
    pub(crate) fn sample(&self, direction: Direction, known: f32, random: f32) -> Result<WavelengthSample> {
        let (pairs, elastic) = (self.pairs_at(direction, known)?, self.elastic(known)?);
        let absorbed = WavelengthSample { wavelength: known, weight: 0.0, probability: 0.0, is_elastic: true };
        let total = elastic.abs() + pairs.mass()?;
        if !is_usable(total) {
            return Ok(absorbed);
        }
        let Some(wavelength) = pairs.invert(confine(random, 0.0, 1.0) * total - elastic.abs())? else {
            return Ok(WavelengthSample {
                weight: total.copysign(elastic),
                probability: quotient(elastic.abs(), total),
                ..absorbed
            });
        };
        Ok(match pairs.densities(wavelength)? {
            [density, magnitude] if is_usable(magnitude) => WavelengthSample {
                wavelength,
                weight: total * quotient(density, magnitude),
                probability: quotient(magnitude, total),
                is_elastic: false,
            },
            // The gate is too narrow to hold any float.
            _ => absorbed,
        })
    }
}
