//! A cube stored as a bare array of numbers, in any order of its axes.

use super::{Lines, Size};
use crate::base::{MapItems, Result, alloc, bail};
use crate::container::Source;
use half::f16;
use std::ops::Range;
use std::sync::Arc;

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

    /// The axes, from the one that changes slowest in the file to the one that changes fastest.
    pub(crate) fn axes(self) -> [CubeAxis; 3] {
        use CubeAxis::{Band, X, Y};
        [[Band, Y, X], [Y, Band, X], [Y, X, Band]][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CubeAxis {
    X,
    Y,
    Band,
}

/// The size and the order of an array.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub size: Size,
    /// From the slowest to the fastest.
    pub axes: [CubeAxis; 3],
}

impl Shape {
    /// The shape of `height` of its lines.
    pub(crate) fn with_height(self, height: usize) -> Self {
        Self { size: Size { height, ..self.size }, ..self }
    }

    pub(crate) fn length(self, axis: CubeAxis) -> usize {
        [self.size.width, self.size.height, self.size.bands][axis as usize]
    }

    /// The samples from one place to the next along `axis`.
    pub(crate) fn stride(self, axis: CubeAxis) -> u64 {
        self.axes.iter().rev().take_while(|&&faster| faster != axis).map(|&faster| self.length(faster) as u64).product()
    }

    /// Where the array holds `lines`, as ranges of samples. Joined, they are an array of those lines in the same order.
    pub(crate) fn runs(self, lines: Range<usize>) -> impl Iterator<Item = Range<u64>> {
        let (step, height) = (self.stride(CubeAxis::Y), self.size.height as u64);
        let at = move |run: u64, y: usize| (run * height + y as u64) * step;
        let count = self.size.width as u64 * self.size.bands as u64 / step;
        (0..count).map(move |run| at(run, lines.start)..at(run, lines.end))
    }
}

/// The sort of number that a sample is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Unsigned,
    Signed,
    Float,
}

/// How one sample is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    pub number: Number,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Encoding {
    pub(crate) fn new(number: Number, bytes: usize, is_big_endian: bool) -> Result<Self> {
        if !(matches!(bytes, 2 | 4 | 8) || (bytes == 1 && number != Number::Float)) {
            bail!(Unsupported, "samples of this type and {bytes} bytes cannot be read; save them as 32-bit floats");
        }
        Ok(Self { number, bytes, is_big_endian })
    }

    /// Fills `out` with every `step`th sample of `bytes`, from sample `first` on.
    pub(crate) fn decode(self, bytes: &[u8], first: usize, step: usize, out: &mut [Option<f64>]) {
        macro_rules! decode {
            ($type:ty, $widen:expr) => {
                for (slot, &sample) in out.iter_mut().zip(bytes.as_chunks().0[first..].iter().step_by(step)) {
                    let is_big = self.is_big_endian;
                    *slot = Some($widen(if is_big {
                        <$type>::from_be_bytes(sample)
                    } else {
                        <$type>::from_le_bytes(sample)
                    }));
                }
            };
        }
        match (self.number, self.bytes) {
            (Number::Unsigned, 1) => decode!(u8, f64::from),
            (Number::Unsigned, 2) => decode!(u16, f64::from),
            (Number::Unsigned, 4) => decode!(u32, f64::from),
            (Number::Unsigned, _) => decode!(u64, |sample| sample as f64),
            (Number::Signed, 1) => decode!(i8, f64::from),
            (Number::Signed, 2) => decode!(i16, f64::from),
            (Number::Signed, 4) => decode!(i32, f64::from),
            (Number::Signed, _) => decode!(i64, |sample| sample as f64),
            (Number::Float, 2) => decode!(f16, f64::from),
            (Number::Float, 4) => decode!(f32, f64::from),
            (Number::Float, _) => decode!(f64, f64::from),
        }
    }
}

/// The sample that stands for "no data".
#[derive(Clone, Copy, Debug)]
pub(crate) struct NoData {
    pub value: f64,
    /// How far off `value` may be because it was printed with too few digits.
    pub tolerance: f64,
}

/// Where in a file an array is, and how it is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrayLayout {
    /// The bytes before the first sample.
    pub start: u64,
    pub shape: Shape,
    pub encoding: Encoding,
    pub no_data: Option<NoData>,
}

