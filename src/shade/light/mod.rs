//! An emissive texture as a light that surrounds the scene from infinitely far away.
//!
//! A [`mapping`] turns a direction into weighted texels, whose values the texture gives. When the light is made, one
//! [`survey`] of the texels fills the [`table`] that directions are drawn from.
//!
//! A direction points from the scene towards the light. One that is zero or not finite has no radiance and no density.

mod mapping;
mod stokes;
mod survey;
mod table;
mod vector;
mod wavelengths;

use super::texture::{BandValues, Texel, Texture, WeightedTexels};
use crate::base::{Collect, Context, MapItems, Result, alloc};
use crate::layout::{Component, Handedness};
use mapping::SphereGrid;
use std::sync::Arc;
use survey::Survey;
use table::DirectionTable;
use vector::Vector;

pub(crate) use mapping::Mapping;

/// A unit direction that was drawn, and its density per steradian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DirectionSample {
    pub direction: [f32; 3],
    pub density: f32,
}

/// It never changes, and keeps its texture alive.
pub(crate) struct Environment {
    texture: Arc<Texture>,
    grid: SphereGrid,
    table: DirectionTable,
    handedness: Handedness,
    /// See [`wavelengths::piece_edges`].
    piece_edges: Vec<f32>,
    /// For each band, S0 integrated over all directions.
    band_power: BandValues,
    total_power: f64,
}

/// A uniform number within 0 and the last float below 1. NaN gives 0.
fn below_one(random: f32) -> f32 {
    if random > 0.0 { random.min(1f32.next_down()) } else { 0.0 }
}

/// `value` as a float that stays finite, and stays positive if it is, even where small numbers are flushed to zero.
fn positive_float(value: f64) -> f32 {
    if value > 0.0 { value.clamp(f32::MIN_POSITIVE.into(), f32::MAX.into()) as f32 } else { 0.0 }
}

impl Environment {
    /// Reads each texel of the full resolution once. Without a `mapping`, the header and the shape decide.
    #[inline(never)]
    pub(crate) fn new(texture: Arc<Texture>, mapping: Option<Mapping>, context: &Context) -> Result<Self> {
        let (bands, size) = (texture.emissive_bands()?, texture.size());
        let grid = SphereGrid::new(mapping.map_or_else(|| Mapping::usual(&texture.header().part, size), Ok)?, size)?;
        context.limits.check_decoded_bytes(alloc::product(&[size[0], size[1], DirectionTable::TEXEL_BYTES])? as u64)?;
        let band_widths = (0..bands.len()).map(|band| bands.gate(band)).map(|[low, high]| high - low).collect_vec();
        let Survey { brightness, power } = Survey::new(&texture, &grid, &band_widths, context)?;
        Ok(Self {
            table: DirectionTable::new(&grid, brightness)?,
            handedness: texture.header().handedness().unwrap_or(Handedness::Right),
            piece_edges: wavelengths::piece_edges(bands, texture.has_linear_bands()),
            total_power: power.iter().zip(band_widths).map(|(power, width)| power * width).sum(),
            band_power: texture.on_emissive_bands(power.into_iter().map(|power| power as f32).collect_vec())?,
            grid,
            texture,
        })
    }

    /// The four texels around a unit `direction`, and their weights.
    #[inline]
    fn filter(&self, direction: Vector) -> ([Texel; 4], [f32; 4]) {
        let mut position = self.grid.locate(direction);
        if self.texture.is_nearest() {
            (position.across, position.down) = (f64::from(position.across >= 0.5), f64::from(position.down >= 0.5));
        }
        (self.grid.corners(position.cell), position.weights().map_items(|weight| weight as f32))
    }

    fn texels_towards(&self, direction: [f32; 3]) -> Option<WeightedTexels> {
        let (corners, weights) = self.filter(Vector::from_floats(direction).unit()?);
        Some(WeightedTexels::four(corners, weights))
    }

    /// S0 of the light that comes from `direction`, at each of the `wavelengths`.
    pub(crate) fn radiance(&self, direction: [f32; 3], wavelengths: &[f32], values: &mut [f32]) -> Result<()> {
        let Some(texels) = self.texels_towards(direction) else {
            values.fill(0.0);
            return Ok(());
        };
        in_fours(wavelengths, values, |four| self.texture.emission(&texels, Component::S0, four))
    }

    /// The direction for two uniform numbers. Its density is zero only if the whole map is black.
    pub(crate) fn sample(&self, random: [f32; 2]) -> DirectionSample {
        match self.table.draw(&self.grid, random.map_items(below_one)) {
            Some(position) => DirectionSample {
                direction: self.grid.direction(position).to_floats(),
                density: self.table.density(&self.grid, position),
            },
            None => DirectionSample { direction: [0.0, 0.0, 1.0], density: 0.0 },
        }
    }

    /// The density per steradian with which [`Self::sample`] gives `direction`.
    pub(crate) fn density(&self, direction: [f32; 3]) -> f32 {
        let position = Vector::from_floats(direction).unit().map(|unit| self.grid.locate_by_area(unit));
        position.map_or(0.0, |position| self.table.density(&self.grid, position))
    }

    /// Fills `values` with S0 at the `wavelengths`, integrated over all directions. Returns the integral of that over
    /// the gates of all bands.
    pub(crate) fn power(&self, wavelengths: &[f32], values: &mut [f32]) -> Result<f64> {
        in_fours(wavelengths, values, |four| Ok(self.band_power.at(four)))?;
        Ok(self.total_power)
    }
}

/// Fills `values` with what `spectrum` gives for the `wavelengths`, up to four at a time.
#[inline(always)]
fn in_fours(wavelengths: &[f32], values: &mut [f32], spectrum: impl Fn(&[f32]) -> Result<[f32; 4]>) -> Result<()> {
    for (wavelengths, values) in wavelengths.chunks(4).zip(values.chunks_mut(4)) {
        values.iter_mut().zip(spectrum(wavelengths)?).for_each(|(value, found)| *value = found);
    }
    Ok(())
}

#[cfg(test)]
mod look_up_tests;
#[cfg(test)]
mod sampling_tests;
