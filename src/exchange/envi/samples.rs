//! The data file of an ENVI cube: its sample types and its three orders.

use crate::base::{Result, alloc, bail};
use std::io::{Read, Seek, SeekFrom};

/// The order of the samples in an ENVI data file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interleave {
    /// Band after band.
    #[default]
    Bsq,
    /// Line after line, and within a line band after band.
    Bil,
    /// Pixel after pixel.
    Bip,
}

impl Interleave {
    pub(crate) const ALL: [Self; 3] = [Self::Bsq, Self::Bil, Self::Bip];

    pub(crate) fn name(self) -> &'static str {
        ["bsq", "bil", "bip"][self as usize]
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|order| text.eq_ignore_ascii_case(order.name()))
    }
}

/// The size and order of a cube, in samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub width: usize,
    pub height: usize,
    pub bands: usize,
    pub interleave: Interleave,
}

impl Shape {
    /// Where the file holds `rows` lines from `y` on: the start and the length of each run.
    ///
    /// Joined, the runs are a cube of that many lines in the same order.
    pub(super) fn runs(self, y: usize, rows: usize) -> impl Iterator<Item = (u64, usize)> {
        let (count, line) =
            if self.interleave == Interleave::Bsq { (self.bands, self.width) } else { (1, self.width * self.bands) };
        (0..count).map(move |run| ((run as u64 * self.height as u64 + y as u64) * line as u64, rows * line))
    }

    /// The steps along x, y and the bands in a cube of `rows` lines.
    pub(super) fn strides(self, rows: usize) -> [usize; 3] {
        match self.interleave {
            Interleave::Bsq => [1, self.width, self.width * rows],
            Interleave::Bil => [1, self.width * self.bands, self.width],
            Interleave::Bip => [self.bands, self.width * self.bands, 1],
        }
    }
}

/// How one sample is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Encoding {
    pub bytes: usize,
    /// ENVI's number for the type.
    pub code: u64,
    pub is_big_endian: bool,
}

impl Encoding {
    pub(super) fn new(code: u64, is_big_endian: bool) -> Result<Self> {
        let bytes = match code {
            1 => 1,
            2 | 12 => 2,
            3 | 4 | 13 => 4,
            5 | 14 | 15 => 8,
            6 | 9 => bail!(Unsupported, "data type: {code} is complex; export its magnitude or its real part"),
            _ => bail!(Corrupt, "data type: {code} is none of ENVI's, which are 1 to 5 and 12 to 15"),
        };
        Ok(Self { bytes, code, is_big_endian })
    }
}

/// One band of the result: where it comes from, and the line that turns its samples into values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub band: usize,
    pub gain: f64,
    pub offset: f64,
}

/// Reads lines of a cube as floats.
pub(super) struct Samples<R> {
    pub data: R,
    /// The bytes before the first sample.
    pub start: u64,
    pub shape: Shape,
    pub encoding: Encoding,
    pub picks: Vec<Pick>,
    /// The sample that stands for "no data".
    pub ignore: Option<f64>,
    pub buffer: Vec<u8>,
}

impl<R: Read + Seek> Samples<R> {
    /// Fills `out`, which is `[y][x][pick]`, from line `y` on. Returns how many samples had no data.
    pub(super) fn read(&mut self, y: usize, out: &mut [f32]) -> Result<u64> {
        let rows = out.len() / (self.shape.width * self.picks.len());
        let size = self.encoding.bytes;
        let mut rest =
            alloc::scratch(&mut self.buffer, alloc::product(&[rows, self.shape.width, self.shape.bands, size])?)?;
        for (start, length) in self.shape.runs(y, rows) {
            let run;
            (run, rest) = rest.split_at_mut(length * size);
            self.data.seek(SeekFrom::Start(self.start + start * size as u64))?;
            self.data.read_exact(run)?;
        }
        macro_rules! decode {
            ($type:ty) => {
                match self.encoding.is_big_endian {
                    true => self.decode(rows, out, |bytes| <$type>::from_be_bytes(bytes) as f64),
                    false => self.decode(rows, out, |bytes| <$type>::from_le_bytes(bytes) as f64),
                }
            };
        }
        match self.encoding.code {
            1 => decode!(u8),
            2 => decode!(i16),
            3 => decode!(i32),
            4 => decode!(f32),
            5 => decode!(f64),
            12 => decode!(u16),
            13 => decode!(u32),
            14 => decode!(i64),
            _ => decode!(u64),
        }
    }

    fn decode<const N: usize>(&self, rows: usize, out: &mut [f32], number: impl Fn([u8; N]) -> f64) -> Result<u64> {
        let samples = self.buffer.as_chunks::<N>().0;
        let [x_step, y_step, band_step] = self.shape.strides(rows);
        // A header gives a float's marker in decimals, which need not be that float exactly.
        let ignore = self.ignore.map(|marker| if self.encoding.code == 4 { f64::from(marker as f32) } else { marker });
        let mut ignored = 0;
        for (y, line) in out.chunks_exact_mut(self.shape.width * self.picks.len()).enumerate() {
            for (x, pixel) in line.chunks_exact_mut(self.picks.len()).enumerate() {
                for (slot, pick) in pixel.iter_mut().zip(&self.picks) {
                    let sample = number(samples[y * y_step + x * x_step + pick.band * band_step]);
                    let is_ignored =
                        ignore.is_some_and(|marker| marker == sample || (marker.is_nan() && sample.is_nan()));
                    ignored += u64::from(is_ignored);
                    // Subtracting keeps the sign of a zero.
                    *slot = if is_ignored { 0.0 } else { (sample * pick.gain - (0.0 - pick.offset)) as f32 };
                    if sample.is_finite() && !slot.is_finite() {
                        bail!(
                            Overflow,
                            "band {} holds {sample:e}, which is too large for a float; give --scale",
                            pick.band + 1
                        );
                    }
                }
            }
        }
        Ok(ignored)
    }
}
