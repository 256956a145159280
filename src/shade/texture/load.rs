//! Makes a texture from a file or from an image.

use super::footprint::{MAX_WHOLE, Side};
use super::{Axis, Matrix, Place, Store, Texture, TextureOptions};
use crate::base::{About, Result, alloc, bail};
use crate::image::{Image, check_full_resolution};
use crate::io::{Buffer, ReadOptions, Reader, Region, Slot};
use crate::layout::{Component, Header, Layer};
use crate::meta::SampleType;
use crate::pixels::convert::narrow_to_halves;
use crate::pixels::{Sample, Samples, advise_huge_pages};

/// The component that leads each array of a store.
const LEADS: [Component; 3] = [Component::S0, Component::T, Component::Reradiation];

/// The components that are interleaved in the array of `lead`.
fn interleaved(layer: &Layer, lead: Component) -> Vec<Component> {
    layer.components().filter(|&component| component == lead || component.is_emissive() && lead.is_emissive()).collect()
}

impl Texture {
    /// Reads one layer over `region` straight into a texture.
    pub(crate) fn read(
        reader: &Reader,
        region: &Region,
        layer: Option<&str>,
        options: &TextureOptions,
        reading: &ReadOptions,
    ) -> Result<Self> {
        let header = reader.header(region.part)?;
        let rect = region.rect(&header.part).about(reader.name())?;
        reader.check_plausible(region.part)?;
        let size = [rect.width, rect.height];
        let blank = Self::blank(header, layer, size, options, |bytes| reader.limits().check_decoded_bytes(bytes));
        let mut texture = blank.about(reader.name())?;
        let mut buffers = match &mut texture.store {
            Store::Half(arrays) => buffers(arrays, &texture.layer, size, options.bottom_up),
            Store::Float(arrays) => buffers(arrays, &texture.layer, size, options.bottom_up),
        };
        reader.read(region, &mut buffers, reading)?;
        drop(buffers);
        Ok(texture)
    }

    /// Copies one layer over `region` of an image. Of `reading`, `clamp` and `report` apply.
    pub(crate) fn copy(
        image: &Image,
        region: &Region,
        layer: Option<&str>,
        options: &TextureOptions,
        reading: &ReadOptions,
    ) -> Result<Self> {
        let (frame, rect) = image.frame_of(region)?;
        let index = frame.header().layer_index(layer)?;
        let mut texture = Self::blank(frame.header(), layer, [rect.width, rect.height], options, |_| Ok(()))?;
        let mut clamped = 0;
        for lead in LEADS.into_iter().filter(|&lead| texture.layer.has(lead)) {
            let (place, slots) = (Place::of(&texture.layer, lead), texture.layer.slot_count(lead));
            let mut row = alloc::zeroed::<f32>(rect.width * place.slots)?;
            for y in 0..rect.height {
                for (first, component) in interleaved(&texture.layer, lead).into_iter().enumerate() {
                    let samples = &frame.samples(index, component)[((rect.y + y) * frame.width() + rect.x) * slots..];
                    row[first..].iter_mut().step_by(place.stride).zip(samples).for_each(|(to, from)| *to = *from);
                }
                let start = row.len() * if options.bottom_up { rect.height - 1 - y } else { y };
                match &mut texture.store {
                    Store::Float(arrays) => arrays[place.array][start..][..row.len()].copy_from_slice(&row),
                    Store::Half(arrays) => {
                        let halves = bytemuck::cast_slice_mut(&mut arrays[place.array][start..][..row.len()]);
                        let loss = narrow_to_halves(&row, halves);
                        if let Some((sample, value)) = loss.first.filter(|_| !reading.clamp) {
                            let (x, y) = (rect.x + sample / place.slots, rect.y + y);
                            bail!(
                                Overflow,
                                "the value {value} at pixel ({x}, {y}) does not fit in half; use float, or clamp"
                            );
                        }
                        clamped += loss.misfits;
                    }
                }
            }
        }
        reading.report.add_clamped(clamped);
        Ok(texture)
    }

    /// A black texture, if `admit` accepts its size in bytes.
    fn blank(
        header: &Header,
        layer: Option<&str>,
        size: [usize; 2],
        options: &TextureOptions,
        admit: impl Fn(u64) -> Result<()>,
    ) -> Result<Self> {
        let layer = header.layer(layer)?.clone();
        if size.iter().any(|&side| side > MAX_WHOLE as usize) {
            bail!(Unsupported, "a texture has at most {MAX_WHOLE} texels on a side, not {} x {}", size[0], size[1]);
        }
        check_full_resolution(header, &layer)?;
        let channels = || layer.all_channels().map(|index| &header.channels()[index]);
        let is_half = match options.storage {
            None => channels().all(|channel| channel.sample_type == SampleType::Half),
            Some(SampleType::Uint) => bail!(Argument, "a texture is stored as half or float, not uint"),
            Some(storage) => storage == SampleType::Half,
        };
        let (texels, slots) = (alloc::product(&size)?, LEADS.map(|lead| Place::of(&layer, lead).slots));
        admit(alloc::product(&[texels, slots.iter().sum(), if is_half { 2 } else { 4 }])? as u64)?;
        let counts = slots.map(|slots| slots * texels);
        let axis = |lead| layer.bands(lead).map(|bands| Axis::new(bands, options.linear, options.extend));
        Ok(Self {
            header: header.clone(),
            sides: [0, 1].map(|axis| Side {
                size: size[axis] as u32,
                wrap: options.wrap[axis],
                nearest: options.nearest,
            }),
            store: if is_half { Store::Half(zeroed(counts)?) } else { Store::Float(zeroed(counts)?) },
            axes: [axis(Component::S0), axis(Component::T)],
            matrix: layer.bands(Component::T).map(|bands| Matrix::new(bands, layer.pairs())).transpose()?,
            layer,
        })
    }
}

fn zeroed<T: Sample>(counts: [usize; 3]) -> Result<[Vec<T>; 3]> {
    let mut arrays = [alloc::zeroed(counts[0])?, alloc::zeroed(counts[1])?, alloc::zeroed(counts[2])?];
    // Scattered look-ups miss the TLB as often as the cache.
    arrays.iter_mut().for_each(|array| advise_huge_pages(array));
    Ok(arrays)
}

fn buffers<'a, T: Sample>(
    arrays: &'a mut [Vec<T>; 3],
    layer: &Layer,
    size: [usize; 2],
    bottom_up: bool,
) -> Vec<Buffer<'a>> {
    let buffer = |(lead, array): (Component, &'a mut Vec<T>)| {
        let each: Vec<Vec<Slot>> = interleaved(layer, lead).into_iter().map(|part| Slot::all(layer, part)).collect();
        let slots: Vec<Slot> =
            (0..layer.slot_count(lead)).flat_map(|slot| each.iter().map(move |all| all[slot])).collect();
        let row = size[0] * slots.len() * size_of::<T>();
        let samples = Samples::new_mut(array);
        Buffer::resolved(
            slots,
            if bottom_up { samples.strided(row * (size[1] - 1), 0, -(row as isize), 0) } else { samples },
        )
    };
    LEADS.into_iter().zip(arrays).filter(|(lead, _)| layer.has(*lead)).map(buffer).collect()
}
