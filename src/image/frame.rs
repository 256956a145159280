//! Every channel of a part over some rectangle, in memory.

use super::block::zeroed;
use super::edits::{Edits, PreviewState};
use super::{BlockSlots, COLORED, LayerBlock, check_full_resolution};
use crate::base::{About, Collect, Context, Limits, MapItems, Report, Result, alloc};
use crate::io::{Buffer, Coefficients, ReadScratch, Reader, Region, Slot, Writer};
use crate::layout::{Component, Header, key};
use crate::meta::SampleType;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A block of floats for each layer of a header, and a plane for each plain channel: a whole level, or a strip of one.
pub(crate) struct Frame {
    header: Arc<Header>,
    width: usize,
    height: usize,
    /// In the order of the header's layers.
    blocks: Vec<LayerBlock<f32>>,
    /// In the same order.
    edits: Vec<Edits>,
    /// By channel index, `[y][x]`: the bits of floats, or integers for a uint channel. They are the
    /// plain channels, and an exact copy of each uint band for as long as that band is unchanged.
    planes: Vec<Option<Vec<u32>>>,
    /// The integers that the spectra were decoded from, if their file was compact, for as long as they are unchanged.
    coefficients: Option<Coefficients>,
}

/// Names one of the arrays of a frame, for work that treats them all alike. Each is `[y][x][slot]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Array {
    /// A component of the layer with this index.
    Spectra(usize, Component),
    /// The plane of the channel with this index.
    Plane(usize),
}

impl Frame {
    /// A frame of no pixels, to be given its size by [`Self::reshape`].
    pub(crate) fn empty(header: Arc<Header>) -> Self {
        Self {
            planes: vec![None; header.channels().len()],
            header,
            width: 0,
            height: 0,
            blocks: Vec::new(),
            edits: Vec::new(),
            coefficients: None,
        }
    }

    /// A frame of zeros, which may take at most `limits.max_decoded_bytes`.
    pub(crate) fn new(header: Arc<Header>, width: usize, height: usize, limits: &Limits) -> Result<Self> {
        limits.check_decoded_bytes(
            Self::pixel_bytes(&header).saturating_mul(width as u64).saturating_mul(height as u64),
        )?;
        let mut frame = Self { width, height, ..Self::empty(header) };
        for layer in frame.header.layers() {
            let mut block = LayerBlock::default();
            block.reshape(&BlockSlots::of(layer, &Component::ALL), [width, height], limits)?;
            frame.blocks.push(block);
            frame.edits.push(Edits::default());
        }
        for index in frame.header.plain_channels() {
            frame.planes[index] = Some(zeroed(alloc::product(&[width, height])?)?);
        }
        Ok(frame)
    }

    /// Gives the frame this width and height. It keeps its memory if it has them already, and else becomes zeros.
    pub(crate) fn reshape(&mut self, [width, height]: [usize; 2], limits: &Limits) -> Result<()> {
        if [width, height] != [self.width, self.height] {
            // The old samples are freed before the new ones are allocated.
            *self = Self::empty(Arc::clone(&self.header));
            *self = Self::new(Arc::clone(&self.header), width, height, limits)?;
        }
        Ok(())
    }

    /// As [`Self::reshape`], for a frame whose samples are to be made from those of `source`, which has the same
    /// header. It gets the same arrays, and its preview counts as current if that of `source` does.
    pub(crate) fn reshape_like(&mut self, source: &Self, size: [usize; 2], limits: &Limits) -> Result<()> {
        self.reshape(size, limits)?;
        self.edits.clone_from(&source.edits);
        for (plane, wanted) in self.planes.iter_mut().zip(&source.planes) {
            if plane.is_some() != wanted.is_some() {
                *plane = wanted.as_ref().map(|_| zeroed(size[0] * size[1])).transpose()?;
            }
        }
        Ok(())
    }

    /// Makes every sample zero. A preview of zeros is right for that, and so counts as current.
    pub(crate) fn clear(&mut self) {
        self.arrays().into_iter().for_each(|array| self.array_mut(array).fill(0.0));
        self.edits.fill(Edits::NONE);
    }

    /// The bytes that one pixel of `header` takes in a frame.
    pub(crate) fn pixel_bytes(header: &Header) -> u64 {
        let absent = |layer: &crate::layout::Layer| {
            Component::STOKES
                .map_items(|component| layer.slot_count(component) - layer.channels(component).iter().flatten().count())
        };
        4 * (header.channels().len() + header.layers().iter().flat_map(absent).sum::<usize>()) as u64
    }

