//! Reads one layer of an open file into blocks, without the rest of its part.

use super::{BlockSlots, LayerBlock, Strip, Strips};
use crate::base::{About, Context, Result, bail};
use crate::io::{Reader, Region};
use crate::layout::{Header, Layer};
use crate::meta::Rect;
use crate::pixels::Sample;

/// One level of one layer of an open file. It owns nothing, and so is cheap to copy.
#[derive(Clone, Copy)]
pub(crate) struct LayerReader<'a> {
    pub reader: &'a Reader,
    pub part: usize,
    pub header: &'a Header,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub layer: &'a Layer,
    pub level: [usize; 2],
}

/// Refuses a layer with a subsampled band, since a block has a sample of every band in every pixel.
pub(crate) fn check_full_resolution(header: &Header, layer: &Layer) -> Result<()> {
    let mut channels = layer.all_channels().into_iter().map(|index| &header.channels()[index]);
    if let Some(channel) = channels.find(|channel| channel.is_subsampled()) {
        bail!(Unsupported, "the spectral channel {} is subsampled, which is not supported", channel.name);
    }
    Ok(())
}

impl<'a> LayerReader<'a> {
    /// The full resolution of `layer`, which is in that part of `reader`.
    pub(crate) fn new(reader: &'a Reader, part: usize, layer: &'a Layer) -> Result<Self> {
        let header = reader.header(part)?;
        check_full_resolution(header, layer).about(reader.name())?;
        Ok(Self { reader, part, header, layer, level: [0, 0] })
    }

    /// The same layer at another level.
    pub(crate) fn at_level(self, level: [usize; 2]) -> Result<Self> {
        self.header.level_size(level).about(self.reader.name())?;
        Ok(Self { level, ..self })
    }

    /// The width and height of the level.
    #[cfg(feature = "cli")]
    pub(crate) fn size(&self) -> [usize; 2] {
        self.header.part.level_size(self.level)
    }

    /// All pixels of the level.
    #[cfg(feature = "cli")]
    pub(crate) fn whole(&self) -> Rect {
        let [width, height] = self.size();
        Rect { x: 0, y: 0, width, height }
    }

    /// The bands of a component, which it is an error for the layer to lack.
    #[cfg(feature = "cli")]
    pub(crate) fn bands(&self, component: crate::layout::Component) -> Result<&'a crate::layout::Bands> {
        let layer = self.header.layer_with(Some(self.layer.name()), component).about(self.reader.name())?;
        layer.bands(component).ok_or_else(|| crate::base::error!(Internal, "a component has no bands"))
    }

    pub(crate) fn region(&self, rect: Rect) -> Region {
        Region::whole(self.part, self.level).with_rect(rect)
    }

    /// Fills `block` with `slots` over `strip`.
    pub(crate) fn read<T: Sample>(&self, strip: &Strip, slots: &BlockSlots, block: &mut LayerBlock<T>) -> Result<()> {
        self.read_blocks(strip, std::slice::from_ref(slots), std::slice::from_mut(block))
    }

    /// Fills each of `blocks` with its `slots`, which may be those of other layers of the same part.
    /// A chunk holds every layer, so this decodes it once for all of them.
    pub(crate) fn read_blocks<T: Sample>(
        &self,
        strip: &Strip,
        slots: &[BlockSlots],
        blocks: &mut [LayerBlock<T>],
    ) -> Result<()> {
        self.reader.check_plausible(self.part)?;
        let (mut buffers, size) = (Vec::new(), [strip.rect.width, strip.rect.height]);
        for (slots, block) in slots.iter().zip(blocks) {
            block.reshape(slots, size, self.reader.limits()).about(self.reader.name())?;
            buffers.extend(block.buffers_mut(slots.clone()));
        }
        self.reader.read_with(&self.region(strip.rect), &mut buffers, &strip.context, strip.scratch)
    }

    /// Reads `slots` over `area` from the top down, and gives each strip to `visit`.
    pub(crate) fn for_each_strip(
        &self,
        area: Rect,
        slots: &BlockSlots,
        context: &Context,
        visit: &mut dyn FnMut(&Strip<'_>, &LayerBlock<f32>) -> Result<()>,
    ) -> Result<()> {
        let (strips, mut block) = (Strips::new(&self.region(area), &[self.header], context), LayerBlock::default());
        strips.about(self.reader.name())?.top_down().for_each(&mut |strip| {
            self.read(strip, slots, &mut block)?;
            visit(strip, &block)
        })
    }
}
