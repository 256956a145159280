//! Generates the mip or rip levels of a part while its full resolution is being written.
//!
//! The caller's samples are copied as floats, before they are rounded to the file's type, into strips of whole rows of
//! tiles. Each strip is resized as soon as it and all before it are whole, and the rows that it finishes go back to
//! the writer. The strips depend on the header alone, so the file does not depend on how the pixels were handed in.

use super::resize::{PartResizer, RowSums};
use super::source_buffer::SourceBuffer;
use super::{Buffer, Region, Slot, spans};
use crate::base::{Collect, Context, Jobs, Pool, Result, alloc, lock};
use crate::layout::Header;
use crate::meta::{LineOrder, Rect, SampleType};
use crate::pixels::{Row, Samples, View, WideRow, tuned};
use std::collections::HashMap;
use std::sync::Mutex;

/// Gets rows of a smaller level, to write them.
type LevelSink<'a> = dyn Fn(&Region, &[Buffer<'_>]) -> Result<()> + 'a;

/// A strip that waits for more pixels, or for its turn.
struct WaitingStrip {
    /// `[y][channel][x]`. An integer is held as the float that has its bits.
    samples: Vec<f32>,
    missing_pixels: usize,
}

/// The work on one channel.
#[derive(Default)]
struct ChannelRows {
    sums: RowSums,
    /// For each level, the rows that the last strip finished.
    finished: Vec<Vec<f32>>,
    /// Whether it belongs to a preview that the caller left out. The writer generates that for each level too.
    is_left_out: bool,
}

#[derive(Default)]
struct State {
    /// By their number from the top.
    waiting: HashMap<usize, WaitingStrip>,
    resized_strips: usize,
    channels: Vec<ChannelRows>,
    /// The memory of the last strip, for the next.
    spare: Vec<f32>,
}

pub(super) struct LevelGenerator {
    whole: Rect,
    strip_rows: usize,
    is_bottom_up: bool,
    /// The smaller levels, and the size of each.
    levels: Vec<[usize; 2]>,
    sizes: Vec<[usize; 2]>,
    resizer: PartResizer,
    state: Mutex<State>,
}

impl LevelGenerator {
    /// A strip of this many bytes keeps the threads busy for long enough to be worth starting them.
    const STRIP_BYTES: usize = 8 << 20;

    /// `None` for a header that has no smaller levels.
    pub(super) fn new(header: &Header) -> Result<Option<Self>> {
        let (part, levels) = (&header.part, header.part.levels().split_off(1));
        let Some(tiles) = part.tiles.filter(|_| !levels.is_empty()) else { return Ok(None) };
        let [width, height] = part.level_size([0, 0]);
        let sizes = levels.iter().map(|&level| part.level_size(level)).collect_vec();
        let is_bottom_up = part.line_order == LineOrder::Decreasing;
        let resizer = PartResizer::new(part, &sizes, is_bottom_up)?;
        let row_bytes = alloc::product(&[width, header.channels().len(), size_of::<f32>()])?;
        let strip_rows = (Self::STRIP_BYTES / row_bytes).max(1).next_multiple_of(tiles.height);
        let channels = header.channels().iter().map(|_| ChannelRows::default()).collect_vec();
        let (whole, state) = (Rect { x: 0, y: 0, width, height }, Mutex::new(State { channels, ..State::default() }));
        Ok(Some(Self { whole, strip_rows, is_bottom_up, levels, sizes, resizer, state }))
    }

    fn strip(&self, number: usize) -> Rect {
        self.whole.intersection(&Rect { y: number * self.strip_rows, height: self.strip_rows, ..self.whole })
    }

    /// The pieces of `rect` that lie in one strip each, in the order of the file.
    pub(super) fn pieces(&self, rect: Rect) -> Vec<Rect> {
        let numbers = rect.y / self.strip_rows..rect.bottom().div_ceil(self.strip_rows);
        let pieces = numbers.map(|number| self.strip(number).intersection(&rect));
        if self.is_bottom_up { pieces.rev().collect_vec() } else { pieces.collect_vec() }
    }

