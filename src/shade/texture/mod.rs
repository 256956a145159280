//! One layer of an image, laid out for shading.
//!
//! A texture never changes, so threads share it freely. No look-up takes a lock or allocates.

mod axis;
mod fluorescence;
mod footprint;
mod load;
mod matrix;
mod texels;

use crate::base::{Result, bail, error, list_some};
use crate::layout::{Component, Header, Layer};
use crate::meta::SampleType;
use crate::pixels::blend::Blend;
use axis::Axis;
use footprint::Side;
use half::f16;
use matrix::Matrix;
use texels::{Patch, Selection, Texels};

pub(crate) use fluorescence::{Direction, WavelengthSample};
pub(crate) use footprint::Wrap;

/// How a texture is stored and filtered.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextureOptions {
    /// Half or float. `None` is half if all of the layer's channels are.
    pub storage: Option<SampleType>,
    /// Takes the nearest texel, where the default blends four.
    pub nearest: bool,
    /// For u and for v.
    pub wrap: [Wrap; 2],
    /// Puts v = 0 at the bottom of the image, not at its top.
    pub bottom_up: bool,
    /// Interpolates between band centers, where the default is constant over each gate.
    pub linear: bool,
    /// Holds the end bands' values beyond their gates, where the default is zero.
    pub extend: bool,
}

/// The arrays of a texture: emission as `[y][x][band][Stokes]`, T as `[y][x][band]`, and `[y][x][pair]`.
#[derive(Debug, PartialEq)]
enum Store {
    Half([Vec<f16>; 3]),
    Float([Vec<f32>; 3]),
}

/// Where the samples of one component are in a [`Store`].
#[derive(Clone, Copy)]
struct Place {
    array: usize,
    /// The samples in a texel.
    slots: usize,
    first: usize,
    stride: usize,
}

impl Place {
    #[inline]
    fn of(layer: &Layer, component: Component) -> Self {
        let (array, first, stride) = match component {
            Component::T => (1, 0, 1),
            Component::Reradiation => (2, 0, 1),
            stokes => (0, stokes as usize, if layer.has(Component::S1) { 4 } else { 1 }),
        };
        Self { array, slots: layer.slot_count(component) * stride, first, stride }
    }
}

/// The filtered samples of one array at one point.
enum Texel<'a> {
    Half(Patch<'a, f16>),
    Float(Patch<'a, f32>),
}

impl Texel<'_> {
    #[inline]
    fn at(&self, slot: usize) -> f32 {
        match self {
            Self::Half(patch) => patch.at(slot),
            Self::Float(patch) => patch.at(slot),
        }
    }
}

/// The spectra of one layer as functions of (u, v) and wavelength.
#[derive(Debug)]
pub(crate) struct Texture {
    header: Header,
    layer: Layer,
    sides: [Side; 2],
    store: Store,
    /// For the emissive and the reflective bands.
    axes: [Option<Axis>; 2],
    matrix: Option<Matrix>,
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
        self.sides.map(|side| side.size as usize)
    }

    pub(crate) fn storage(&self) -> SampleType {
        if matches!(self.store, Store::Half(_)) { SampleType::Half } else { SampleType::Float }
    }

    /// `component` at `points` that have `count` of the `wavelengths` each, as `[point][wavelength]`.
    #[inline(always)]
    pub(crate) fn look_up(
        &self,
        component: Component,
        points: &[[f32; 2]],
        wavelengths: (&[f32], usize),
        values: &mut [f32],
    ) -> Result<()> {
        self.select(component, 1, points, wavelengths, values)
    }

    /// Stokes vectors as `[point][wavelength]`. Light that has only S0 is unpolarized.
    pub(crate) fn stokes(
        &self,
        points: &[[f32; 2]],
        wavelengths: (&[f32], usize),
        values: &mut [[f32; 4]],
    ) -> Result<()> {
        let flat = values.as_flattened_mut();
        if self.layer.has(Component::S1) {
            return self.select(Component::S0, 4, points, wavelengths, flat);
        }
        let count = flat.len() / 4;
        self.look_up(Component::S0, points, wavelengths, &mut flat[..count])?;
        for index in (0..count).rev() {
            let vector = [flat[index], 0.0, 0.0, 0.0];
            flat[4 * index..][..4].copy_from_slice(&vector);
        }
        Ok(())
    }

    /// Every band or pair of `component` at one point.
    pub(crate) fn slots(&self, component: Component, point: [f32; 2], values: &mut [f32]) -> Result<()> {
        match self.layer.slot_count(component) {
            0 => return Err(self.lacks(component)),
            count if count != values.len() => {
                bail!(Argument, "a texel has {count} samples of {}, not {}", component.name(), values.len())
            }
            _ => {}
        }
        let (place, texel) = (Place::of(&self.layer, component), self.texel(component, point));
        values.iter_mut().enumerate().for_each(|(slot, value)| *value = texel.at(place.first + slot * place.stride));
        Ok(())
    }

    #[inline(always)]
    fn select(
        &self,
        component: Component,
        wide: usize,
        points: &[[f32; 2]],
        wavelengths: (&[f32], usize),
        values: &mut [f32],
    ) -> Result<()> {
        let place = Place::of(&self.layer, component);
        let Some(Some(axis)) = self.axes.get(place.array).filter(|_| place.slots > 0) else {
            return Err(self.lacks(component));
        };
        let wanted = Selection { axis, first: place.first, stride: place.stride, wide };
        match &self.store {
            Store::Half(arrays) => self.texels(arrays, place).look_up(wanted, points, wavelengths, values),
            Store::Float(arrays) => self.texels(arrays, place).look_up(wanted, points, wavelengths, values),
        }
        Ok(())
    }

    #[inline]
    fn texels<'a, T: Blend>(&'a self, arrays: &'a [Vec<T>; 3], place: Place) -> Texels<'a, T> {
        Texels { samples: &arrays[place.array], slots: place.slots, sides: &self.sides }
    }

    #[inline]
    fn texel(&self, component: Component, point: [f32; 2]) -> Texel<'_> {
        let place = Place::of(&self.layer, component);
        match &self.store {
            Store::Half(arrays) => Texel::Half(self.texels(arrays, place).patch(point)),
            Store::Float(arrays) => Texel::Float(self.texels(arrays, place).patch(point)),
        }
    }

    #[cold]
    fn lacks(&self, component: Component) -> crate::base::Error {
        if self.layer.has(component) {
            return error!(Argument, "re-radiation has two wavelengths; evaluate a pair, or look up T");
        }
        let held = list_some(self.layer.components().map(Component::name));
        error!(NotFound, "the texture of {} has no {}; it holds {held}", self.layer.label(), component.name())
    }
}

#[cfg(test)]
mod tests;
