//! What an ENVI header says of its data file: the size and order of the array, and the type of its samples.

use super::fields::Fields;
use crate::base::{Limits, Report, Result, bail, error, warning};
use crate::exchange::cube::Size;
use crate::exchange::cube::array::{ArrayLayout, Encoding, Interleave, NoData, Number, Shape};
use crate::exchange::quoted;

pub(super) fn layout(fields: &Fields, limits: &Limits, report: &Report) -> Result<ArrayLayout> {
    check_plain(fields)?;
    Ok(ArrayLayout {
        shape: shape(fields, limits)?,
        encoding: encoding(fields, report)?,
        start: fields.whole("header offset")?.unwrap_or(0),
        no_data: no_data(fields)?,
    })
}

/// Refuses the cubes whose data file is not a bare array.
fn check_plain(fields: &Fields) -> Result<()> {
    if fields.whole("file compression")?.is_some_and(|mode| mode != 0) {
        bail!(Unsupported, "file compression: unpack the data file with gunzip, and remove this key");
    }
    for key in ["major frame offsets", "minor frame offsets"] {
        if fields.items(key).is_some_and(|mut items| items.any(|item| item != "0")) {
            bail!(Unsupported, "{key}: padding between frames is not supported; save the cube again without it");
        }
    }
    let is_other = |kind: &&str| {
        ["tif", "hdf", "jp", "meta", "classification"].iter().any(|word| kind.to_lowercase().contains(word))
    };
    match fields.text("file type").filter(is_other) {
        Some(kind) => {
            bail!(Unsupported, "file type: {} is no raw cube; `gdal_translate -of ENVI` makes one", quoted(kind))
        }
        None => Ok(()),
    }
}

fn is_library(fields: &Fields) -> bool {
    fields.text("file type").is_some_and(|kind| kind.to_lowercase().contains("spectral library"))
}

fn shape(fields: &Fields, limits: &Limits) -> Result<Shape> {
    let [samples, lines, bands] = [fields.required("samples")?, fields.required("lines")?, fields.required("bands")?];
    // A library has a spectrum on each line.
    let is_library = is_library(fields) && bands == 1;
    let [width, height, bands] = if is_library { [lines, 1, samples] } else { [samples, lines, bands] };
    limits.check_dimension(width.max(height))?;
    limits.check_channels(bands)?;
    let interleave = match fields.text("interleave") {
        _ if is_library || bands == 1 => Interleave::Bip,
        Some(text) => Interleave::parse(text)
            .ok_or_else(|| error!(Corrupt, "interleave: {} is none of bsq, bil and bip", quoted(text)))?,
        None => bail!(Corrupt, "the key \"interleave\" is missing; add it, with bsq, bil or bip"),
    };
    let size = Size { width: width as usize, height: height as usize, bands: bands as usize };
    Ok(Shape { size, axes: interleave.axes() })
}

fn encoding(fields: &Fields, report: &Report) -> Result<Encoding> {
    let (code, order) = (fields.required("data type")?, fields.whole("byte order")?);
    let (number, bytes) = match code {
        1 => (Number::Unsigned, 1),
        2 => (Number::Signed, 2),
        3 => (Number::Signed, 4),
        4 => (Number::Float, 4),
        5 => (Number::Float, 8),
        12 => (Number::Unsigned, 2),
        13 => (Number::Unsigned, 4),
        14 => (Number::Signed, 8),
        15 => (Number::Unsigned, 8),
        6 | 9 => bail!(Unsupported, "data type: {code} is complex; export its magnitude or its real part"),
        _ => bail!(Corrupt, "data type: {code} is none of ENVI's, which are 1 to 5 and 12 to 15"),
    };
    match order {
        Some(other @ 2..) => bail!(Corrupt, "byte order: {other} is neither 0 nor 1"),
        None if bytes > 1 => warning!(report, "the key \"byte order\" is missing; little-endian is assumed"),
        _ => {}
    }
    Encoding::new(number, bytes, order == Some(1))
}

fn no_data(fields: &Fields) -> Result<Option<NoData>> {
    const KEY: &str = "data ignore value";
    let (Some(value), Some(text)) = (fields.number(KEY)?, fields.text(KEY)) else { return Ok(None) };
    // Markers such as the lowest float are often printed with `%g` or `%e`, which round to six digits or so.
    let digits = text.split_once(['e', 'E']).map_or(0, |(mantissa, _)| mantissa.matches(char::is_numeric).count());
    if digits == 0 || (1e-30..1e6).contains(&value.abs()) {
        return Ok(Some(NoData { value, tolerance: 0.0 }));
    }
    // The largest double may be rounded up, and then reads as infinity.
    let value = value.clamp(f64::MIN, f64::MAX);
    let last_digit = 10f64.powf(value.abs().log10().floor() + 1.0 - digits.max(6) as f64);
    Ok(Some(NoData { value, tolerance: last_digit / 2.0 }))
}
