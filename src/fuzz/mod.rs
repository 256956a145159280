//! What the fuzzer runs, and the seeded mutation test that runs the same in CI.
//!
//! A target panics on a finding. An error is none, unless it is a caught panic.

mod compact;
mod decoders;
mod encoders;
mod files;
mod grammars;
mod htj2k;
mod importers;
#[cfg(all(test, target_os = "linux"))]
mod mutation;
mod textures;

use crate::base::{ErrorKind, Limits, Result};

/// One way in for untrusted bytes.
pub struct Target {
    /// As `scripts/fuzz` takes it.
    pub name: &'static str,
    /// Feeds the bytes to the library.
    pub run: fn(&[u8]),
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    Target { name: "reader", run: files::read, seeds: files::seeds },
    Target { name: "piz", run: decoders::piz, seeds: decoders::piz_seeds },
    Target { name: "inflate", run: decoders::inflate, seeds: decoders::inflate_seeds },
    Target { name: "compact", run: files::read, seeds: compact::file_seeds },
    Target { name: "cache", run: textures::compare, seeds: textures::seeds },
    Target { name: "bound", run: compact::keep_bound, seeds: compact::sample_seeds },
    Target { name: "encoders", run: encoders::round_trip, seeds: encoders::seeds },
    Target { name: "htj2k", run: htj2k::run, seeds: htj2k::seeds },
    Target { name: "names", run: grammars::names, seeds: grammars::name_seeds },
    Target { name: "curves", run: grammars::curve, seeds: grammars::curve_seeds },
    Target { name: "text", run: importers::text, seeds: importers::text_seeds },
    Target { name: "cgats", run: importers::text, seeds: importers::cgats_seeds },
    Target { name: "bfc", run: importers::text, seeds: importers::matrix_seeds },
    Target { name: "envi", run: importers::envi, seeds: importers::envi_seeds },
    Target { name: "artraw", run: importers::cube, seeds: importers::artraw_seeds },
    #[cfg(feature = "numpy")]
    Target { name: "npy", run: importers::cube, seeds: importers::npy_seeds },
    #[cfg(feature = "rasters")]
    Target { name: "tiff", run: importers::cube, seeds: importers::tiff_cube_seeds },
    Target { name: "channels", run: importers::channels, seeds: importers::channel_seeds },
    #[cfg(feature = "rasters")]
    Target { name: "rasters", run: importers::raster, seeds: importers::raster_seeds },
];

/// Keeps the panics that the library catches from the fuzzer's hook, which would end the run.
#[cfg(fuzzing)]
pub fn prepare() {
    crate::base::panics::silence();
}

/// Small enough that any input is quick.
fn limits() -> Limits {
    Limits { max_chunk_bytes: 1 << 18, max_decoded_bytes: 1 << 19, max_channels: 512, ..Limits::default() }
}

/// The value of a call that may refuse its input, but must not panic on it.
fn tolerated<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Internal, "{error}")).ok()
}
