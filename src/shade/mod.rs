//! Images as input to shading.

pub(crate) mod texture;
