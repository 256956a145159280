//! NumPy's `.npy` files: a Python dictionary that describes an array, and then the array.

use super::array::{Array, ArrayLayout, CubeAxis, Encoding, Number, Shape};
use super::{LineReader, Size, StoredCube};
use crate::base::{Limits, Report, Result, alloc, bail, error, warning};
use crate::container::{Source, open_file};
use crate::exchange::{ImportOptions, quoted};
use std::path::Path;
use std::sync::Arc;

/// The text of the dictionary, and where the array begins.
fn read_header(file: &dyn Source, limits: &Limits) -> Result<(String, u64)> {
    let cut_short = |_| error!(Truncated, "the NumPy file ends inside its header");
    let mut start = [0; 12];
    file.read_at(0, &mut start).map_err(cut_short)?;
    let (from, length) = match start[6..] {
        [1, _, low, high, ..] => (10, u32::from(u16::from_le_bytes([low, high]))),
        [2 | 3, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => bail!(Unsupported, "version {} of the NumPy format is not known", start[6]),
    };
    limits.check_header_bytes(length.into())?;
    let mut text = alloc::zeroed(length as usize)?;
    file.read_at(from, &mut text).map_err(cut_short)?;
    Ok((String::from_utf8_lossy(&text).replace('"', "'"), from + u64::from(length)))
}

/// The text from the value of `key` on.
fn value<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let value = header.split_once(&format!("'{key}'")).and_then(|(_, rest)| rest.trim_start().strip_prefix(':'));
    value.map(str::trim_start).ok_or_else(|| error!(Corrupt, "the NumPy header has no {key}"))
}

fn encoding(header: &str) -> Result<Encoding> {
    // A type is like '<f4'. A list in its place describes records.
    let name = value(header, "descr")?.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("records");
    let (number, bytes) = match name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'u' | b'b', bytes @ b'1'..=b'8'] => (Number::Unsigned, bytes - b'0'),
        [b'i', bytes @ b'1'..=b'8'] => (Number::Signed, bytes - b'0'),
        [b'f', bytes @ b'1'..=b'8'] => (Number::Float, bytes - b'0'),
        _ => bail!(
            Unsupported,
            "the array holds {}, not real numbers of up to 64 bits; save it after `.astype(\"float32\")`",
            quoted(name)
        ),
    };
    Encoding::new(number, bytes.into(), name.starts_with('>'))
}

/// The bands are the last axis, unless only the first has the length that the caller `expects`.
fn shape(header: &str, expects: Option<usize>, report: &Report) -> Result<Shape> {
    use CubeAxis::{Band, X, Y};
    let tuple = value(header, "shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let tuple = tuple.map_or("?", |(inside, _)| inside);
    // Python 2 puts an L after a long integer.
    let words = tuple.split(',').map(|word| word.trim().trim_end_matches('L')).filter(|word| !word.is_empty());
    let lengths: Vec<usize> = words.take(4).map(|word| word.parse().unwrap_or(0)).collect();
    let is_first = lengths.first().copied() == expects && lengths.last().copied() != expects;
    let (mut axes, [width, height, bands]) = match lengths[..] {
        [bands] => ([Y, X, Band], [1, 1, bands]),
        [height, width] if expects == Some(1) => ([Y, X, Band], [width, height, 1]),
        [bands, width] if is_first => ([Y, Band, X], [width, 1, bands]),
        [width, bands] => ([Y, X, Band], [width, 1, bands]),
        [bands, height, width] if is_first => ([Band, Y, X], [width, height, bands]),
        [height, width, bands] => ([Y, X, Band], [width, height, bands]),
        _ => ([Y, X, Band], [0; 3]),
    };
    if [width, height, bands].contains(&0) {
        bail!(Unsupported, "the array has the shape {}; it needs one like (height, width, bands)", quoted(tuple));
    }
    if axes[2] != Band {
        warning!(report, "the first axis is taken for the bands, since it alone has {bands} entries");
    }
    match value(header, "fortran_order")? {
        order if order.starts_with("True") => axes.reverse(),
        order if order.starts_with("False") => {}
        order => bail!(Corrupt, "the NumPy header has the order {}", quoted(order)),
    }
    Ok(Shape { size: Size { width, height, bands }, axes })
}

/// Opens an array. `bands` is the number of bands that the caller expects, if it knows.
pub(super) fn open(path: &Path, bands: Option<usize>, options: &ImportOptions, report: &Report) -> Result<StoredCube> {
    let file = Arc::new(open_file(path)?);
    let (header, start) = read_header(&*file, &options.read.limits)?;
    let layout =
        ArrayLayout { start, encoding: encoding(&header)?, shape: shape(&header, bands, report)?, no_data: None };
    if let extra @ 1.. = file.size()?.saturating_sub(layout.end()) {
        warning!(report, "the {extra} bytes after the first array are not read");
    }
    let array = Array::new(file, layout, options.read.allow_incomplete, "")?;
    Ok(StoredCube::new(path, LineReader::new(array, &options.read.limits)?))
}

/// The start of a file that holds floats in `shape`.
#[cfg(feature = "cli")]
pub(in crate::exchange) fn header_for(shape: Shape) -> Vec<u8> {
    let [a, b, c] = shape.axes.map(|axis| shape.length(axis));
    let text = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({a}, {b}, {c}), }}");
    // NumPy aligns the array to 64 bytes. The text has room for any three lengths in a header of 128.
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{text:117}\n").as_bytes()].concat()
}
