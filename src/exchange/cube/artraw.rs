//! ARTRAW, the native output of the Advanced Rendering Toolkit: a text header, and then pixels of floats.
//!
//! A pixel is its spectrum and then alpha. The header calls the floats big-endian, but ART writes them little-endian.

use super::array::{Array, ArrayLayout, Encoding, Interleave, Number, Shape};
use super::{ChosenBand, Cube, LineReader, Lines, Size, StoredCube, choose_bands};
use crate::base::{Collect, Limits, Report, Result, alloc, bail, error, warning};
use crate::container::open_file;
use crate::exchange::{ImportOptions, quoted};
use crate::layout::{Bands, Header, Kind};
use crate::meta::{Attribute, SampleType};
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read, Seek};
use std::path::Path;
use std::sync::Arc;

/// The lines of the header that become attributes, and their names.
const KEPT: [(&str, &str); 6] = [
    ("Samples per pixel", "samplesPerPixel"),
    ("File created by", "artraw:created by"),
    ("Platform", "artraw:platform"),
    ("Command line", "artraw:command line"),
    ("Creation date", "artraw:creation date"),
    ("Render time", "artraw:render time"),
];

/// Reads the header, and leaves `data` at the first pixel.
fn read_header(data: &mut BufReader<File>, limits: &Limits) -> Result<String> {
    /// Many times what ART writes, even with a long command line.
    const MOST: u64 = 1 << 20;
    let (mut text, mut data) = (Vec::new(), data.take(MOST.min(limits.max_header_bytes)));
    while !text.ends_with(b"scanline order follow:\n") && data.read_until(b'\n', &mut text)? > 0 {}
    let mut mark = [0];
    if data.read(&mut mark)? == 0 || mark != *b"X" {
        bail!(Corrupt, "the ARTRAW header does not end in \"scanline order follow:\" and an X");
    }
    Ok(String::from_utf8_lossy(&text).into_owned())
}

fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let value = header.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
    value.map(str::trim).ok_or_else(|| error!(Corrupt, "the ARTRAW header has no line \"{key}\""))
}

#[inline(never)]
pub(super) fn open(path: &Path, options: &ImportOptions, report: &Report) -> Result<(Header, Cube)> {
    options.warn_unused("an ARTRAW file", &["channels"]);
    options.refuse_references("an ARTRAW file")?;
    let mut data = BufReader::new(open_file(path)?);
    let text = read_header(&mut data, &options.read.limits)?;
    let malformed = |key| error!(Corrupt, "{key}: {} cannot be read", quoted(field(&text, key).unwrap_or_default()));
    let count = |word: &str| word.trim().parse::<usize>().ok().filter(|&count| count > 0);
    let size = field(&text, "Image size")?.split_once('x').and_then(|(width, height)| count(width).zip(count(height)));
    let (width, height) = size.ok_or_else(|| malformed("Image size"))?;
    let (is_polarized, stated) = match field(&text, "Image type")?.split_whitespace().take(6).collect_vec()[..] {
        [_, "CIEXYZ", ..] => bail!(NotSpectral, "the image holds CIE XYZ colors; render it with a spectral setting"),
        [light @ ("plain" | "polarised"), "spectrum", "with", bands, "samples"] => (light != "plain", count(bands)),
        _ => return Err(malformed("Image type")),
    };
    const BOUNDS: &str = "Sample bounds in nanometers";
    let bounds: Option<Vec<f64>> = field(&text, BOUNDS)?.split_whitespace().map(|word| word.parse().ok()).collect();
    let bounds = bounds.filter(|bounds| stated.is_some() && bounds.len().checked_sub(1) == stated);
    let bounds = bounds.ok_or_else(|| malformed(BOUNDS))?;

    let kind = match (is_polarized, options.kind) {
        (true, Some(Kind::Reflective)) => bail!(Argument, "a polarized image is emissive; leave out --kind"),
        (true, _) => Kind::Polarized,
        (false, kind) => kind.unwrap_or(Kind::Emissive),
    };
    let chosen = choose_bands(bounds.len() - 1, &[], options)?;
    let bands = Bands::new(&chosen.iter().map(|&band| bounds[band].midpoint(bounds[band + 1])).collect_vec())?;
    // The header gives the bounds to two decimals.
    if chosen.iter().enumerate().any(|(nth, &band)| (bands.gate(nth)[0] - bounds[band]).abs() > 0.02) {
        warning!(report, "the bands keep their centers, but now reach halfway to their neighbors, not to ART's bounds");
    }
    let mut header = Header::new(width, height)?;
    header.set_bands("", kind, &bands)?;
    header.set_channel("A", SampleType::Float)?;
    for (key, name) in KEPT {
        field(&text, key).map_or(Ok(()), |value| header.set_attribute(Attribute::string(name, value)?))?;
    }
    if is_polarized {
        warning!(report, "ARTRAW does not state the handedness of S3; right is assumed");
    }

    let size = Size { width, height, bands: bounds.len() };
    let stored = StoredCube::new(path, open_pixels(data, size, is_polarized, options)?);
    let gain = options.scale.unwrap_or(1.0);
    let bands = chosen.into_iter().map(|band| ChosenBand { band, gain, offset: 0.0 }).collect_vec();
    let alpha = header.channel_index("A");
    Ok((header, Cube { stored, kind, bands, alpha, missing: 0 }))
}

