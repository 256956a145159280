//! The C API: one file per handle. A function checks its arguments, calls the core, and no more.
//!
//! Every function here is sound for one reason: the caller keeps the contract at the top of
//! `spectral_exr.h`, so each pointer is NULL or valid for its type and length. Pointers are only
//! touched through [`arguments`], which rules out NULL, misalignment and overflowing lengths.
//!
//! cbindgen turns the doc comments into the header, in the order of the modules below.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, non_camel_case_types)]

mod arguments;

mod status;

mod constants;

mod report;

mod options;

mod buffer;

mod save;

mod header;

mod layers;

mod attributes;

mod spectrum;

mod image;

mod reader;

mod writer;

mod stream;

mod files;

mod color;

mod uplift;

mod texture;

mod look_up;

mod rgb_texture;

mod fluorescence;

mod filtering;

mod cache;

mod environment;

mod resample;

mod polarization;

mod import;