    /// Reads `region`, which is as large as the frame, from a part that has the frame's header.
    pub(crate) fn fill(
        &mut self,
        reader: &Reader,
        region: &Region,
        context: &Context,
        scratch: &ReadScratch,
    ) -> Result<()> {
        let channels = self.header.channels();
        let mut buffers = Vec::new();
        self.edits.fill(Edits::NONE);
        for (layer, block) in self.header.layers().iter().zip(&mut self.blocks) {
            check_full_resolution(&self.header, layer).about(reader.name())?;
            buffers.extend(block.buffers_mut(BlockSlots::of(layer, &Component::ALL)));
            for index in layer.all_channels() {
                if channels[index].sample_type == SampleType::Uint && self.planes[index].is_none() {
                    self.planes[index] = Some(zeroed(self.width * self.height)?);
                }
            }
        }
        for (index, plane) in self.planes.iter_mut().enumerate() {
            buffers.extend(plane.as_mut().map(|plane| Buffer::plane_mut(index, channels[index].sample_type, plane)));
        }
        self.coefficients = Coefficients::new(reader.header(region.part)?, self.width * self.height)?;
        buffers.extend(self.coefficients.as_mut().map(Coefficients::buffer_mut));
        // The only warning would be that uint bands are rounded to float, but their planes hold them exactly.
        reader.read_with(region, &mut buffers, &Context { report: Report::default(), ..context.clone() }, scratch)
    }

    /// Writes the frame with its top-left corner at that of `region`.
    ///
    /// The part was created from `header`: the frame's own, or one that differs from it only in
    /// storage, attributes, names and channels added at the end.
    pub(crate) fn write(&self, writer: &Writer, header: &Header, region: &Region) -> Result<()> {
        let mut buffers = Vec::new();
        let mut stale = HashSet::new();
        for ((layer, block), edits) in header.layers().iter().zip(&self.blocks).zip(&self.edits) {
            let mut slots = BlockSlots::of(layer, &Component::ALL);
            let has_plane = |slot: &&mut Slot| matches!(slot, Slot::Channel(index) if self.plane(*index).is_some());
            slots.0.iter_mut().flatten().filter(has_plane).for_each(|slot| *slot = Slot::Unused);
            buffers.extend(block.buffers(slots));
            if edits.preview == PreviewState::Stale {
                stale.extend(header.preview_channels(layer).into_iter().flatten());
            }
        }
        for (index, channel) in self.header.channels().iter().enumerate() {
            if let Some(plane) = self.plane(index).filter(|_| !stale.contains(&index)) {
                buffers.push(Buffer::plane(index, channel.sample_type, plane));
            }
        }
        let coefficients = self.coefficients.as_ref().filter(|_| writer.takes_coefficients(region.part));
        buffers.extend(coefficients.map(Coefficients::buffer));
        writer.write(&Region { width: self.width, height: self.height, ..*region }, &buffers)
    }

    /// Whether a save must generate any of the previews that the header has.
    pub(crate) fn has_stale_preview(&self) -> bool {
        let mut layers = self.header.layers().iter().zip(&self.edits);
        layers
            .any(|(layer, edits)| edits.preview == PreviewState::Stale && self.header.preview_channels(layer).is_some())
    }

    /// Whether the spectra are still those of the compact file that the header comes from.
    pub(crate) fn has_coefficients(&self) -> bool {
        self.coefficients.as_ref().is_some_and(|coefficients| coefficients.belong_to(&self.header))
    }

    /// The header to write the frame under: its own, with any Stokes channels that it now needs.
    pub(crate) fn header_to_write(&self) -> Result<Header> {
        let mut header = Header::clone(&self.header);
        if self.edits.iter().any(|edits| edits.polarization) {
            header.complete_stokes()?;
        }
        Ok(header)
    }

