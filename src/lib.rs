//! Spectral, polarized and bi-spectral images in OpenEXR files.
//!
//! This crate is first of all a C library: see `include/spectral_exr.h`. The Rust API is the same
//! core, for reading, writing and importing.
//!
//! ```
//! use spectral_exr::{Bands, Component, Image, Kind, ReadOptions, WriteOptions, save_spectra};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("film.exr");
//! let film = vec![0.5; 64 * 48 * 3]; // [y][x][band]
//! let bands = Bands::new(&[450.0, 550.0, 650.0])?;
//! save_spectra(&path, Kind::Emissive, &film, [64, 48], &bands, &WriteOptions::default())?;
//!
//! let image = Image::load(&path, &ReadOptions::default())?;
//! assert_eq!(image.samples(0, None, Component::S0)?, film);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod base;
#[cfg(feature = "cli")]
mod cli;
mod color;
mod container;
mod exchange;
mod ffi;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod image;
mod io;
mod layout;
mod meta;
mod ops;
mod pixels;
mod shade;

pub use base::{Entry, Error, ErrorKind, Limits, Progress, Report, Result, Severity};
pub use color::{Adaptation, ColorOptions, ColorSpace, Observer, illuminant};
pub use container::codec::Effort;
pub use container::{Sink, Source};
pub use exchange::{
    Curves, Decimal, ExportOptions, ImportOptions, Importer, Interleave, SplitOptions, Unit, export_envi,
    import_spectrum, merge, split,
};
pub use image::{Image, Plain};
pub use io::{
    Buffer, Origin, PairOrder, Preview, ReadOptions, Reader, Region, Target, WriteOptions, Writer, save, save_spectra,
};
pub use layout::{Bands, Component, Handedness, Header, Kind, Layer, Pair, Spectrum};
pub use meta::{Attribute, Channel, Compression, Levels, LineOrder, SampleType, Tiles, Window};
pub use ops::{ConvertOptions, Tiling, assemble, average, convert, validate};
pub use pixels::{Sample, Samples};

/// The `spectral-exr` command, for its `main`. It is no part of the Rust API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command;