/// Opens the pixels that follow in `data`. `size` is that of a plain image, in which alpha counts as a band.
fn open_pixels(
    mut data: BufReader<File>,
    size: Size,
    is_polarized: bool,
    options: &ImportOptions,
) -> Result<LineReader> {
    let (encoding, shape) = (Encoding::new(Number::Float, 4, false)?, Shape { size, axes: Interleave::Bip.axes() });
    let layout = ArrayLayout { start: data.stream_position()?, shape, encoding, no_data: None };
    let (limits, allow_incomplete) = (&options.read.limits, options.read.allow_incomplete);
    let file = Arc::new(data.get_ref().try_clone()?);
    if !is_polarized && file.metadata()?.len() > layout.end() {
        bail!(Corrupt, "{TOO_LONG}");
    }
    // A polarized file is at least as long as a plain one, so this checks its length too.
    let array = Array::new(file, layout, allow_incomplete, "")?;
    if !is_polarized {
        return LineReader::new(array, limits);
    }
    let size = Size { bands: 4 * size.bands - 3, ..size };
    LineReader::new(Polarized { data, size, encoding, allow_incomplete, bytes: Vec::new() }, limits)
}

const TOO_LONG: &str = "the file goes on after the last pixel that its header calls for";

/// The pixels of a polarized image. Before each eight, a byte has a bit for each, from the highest down, that says
/// whether S1, S2 and S3 follow its S0. A line has `width / 8 + 1` such bytes, so the last may be for no pixel.
struct Polarized {
    data: BufReader<File>,
    /// A pixel has all four components, and alpha.
    size: Size,
    encoding: Encoding,
    allow_incomplete: bool,
    bytes: Vec<u8>,
}

impl Polarized {
    /// Reads `count` bytes into `bytes`. Returns false at the end of a file that may be incomplete.
    fn next(&mut self, count: usize) -> Result<bool> {
        match self.data.read_exact(alloc::scratch(&mut self.bytes, count)?) {
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof && self.allow_incomplete => Ok(false),
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                bail!(Truncated, "it was cut short; --allow-incomplete reads the pixels that are there")
            }
            read => Ok(read.map(|()| true)?),
        }
    }
}

impl Lines for Polarized {
    fn size(&self) -> Size {
        self.size
    }

    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()> {
        out.fill(None);
        let (bands, mut pixels) = (self.size.bands / 4, out.chunks_exact_mut(self.size.bands));
        for _ in 0..=self.size.width / 8 {
            let flags = if self.next(1)? { self.bytes[0] } else { return Ok(()) };
            for (bit, pixel) in (0..8).rev().zip(&mut pixels) {
                let stored = if flags >> bit & 1 == 1 { 4 * bands } else { bands };
                if !self.next(4 * (stored + 1))? {
                    return Ok(());
                }
                pixel[stored..].fill(Some(0.0));
                self.encoding.decode(&self.bytes, 0, 1, &mut pixel[..stored]);
                self.encoding.decode(&self.bytes, stored, 1, &mut pixel[4 * bands..]);
            }
        }
        if y + 1 == self.size.height && !self.data.fill_buf()?.is_empty() {
            bail!(Corrupt, "{TOO_LONG}");
        }
        Ok(())
    }
}
