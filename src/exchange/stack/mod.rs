//! Stacks of single-band images: `merge` joins them into one file, and `split` takes one apart.
//!
//! A stack may have more files than a process may hold open, so none stays open between two calls.

mod band;
mod folder;
mod merge;
mod split;

pub use merge::{Curves, merge};
pub use split::{SplitOptions, split};

use crate::base::{Result, alloc};
use crate::io::{Buffer, Slot};
use crate::meta::{Compression, Levels, Part, SampleType};
use crate::pixels::Samples;
use half::f16;

/// The attribute in which a single-band file keeps the name that its channel had.
const CHANNEL_NAME: &str = "spectralChannel";

/// A strip of one channel, in the type that the channel has, so that no bit changes on the way.
struct Plane {
    sample_type: SampleType,
    words: Vec<u32>,
}

impl Plane {
    fn new(sample_type: SampleType) -> Self {
        Self { sample_type, words: Vec::new() }
    }

    /// Room for `pixels` samples of the channel with this index.
    fn room(&mut self, channel: usize, pixels: usize) -> Result<Buffer<'_>> {
        let words = alloc::scratch(&mut self.words, pixels)?;
        let samples = match self.sample_type {
            SampleType::Half => Samples::new_mut::<f16>(bytemuck::cast_slice_mut(words)),
            SampleType::Float => Samples::new_mut::<f32>(bytemuck::cast_slice_mut(words)),
            SampleType::Uint => Samples::new_mut(words),
        };
        Ok(Buffer::resolved(vec![Slot::Channel(channel)], samples))
    }

    fn bytes(&self, pixels: usize) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..pixels * self.sample_type.bytes()]
    }

    /// The samples, as those of the channel with this index.
    fn filled(&self, channel: usize) -> Buffer<'_> {
        let samples = match self.sample_type {
            SampleType::Half => Samples::new::<f16>(bytemuck::cast_slice(&self.words)),
            SampleType::Float => Samples::new::<f32>(bytemuck::cast_slice(&self.words)),
            SampleType::Uint => Samples::new(&self.words),
        };
        Buffer::resolved(vec![Slot::Channel(channel)], samples)
    }
}

/// `part` with no channels and one level, stored so that no sample changes.
fn emptied(part: &Part) -> Part {
    let mut part = Part { channels: Default::default(), ..part.clone() };
    if !part.compression.is_lossless() {
        part.compression = Compression::Zip;
    }
    if let Some(tiles) = &mut part.tiles {
        tiles.levels = Levels::One;
    }
    part
}
