//! The views of a stereo or multi-view part, and the channels that hold each layer's RGB preview.

use super::names::{prefixed, split_last};
use super::{Header, Layer};
use crate::base::{Collect, MapItems, Sort};
use crate::meta::{Attribute, Part};
use std::collections::HashSet;

/// What the attribute `multiView` lists. The default is a part without views.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Views {
    names: HashSet<String>,
    /// The view that is listed first.
    pub default: Option<String>,
}

impl Views {
    pub(super) const ATTRIBUTE: &str = "multiView";

    pub(super) fn new(names: &[&str]) -> Self {
        let owned = || names.iter().map(|&name| name.to_owned());
        Self { names: owned().collect(), default: owned().next() }
    }

    pub(super) fn of(part: &Part) -> Self {
        Self::new(&part.attribute(Self::ATTRIBUTE).and_then(Attribute::as_strings).unwrap_or_default())
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }
}

impl Header {
    /// The layer with exactly this prefix. Unlike [`Self::layer`], it does not take the name of a view for the main layer.
    pub(crate) fn layer_named(&self, prefix: &str) -> Option<&Layer> {
        self.layers.named(prefix)
    }

    /// The view that channels without a prefix belong to.
    fn default_view(&self) -> Option<String> {
        self.part.string("view").or_else(|| self.views.default.clone())
    }

    /// If `name` ends with the default view, returns the rest of it.
    pub(super) fn without_default_view<'a>(&self, name: &'a str) -> Option<&'a str> {
        let (rest, last) = split_last(name);
        (last == self.default_view()?).then_some(rest)
    }

    /// The names that the channels of a layer's preview have, or would get.
    ///
    /// They take the layer's prefix, with one exception. `exrmultiview` puts the default view's name
    /// into its spectral channels, but leaves its preview as plain `R`, `G` and `B`.
    pub(crate) fn preview_names(&self, layer: &Layer) -> [String; 3] {
        let [own, plain] =
            [layer.name(), ""].map_items(|prefix| ["R", "G", "B"].map_items(|color| prefixed(prefix, color)));
        let has = |name: &String| self.channel_index(name).is_some();
        let is_default_view = self.without_default_view(layer.name()) == Some("") && self.layers.named("").is_none();
        if is_default_view && plain.iter().all(has) && !own.iter().any(has) { plain } else { own }
    }

    /// The indices of the red, green and blue of a layer's preview, if the part has all three.
    pub(crate) fn preview_channels(&self, layer: &Layer) -> Option<[usize; 3]> {
        let [red, green, blue] = self.preview_names(layer).map_items(|name| self.channel_index(&name));
        Some([red?, green?, blue?])
    }

    /// The index of the layer whose preview has the channel with that index.
    pub(crate) fn layer_previewed_by(&self, channel: usize) -> Option<usize> {
        let (prefix, _) = split_last(self.channels().get(channel)?.name());
        let layer = self.layers.position(prefix).or_else(|| self.layers.position(&self.default_view()?))?;
        self.preview_channels(&self.layers[layer])?.contains(&channel).then_some(layer)
    }

    /// The indices of the channels of every layer's preview, in ascending order.
    pub(crate) fn all_preview_channels(&self) -> Vec<usize> {
        let mut all =
            self.layers.iter().filter_map(|layer| self.preview_channels(layer)).collect_vec().into_flattened();
        all.order_by_key(|&index| index);
        all.dedup();
        all
    }
}
