//! Images as input to shading.

pub(crate) mod cache;
mod texels;
pub(crate) mod texture;
