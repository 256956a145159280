//! The header of one part of an OpenEXR file.

use super::{Attribute, Channel, Compression, Levels, LineOrder, NamedList, SampleType, Tiles, Window};
use crate::base::{Collect, MapItems, Result, Sort, bail, list_some};

/// The attributes that [`Part`] holds as fields, and so never in its list.
pub(crate) const STRUCTURAL: [&str; 8] =
    ["channels", "compression", "dataWindow", "displayWindow", "lineOrder", "tiles", "type", "chunkCount"];

/// The attributes for which OpenEXR requires one type.
const TYPED: [(&str, &str); 5] = [
    ("pixelAspectRatio", "float"),
    ("screenWindowCenter", "v2f"),
    ("screenWindowWidth", "float"),
    ("name", "string"),
    ("version", "int"),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub data_window: Window,
    pub display_window: Window,
    /// In any order. A file lists them, and stores their samples, sorted by name.
    pub channels: NamedList<Channel>,
    pub attributes: NamedList<Attribute>,
    pub compression: Compression,
    pub line_order: LineOrder,
    pub tiles: Option<Tiles>,
    /// Whether this is a deep part, in which a pixel holds any number of samples.
    pub deep: bool,
}

impl Part {
    /// Scan lines under ZIP, with the attributes that OpenEXR requires and no channels.
    pub(crate) fn new(window: Window) -> Result<Self> {
        Ok(Self {
            data_window: window,
            display_window: window,
            channels: NamedList::default(),
            attributes: Self::required_attributes()?.into_iter().collect(),
            compression: Compression::Zip,
            line_order: LineOrder::Increasing,
            tiles: None,
            deep: false,
        })
    }

    /// The attributes, besides the structural ones, that every part has, with their defaults.
    pub(crate) fn required_attributes() -> Result<[Attribute; 3]> {
        Ok([
            Attribute::numbers("pixelAspectRatio", "float", &[1.0])?,
            Attribute::numbers("screenWindowCenter", "v2f", &[0.0, 0.0])?,
            Attribute::numbers("screenWindowWidth", "float", &[1.0])?,
        ])
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.named(name)
    }

    pub(crate) fn string(&self, name: &str) -> Option<String> {
        self.attribute(name)?.as_string()
    }

    /// Adds `attribute`, or puts it in the place of the one that has its name.
    pub(crate) fn set_attribute(&mut self, attribute: Attribute) -> Result<()> {
        Self::check_attribute(&attribute)?;
        self.attributes.set(attribute);
        Ok(())
    }

    /// Refuses an attribute that OpenEXR does not accept, for its type or under its name.
    pub(crate) fn check_attribute(attribute: &Attribute) -> Result<()> {
        attribute.check_value()?;
        let name = attribute.name();
        if STRUCTURAL.contains(&name) {
            bail!(Argument, "attribute {name} describes the file's structure and has its own setter");
        }
        if let Some((_, wanted)) = TYPED.iter().find(|row| row.0 == name && row.1 != attribute.type_name()) {
            bail!(Argument, "attribute {name} must be of type {wanted}, not {}", attribute.type_name());
        }
        let value = attribute.as_number().unwrap_or_default();
        match name {
            "pixelAspectRatio" if !(1e-6..=1e6).contains(&value) => {
                bail!(Argument, "attribute {name} must lie between 1e-6 and 1e6, not {value}")
            }
            "screenWindowWidth" if !(0.0..).contains(&value) => {
                bail!(Argument, "attribute {name} must not be negative, but is {value}")
            }
            _ => Ok(()),
        }
    }

    /// The indices of the channels in the order of the file.
    pub(crate) fn channel_order(&self) -> Vec<usize> {
        let mut order = (0..self.channels.len()).collect_vec();
        order.order_by_key(|&index| self.channels[index].name.bytes());
        order
    }

