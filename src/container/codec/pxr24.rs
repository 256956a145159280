//! PXR24: floats cut to 24 bits; each row as differences in byte planes, highest first, in a zlib stream.
//!
//! The `exr` crate sizes these chunks wrongly when a channel is subsampled.

use super::{Effort, RawLayout, Scratch, Wanted};
use crate::base::Result;
use crate::meta::{Rect, SampleType};
use crate::pixels::chunk_buffer;

fn kept_bytes(sample_type: SampleType) -> usize {
    if sample_type == SampleType::Float { 3 } else { sample_type.bytes() }
}

fn planes_size(layout: &RawLayout, chunk: Rect) -> usize {
    layout.sum(chunk, |sample_type, samples| kept_bytes(sample_type) * samples.area())
}

/// The nearest float whose last byte is zero. What is finite, infinite or NaN stays so.
fn round(bits: u32) -> u32 {
    let (value, cut) = (f32::from_bits(bits), bits & !0xff);
    let rounded = bits.wrapping_add(0x80) & !0xff;
    if value.is_nan() {
        if f32::from_bits(cut).is_nan() { cut } else { cut | 0x100 }
    } else if f32::from_bits(rounded).is_finite() {
        rounded
    } else {
        cut
    }
}

/// Samples of `N` bytes are handled as the top of a 32-bit word.
fn split<const N: usize>(row: &[u8], adjust: impl Fn(u32) -> u32, planes: &mut [u8]) {
    let samples = row.as_chunks::<N>().0;
    let (count, mut previous) = (samples.len(), 0);
    let kept = planes.len() / count.max(1);
    for (x, sample) in samples.iter().enumerate() {
        let mut word = [0; 4];
        word[4 - N..].copy_from_slice(sample);
        let value = adjust(u32::from_le_bytes(word));
        for (plane, &byte) in value.wrapping_sub(previous).to_be_bytes()[..kept].iter().enumerate() {
            planes[plane * count + x] = byte;
        }
        previous = value;
    }
}

fn join<const N: usize>(planes: &[u8], row: &mut [u8]) {
    let samples = row.as_chunks_mut::<N>().0;
    let (count, mut value) = (samples.len(), 0u32);
    for (x, sample) in samples.iter_mut().enumerate() {
        let step = std::array::from_fn(|plane| planes.get(plane * count + x).copied().unwrap_or(0));
        value = value.wrapping_add(u32::from_be_bytes(step));
        sample.copy_from_slice(&value.to_le_bytes()[4 - N..]);
    }
}

pub(super) fn compress(
    layout: &RawLayout,
    chunk: Rect,
    raw: &[u8],
    effort: Effort,
    scratch: &mut Scratch,
    out: &mut Vec<u8>,
) -> Result<()> {
    let plain = chunk_buffer(&mut scratch.plain, planes_size(layout, chunk))?;
    let mut at = 0;
    for row in layout.rows(chunk) {
        let planes = &mut plain[at..][..row.samples() * kept_bytes(row.sample_type)];
        at += planes.len();
        match row.sample_type {
            SampleType::Half => split::<2>(&raw[row.bytes], |bits| bits, planes),
            SampleType::Float => split::<4>(&raw[row.bytes], round, planes),
            SampleType::Uint => split::<4>(&raw[row.bytes], |bits| bits, planes),
        }
    }
    scratch.deflate.compress(plain, raw.len(), effort, out)
}

pub(super) fn decompress(wanted: &Wanted, packed: &[u8], raw: &mut [u8], scratch: &mut Scratch) -> Result<()> {
    let Wanted { layout, chunk, .. } = *wanted;
    let plain = chunk_buffer(&mut scratch.plain, planes_size(layout, chunk))?;
    scratch.deflate.inflate(packed, plain)?;
    let mut at = 0;
    for row in layout.rows(chunk) {
        let planes = &plain[at..][..row.samples() * kept_bytes(row.sample_type)];
        at += planes.len();
        match row.sample_type {
            _ if !wanted.has_row(&row) => {}
            SampleType::Half => join::<2>(planes, &mut raw[row.bytes]),
            SampleType::Float | SampleType::Uint => join::<4>(planes, &mut raw[row.bytes]),
        }
    }
    Ok(())
}
