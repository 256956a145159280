//! The description of one part: its size, storage, channels and layers.

use super::compact::Form;
use super::discover::discover;
use super::filters::FilterIndex;
use super::views::Views;
use super::{Component, Layer};
use crate::base::{Collect, Entry, Result, bail, error, list_some};
use crate::meta::{Channel, Compression, LineOrder, Name, NamedList, Part, SampleType, Tiles, Window};
use std::sync::Arc;

/// Everything about one part of a file but its pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub(crate) part: Part,
    pub(super) layers: NamedList<Layer>,
    /// The sample type that new spectral and preview channels get.
    pub(crate) sample_type: SampleType,
    /// For each channel, whether it is in a spectral layer.
    pub(super) is_spectral: Vec<bool>,
    /// This and `filters` follow from the attributes. The methods that change attributes keep them current.
    pub(super) views: Views,
    pub(super) filters: FilterIndex,
    /// How the spectra were stored, if the header is that of a compact file.
    pub(super) compact: Option<Arc<Form>>,
}

/// The ways in which a header that was read departs from the layout.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// Departures from the layout whose meaning is clear.
    pub departures: Vec<Entry>,
    /// Channels that contradict others or lack their band, and were left out of the layers.
    pub faults: Vec<Entry>,
}

impl Header {
    /// An image with no channels yet, to be stored as float scan lines under ZIP.
    pub fn new(width: usize, height: usize) -> Result<Self> {
        Ok(Self::from_part(Part::new(Window::new(0, 0, width, height)?)?).0)
    }

    /// Finds the spectral layers in a file's header, and checks it against the layout.
    pub(crate) fn from_part(part: Part) -> (Self, Findings) {
        let views = Views::of(&part);
        let found = discover(&part, &views);
        let (mut is_spectral, mut is_half) = (vec![false; part.channels.len()], !found.layers.is_empty());
        for index in found.layers.iter().flat_map(Layer::all_channels) {
            is_spectral[index] = true;
            is_half &= part.channels[index].sample_type == SampleType::Half;
        }
        let sample_type = if is_half { SampleType::Half } else { SampleType::Float };
        let filters = FilterIndex::of(&part, &views);
        let header =
            Self { part, layers: found.layers.into(), sample_type, is_spectral, views, filters, compact: None };
        let mut departures = found.departures;
        departures.extend(header.attribute_departures());
        (header, Findings { departures, faults: found.faults })
    }

    /// The pixels that are stored. Pixel coordinates count from its top-left corner.
    pub fn data_window(&self) -> Window {
        self.part.data_window
    }

    /// Moves or resizes the stored pixels.
    pub fn set_data_window(&mut self, window: Window) -> Result<()> {
        self.part.data_window = Window::new(window.x, window.y, window.width, window.height)?;
        Ok(())
    }

    /// The whole frame, of which the data window may be a crop.
    pub fn display_window(&self) -> Window {
        self.part.display_window
    }

    /// Sets the whole frame.
    pub fn set_display_window(&mut self, window: Window) -> Result<()> {
        self.part.display_window = Window::new(window.x, window.y, window.width, window.height)?;
        Ok(())
    }

    /// The codec.
    pub fn compression(&self) -> Compression {
        self.part.compression
    }

    /// Chooses the codec.
    pub fn set_compression(&mut self, compression: Compression) -> Result<()> {
        compression.check_encodable()?;
        self.part.compression = compression;
        Ok(())
    }

    /// The order of the chunks.
    pub fn line_order(&self) -> LineOrder {
        self.part.line_order
    }

    /// Chooses the order of the chunks.
    pub fn set_line_order(&mut self, order: LineOrder) {
        self.part.line_order = order;
    }

    /// The tiling, or `None` for scan lines.
    pub fn tiles(&self) -> Option<Tiles> {
        self.part.tiles
    }

    /// Chooses tiles, or scan lines with `None`.
    pub fn set_tiles(&mut self, tiles: Option<Tiles>) -> Result<()> {
        let is_valid = |side| (1..=i32::MAX as usize / 4).contains(&side);
        if let Some(Tiles { width, height, .. }) =
            tiles.filter(|tiles| !is_valid(tiles.width) || !is_valid(tiles.height))
        {
            bail!(Argument, "the tile size {width} x {height} is zero or too large");
        }
        self.part.tiles = tiles;
        Ok(())
    }

    /// The width and height of a level. Full resolution is `[0, 0]`.
    pub fn level_size(&self, level: [usize; 2]) -> Result<[usize; 2]> {
        self.part.checked_level_size(level)
    }

