//! Stacks of single-band images: `merge` joins them into one file, and `split` takes one apart.
//!
//! A stack may have more files than a process may hold open, so none stays open between two calls.

mod band;
mod folder;
mod merge;
mod split;

pub use merge::{Curves, merge};
pub use split::{SplitOptions, split};

use crate::layout::Header;
use crate::meta::{Compression, Levels, Name, Part};
use std::sync::Arc;

/// The attribute in which a single-band file keeps the name that its channel had.
const CHANNEL_NAME: &str = "spectralChannel";

/// `header` with numbers for the names of its channels. It has no layers, so its frame has a plane for each channel.
fn without_layers(header: &Header) -> Arc<Header> {
    let mut part = header.part.clone();
    part.attributes = Default::default();
    part.channels.iter_mut().zip(0..).for_each(|(channel, index)| channel.name = Name::unchecked(&index.to_string()));
    Arc::new(Header::from_part(part).0)
}

/// `part` with no channels and one level, stored so that no sample changes.
fn without_channels(part: &Part) -> Part {
    let mut part = Part { channels: Default::default(), ..part.clone() };
    if !part.compression.is_lossless() {
        part.compression = Compression::Zip;
    }
    if let Some(tiles) = &mut part.tiles {
        tiles.levels = Levels::One;
    }
    part
}