impl ArrayLayout {
    /// The bytes from the start of the file to the end of the array.
    pub(crate) fn end(&self) -> u64 {
        let Size { width, height, bands } = self.shape.size;
        let factors = [width, height, bands, self.encoding.bytes];
        factors.into_iter().fold(1u64, |all, factor| all.saturating_mul(factor as u64)).saturating_add(self.start)
    }

    fn is_no_data(&self, sample: f64) -> bool {
        let Some(NoData { value, tolerance }) = self.no_data else { return false };
        // A float's marker is given in decimals, which need not be that float exactly.
        let is_float = (self.encoding.number, self.encoding.bytes) == (Number::Float, 4);
        sample == if is_float { f64::from(value as f32) } else { value }
            || (sample - value).abs() <= tolerance
            || (sample.is_nan() && value.is_nan())
    }
}

/// Reads the lines of an array, several at a time.
pub(crate) struct Array {
    source: Arc<dyn Source>,
    layout: ArrayLayout,
    /// How many samples the file holds whole.
    stored: u64,
    /// The lines that are in `bytes`.
    held: Range<usize>,
    bytes: Vec<u8>,
}

impl Array {
    /// The array in `source`, which may be cut short if `allow_incomplete`. `advice` says what else could be wrong.
    pub(crate) fn new(
        source: Arc<dyn Source>,
        layout: ArrayLayout,
        allow_incomplete: bool,
        advice: &str,
    ) -> Result<Self> {
        let (length, needed) = (source.size()?, layout.end());
        if length < needed && !(allow_incomplete && length > layout.start && needed < u64::MAX) {
            bail!(
                Truncated,
                "it has {length} bytes where the header calls for {needed}; \
                 if it was cut short, --allow-incomplete reads the samples that are there{advice}"
            );
        }
        let stored = (length - layout.start) / layout.encoding.bytes as u64;
        Ok(Self { source, layout, stored, held: 0..0, bytes: Vec::new() })
    }

    /// Reads the lines from `y` on into `bytes`.
    fn load(&mut self, y: usize) -> Result<()> {
        let ArrayLayout { start, shape, encoding, .. } = self.layout;
        let line_bytes = alloc::product(&[shape.size.width, shape.size.bands, encoding.bytes])?;
        // Where y changes fastest, as in Fortran's order, it takes many lines to make each read worth its cost.
        let for_long_runs = (1024 / (shape.stride(CubeAxis::Y) as usize * encoding.bytes)).min((32 << 20) / line_bytes);
        let lines = ((4 << 20) / line_bytes).max(for_long_runs).max(1);
        self.held = y..shape.size.height.min(y + lines);
        let mut rest = alloc::scratch(&mut self.bytes, self.held.len() * line_bytes)?;
        for run in shape.runs(self.held.clone()).take_while(|run| run.start < self.stored) {
            let bytes;
            (bytes, rest) = rest.split_at_mut((run.end.min(self.stored) - run.start) as usize * encoding.bytes);
            self.source.read_at(start + run.start * encoding.bytes as u64, bytes)?;
        }
        Ok(())
    }
}

impl Lines for Array {
    fn size(&self) -> Size {
        self.layout.shape.size
    }

    fn read(&mut self, y: usize, out: &mut [Option<f64>]) -> Result<()> {
        if !self.held.contains(&y) {
            self.load(y)?;
        }
        let (layout, axes) = (&self.layout, [CubeAxis::X, CubeAxis::Y, CubeAxis::Band]);
        let [x_step, y_step, band_step] =
            axes.map_items(|axis| layout.shape.with_height(self.held.len()).stride(axis) as usize);
        let [x_in_file, y_in_file, band_in_file] = axes.map_items(|axis| layout.shape.stride(axis));
        for (x, pixel) in out.chunks_exact_mut(layout.shape.size.bands).enumerate() {
            layout.encoding.decode(&self.bytes, (y - self.held.start) * y_step + x * x_step, band_step, pixel);
            if layout.no_data.is_some() {
                pixel.iter_mut().for_each(|slot| *slot = slot.filter(|&sample| !layout.is_no_data(sample)));
            }
            let rest = self.stored.saturating_sub(y as u64 * y_in_file + x as u64 * x_in_file);
            let stored_bands = rest.div_ceil(band_in_file).min(pixel.len() as u64);
            pixel[stored_bands as usize..].fill(None);
        }
        Ok(())
    }
}