    pub(crate) fn header(&self) -> &Arc<Header> {
        &self.header
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn height(&self) -> usize {
        self.height
    }

    /// `[y][x][slot]` of the layer with that index; empty if it lacks the component.
    pub(crate) fn samples(&self, layer: usize, component: Component) -> &[f32] {
        self.blocks[layer].samples(component)
    }

    /// The spectra of the layer with that index.
    pub(crate) fn block(&self, layer: usize) -> &LayerBlock<f32> {
        &self.blocks[layer]
    }

    /// As [`Self::samples`]. Taking S0, T or re-radiation this way outdates a stored preview.
    pub(crate) fn samples_mut(&mut self, layer: usize, component: Component) -> &mut [f32] {
        for index in self.header.layers()[layer].channels(component).iter().flatten() {
            self.planes[*index] = None;
        }
        self.edits[layer].change(component);
        self.coefficients = None;
        self.blocks[layer].samples_mut(component)
    }

    /// `[y][x]` of the plain channel with that index: integers if it is uint, else the bits of
    /// floats. A subsampled one has zeros between its samples.
    pub(crate) fn plane(&self, channel: usize) -> Option<&[u32]> {
        self.planes.get(channel)?.as_deref()
    }

    /// As [`Self::plane`]. A preview that is changed this way is the caller's from here on.
    pub(crate) fn plane_mut(&mut self, channel: usize) -> Option<&mut [u32]> {
        if let Some(layer) = self.header.layer_previewed_by(channel) {
            self.edits[layer].preview = PreviewState::Supplied;
        }
        self.planes.get_mut(channel)?.as_deref_mut()
    }

    /// Every plane in the order of the channels, for a frame without layers.
    pub(crate) fn planes_mut(&mut self) -> impl Iterator<Item = &mut [u32]> {
        self.planes.iter_mut().filter_map(Option::as_deref_mut)
    }

    /// Every array that the frame has.
    pub(crate) fn arrays(&self) -> Vec<Array> {
        let layers = self.header.layers().iter().enumerate();
        let spectra = layers.flat_map(|(index, layer)| layer.components().map(move |one| Array::Spectra(index, one)));
        let planes = (0..self.planes.len()).filter(|&index| self.planes[index].is_some());
        spectra.chain(planes.map(Array::Plane)).collect_vec()
    }

    /// Whether the floats of an array stand for the unsigned integers that have their bits.
    pub(crate) fn holds_integers(&self, array: Array) -> bool {
        matches!(array, Array::Plane(index) if self.header.channels()[index].sample_type == SampleType::Uint)
    }

    pub(crate) fn array(&self, array: Array) -> &[f32] {
        match array {
            Array::Spectra(layer, component) => self.samples(layer, component),
            Array::Plane(index) => bytemuck::cast_slice(self.plane(index).unwrap_or_default()),
        }
    }

    /// As [`Self::array`]. This outdates no preview, so the caller must change every array alike.
    pub(crate) fn array_mut(&mut self, array: Array) -> &mut [f32] {
        self.coefficients = None;
        match array {
            Array::Spectra(layer, component) => self.blocks[layer].samples_mut(component),
            Array::Plane(index) => bytemuck::cast_slice_mut(self.planes[index].as_deref_mut().unwrap_or_default()),
        }
    }

    /// Moves into this frame whatever `old`, a frame of the same size, holds that means the same
    /// here: components on the same bands and pairs, and plain channels of the same name.
    ///
    /// `old` is left with zeros in their place. What it holds otherwise stays, for the caller to convert.
    pub(crate) fn adopt(&mut self, old: &mut Self) {
        self.coefficients = old.coefficients.take().filter(|_| self.header.has_same_spectra(&old.header));
        let pipeline = [key::ILLUMINANT, key::EV].into_iter().chain(key::OBSERVER);
        let is_same_pipeline =
            pipeline.into_iter().all(|name| self.header.attribute(name) == old.header.attribute(name));
        let old_indices: HashMap<&str, usize> = old.header.layers().iter().map(|layer| layer.name()).zip(0..).collect();
        for ((layer, block), edits) in self.header.layers().iter().zip(&mut self.blocks).zip(&mut self.edits) {
            let Some(&old_index) = old_indices.get(layer.name()) else { continue };
            let old_layer = &old.header.layers()[old_index];
            *edits = old.edits[old_index];
            if old.header.preview_channels(old_layer).is_none() {
                edits.preview = PreviewState::Stale;
            }
            if !is_same_pipeline || COLORED.iter().any(|&component| !layer.is_same(old_layer, component)) {
                edits.change_color();
            }
            for component in Component::ALL.into_iter().filter(|&component| layer.is_same(old_layer, component)) {
                block.swap(&mut old.blocks[old_index], component);
                for (new, before) in layer.channels(component).iter().zip(old_layer.channels(component)) {
                    let is_uint = |&new: &usize| self.header.channels()[new].sample_type == SampleType::Uint;
                    let plane = before.and_then(|before| old.planes[before].take());
                    if let Some(new) = new.filter(is_uint) {
                        self.planes[new] = plane;
                    }
                }
            }
        }
        let is_uint = |header: &Header, index: usize| header.channels()[index].sample_type == SampleType::Uint;
        let old_names: HashMap<&str, usize> =
            old.header.plain_channels().into_iter().map(|index| (old.header.channels()[index].name(), index)).collect();
        for (index, plane) in self.planes.iter_mut().enumerate() {
            let before = old_names
                .get(self.header.channels()[index].name())
                .filter(|&&before| is_uint(&old.header, before) == is_uint(&self.header, index));
            if let (Some(plane), Some(old_plane)) = (plane, before.and_then(|&before| old.planes[before].as_mut())) {
                std::mem::swap(plane, old_plane);
            }
        }
    }
}
