//! One layer of an image, laid out for shading.
//!
//! A look-up has three steps. The [`filter`] turns a point or a footprint into weighted texels, the [`store`] adds up
//! the wanted slots of those texels, and an [`axis`] says which slots a wavelength needs. In an [`rgb`] texture the
//! slots are a color, and the last step makes a spectrum of it.
//!
//! A texture never changes, so threads share it freely. Unless it is cached, no look-up takes a lock or allocates.

mod axis;
mod bilinear;
mod compact;
mod emission;
mod filter;
mod fluorescence;
mod levels;
mod load;
mod look_up;
mod make_compact;
mod matrix;
mod quad;
mod rgb;
mod store;

use super::rgb::RgbEncoding;
use super::texels::Texels;
use crate::base::{Error, error, list_some};
use crate::color::uplift::UpliftOptions;
use crate::io::resize::Projection;
use crate::layout::{Component, Header, Layer};
use crate::meta::SampleType;
use axis::BandAxis;
use filter::FootprintFilter;
use matrix::PairMatrix;
use std::sync::Arc;
use store::{Store, TexelLevels};

pub(crate) use emission::{BandValues, Texel, WeightedTexels};
pub(crate) use filter::{Footprint, MAX_ANISOTROPY};
pub(crate) use fluorescence::{Direction, Kernel, WavelengthSample};
pub(crate) use look_up::Points;
pub(crate) use quad::Wrap;

/// What a texture holds, and how it is filtered.
#[derive(Clone, Debug, Default)]
pub(crate) struct TextureOptions {
    /// The prefix or the view. `None` is the default layer.
    pub layer: Option<String>,
    /// The full names of the plain channels to hold beside the spectra.
    pub channels: Vec<String>,
    /// Half or float. `None` is half if all channels that the texture holds are.
    pub storage: Option<SampleType>,
    /// Makes mip levels in memory if the source has none.
    pub make_levels: bool,
    /// Takes the nearest texel, where the default blends four.
    pub nearest: bool,
    /// From 1, which is trilinear filtering, to [`MAX_ANISOTROPY`], which is the default.
    pub max_anisotropy: Option<usize>,
    /// For u and for v.
    pub wrap: [Wrap; 2],
    /// Lets the attribute `wrapmodes` override `wrap`.
    pub file_wrap: bool,
    /// Puts v = 0 at the bottom of the image, not at its top.
    pub bottom_up: bool,
    /// Interpolates between band centers, where the default is constant over each gate.
    pub linear: bool,
    /// Holds the end bands' values beyond their gates, where the default is zero.
    pub extend: bool,
    /// Takes the RGB of a layer that has no spectra.
    pub rgb: Option<UpliftOptions>,
    /// Makes plain spectra compact, with this error bound. Zero leaves them as their source has them.
    pub compact: f64,
}

/// The spectra of one layer as functions of (u, v) and wavelength.
pub(crate) struct Texture {
    header: Header,
    layer: Layer,
    /// How many plain channels a texel has.
    channel_count: usize,
    /// How the texels are weighted in a mean.
    projection: Projection,
    filter: FootprintFilter,
    store: Store,
    /// The bands of S0 to S3 and of T, for those that the layer has. An RGB texture stores no bands.
    axes: [Option<BandAxis>; 5],
    matrix: Option<PairMatrix>,
    rgb: Option<Arc<RgbEncoding>>,
}

impl Texture {
    /// The header of the part that the texture came from.
    pub(crate) fn header(&self) -> &Header {
        &self.header
    }

    pub(crate) fn layer(&self) -> &Layer {
        &self.layer
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        self.filter.levels[0].size
    }

    pub(crate) fn storage(&self) -> SampleType {
        if self.store.is_half && self.store.decoders.is_none() { SampleType::Half } else { SampleType::Float }
    }

    /// The full resolution, if the look-ups of [`bilinear`] apply to it.
    #[inline(always)]
    fn quick_texels(&self) -> Option<&Texels> {
        match &self.store.levels {
            TexelLevels::Resident(levels) if !self.filter.has_border() && self.store.decoders.is_none() => {
                levels.first()
            }
            _ => None,
        }
    }

    #[cold]
    fn lacks(&self, component: Component) -> Error {
        if self.layer.has(component) {
            return error!(Argument, "re-radiation has two wavelengths; evaluate a pair, or look up T");
        }
        let held = list_some(self.layer.components().map(Component::name));
        error!(NotFound, "the texture of {} has no {}; it holds {held}", self.layer.label(), component.name())
    }
}

#[cfg(test)]
mod filter_tests;
#[cfg(test)]
mod tests;
