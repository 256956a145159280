//! Work on whole files, in strips.

mod convert;
mod level_checks;
mod validate;

pub use convert::{ConvertOptions, Tiling, convert};
pub use validate::validate;
