//! Rebuilds a component from its subbands with the reversible 5/3 wavelet (ITU-T T.800, annex F).
//!
//! Each resolution is made row by row, and blocks are decoded when a row first needs them, so that they are still in
//! the cache. A row is kept split: its even samples, and then its odd ones.

use super::block::{self, Destination, PADDING};
use super::headers::CodedChannel;
use super::subbands::{LEVELS, Size, subbands_of};
use super::{BLOCK_HEIGHT, BLOCK_WIDTH, Coefficient};
use crate::base::{Result, alloc};
use crate::pixels::tuned;
use std::mem::swap;
use std::ops::Range;

/// The memory that rebuilding a component takes.
#[derive(Default)]
pub(super) struct Buffers {
    /// The resolution before, and the one being made.
    pictures: [Vec<u64>; 2],
    strips: [Vec<u64>; 3],
    rows: Vec<u64>,
    block: Vec<u8>,
}

/// Room for `count` coefficients of either size.
pub(super) fn coefficients<T: Coefficient>(buffer: &mut Vec<u64>, count: usize) -> Result<&mut [T]> {
    let words = alloc::scratch(buffer, count.div_ceil(8 / size_of::<T>()))?;
    Ok(&mut bytemuck::cast_slice_mut(words)[..count])
}

/// Gives the rows of a subband, and holds one row of its blocks.
struct Subband<'a, T> {
    size: Size,
    planes: u8,
    blocks: &'a [&'a [u8]],
    strip: &'a mut [T],
    /// The row of blocks that is in `strip`.
    decoded: Option<usize>,
}

impl<'a, T: Coefficient> Subband<'a, T> {
    fn new(component: &CodedChannel, blocks: &'a [&'a [u8]], subband: usize, buffer: &'a mut Vec<u64>) -> Result<Self> {
        let size = component.size.of_subband(subband);
        let count = size.width.next_multiple_of(PADDING) * size.height.next_multiple_of(2).min(BLOCK_HEIGHT);
        let (planes, blocks) = (component.planes[subband], &blocks[component.size.blocks_before(subband)..]);
        Ok(Self { size, planes, blocks, strip: coefficients(buffer, count)?, decoded: None })
    }

    fn row(&mut self, y: usize, buffer: &mut block::Buffers) -> Result<&[T]> {
        let (stride, strip) = (self.size.width.next_multiple_of(PADDING), y / BLOCK_HEIGHT);
        if self.decoded.replace(strip) != Some(strip) {
            let (across, height) =
                (self.size.blocks().width, BLOCK_HEIGHT.min(self.size.height - strip * BLOCK_HEIGHT));
            for (x, bytes) in (0..self.size.width).step_by(BLOCK_WIDTH).zip(&self.blocks[strip * across..]) {
                let width = BLOCK_WIDTH.min(self.size.width - x);
                block::decode(
                    bytes,
                    self.planes,
                    Destination { values: &mut self.strip[x..], stride, width, height },
                    buffer,
                )?;
            }
        }
        Ok(&self.strip[y % BLOCK_HEIGHT * stride..][..self.size.width])
    }
}

/// Gives `emit` each of `rows` of the component, split, with its number.
pub(super) fn rebuild<T: Coefficient>(
    component: &CodedChannel,
    blocks: &[&[u8]],
    rows: Range<usize>,
    buffers: &mut Buffers,
    emit: &mut dyn FnMut(usize, &[T]),
) -> Result<()> {
    let needed = |resolution: usize| {
        let rows = (resolution..LEVELS).fold(rows.clone(), |rows, _| rows.start / 2..rows.end / 2 + 1);
        rows.start..rows.end.min(component.size.at(resolution).height)
    };
    let Buffers { pictures: [first, second], strips, rows: row_buffer, block } = buffers;
    let block = block::buffers(block)?;
    let mut coarse = coefficients(first, component.size.at(LEVELS - 1).area())?;
    let mut fine = coefficients(second, component.size.at(LEVELS - 2).area())?;
    // The two change places at each level, and the larger must come to hold the last resolution but one.
    const { assert!(LEVELS % 2 == 1) };

    let mut coarsest = Subband::new(component, blocks, 0, &mut strips[0])?;
    for y in needed(0) {
        let row = coarsest.row(y, block)?;
        coarse[y * row.len()..][..row.len()].copy_from_slice(row);
    }
    for resolution in 1..=LEVELS {
        let (size, subband) = (component.size.at(resolution), subbands_of(resolution).start);
        let [across, down, both] = &mut *strips;
        let mut level = Level {
            size,
            coarse,
            across: Subband::new(component, blocks, subband, across)?,
            down: Subband::new(component, blocks, subband + 1, down)?,
            both: Subband::new(component, blocks, subband + 2, both)?,
            block,
        };
        let mut keep =
            |y: usize, row: &[T]| tuned!(interleave(row, &mut fine[y * size.width..][..size.width], |it| it));
        let emit: &mut dyn FnMut(usize, &[T]) = if resolution == LEVELS { emit } else { &mut keep };
        level.rebuild(needed(resolution), coefficients(row_buffer, 4 * size.width)?, emit)?;
        swap(&mut coarse, &mut fine);
    }
    Ok(())
}

