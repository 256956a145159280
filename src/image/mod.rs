//! Images in memory: whole files, and strips of files that are larger.

mod color;
mod frame;
mod paint;
mod polarization;
pub(crate) mod resample;
pub(crate) mod stokes;
mod strips;
mod whole;

pub(crate) use frame::Frame;
pub(crate) use strips::Strips;
pub use whole::{Image, Plain};
