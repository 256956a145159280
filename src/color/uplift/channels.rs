//! Finds the color channels of an RGB OpenEXR file, and their color space.

use super::UpliftOptions;
use crate::base::{MapItems, Result, bail, error, list_some};
use crate::color::{Chromaticities, ColorLabel};
use crate::layout::Header;
use crate::meta::SampleType;

/// The channels that hold one color image, by their indices in a part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RgbChannels {
    pub part: usize,
    /// A gray image has its Y channel here three times.
    pub color: [usize; 3],
    pub alpha: Option<usize>,
    pub space: Chromaticities,
}

fn channel(header: &Header, layer: &str, name: &str) -> Option<usize> {
    header.channel_index(&if layer.is_empty() { name.to_owned() } else { format!("{layer}.{name}") })
}

fn color_of(header: &Header, layer: &str) -> Option<[usize; 3]> {
    let named = |name| channel(header, layer, name);
    // Beside X, a Y is a coordinate. Beside RY, it is the luminance of an image in color.
    let gray = || named("Y").filter(|_| named("X").is_none() && named("RY").is_none());
    match ["R", "G", "B"].map_items(named) {
        [Some(red), Some(green), Some(blue)] => Some([red, green, blue]),
        _ => gray().map(|gray| [gray; 3]),
    }
}

impl RgbChannels {
    /// Whether a part has R, G and B channels with any prefix.
    pub(crate) fn are_in(header: &Header) -> bool {
        Self::layers(header).next().is_some()
    }

    /// The prefixes that have R, G and B.
    fn layers(header: &Header) -> impl Iterator<Item = &str> {
        let names = header.channels().iter().map(|channel| channel.name());
        let prefixes = names.filter_map(|name| if name == "R" { Some("") } else { name.strip_suffix(".R") });
        prefixes.filter(|layer| color_of(header, layer).is_some())
    }

    /// Finds the image with the prefix `layer` in the `only` part of a file, or in any. Without a `layer` it is
    /// the one that has no prefix, or else the first.
    pub(crate) fn find(
        headers: &[&Header],
        only: Option<usize>,
        layer: Option<&str>,
        options: &UpliftOptions,
    ) -> Result<Self> {
        if let Some(part) = only.filter(|&part| part >= headers.len()) {
            bail!(NotFound, "there is no part {part}; the file has {}", headers.len());
        }
        let parts = || headers.iter().copied().enumerate().filter(|(part, _)| only.is_none_or(|only| only == *part));
        let first = parts().find_map(|(_, header)| Self::layers(header).next()).filter(|_| layer.is_none());
        let locate = |layer| parts().find_map(|(part, header)| Some((part, layer, color_of(header, layer)?)));
        let (part, layer, color) = locate(layer.unwrap_or("")).or_else(|| locate(first?)).ok_or_else(|| {
            let all = list_some(parts().flat_map(|(_, header)| header.channels()).map(|channel| channel.name()));
            let prefix = layer.map_or(String::new(), |layer| format!(" with the prefix {layer:?}"));
            error!(NotFound, "there are no channels R, G and B{prefix}, nor a gray Y; the channels are {all}")
        })?;
        let (header, alpha) = (headers[part], channel(headers[part], layer, "A"));
        if header.layer(Some(layer)).is_ok() {
            bail!(Argument, "the image has spectra already, and its R, G and B are only their preview");
        }
        for channel in color.into_iter().chain(alpha).map(|index| &header.channels()[index]) {
            if channel.is_subsampled() || channel.sample_type == SampleType::Uint {
                bail!(Unsupported, "the channel {} is subsampled or holds integers", channel.name);
            }
        }
        let space = options.space_or(|| ColorLabel::common_space(&ColorLabel::of_part(header, headers[0])))?;
        Ok(Self { part, color, alpha, space })
    }
}
