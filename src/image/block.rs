//! The samples of one layer over a rectangle, in memory. Frames, strips and textures are all made of these.

use crate::base::{Limits, Result, alloc};
use crate::io::{Buffer, Slot};
use crate::layout::{Component, Layer};
use crate::pixels::{Sample, Samples, advise_huge_pages, blend, release_pages};

/// A block has an array for each component, in the order of [`Component::ALL`]. This one comes after those, and holds
/// any plain channels that are wanted with the layer, such as alpha.
pub(crate) const PLAIN: usize = 6;

/// Which channel of a file each slot of a block stands for, by array. One that is left out has no slots.
#[derive(Clone, Debug, Default)]
pub(crate) struct BlockSlots(pub [Vec<Slot>; 7]);

impl BlockSlots {
    /// Every band or pair of those of `components` that `layer` has.
    pub(crate) fn of(layer: &Layer, components: &[Component]) -> Self {
        let mut slots = Self::default();
        components.iter().for_each(|&component| slots.0[component as usize] = Slot::all(layer, component));
        slots
    }

    /// The same components, at one band only.
    #[cfg(feature = "cli")]
    pub(crate) fn at_band(self, band: usize) -> Self {
        Self(self.0.map(|slots| slots.get(band).copied().into_iter().collect()))
    }
}

/// Some components of a layer over a rectangle, each as `[y][x][slot]`.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct LayerBlock<T> {
    size: [usize; 2],
    slot_counts: [usize; 7],
    arrays: [Vec<T>; 7],
}

/// `count` zeros, in huge pages if they are many.
pub(super) fn zeroed<T: Sample>(count: usize) -> Result<Vec<T>> {
    let mut samples = alloc::zeroed(count)?;
    advise_huge_pages(&mut samples);
    Ok(samples)
}

impl<T: Sample> LayerBlock<T> {
    /// Gives the block these slots and this width and height. It keeps its memory if it has them already, and else
    /// becomes zeros.
    pub(crate) fn reshape(&mut self, slots: &BlockSlots, size: [usize; 2], limits: &Limits) -> Result<()> {
        let slot_counts = slots.0.each_ref().map(Vec::len);
        if (size, slot_counts) != (self.size, self.slot_counts) {
            let bytes = alloc::product(&[size[0], size[1], slot_counts.iter().sum(), size_of::<T>()])?;
            limits.check_decoded_bytes(bytes as u64)?;
            (self.size, self.slot_counts, self.arrays) = Default::default();
            for (array, count) in self.arrays.iter_mut().zip(slot_counts) {
                *array = zeroed(size[0] * size[1] * count)?;
            }
            (self.size, self.slot_counts) = (size, slot_counts);
        }
        Ok(())
    }

    /// Frees the block, and gives its pages to the system even where the allocator would keep them.
    pub(crate) fn release(mut self) {
        self.arrays.iter_mut().for_each(|array| release_pages(array));
    }

    /// All samples of `component`; none if the block lacks it.
    pub(crate) fn samples(&self, component: Component) -> &[T] {
        &self.arrays[component as usize]
    }

    pub(crate) fn samples_mut(&mut self, component: Component) -> &mut [T] {
        &mut self.arrays[component as usize]
    }

    /// The width and the height.
    #[inline(always)]
    pub(crate) fn size(&self) -> [usize; 2] {
        self.size
    }

    /// All samples of the array with that index.
    pub(crate) fn array(&self, array: usize) -> &[T] {
        &self.arrays[array]
    }

    pub(crate) fn array_mut(&mut self, array: usize) -> &mut [T] {
        &mut self.arrays[array]
    }

    /// The slots of `component` in the pixel with the index `y * width + x`.
    #[inline]
    pub(crate) fn pixel(&self, component: Component, index: usize) -> &[T] {
        self.texel(component as usize, index)
    }

    /// As [`Self::pixel`], in any array.
    #[inline(always)]
    pub(crate) fn texel(&self, array: usize, index: usize) -> &[T] {
        let count = self.slot_counts[array];
        &self.arrays[array][index * count..][..count]
    }

    /// The texels of one array at two columns and two rows, in row order.
    #[inline(always)]
    pub(crate) fn crossing(&self, array: usize, x: [u32; 2], y: [u32; 2]) -> [&[T]; 4] {
        blend::crossing(&self.arrays[array], self.size[0] as u32, self.slot_counts[array], x, y)
    }

    /// Exchanges the samples of `component` with those of a block that has as many.
    pub(super) fn swap(&mut self, other: &mut Self, component: Component) {
        std::mem::swap(&mut self.arrays[component as usize], &mut other.arrays[component as usize]);
    }

    /// Buffers for writing the block to the channels that `slots` name.
    pub(crate) fn buffers(&self, slots: BlockSlots) -> impl Iterator<Item = Buffer<'_>> {
        let held = slots.0.into_iter().zip(&self.arrays).filter(|(slots, _)| !slots.is_empty());
        held.map(|(slots, array)| Buffer::resolved(slots, Samples::new(array)))
    }

    /// Buffers for reading the channels that `slots` name into the block.
    pub(crate) fn buffers_mut(&mut self, slots: BlockSlots) -> impl Iterator<Item = Buffer<'_>> {
        let held = slots.0.into_iter().zip(&mut self.arrays).filter(|(slots, _)| !slots.is_empty());
        held.map(|(slots, array)| Buffer::resolved(slots, Samples::new_mut(array)))
    }
}
