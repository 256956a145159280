//! Decodes HTJ2K, high-throughput JPEG 2000 (ITU-T T.814), as far as OpenEXR writes it.
//!
//! A chunk is one lossless codestream with a component for each channel. Five levels of a wavelet split a component
//! into subbands, whose blocks of 128 x 32 coefficients are coded independently. Only R, G and B depend on each other,
//! so a read decodes just the blocks of the channels and lines that it wants.

mod block;
mod codes;
mod headers;
mod magnitudes;
mod packets;
mod quads;
mod stuffing;
mod subbands;
mod wavelet;

use crate::base::{Result, alloc};
use crate::container::Wanted;
use crate::meta::{Rect, SampleType};
use crate::pixels::tuned;
use headers::{CodedChannel, Headers};
use packets::Blocks;
use std::num::Wrapping;
use std::ops::{Add, Range, Shr, Sub};
use wavelet::interleave;

const BLOCK_WIDTH: usize = 128;
const BLOCK_HEIGHT: usize = 32;

/// An integer that holds the wavelet coefficients of a channel. It wraps, which only damaged data brings about.
trait Coefficient: bytemuck::Pod + Add<Output = Self> + Sub<Output = Self> + Shr<usize, Output = Self> {
    /// More than a sound block needs for a magnitude and its sign.
    const MOST_BITS: u32;
    fn narrow(value: i64) -> Self;
    fn low_bits(self) -> i32;
}

/// For halves.
impl Coefficient for Wrapping<i32> {
    const MOST_BITS: u32 = 28;

    #[inline(always)]
    fn narrow(value: i64) -> Self {
        Self(value as i32)
    }

    #[inline(always)]
    fn low_bits(self) -> i32 {
        self.0
    }
}

/// For floats and uints, whose coefficients take a few bits more than 32.
impl Coefficient for Wrapping<i64> {
    const MOST_BITS: u32 = 40;

    #[inline(always)]
    fn narrow(value: i64) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn low_bits(self) -> i32 {
        self.0 as i32
    }
}

/// The buffers of one thread.
#[derive(Default)]
pub(super) struct State {
    wavelet: wavelet::Buffers,
    /// The luma and the blue difference, until the red difference comes.
    colors: Vec<u64>,
    row_starts: Vec<usize>,
}

/// The wanted rows of a raw chunk.
struct WantedRows<'a> {
    raw: &'a mut [u8],
    /// For each channel in the order of the file, its rows on the wanted lines, counted from its first in the chunk.
    rows: Vec<Range<usize>>,
    /// Where each of those begins in `raw`, with `lines` places for each channel.
    row_starts: &'a [usize],
    lines: usize,
}

impl<'a> WantedRows<'a> {
    fn new(wanted: &Wanted, raw: &'a mut [u8], row_starts: &'a mut Vec<usize>) -> Result<Self> {
        let (layout, chunk, lines) = (wanted.layout, wanted.chunk, wanted.lines.len());
        let above = Rect { height: wanted.lines.start - chunk.y, ..chunk };
        let mut rows = Vec::new();
        alloc::reserve(&mut rows, layout.channels.len())?;
        rows.extend(layout.channels.iter().map(|format| format.samples(above).height).map(|first| first..first));
        let row_starts = alloc::scratch(row_starts, alloc::product(&[rows.len(), lines])?)?;
        let skipped = layout.size(above) as usize;
        for row in layout.rows(Rect { y: wanted.lines.start, height: lines, ..chunk }) {
            row_starts[row.channel * lines + rows[row.channel].len()] = skipped + row.bytes.start;
            rows[row.channel].end += 1;
        }
        Ok(Self { raw, rows, row_starts, lines })
    }

    /// Stores row `y` of a component, which is split. Floats were coded with the other bits of negative ones inverted,
    /// and uints less 2^31.
    fn store<T: Coefficient>(&mut self, component: &CodedChannel, y: usize, row: &[T]) {
        let start = self.row_starts[component.channel * self.lines + y - self.rows[component.channel].start];
        let bytes = &mut self.raw[start..][..row.len() * component.sample_type.bytes()];
        let inverted = |value: T| value.low_bits() ^ (value.low_bits() >> 31 & i32::MAX);
        tuned!(match component.sample_type {
            _ if size_of::<T>() == 4 => interleave(row, bytes.as_chunks_mut().0, |value| {
                let half = value.low_bits() as i16;
                (half ^ (half >> 15 & i16::MAX)).to_le_bytes()
            }),
            SampleType::Float => interleave(row, bytes.as_chunks_mut().0, |value| inverted(value).to_le_bytes()),
            _ => interleave(row, bytes.as_chunks_mut().0, |value| (value.low_bits() ^ i32::MIN).to_le_bytes()),
        });
    }
}

pub(super) fn decompress(wanted: &Wanted, packed: &[u8], raw: &mut [u8], state: &mut State) -> Result<()> {
    let headers = Headers::read(wanted.layout, wanted.chunk, packed)?;
    let components = &headers.components;
    // The components that are decoded together with this one.
    let group = |index: usize| if headers.has_color_transform && index < 3 { 0..3 } else { index..index + 1 };
    let is_wanted = |index: usize| components[group(index)].iter().any(|it| wanted.has_channel(it.channel));
    let blocks = packets::find_blocks(&headers, &is_wanted)?;

    let State { wavelet, colors, row_starts } = state;
    let mut output = WantedRows::new(wanted, raw, row_starts)?;
    for index in (0..components.len()).filter(|&index| group(index).start == index && is_wanted(index)) {
        let decode = match components[index].sample_type {
            SampleType::Half => decode_group::<Wrapping<i32>>,
            SampleType::Float | SampleType::Uint => decode_group::<Wrapping<i64>>,
        };
        decode(&components[group(index)], &blocks[group(index)], wavelet, colors, &mut output)?;
    }
    Ok(())
}

/// Decodes one component, or the three that the reversible color transform makes of R, G and B.
fn decode_group<T: Coefficient>(
    components: &[CodedChannel],
    blocks: &[Blocks],
    buffers: &mut wavelet::Buffers,
    colors: &mut Vec<u64>,
    output: &mut WantedRows,
) -> Result<()> {
    let (rows, width) = (output.rows[components[0].channel].clone(), components[0].size.width);
    if rows.is_empty() {
        return Ok(());
    }
    let mut rebuild = |index: usize, emit: &mut dyn FnMut(usize, &[T])| {
        wavelet::rebuild(&components[index], &blocks[index], rows.clone(), buffers, emit)
    };
    if let [component] = components {
        return rebuild(0, &mut |y, row| output.store(component, y, row));
    }

    let area = rows.len() * width;
    let (red, planes) = wavelet::coefficients(colors, width + 2 * area)?.split_at_mut(width);
    let (luma, blue) = planes.split_at_mut(area);
    let place = |y: usize| (y - rows.start) * width..(y - rows.start + 1) * width;
    rebuild(0, &mut |y, row| luma[place(y)].copy_from_slice(row))?;
    rebuild(1, &mut |y, row| blue[place(y)].copy_from_slice(row))?;
    rebuild(2, &mut |y, differences| {
        let (green, blue) = (&mut luma[place(y)], &mut blue[place(y)]);
        for ((red, &difference), (green, blue)) in red.iter_mut().zip(differences).zip(green.iter_mut().zip(&mut *blue))
        {
            *green = *green - ((*blue + difference) >> 2);
            (*red, *blue) = (difference + *green, *blue + *green);
        }
        components.iter().zip([&*red, green, blue]).for_each(|(component, row)| output.store(component, y, row));
    })
}
