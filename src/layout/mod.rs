//! The layout of Fichet, Pacanowski and Wilkie (JCGT 2021): what channels and attributes mean.
//!
//! Nothing here touches files or pixels.

mod attributes;
mod bands;
pub(crate) mod compact;
mod discover;
mod edit;
mod filters;
mod header;
mod layer;
mod list;
mod names;
mod pairs;
mod response;
mod spectrum;
mod views;
mod wavelength;

pub use attributes::Handedness;
pub(crate) use attributes::key;
pub use bands::Bands;
pub(crate) use edit::{MAX_CHANNELS, Obsolete, name_of_band};
pub(crate) use header::Findings;
pub use header::Header;
pub(crate) use layer::upper_triangle;
pub use layer::{Component, Kind, Layer, Pair};
pub(crate) use names::{is_band_name, is_digits};
pub(crate) use pairs::MatrixIndex;
pub use spectrum::Spectrum;
pub(crate) use wavelength::{Wavelength, distinct_bands, same_band};
