//! Work on whole files, in strips.

mod combine;
mod convert;
mod extract;
mod level_checks;
mod validate;

pub use combine::{assemble, average};
pub use convert::{ConvertOptions, Tiling, convert};
pub(crate) use extract::crop_window;
pub use validate::validate;