    /// The spectral layers, the default one first.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The layer with a prefix or a view's name; with `None`, the main layer or else the first.
    pub fn layer(&self, name: Option<&str>) -> Result<&Layer> {
        Ok(&self.layers[self.layer_index(name)?])
    }

    fn find_layer(&self, name: Option<&str>) -> Option<usize> {
        match name {
            None => (!self.layers.is_empty()).then_some(0),
            Some(name) => self.layers.position(name).or_else(|| self.layers.position(self.without_default_view(name)?)),
        }
    }

    pub(crate) fn layer_index(&self, name: Option<&str>) -> Result<usize> {
        self.find_layer(name).ok_or_else(|| match name {
            Some(name) if !self.layers.is_empty() => {
                let names = list_some(self.layers.iter().map(|layer| format!("{:?}", layer.name())));
                error!(NotFound, "there is no spectral layer {name:?}; the layers are {names}")
            }
            _ => error!(NotSpectral, "there is no spectral layer; the channels are {}", self.channel_list()),
        })
    }

    /// The first of `headers` that has the layer or view `name`. With `None`: the first that has a
    /// main layer, or else the first that has any.
    pub(crate) fn find_part<'a>(headers: impl Iterator<Item = &'a Self> + Clone, name: Option<&str>) -> Result<usize> {
        let having = |name| headers.clone().position(|header| header.find_layer(name).is_some());
        having(name.or(Some(""))).or_else(|| having(name)).ok_or_else(|| {
            let layers = list_some(headers.clone().flat_map(Self::layers).map(|layer| format!("{:?}", layer.name())));
            match name {
                Some(name) => error!(NotFound, "there is no spectral layer {name:?}; the layers are {layers}"),
                None => error!(NotSpectral, "there is no spectral layer"),
            }
        })
    }

    /// As [`Self::layer`], but it is an error for the layer to lack `component`.
    pub(crate) fn layer_with(&self, name: Option<&str>, component: Component) -> Result<&Layer> {
        let layer = self.layer(name)?;
        if !layer.has(component) {
            let held = list_some(layer.components().map(Component::name));
            bail!(NotFound, "{} has no {}; it holds {held}", layer.label(), component.name());
        }
        Ok(layer)
    }

    /// Every channel, spectral or plain.
    pub fn channels(&self) -> &[Channel] {
        &self.part.channels
    }

    pub(crate) fn channel_list(&self) -> String {
        list_some(self.channels().iter().map(Channel::name))
    }

    pub(crate) fn channel_index(&self, name: &str) -> Option<usize> {
        self.part.channels.position(name)
    }

    pub(crate) fn require_channel(&self, name: &str) -> Result<usize> {
        let missing = || error!(NotFound, "there is no channel {name:?}; the channels are {}", self.channel_list());
        self.channel_index(name).ok_or_else(missing)
    }

    /// Whether the channel with that index is in a spectral layer.
    pub(crate) fn is_spectral(&self, channel: usize) -> bool {
        self.is_spectral[channel]
    }

    /// The indices of the channels that are in no spectral layer. Previews are among them.
    pub(crate) fn plain_channels(&self) -> Vec<usize> {
        (0..self.channels().len()).filter(|&index| !self.is_spectral[index]).collect_vec()
    }

    /// The indices of the channels of every spectral layer.
    pub(crate) fn spectral_channels(&self) -> Vec<usize> {
        self.layers.iter().flat_map(Layer::all_channels).collect_vec()
    }

    /// The indices of every spectral and preview channel.
    pub(crate) fn color_channels(&self) -> Vec<usize> {
        [self.spectral_channels(), self.all_preview_channels()].concat()
    }

    /// Adds a plain channel, or changes the type of any channel that is there.
    pub fn set_channel(&mut self, name: &str, sample_type: SampleType) -> Result<()> {
        match self.channel_index(name) {
            Some(index) => self.part.channels.keeping_names()[index].sample_type = sample_type,
            None if super::names::parse(name, &self.views).is_some() => {
                bail!(Argument, "{name} is the name of a spectral channel; those are added by setting a layer's bands")
            }
            None => {
                self.part.channels.push(Channel::new(Name::new(name)?, sample_type));
                self.is_spectral.push(false);
            }
        }
        Ok(())
    }

    /// Sets the type of every spectral and preview channel, present and to come.
    pub fn set_sample_type(&mut self, sample_type: SampleType) -> Result<()> {
        if sample_type == SampleType::Uint {
            bail!(Argument, "spectra are stored as half or float; uint is for single channels");
        }
        self.sample_type = sample_type;
        for index in self.color_channels() {
            self.part.channels.keeping_names()[index].sample_type = sample_type;
        }
        Ok(())
    }
}
