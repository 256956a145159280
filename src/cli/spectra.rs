//! One layer of an open file, read a strip at a time and without the rest of its part.

use crate::base::{About, Result, alloc, error};
use crate::color::ColorOptions;
use crate::image::Strips;
use crate::io::{Buffer, ReadOptions, Reader, Region};
use crate::layout::{Bands, Component, Header, Layer};
use crate::meta::Rect;
use crate::pixels::Samples;

/// A layer, and where to read it.
#[derive(Clone, Copy)]
pub(crate) struct Spectra<'a> {
    pub reader: &'a Reader,
    pub part: usize,
    pub header: &'a Header,
    pub layer: &'a Layer,
}

/// Some components of a layer over a rectangle.
#[derive(Default)]
pub(super) struct Strip {
    /// By component, `[y][x][slot]`.
    samples: [Vec<f32>; 6],
    slots: [usize; 6],
}

impl Strip {
    /// The slots of the pixel with that index; none for a component that was not read.
    pub(super) fn pixel(&self, component: Component, index: usize) -> &[f32] {
        let slots = self.slots[component as usize];
        &self.samples[component as usize][index * slots..][..slots]
    }
}

impl<'a> Spectra<'a> {
    pub(crate) fn new(reader: &'a Reader, part: usize, layer: &'a Layer) -> Result<Self> {
        Ok(Self { reader, part, header: reader.header(part)?, layer })
    }

    pub(super) fn size(&self) -> [usize; 2] {
        let window = self.header.data_window();
        [window.width, window.height]
    }

    pub(super) fn whole(&self) -> Rect {
        let [width, height] = self.size();
        Rect { x: 0, y: 0, width, height }
    }

    /// The bands of a component that the layer must hold.
    pub(super) fn bands(&self, component: Component) -> Result<&'a Bands> {
        let layer = self.header.layer_with(Some(self.layer.name()), component).about(self.reader.name())?;
        layer.bands(component).ok_or_else(|| error!(Internal, "a component has no bands"))
    }

    /// The strips of `area` from the top down, each with options whose progress is its share of the whole.
    ///
    /// `beside` is a layer of the same size that will be read in step with this one.
    pub(super) fn strips(
        &self,
        area: Rect,
        beside: Option<&Self>,
        options: &ReadOptions,
    ) -> Result<Vec<(Rect, ReadOptions)>> {
        let mut layers: Vec<&Self> = std::iter::once(self).chain(beside).collect();
        layers.iter().try_for_each(|spectra| spectra.reader.check_plausible(spectra.part))?;
        // Strips are whole chunks of the first header, and no chunk should be decoded many times.
        layers.sort_by_key(|spectra| std::cmp::Reverse(spectra.reader.grid(spectra.part).rect(0).height));
        let headers: Vec<&Header> = layers.iter().map(|spectra| spectra.header).collect();
        let strips = Strips::new(self.part, [0, 0], &headers, options.threads)?.top_down();
        let strips = strips.regions().map(|Region { y, height, .. }| area.intersection(&Rect { y, height, ..area }));
        let with_options = |strip: Rect| {
            let progress = options.progress.step((strip.y - area.y) as u64, strip.height as u64, area.height as u64);
            (strip, ReadOptions { progress, ..options.clone() })
        };
        Ok(strips.filter(|strip| strip.height > 0).map(with_options).collect())
    }

    pub(super) fn region(&self, rect: Rect) -> Region {
        Region::new(self.part, rect.x, rect.y, rect.width, rect.height)
    }

    /// Room in `buffer` for `slots` floats at each pixel of `rect`.
    pub(super) fn room<'b>(&self, buffer: &'b mut Vec<f32>, rect: Rect, slots: usize) -> Result<&'b mut [f32]> {
        let bytes = alloc::product(&[rect.width, rect.height, slots, size_of::<f32>()])?;
        self.reader.limits().check_decoded_bytes(bytes as u64).about(self.reader.name())?;
        alloc::scratch(buffer, bytes / size_of::<f32>())
    }

    /// Fills `strip` with `components` over `rect`: all of their slots, or the one band `only`.
    pub(super) fn read(
        &self,
        rect: Rect,
        components: &[Component],
        only: Option<usize>,
        strip: &mut Strip,
        options: &ReadOptions,
    ) -> Result<()> {
        let slots = |component| if only.is_some() { 1 } else { self.layer.slot_count(component) };
        strip.slots =
            Component::ALL.map(|component| if components.contains(&component) { slots(component) } else { 0 });
        let (name, mut buffers) = (Some(self.layer.name()), Vec::new());
        for (component, samples) in Component::ALL.into_iter().zip(&mut strip.samples) {
            if components.contains(&component) {
                let samples = Samples::new_mut(self.room(samples, rect, slots(component))?);
                buffers.push(match only {
                    Some(band) => Buffer::chosen(name, component, vec![band], samples),
                    None => Buffer::new(name, component, samples),
                });
            }
        }
        self.reader.read(&self.region(rect), &mut buffers, options)
    }

    /// The color of each pixel of `rect`, in `buffer`.
    pub(super) fn read_color<'b>(
        &self,
        rect: Rect,
        color: &ColorOptions,
        buffer: &'b mut Vec<f32>,
        options: &ReadOptions,
    ) -> Result<&'b mut [[f32; 3]]> {
        let (colors, name) = (self.room(buffer, rect, 3)?, Some(self.layer.name()));
        self.reader.read_color(&self.region(rect), name, color, &mut Samples::new_mut(colors), options)?;
        Ok(colors.as_chunks_mut().0)
    }
}

/// `options` for pass `nth` of `count` equally long ones.
pub(super) fn pass(options: &ReadOptions, nth: usize, count: usize) -> ReadOptions {
    ReadOptions { progress: options.progress.step(nth as u64, 1, count as u64), ..options.clone() }
}
