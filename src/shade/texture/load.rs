//! Makes a texture from a file, an image or a caller's buffers.

use super::compact::{Decoders, take_integers};
use super::levels::with_mip_levels;
use super::make_compact::in_memory;
use super::quad::{Lattice, MAX_SIDE, Wrapping};
use super::rgb::Content;
use super::{BandAxis, FootprintFilter, MAX_ANISOTROPY, PairMatrix, Store, TexelLevels, Texture, TextureOptions, Wrap};
use crate::base::{About, Collect, Context, Limits, MapItems, Result, alloc, bail, warning};
use crate::color::uplift::ColorFaults;
use crate::image::{Frame, Image, LayerReader, PLAIN, Strip, check_full_resolution};
use crate::io::resize::Projection;
use crate::io::{Buffer, Mode, ReadOptions, ReadScratch, Reader, Region, Slot, WriteOptions};
use crate::layout::{Component, Header, Layer};
use crate::meta::{Rect, SampleType};
use crate::pixels::blend::Blender;
use crate::shade::cache::{Cache, CachedLevels};
use crate::shade::texels::{TexelFormat, Texels, check_fit};
use std::sync::Arc;

/// What a texture will be, worked out and checked before any texel is read.
struct TexturePlan<'a> {
    header: Header,
    layer: Layer,
    options: &'a TextureOptions,
    format: TexelFormat,
    decoders: Option<Box<Decoders>>,
    wrap: [Wrap; 2],
    /// The pixels that the full resolution is made of.
    rect: Rect,
    /// Whether those are all of the part's full resolution.
    is_whole: bool,
}

/// The slot of a plain channel that a caller names.
fn plain_slot(header: &Header, name: &str) -> Result<Slot> {
    match header.require_channel(name) {
        Ok(index) if header.is_spectral(index) => {
            bail!(Argument, "{name} is a spectral channel; look up its component")
        }
        Ok(index) if header.channels()[index].is_subsampled() => bail!(Unsupported, "channel {name} is subsampled"),
        Ok(index) => Ok(Slot::Channel(index)),
        // In OpenEXR, an image without alpha is opaque.
        Err(_) if name.rsplit('.').next() == Some("A") => Ok(Slot::Unused),
        Err(missing) => Err(missing),
    }
}

fn is_wider_than_half(header: &Header, slot: &Slot) -> bool {
    matches!(*slot, Slot::Channel(index) if header.channels()[index].sample_type != SampleType::Half)
}

/// The wrap modes in the attribute that `maketx` and `exrmaketiled` write, with `usual` for what it leaves open.
fn stated_wrap(header: &Header, usual: [Wrap; 2]) -> Result<[Wrap; 2]> {
    let Some(text) = header.part.string("wrapmodes") else { return Ok(usual) };
    let (u, v) = text.split_once(',').unwrap_or((&text, &text));
    let parse = |word: &str, usual| match word.trim() {
        "" | "default" => Ok(usual),
        "clamp" => Ok(Wrap::Clamp),
        "periodic" | "periodic_pow2" => Ok(Wrap::Repeat),
        "mirror" => Ok(Wrap::Mirror),
        "black" => Ok(Wrap::Black),
        _ => {
            bail!(Unsupported, "attribute wrapmodes is {text:?}; the known modes are clamp, periodic, mirror and black")
        }
    };
    Ok([parse(u, usual[0])?, parse(v, usual[1])?])
}

