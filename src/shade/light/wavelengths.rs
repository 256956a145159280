//! Draws wavelengths in proportion to a light's spectrum in one direction, for paths that start at the light.

use super::{Environment, below_one, positive_float};
use crate::base::{Collect, Result};
use crate::layout::{Bands, Component};
use crate::shade::texture::WeightedTexels;

/// The edges of the pieces within which wavelengths are drawn evenly: the gates, or with linear bands their halves.
/// The spectrum in the middle of such a piece is its mean.
pub(super) fn piece_edges(bands: &Bands, is_linear: bool) -> Vec<f32> {
    let starts =
        |(band, &center): (usize, &f64)| [bands.gate(band)[0], center].into_iter().take(1 + usize::from(is_linear));
    bands.wavelengths().iter().enumerate().flat_map(starts).chain([bands.range()[1]]).map(|nm| nm as f32).collect_vec()
}

impl Environment {
    /// Calls `visit` with the two edges and the magnitude of S0 of each piece that has any light.
    fn for_each_piece(&self, texels: &WeightedTexels, visit: &mut dyn FnMut(f32, f32, f64)) -> Result<()> {
        for first in (0..self.piece_edges.len() - 1).step_by(4) {
            let pieces = || self.piece_edges[first..].windows(2).take(4);
            let mut middles = [0.0; 4];
            middles.iter_mut().zip(pieces()).for_each(|(middle, edges)| *middle = edges[0].midpoint(edges[1]));
            for (edges, value) in pieces().zip(self.texture.emission(texels, Component::S0, &middles)?) {
                if value != 0.0 && edges[0] < edges[1] {
                    visit(edges[0], edges[1], value.abs().into());
                }
            }
        }
        Ok(())
    }

    /// For each of the `random` numbers, a wavelength and its density per nanometre. Where the light is black, all
    /// wavelengths are the start of the first gate, and all densities are zero.
    pub(crate) fn sample_wavelengths(
        &self,
        direction: [f32; 3],
        random: &[f32],
        wavelengths: &mut [f32],
        densities: &mut [f32],
    ) -> Result<()> {
        wavelengths.fill(self.piece_edges[0]);
        densities.fill(0.0);
        let Some(texels) = self.texels_towards(direction) else { return Ok(()) };
        let (mut total, mut before) = (0.0, 0.0);
        self.for_each_piece(&texels, &mut |low, high, value| total += value * f64::from(high - low))?;
        // The second pass adds the same masses in the same order, so every target lies in exactly one piece.
        self.for_each_piece(&texels, &mut |low, high, value| {
            let after = before + value * f64::from(high - low);
            for ((&random, wavelength), density) in random.iter().zip(&mut *wavelengths).zip(&mut *densities) {
                let target = f64::from(below_one(random)) * total;
                if (before..after).contains(&target) {
                    *wavelength = ((f64::from(low) + (target - before) / value) as f32).min(high.next_down());
                    *density = positive_float(value / total);
                }
            }
            before = after;
        })
    }
}