/// What one resolution is made from.
struct Level<'a, T> {
    size: Size,
    coarse: &'a [T],
    across: Subband<'a, T>,
    down: Subband<'a, T>,
    both: Subband<'a, T>,
    block: &'a mut block::Buffers,
}

impl<T: Coefficient> Level<'_, T> {
    /// Row `y` of what is low-pass from top to bottom.
    fn low_row(&mut self, y: usize, row: &mut [T]) -> Result<()> {
        let width = self.size.width.div_ceil(2);
        lift_row(&self.coarse[y * width..][..width], self.across.row(y, self.block)?, row);
        Ok(())
    }

    /// Row `y` of what is high-pass from top to bottom. The last is mirrored past the end.
    fn high_row(&mut self, y: usize, row: &mut [T]) -> Result<()> {
        match (self.size.height / 2).checked_sub(1).map(|last| y.min(last)) {
            Some(y) => lift_row(self.down.row(y, self.block)?, self.both.row(y, self.block)?, row),
            None => row.fill(T::zeroed()),
        }
        Ok(())
    }

    fn rebuild(&mut self, rows: Range<usize>, buffer: &mut [T], emit: &mut dyn FnMut(usize, &[T])) -> Result<()> {
        let (evens, highs) = buffer.split_at_mut(2 * self.size.width);
        let (mut even, mut even_above) = evens.split_at_mut(self.size.width);
        let (mut high, mut high_above) = highs.split_at_mut(self.size.width);
        let mut emit = |y: usize, row: &[T]| {
            if rows.contains(&y) {
                emit(y, row);
            }
        };
        self.high_row((rows.start / 2).saturating_sub(1), high_above)?;
        for pair in rows.start / 2..=rows.end / 2 {
            if 2 * pair < self.size.height {
                self.low_row(pair, even)?;
                self.high_row(pair, high)?;
            } else {
                even.copy_from_slice(even_above);
            }
            tuned!({
                if 2 * pair < self.size.height {
                    let highs = high_above.iter().zip(&*high);
                    even.iter_mut()
                        .zip(highs)
                        .for_each(|(low, (&above, &below))| *low = even_sample(*low, above, below));
                }
                let evens = even_above.iter().zip(&*even);
                high_above
                    .iter_mut()
                    .zip(evens)
                    .for_each(|(high, (&above, &below))| *high = odd_sample(*high, above, below));
            });
            if pair > 0 {
                emit(2 * pair - 1, high_above);
            }
            emit(2 * pair, even);
            swap(&mut even, &mut even_above);
            swap(&mut high, &mut high_above);
        }
        Ok(())
    }
}

/// An even sample, from its low-pass coefficient and the high-pass ones on both sides.
#[inline(always)]
fn even_sample<T: Coefficient>(low: T, before: T, after: T) -> T {
    low - ((before + after + T::narrow(2)) >> 2)
}

/// An odd sample, from its high-pass coefficient and the even samples on both sides.
#[inline(always)]
fn odd_sample<T: Coefficient>(high: T, before: T, after: T) -> T {
    high + ((before + after) >> 1)
}

/// Makes a split row from its low-pass and high-pass halves, which are mirrored at both ends.
fn lift_row<T: Coefficient>(low: &[T], high: &[T], row: &mut [T]) {
    let (even, odd) = row.split_at_mut(low.len());
    let Some(last) = high.len().checked_sub(1) else { return even.copy_from_slice(low) };
    tuned!({
        even[0] = even_sample(low[0], high[0], high[0]);
        for ((even, &low), (&before, &after)) in even[1..].iter_mut().zip(&low[1..]).zip(high.iter().zip(&high[1..])) {
            *even = even_sample(low, before, after);
        }
        if low.len() > high.len() {
            even[last + 1] = even_sample(low[last + 1], high[last], high[last]);
        } else {
            odd[last] = odd_sample(high[last], even[last], even[last]);
        }
        for ((odd, &high), (&before, &after)) in odd.iter_mut().zip(high).zip(even.iter().zip(&even[1..])) {
            *odd = odd_sample(high, before, after);
        }
    });
}

/// Puts the samples of a split row in order, and converts each.
#[inline(always)]
pub(super) fn interleave<T: Copy, U>(row: &[T], out: &mut [U], convert: impl Fn(T) -> U) {
    let (even, odd) = row.split_at(row.len().div_ceil(2));
    let (pairs, rest) = out.as_chunks_mut();
    for (pair, (&even, &odd)) in pairs.iter_mut().zip(even.iter().zip(odd)) {
        *pair = [convert(even), convert(odd)];
    }
    if let ([last], Some(&even)) = (rest, even.last()) {
        *last = convert(even);
    }
}