    /// Takes one of the [`Self::pieces`] of `region` from the `buffers` that hold that region under `header`.
    #[inline(never)]
    pub(super) fn add(
        &self,
        header: &Header,
        piece: Rect,
        region: Rect,
        buffers: &[Buffer<'_>],
        context: &Context,
        sink: &LevelSink<'_>,
    ) -> Result<()> {
        let sources = buffers.iter().map(|buffer| SourceBuffer::under(header, region, buffer)).try_collect_vec()?;
        let mut is_given = vec![false; header.channels().len()];
        for index in sources.iter().flat_map(|source| &source.slots).filter_map(Slot::channel) {
            is_given[index] = true;
        }
        let (number, row_length) = (piece.y / self.strip_rows, self.whole.width * is_given.len());
        let State { waiting, resized_strips, channels, spare } = &mut *lock(&self.state);
        for index in header.all_preview_channels().into_iter().filter(|&index| !is_given[index]) {
            channels[index].is_left_out = true;
        }
        let rect = self.strip(number);
        let strip = waiting
            .entry(number)
            .or_insert_with(|| WaitingStrip { samples: std::mem::take(spare), missing_pixels: rect.area() });
        let samples = alloc::scratch(&mut strip.samples, alloc::product(&[rect.height, row_length])?)?;
        let rows = samples.chunks_mut(row_length).skip(piece.y - rect.y).map(Mutex::new).collect_vec();
        let copier = RowCopier { header, sources: &sources, is_given: &is_given, piece, region };
        Jobs::new(context, piece.height, (4 * piece.width * is_given.len()) as u64)
            .run(&Pool::default(), |scratch, y| copier.copy(piece.y + y, &mut lock(&rows[y]), scratch))?;
        drop(rows);
        strip.missing_pixels -= piece.area();

        let count = self.whole.height.div_ceil(self.strip_rows);
        while *resized_strips < count {
            let next = if self.is_bottom_up { count - 1 - *resized_strips } else { *resized_strips };
            let Some(strip) = waiting.get_mut(&next).filter(|strip| strip.missing_pixels == 0) else { break };
            self.resize(header, self.strip(next), &strip.samples, channels, context)?;
            *spare = std::mem::take(&mut strip.samples);
            waiting.remove(&next);
            *resized_strips += 1;
            self.hand_on(header, self.strip(next), channels, sink)?;
        }
        Ok(())
    }

    /// Adds the rows of a whole strip to the sums of each channel.
    fn resize(
        &self,
        header: &Header,
        strip: Rect,
        samples: &[f32],
        channels: &mut [ChannelRows],
        context: &Context,
    ) -> Result<()> {
        let rows = |level| self.resizer.means.finished_by(level, strip.y..strip.bottom());
        let rows = (0..self.levels.len()).map(rows).collect_vec();
        Jobs::for_each(context, channels.iter_mut(), 4 * strip.area(), &|index, channel| {
            let ChannelRows { sums, finished, is_left_out: false } = channel else {
                return Ok(());
            };
            finished.resize_with(self.levels.len(), Vec::new);
            for ((finished, rows), [width, _]) in finished.iter_mut().zip(&rows).zip(&self.sizes) {
                alloc::scratch(finished, rows.len() * width)?;
            }
            let is_integer = header.channels()[index].sample_type == SampleType::Uint;
            let resizer = self.resizer.for_channel(is_integer);
            for nth in 0..strip.height {
                let y = if self.is_bottom_up { strip.height - 1 - nth } else { nth };
                let row = &samples[(y * header.channels().len() + index) * strip.width..][..strip.width];
                resizer.add_row(strip.y + y, row, sums, &mut |level, y, row| {
                    finished[level][(y - rows[level].start) * row.len()..][..row.len()].copy_from_slice(row);
                })?;
            }
            Ok(())
        })
    }

    /// Gives `sink` the rows of each level that `strip` has finished.
    fn hand_on(&self, header: &Header, strip: Rect, channels: &[ChannelRows], sink: &LevelSink<'_>) -> Result<()> {
        for (nth, &level) in self.levels.iter().enumerate() {
            let rows = self.resizer.means.finished_by(nth, strip.y..strip.bottom());
            if rows.is_empty() {
                continue;
            }
            let given = channels.iter().enumerate().filter(|(_, channel)| !channel.is_left_out);
            let buffers = given.map(|(index, channel)| {
                let samples = match header.channels()[index].sample_type {
                    SampleType::Uint => Samples::new::<u32>(bytemuck::cast_slice(&channel.finished[nth])),
                    _ => Samples::new(&channel.finished[nth]),
                };
                Buffer::resolved(vec![Slot::Channel(index)], samples)
            });
            sink(&Region { y: rows.start, height: rows.len(), ..Region::whole(0, level) }, &buffers.collect_vec())?;
        }
        Ok(())
    }
}

/// Copies the rows of one piece from a caller's buffers.
struct RowCopier<'a> {
    header: &'a Header,
    sources: &'a [SourceBuffer<'a>],
    is_given: &'a [bool],
    piece: Rect,
    /// The pixels that the buffers hold.
    region: Rect,
}

impl RowCopier<'_> {
    /// Fills the piece's columns of `row`, which is row `y` as `[channel][x]`.
    #[inline(never)]
    fn copy(&self, y: usize, row: &mut [f32], (narrow, wide): &mut (Vec<Row>, Vec<WideRow>)) -> Result<()> {
        let (channels, width) = (self.header.channels(), row.len() / self.is_given.len());
        for (samples, _) in row.chunks_mut(width).zip(self.is_given).filter(|(_, is_given)| !**is_given) {
            samples[self.piece.x..self.piece.right()].fill(0.0);
        }
        for (span, source) in spans(self.piece, y).flat_map(|span| self.sources.iter().map(move |one| (span, one))) {
            match source.is_narrow() {
                true => source.each_channel(span, self.region, narrow, View::gather, |index, values| {
                    tuned!(hold(values, channels[index].sample_type, &mut row[index * width + span.x..]));
                    Ok(())
                })?,
                false => source.each_channel(span, self.region, wide, View::gather_wide, |index, values| {
                    tuned!(hold(values, channels[index].sample_type, &mut row[index * width + span.x..]));
                    Ok(())
                })?,
            }
        }
        Ok(())
    }
}

/// Copies `values`, clamped as a channel of `sample_type` stores them, so that the levels are means of what it holds.
#[inline(always)]
fn hold<T: Copy + Into<f64>>(values: &[T], sample_type: SampleType, held: &mut [f32]) {
    let pairs = held.iter_mut().zip(values.iter().map(|&value| value.into()));
    if sample_type == SampleType::Uint {
        return pairs.for_each(|(held, value)| *held = f32::from_bits(value.round() as u32));
    }
    let most = if sample_type == SampleType::Half { half::f16::MAX.to_f64() } else { f32::MAX.into() };
    for (held, value) in pairs {
        *held = (if value.abs() > most && value.is_finite() { most.copysign(value) } else { value }) as f32;
    }
}