impl<'a> TexturePlan<'a> {
    /// `headers` are those of all parts of the source, among which is that of `region`.
    fn new(headers: &[&Header], region: &Region, options: &'a TextureOptions, context: &Context) -> Result<Self> {
        let Content { header, layer, mut slots, rgb } = Content::new(headers, region.part, options, context)?;
        let rect = region.rect(&header.part)?;
        if rect.width.max(rect.height) > MAX_SIDE {
            bail!(
                Unsupported,
                "a texture has at most {MAX_SIDE} texels on a side, not {} x {}",
                rect.width,
                rect.height
            );
        }
        if let Some(asked) = options.max_anisotropy.filter(|asked| !(1..=MAX_ANISOTROPY).contains(asked)) {
            bail!(Argument, "the greatest anisotropy is from 1 to {MAX_ANISOTROPY}, not {asked}");
        }
        context.limits.check_channels(options.channels.len() as u64)?;
        check_full_resolution(&header, &layer)?;
        slots.0[PLAIN] = options.channels.iter().map(|name| plain_slot(&header, name)).try_collect_vec()?;
        let is_half = match options.storage {
            None => !slots.0.iter().flatten().any(|slot| is_wider_than_half(&header, slot)),
            Some(SampleType::Uint) => bail!(Argument, "a texture is stored as half or float, not uint"),
            Some(storage) => storage == SampleType::Half,
        };
        let wrap = if options.file_wrap { stated_wrap(&header, options.wrap)? } else { options.wrap };
        let is_whole = region.level == [0, 0] && [rect.width, rect.height] == header.part.level_size([0, 0]);
        Ok(Self {
            header,
            layer,
            options,
            format: TexelFormat { slots, is_half, rgb },
            decoders: None,
            wrap,
            rect,
            is_whole,
        })
    }

    /// The same plan for texels that a reader fills. If its spectra are compact they stay so, where the options allow.
    fn keeping_compact(mut self, context: &Context) -> Result<Self> {
        if self.header.compact_bound().is_none() || self.options.storage.is_some() || self.format.rgb.is_some() {
            return Ok(self);
        }
        if self.options.make_levels && self.stored_levels().is_empty() {
            let advice = "to keep them compact, make the levels when the file is made";
            warning!(context.report, "the texture holds its spectra as floats, to make levels of them; {advice}");
            return Ok(self);
        }
        self.decoders = take_integers(&self.header, &self.layer, &mut self.format.slots)?;
        self.format.is_half = !self.format.slots.0[PLAIN].iter().any(|slot| is_wider_than_half(&self.header, slot));
        Ok(self)
    }

    /// The levels of the part that the texture takes, after its full resolution. Of rip levels, those are the ones that
    /// a mip file would have.
    fn stored_levels(&self) -> Vec<[usize; 2]> {
        let last = self.header.part.levels().pop().filter(|_| self.is_whole).unwrap_or_default();
        (1..=last[0].max(last[1])).map(|level| last.map_items(|last| level.min(last))).collect_vec()
    }

    /// The bytes of levels of these sizes.
    fn bytes(&self, sizes: &[[usize; 2]]) -> u64 {
        self.format.bytes(sizes.iter().map(|size| size[0] * size[1]).sum())
    }

    /// Only a whole map covers the sphere.
    fn projection(&self) -> Projection {
        if self.is_whole { Projection::of(&self.header.part) } else { Projection::Flat }
    }

    /// The texture of `levels`, whose sizes are `sizes`.
    fn finish(self, levels: TexelLevels, sizes: &[[usize; 2]]) -> Result<Texture> {
        let TextureOptions { nearest, bottom_up, linear, extend, max_anisotropy, .. } = *self.options;
        let lattices = sizes.iter().map(|&size| Lattice::new(size, self.wrap, nearest, bottom_up)).collect_vec();
        let axis = |index: usize| {
            self.layer
                .bands(Component::ALL[index])
                .filter(|_| self.format.rgb.is_none())
                .map(|bands| BandAxis::new(bands, linear, extend))
        };
        Ok(Texture {
            channel_count: self.options.channels.len(),
            projection: self.projection(),
            filter: FootprintFilter::new(lattices, Wrapping::new(self.wrap), max_anisotropy.unwrap_or(MAX_ANISOTROPY)),
            store: Store { levels, is_half: self.format.is_half, blender: Blender::detect(), decoders: self.decoders },
            axes: std::array::from_fn(axis),
            matrix: self
                .layer
                .bands(Component::T)
                .map(|bands| PairMatrix::new(bands, self.layer.pairs()))
                .transpose()?,
            rgb: self.format.rgb,
            header: self.header,
            layer: self.layer,
        })
    }

    /// Prepares the colors of an RGB texture's `levels`, and reports the bad ones of the first as those of `name`.
    fn prepare_colors(&self, levels: &mut [Texels], name: &str, context: &Context) -> Result<()> {
        let (Some(rgb), mut faults) = (&self.format.rgb, ColorFaults::default()) else { return Ok(()) };
        for (level, texels) in levels.iter_mut().enumerate() {
            rgb.prepare(texels, (level == 0).then_some(&mut faults))?;
        }
        faults.report(name, &context.report);
        Ok(())
    }

