//! Images as input to shading.

pub(crate) mod cache;
pub(crate) mod light;
pub(crate) mod rgb;
mod texels;
pub(crate) mod texture;
