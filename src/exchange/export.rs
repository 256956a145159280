//! Writes one component of a layer as a bare array of floats, a strip at a time.

use super::cube::Size;
use super::cube::array::{CubeAxis, Interleave, Shape};
use crate::base::{About, MapItems, Result, alloc, bail, list_some, warning};
use crate::container::Sink;
use crate::image::{Strip, Strips};
use crate::io::{Buffer, ReadOptions, Reader, Region};
use crate::layout::{Component, Header, Layer};
use crate::pixels::Samples;
use std::fs::File;
use std::path::Path;

/// What [`export_envi`](super::export_envi) writes, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The default is the first part that has the layer.
    pub part: Option<usize>,
    /// The prefix or the view. The default is the main layer, or else the first.
    pub layer: Option<String>,
    /// The default is S0, or else T.
    pub component: Option<Component>,
    /// The order of the samples.
    pub interleave: Interleave,
    /// Threads, report and progress.
    pub read: ReadOptions,
}

/// The component of a file that the options choose.
pub(super) struct ExportedCube<'a> {
    reader: &'a Reader,
    part: usize,
    pub header: &'a Header,
    pub layer: &'a Layer,
    pub component: Component,
    pub shape: Shape,
    pub options: &'a ExportOptions,
}

impl<'a> ExportedCube<'a> {
    pub(super) fn new(reader: &'a Reader, options: &'a ExportOptions) -> Result<Self> {
        let name = options.layer.as_deref();
        let part = options.part.map_or_else(|| reader.find_part(name), Ok)?;
        let header = reader.header(part)?;
        let component = options.component.unwrap_or(header.layer(name).about(reader.name())?.lead());
        let layer = header.layer_with(name, component).about(reader.name())?;
        if component == Component::Reradiation {
            bail!(Argument, "a cube has one wavelength for each band, and so cannot hold re-radiation");
        }
        if options.component.is_none() && layer.components().count() > 1 {
            let others = list_some(layer.components().skip(1).map(Component::name));
            warning!(
                options.read.report,
                "the cube holds {} alone, without {others}; --component chooses",
                component.name()
            );
        }
        reader.check_plausible(part)?;
        let window = header.data_window();
        let size = Size { width: window.width, height: window.height, bands: layer.slot_count(component) };
        let shape = Shape { size, axes: options.interleave.axes() };
        Ok(Self { reader, part, header, layer, component, shape, options })
    }

    /// Writes the samples from byte `start` of `file`, which is to become `path`.
    pub(super) fn write(&self, file: &File, start: u64, path: &Path) -> Result<()> {
        let &Self { reader, header, layer, component, shape: shape @ Shape { size, .. }, options, .. } = self;
        let mut strip = Vec::<f32>::new();
        let strips = Strips::new(&Region::whole(self.part, [0, 0]), &[header], &reader.context(&options.read))?;
        strips.top_down().for_each(&mut |Strip { region, context, scratch, .. }| {
            let count = alloc::product(&[size.width, region.height, size.bands])?;
            reader.limits().check_decoded_bytes(count as u64 * 4).about(reader.name())?;
            let strip = alloc::scratch(&mut strip, count)?;
            let [x, y, band] = [CubeAxis::X, CubeAxis::Y, CubeAxis::Band]
                .map_items(|axis| shape.with_height(region.height).stride(axis) as isize * 4);
            let buffer = Buffer::new(Some(layer.name()), component, Samples::new_mut(strip).strided(0, x, y, band));
            reader.read_with(region, &mut [buffer], context, scratch)?;
            let mut rest = &*strip;
            for run in shape.runs(region.y..region.y + region.height) {
                let samples;
                (samples, rest) = rest.split_at((run.end - run.start) as usize);
                file.write_at(start + run.start * 4, bytemuck::cast_slice(samples)).about(path.display())?;
            }
            Ok(())
        })
    }
}

/// Writes a NumPy array, whose axes are in the order of the interleave.
#[cfg(feature = "cli")]
pub(crate) fn export_npy(reader: &Reader, path: &Path, options: &ExportOptions) -> Result<()> {
    super::Format::Npy.check_may_replace(path)?;
    let cube = ExportedCube::new(reader, options)?;
    let header = super::cube::npy::header_for(cube.shape);
    let file = crate::container::AtomicFile::create(path).about(path.display())?;
    file.file().write_at(0, &header).about(path.display())?;
    cube.write(file.file(), header.len() as u64, path)?;
    file.commit(false).about(path.display())
}
