//! Compact spectra, as a stage between the codecs and [`gather`](super::gather) or [`scatter`](super::scatter).
//!
//! Those two always see a chunk with a float row for each band. The stage turns it into the chunk that the file
//! stores, which has rows of integers in their place, and back. A pixel decodes from its own integers alone, so regions,
//! tiles and any lossless codec work as they do in a plain file.
//!
//! A writer must know its codebooks before the first chunk. [`passes`] finds them.

mod coefficients;
mod eigen;
mod encoder;
mod expander;
mod fit;
mod integers;
mod misses;
mod packer;
mod passes;
mod rows;
mod sampler;
mod stage;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use coefficients::Coefficients;
pub(super) use expander::Expander;
pub(crate) use passes::write_file;
pub(super) use rows::Scratch;
pub(super) use stage::{Stage, streaming_plans};

/// The mantissa bits that keep a float within half of `bound`, and at least seven.
fn mantissa_bits(bound: f64) -> u32 {
    (7..23).find(|&bits| bound * f64::from(1 << bits) >= 1.0).unwrap_or(23)
}
