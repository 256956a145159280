//! What a light needs from its texture: the emission of texels that the light chooses and weights itself.

use super::Texture;
use super::axis::BandAxis;
use super::look_up::padded;
use super::quad::Quad;
use super::store::TexelLevels;
use crate::base::{MapItems, Result};
use crate::layout::{Bands, Component};

/// A texel of the full resolution. The top row is 0, whichever way v runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Texel {
    pub x: u32,
    pub y: u32,
}

/// Up to four texels with a weight each.
pub(crate) struct WeightedTexels {
    quads: [Quad; 4],
    count: usize,
}

impl WeightedTexels {
    #[inline]
    pub(crate) fn one(Texel { x, y }: Texel, weight: f32) -> Self {
        Self { quads: [Quad { level: 0, x: [x; 2], y: [y; 2], weights: [weight, 0.0, 0.0, 0.0] }; 4], count: 1 }
    }

    /// The texels may be anywhere. They are read most quickly if they are two rows of two columns, in row order.
    #[inline]
    pub(crate) fn four(texels: [Texel; 4], weights: [f32; 4]) -> Self {
        let [a, b, c, d] = texels;
        if [a.x, b.x, a.y, c.y] == [c.x, d.x, b.y, d.y] {
            return Self { quads: [Quad { level: 0, x: [a.x, b.x], y: [a.y, c.y], weights }; 4], count: 1 };
        }
        Self { quads: std::array::from_fn(|nth| Self::one(texels[nth], weights[nth]).quads[0]), count: 4 }
    }

    #[inline]
    fn quads(&self) -> &[Quad] {
        &self.quads[..self.count]
    }
}

impl Texture {
    /// The bands of S0.
    pub(crate) fn emissive_bands(&self) -> Result<&Bands> {
        self.layer.bands(Component::S0).ok_or_else(|| self.lacks(Component::S0))
    }

    pub(crate) fn is_nearest(&self) -> bool {
        self.filter.levels[0].is_nearest
    }

    pub(crate) fn is_cached(&self) -> bool {
        matches!(self.store.levels, TexelLevels::Cached(_))
    }

    /// Whether S0 is interpolated between the centers of its bands.
    pub(crate) fn has_linear_bands(&self) -> bool {
        self.axes[Component::S0 as usize].as_ref().is_some_and(|axis| axis.linear)
    }

    /// The weighted sum of a Stokes component at the first four `wavelengths`, of which there is one at least.
    pub(crate) fn emission(
        &self,
        texels: &WeightedTexels,
        component: Component,
        wavelengths: &[f32],
    ) -> Result<[f32; 4]> {
        self.values(texels.quads(), component, padded(wavelengths))
    }

    /// Fills `samples` with every band of S0 in one texel.
    pub(crate) fn emissive_samples(&self, texel: Texel, samples: &mut [f32]) -> Result<()> {
        self.gather(WeightedTexels::one(texel, 1.0).quads(), Component::S0 as usize, &|band| band, samples)
    }

    /// The spectrum whose bands hold `samples`, and that lies between and beyond them as S0 does.
    pub(crate) fn on_emissive_bands(&self, samples: Vec<f32>) -> Result<BandValues> {
        let (own, bands) = (self.axes[Component::S0 as usize].clone(), self.emissive_bands()?);
        // An RGB texture has no axis, since it makes its spectra at any wavelength.
        Ok(BandValues { axis: own.unwrap_or_else(|| BandAxis::new(bands, false, false)), samples })
    }
}

/// One spectrum that can be looked up as a texture's are.
pub(crate) struct BandValues {
    axis: BandAxis,
    samples: Vec<f32>,
}

impl BandValues {
    /// Its values at the first four `wavelengths`, of which there is one at least.
    pub(crate) fn at(&self, wavelengths: &[f32]) -> [f32; 4] {
        let taps = self.axis.locate(padded(wavelengths));
        let of = |bands: [u32; 4]| bands.map_items(|band| self.samples[band as usize]);
        taps.spectrum(of(taps.bands), self.axis.linear.then(|| of(taps.next_bands())))
    }
}