    /// The resident texture of `levels`, or if `makes_levels` of the one among them and the levels made from it.
    fn finish_resident(self, mut levels: Vec<Texels>, makes_levels: bool, limits: &Limits) -> Result<Texture> {
        if makes_levels && let Some(full) = levels.pop() {
            levels = with_mip_levels(full, &self.format, self.projection(), limits)?;
        }
        let sizes = levels.iter().map(Texels::size).collect_vec();
        self.finish(TexelLevels::Resident(levels), &sizes)
    }

    /// The texels of the plan's rectangle of `frame`.
    #[inline(never)]
    fn copy(&self, frame: &Frame, context: &Context) -> Result<Texels> {
        let (rect, mut clamped) = (self.rect, 0);
        let mut texels = self.format.zeros([rect.width, rect.height], &context.limits)?;
        for (array, slots) in self.format.slots.0.iter().enumerate().filter(|array| !array.1.is_empty()) {
            // A frame has spectra in a block, and each plain channel, such as R, in a plane of its own.
            let is_spectral = array != PLAIN && self.format.rgb.is_none();
            let layer = is_spectral.then(|| frame.header().layer_index(Some(self.layer.name()))).transpose()?;
            let (count, mut gathered) = (slots.len(), alloc::zeroed(rect.width * slots.len())?);
            for y in 0..rect.height {
                let first = (rect.y + y) * frame.width() + rect.x;
                let row = if let Some(layer) = layer {
                    &frame.block(layer).array(array)[first * count..][..rect.width * count]
                } else {
                    for (nth, slot) in slots.iter().enumerate() {
                        let samples = gathered[nth..].iter_mut().step_by(count);
                        samples.zip(first..).for_each(|(sample, pixel)| *sample = plain_sample(frame, *slot, pixel));
                    }
                    &gathered
                };
                let loss = texels.store(array, y * row.len(), row);
                clamped += check_fit(loss, |sample| rect.x + sample / count, rect.y + y, context)?;
            }
        }
        context.report.add_clamped(clamped);
        Ok(texels)
    }
}

/// The value of a plain `slot` at the pixel of `frame` with that index.
fn plain_sample(frame: &Frame, slot: Slot, pixel: usize) -> f32 {
    let Slot::Channel(index) = slot else { return 1.0 };
    let word = frame.plane(index).map_or(0, |plane| plane[pixel]);
    if frame.header().channels()[index].sample_type == SampleType::Uint { word as f32 } else { f32::from_bits(word) }
}

impl Texture {
    /// Reads one layer over `region` into memory. If that is all of the full resolution, the file's levels come too.
    pub(crate) fn read(reader: &Reader, region: &Region, options: &TextureOptions, context: &Context) -> Result<Self> {
        let header = reader.header(region.part)?;
        let plan =
            TexturePlan::new(&Vec::from_iter(reader.headers()), region, options, context).about(reader.name())?;
        if options.compact != 0.0 && plan.format.rgb.is_none() {
            return Self::read_as_compact(reader, region, options, context);
        }
        let plan = plan.keeping_compact(context).about(reader.name())?;
        let source = LayerReader { reader, part: region.part, header, layer: &plan.layer, level: [0, 0] };
        let mut levels = vec![(region.level, plan.rect)];
        for level in plan.stored_levels() {
            levels.push((level, Region::whole(region.part, level).rect(&plan.header.part)?));
        }
        let sizes = levels.iter().map(|(_, rect)| [rect.width, rect.height]).collect_vec();
        reader.check_plausible(region.part)?;
        reader.limits().check_decoded_bytes(plan.bytes(&sizes[..1])).about(reader.name())?;
        if let Err(excess) = reader.limits().check_decoded_bytes(plan.bytes(&sizes)) {
            warning!(context.report, "the texture has none of the file's smaller levels: with them, {excess}");
            levels.truncate(1);
        }
        let (total, mut done) = (levels.iter().map(|(_, rect)| rect.area() as u64).sum(), 0);
        let (scratch, mut texels) = (ReadScratch::default(), Vec::new());
        for &(level, rect) in &levels {
            let context = context.step(done, rect.area() as u64, total);
            let strip =
                Strip { region: Region::whole(region.part, level).with_rect(rect), rect, context, scratch: &scratch };
            texels.push(plan.format.read(&source.at_level(level)?, &strip)?);
            done += rect.area() as u64;
        }
        plan.prepare_colors(&mut texels, reader.name(), context)?;
        plan.finish_resident(texels, options.make_levels && levels.len() == 1, reader.limits()).about(reader.name())
    }