    /// Every level as `[x, y]`, in the order of the file. Full resolution is `[0, 0]`.
    pub(crate) fn levels(&self) -> Vec<[usize; 2]> {
        let Some(tiles) = self.tiles else { return vec![[0, 0]] };
        let count = |side: usize| 1 + (if tiles.round_up { side.next_power_of_two() } else { side }).ilog2() as usize;
        let (across, down) = (count(self.data_window.width), count(self.data_window.height));
        match tiles.levels {
            Levels::One => vec![[0, 0]],
            Levels::Mip => (0..across.max(down)).map(|level| [level, level]).collect_vec(),
            Levels::Rip => (0..down).flat_map(|y| (0..across).map(move |x| [x, y])).collect_vec(),
        }
    }

    /// The width and height of one of [`Self::levels`].
    pub(crate) fn level_size(&self, level: [usize; 2]) -> [usize; 2] {
        let round_up = self.tiles.is_some_and(|tiles| tiles.round_up);
        let halve =
            |side: usize, times: usize| if round_up { side.div_ceil(1 << times) } else { (side >> times).max(1) };
        [halve(self.data_window.width, level[0]), halve(self.data_window.height, level[1])]
    }

    /// The pixels of all levels together.
    pub(crate) fn pixel_count(&self) -> u64 {
        self.levels()
            .into_iter()
            .map(|level| self.level_size(level).map_items(|side| side as u64))
            .map(|[width, height]| width * height)
            .sum()
    }

    /// As [`Self::level_size`], but refuses a level that the part does not have.
    pub(crate) fn checked_level_size(&self, level: [usize; 2]) -> Result<[usize; 2]> {
        if level != [0, 0] && !self.levels().contains(&level) {
            bail!(
                NotFound,
                "there is no level {level:?}; the levels are {}",
                list_some(self.levels().iter().map(|level| format!("{level:?}")))
            );
        }
        Ok(self.level_size(level))
    }

    /// Refuses subsampled channels that OpenEXR does not allow: in tiles, or with a step that does not divide the window.
    pub(crate) fn check_sampling(&self) -> Result<()> {
        let Window { x, y, width, height } = self.data_window;
        for channel in self.channels.iter().filter(|channel| channel.is_subsampled()) {
            let [across, down] = channel.sampling.map_items(|step| step as i64);
            if self.tiles.is_some() {
                bail!(Unsupported, "channel {} is subsampled, which tiles do not allow", channel.name);
            }
            if [i64::from(x) % across, width as i64 % across, i64::from(y) % down, height as i64 % down] != [0; 4] {
                bail!(Argument, "the data window is no multiple of the sampling of channel {}", channel.name);
            }
        }
        Ok(())
    }

    /// Whether decoding the pixels and encoding them again can change them. PXR24 only rounds, and so cannot.
    pub(crate) fn degrades(&self) -> bool {
        self.channels.iter().any(|channel| match self.compression {
            Compression::B44 | Compression::B44a => channel.sample_type == SampleType::Half,
            Compression::Dwaa | Compression::Dwab => channel.is_lossy_in_dwa(),
            _ => false,
        })
    }

    /// Whether a rewrite copies the chunks where it can, since encoding them again would lose more or cannot be done.
    pub(crate) fn prefers_copy(&self) -> bool {
        self.degrades() || !self.compression.is_built_in()
    }

    /// Why the pixels cannot be decoded here, if they cannot.
    pub(crate) fn check_decodable(&self) -> Result<()> {
        if self.deep {
            bail!(
                Unsupported,
                "deep data is not supported; flatten it first, as with `oiiotool IN --flatten -o OUT`, which needs an alpha channel"
            );
        }
        if self.compression == Compression::Lj2k {
            bail!(
                Unsupported,
                "LJ2K compression is not supported; convert the file first, as with `exrmetrics IN --convert -z zip -o OUT` of OpenEXR 3.5 or later"
            );
        }
        Ok(())
    }
}
