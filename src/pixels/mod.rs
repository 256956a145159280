//! Strided views, sample conversion and vector kernels.
#![allow(unsafe_code)]

pub(crate) mod arithmetic;
pub(crate) mod basis;
pub(crate) mod blend;
pub(crate) mod convert;
pub(crate) mod dispatch;
mod float_mode;
mod four;
mod memory;
pub(crate) mod planes;
pub(crate) mod predictor;
mod sums;
mod transpose;
mod view;
pub(crate) mod wavelet;

#[cfg(target_arch = "x86_64")]
use dispatch::has_avx2;
pub(crate) use dispatch::tuned;
pub(crate) use float_mode::{DefaultFloatMode, quotient};
pub(crate) use four::Four;
pub(crate) use memory::{MemoryType, advise_huge_pages, chunk_buffer, release_pages};
pub use memory::{Sample, Samples};
pub(crate) use view::{Canvas, GROUP, HalfRow, Patch, Row, SPAN, Span, View, WideRow};
