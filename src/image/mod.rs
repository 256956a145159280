//! Images in memory: whole files, and strips of files that are larger.

mod access;
mod block;
mod color;
mod computed;
mod edits;
mod frame;
mod layer_reader;
mod polarization;
pub(crate) mod resample;
pub(crate) mod resize;
pub(crate) mod stokes;
mod strips;
mod whole;

pub use access::Plain;
pub(crate) use block::{BlockSlots, LayerBlock, PLAIN};
pub(crate) use frame::{Array, Frame};
pub(crate) use layer_reader::{LayerReader, check_full_resolution};
pub(crate) use strips::{Strip, Strips};
pub use whole::Image;

use crate::layout::Component;

/// The components that a color is made from.
pub(crate) const COLORED: [Component; 3] = [Component::S0, Component::T, Component::Reradiation];