    /// A texture whose tiles are decoded into `cache` when they are first wanted. `reader` is from [`Cache::open`].
    #[inline(never)]
    pub(crate) fn cached(
        cache: &Arc<Cache>,
        reader: Reader,
        region: &Region,
        options: &TextureOptions,
        context: &Context,
    ) -> Result<Self> {
        let header = reader.header(region.part)?;
        let plan =
            TexturePlan::new(&Vec::from_iter(reader.headers()), region, options, context).about(reader.name())?;
        let lacks_levels = plan.stored_levels().is_empty() && plan.rect.area() > 1;
        if !plan.is_whole || options.make_levels && lacks_levels {
            bail!(
                Argument,
                "a cached texture is all of a part, with the levels that its file has; load the file to choose a region or to make levels"
            );
        }
        if options.compact != 0.0 && header.compact_bound().is_none() && plan.format.rgb.is_none() {
            bail!(
                Argument,
                "a cached texture is compact only if its file is; `spectral-exr convert --compact` makes it so"
            );
        }
        let plan = plan.keeping_compact(context).about(reader.name())?;
        reader.check_plausible(region.part)?;
        let levels = [vec![[0, 0]], plan.stored_levels()].concat();
        if lacks_levels {
            let advice = "it is filtered at full size, which is slow and can alias; `spectral-exr convert --levels mip` adds them";
            warning!(context.report, "{} has no mip levels, so {advice}", reader.name());
        }
        let sizes = levels.iter().map(|&level| header.part.level_size(level)).collect_vec();
        let (layer, format) = ((region.part, plan.layer.clone()), plan.format.clone());
        let cached = CachedLevels::new(cache, reader, layer, &levels, format, context.clamp)?;
        plan.finish(TexelLevels::Cached(Box::new(cached)), &sizes)
    }

    /// Copies one layer over `region` of an image. Its smaller levels may be stale, so they are made anew.
    pub(crate) fn copy(image: &Image, region: &Region, options: &TextureOptions, context: &Context) -> Result<Self> {
        let frame = image.frame_of(region)?.0;
        let plan = TexturePlan::new(&image.headers(), region, options, context)?;
        // The image is in memory already, and its copy is bounded by memory alone.
        let context = Context { limits: Limits { max_decoded_bytes: u64::MAX, ..context.limits }, ..context.clone() };
        if options.compact != 0.0 && plan.format.rgb.is_none() {
            return Self::copy_as_compact(image, region, options, &context);
        }
        let mut levels = vec![plan.copy(frame, &context)?];
        plan.prepare_colors(&mut levels, "the texture", &context)?;
        let makes_levels = options.make_levels || !plan.stored_levels().is_empty();
        plan.finish_resident(levels, makes_levels, &context.limits)
    }

    /// Copies one layer over `region` from `buffers`, which hold every channel of `header` as they would for a save.
    pub(crate) fn from_buffers(
        header: &Header,
        buffers: &[Buffer<'_>],
        region: &Region,
        options: &TextureOptions,
        context: &Context,
    ) -> Result<Self> {
        // Going through a file in memory gives strides, weights and orders of pairs the meaning that they have in a save.
        let mut flat = header.clone();
        flat.set_tiles(None)?;
        let writing = WriteOptions { clamp: context.clamp, ..WriteOptions::default() };
        let file =
            in_memory((&flat, Mode::Rewrite), writing, context, &|writer| writer.write(&Region::default(), buffers))?;
        let reading =
            ReadOptions { limits: context.limits, allow_plain: options.rgb.is_some(), ..ReadOptions::default() };
        let reader = Reader::open(file, &reading)?;
        let make_levels = options.make_levels || header.part.levels().len() > 1;
        Self::read(&reader, region, &TextureOptions { make_levels, ..options.clone() }, context)
    }
}
