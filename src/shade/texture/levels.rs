//! Whole levels of a texture: making them in memory, lending them, and their mean.

use super::Texture;
use super::quad::Quad;
use super::store::TexelLevels;
use crate::base::{Collect, Limits, MapItems, Result, alloc, bail, error};
use crate::io::resize::{Filter, Projection, Resizer, RowSums};
use crate::layout::Component;
use crate::shade::texels::{TexelFormat, Texels};

/// The samples of one component of one level, as a resident texture holds them.
pub(crate) struct LevelTexels<'a> {
    /// `[y][x][slot]` in the texture's storage type, the top row first.
    pub bytes: &'a [u8],
    pub size: [usize; 2],
    pub slot_count: usize,
}

/// The sizes of all mip levels of an image of `size`, rounded down as `maketx` does.
fn mip_sizes(size: [usize; 2]) -> Vec<[usize; 2]> {
    (0..=size[0].max(size[1]).ilog2()).map(|level| size.map_items(|side| (side >> level).max(1))).collect_vec()
}

/// `full` and the mip levels that are made from it, as those of a file are.
#[inline(never)]
pub(super) fn with_mip_levels(
    full: Texels,
    format: &TexelFormat,
    projection: Projection,
    limits: &Limits,
) -> Result<Vec<Texels>> {
    let sizes = mip_sizes(full.size());
    limits.check_decoded_bytes(format.bytes(sizes.iter().map(|size| size[0] * size[1]).sum()))?;
    let ([width, height], resizer) = (sizes[0], Resizer::new(sizes[0], &sizes[1..], projection, Filter::Mean, false)?);
    let mut levels = sizes[1..].iter().map(|&size| format.zeros(size, limits)).try_collect_vec()?;
    for (array, slots) in format.slots.0.iter().enumerate().filter(|array| !array.1.is_empty()) {
        let (mut row, mut sums) = (alloc::zeroed(width * slots.len())?, RowSums::default());
        for y in 0..height {
            full.load(array, y * row.len(), &mut row);
            // A mean of halves fits in a half.
            resizer.add_row(y, &row, &mut sums, &mut |level, y, means| {
                _ = levels[level].store(array, y * means.len(), means)
            })?;
        }
    }
    levels.insert(0, full);
    Ok(levels)
}

impl Texture {
    pub(crate) fn level_count(&self) -> usize {
        self.filter.levels.len()
    }

    fn level_size(&self, level: usize) -> Result<[usize; 2]> {
        let missing = || error!(NotFound, "there is no level {level}; the texture has {}", self.level_count());
        Ok(self.filter.levels.get(level).ok_or_else(missing)?.size)
    }

    /// The samples of `component` in one level, or with `None` those of the plain channels.
    pub(crate) fn level_texels(&self, component: Option<Component>, level: usize) -> Result<LevelTexels<'_>> {
        let ((array, slot_count), size) = (self.array_of(component)?, self.level_size(level)?);
        let TexelLevels::Resident(levels) = &self.store.levels else {
            bail!(Unsupported, "a cached texture has no level in memory to lend; load the file instead");
        };
        if self.store.decoder(array).is_some() {
            bail!(Unsupported, "a compact texture has no samples to lend; ask for half or float as its storage");
        }
        Ok(LevelTexels {
            bytes: levels[level].bytes(array),
            size,
            slot_count: self.rgb_in(array).map_or(slot_count, |_| 3),
        })
    }

    /// Fills `row` with row `y` of one array of a level, as `[x][slot]`. The top row is 0.
    fn read_row(&self, level: usize, array: usize, y: usize, row: &mut [f32]) -> Result<()> {
        let width = self.level_size(level)?[0];
        let slots = row.len() / width;
        if self.store.decoder(array).is_some() {
            return (0..).zip(row.chunks_mut(slots)).try_for_each(|(x, samples)| {
                let texel = Quad { x: [x; 2], y: [y as u32; 2], weights: [1.0, 0.0, 0.0, 0.0], level: level as u32 };
                self.gather(&[texel], array, &|slot| slot, samples)
            });
        }
        match &self.store.levels {
            TexelLevels::Resident(levels) => levels[level].load(array, y * row.len(), row),
            TexelLevels::Cached(levels) => {
                let mut x = 0;
                while x < width {
                    let place = levels.place(level, x as u32, y as u32);
                    let tile = levels.fetch(place.chunk)?;
                    let length = tile.size()[0] * slots;
                    tile.load(array, place.y * length, &mut row[x * slots..][..length]);
                    x += tile.size()[0];
                }
            }
        }
        Ok(())
    }

    /// The mean of each slot of `component`, or with `None` of each plain channel, over the smallest level.
    /// For RGB it is the spectrum of the mean color.
    #[inline(never)]
    pub(crate) fn mean(&self, component: Option<Component>, means: &mut [f32]) -> Result<()> {
        let (array, level) = (self.checked_array(component, means.len())?, self.level_count() - 1);
        let Some(rgb) = self.rgb_in(array) else { return self.stored_mean(array, level, means) };
        let mut color = [0.0; 3];
        self.stored_mean(array, level, &mut color)?;
        let spectrum = rgb.spectrum(color);
        means.iter_mut().enumerate().for_each(|(band, mean)| *mean = rgb.band(&spectrum, band));
        Ok(())
    }

    fn stored_mean(&self, array: usize, level: usize, means: &mut [f32]) -> Result<()> {
        let size = self.level_size(level)?;
        let resizer = Resizer::new(size, &[[1, 1]], self.projection, Filter::Mean, false)?;
        let (mut row, mut sums) = (alloc::zeroed(size[0] * means.len())?, RowSums::default());
        for y in 0..size[1] {
            self.read_row(level, array, y, &mut row)?;
            resizer.add_row(y, &row, &mut sums, &mut |_, _, mean: &[f32]| means.copy_from_slice(mean))?;
        }
        Ok(())
    }
}
