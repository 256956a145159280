//! From an uncompressed chunk into a caller's buffers. Only the channels asked for are converted.

use super::tally::Tally;
use super::{Buffer, Slot, spans};
use crate::base::{About, Report, Result, bail};
use crate::container::{Line, RawLayout};
use crate::layout::{Component, Header};
use crate::meta::{Channel, Rect, SampleType};
use crate::pixels::convert::{narrow_doubles, narrow_to_halves, narrow_to_integers, widen_halves};
use crate::pixels::{Canvas, GROUP, MemoryType, Patch, Row, SPAN, Span};
use std::collections::HashSet;

struct Lane {
    memory_type: MemoryType,
    slots: Vec<Slot>,
    is_verbatim: bool,
}

/// Everything about one read that does not change from chunk to chunk.
pub(super) struct Scatter<'a> {
    channels: &'a [Channel],
    layout: &'a RawLayout,
    tally: &'a Tally,
    /// The pixels that the buffers hold.
    region: Rect,
    canvas: Canvas<'a>,
    lanes: Vec<Lane>,
}

/// One worker's rows.
#[derive(Default)]
pub(super) struct Scratch {
    line: Line,
    rows: Vec<Row>,
}

/// One span of one line of a chunk.
struct Cursor<'a> {
    /// In the pixels of the level.
    span: Span,
    /// The chunk's first column.
    left: usize,
    /// `None` for a chunk that the file lacks.
    stored: Option<(&'a Line, &'a [u8])>,
}

impl<'a> Scatter<'a> {
    pub(super) fn new(
        header: &'a Header,
        layout: &'a RawLayout,
        region: Rect,
        buffers: &'a mut [Buffer<'_>],
        report: &Report,
        tally: &'a Tally,
    ) -> Result<Self> {
        let (mut canvas, mut lanes) = (Canvas::default(), Vec::new());
        for (number, buffer) in buffers.iter_mut().enumerate() {
            let slots = buffer.slots(header).about(format_args!("buffer {number}"))?;
            if buffer.weights.is_some() {
                bail!(Argument, "buffer {number}: weights are for writing");
            }
            warn_of_pairs_left_out(header, buffer, &slots, report);
            let (memory_type, is_verbatim) = (buffer.samples.memory_type, buffer.is_verbatim());
            canvas
                .add(&mut buffer.samples, [region.width, region.height, slots.len()])
                .about(format_args!("buffer {number}"))?;
            lanes.push(Lane { memory_type, slots, is_verbatim });
        }
        Ok(Self { channels: header.channels(), layout, tally, region, canvas, lanes })
    }

    /// Copies the pixels of the region that lie in `chunk` out of its `raw` bytes; zeros if it has none.
    pub(super) fn spread(&self, chunk: Rect, raw: Option<&[u8]>, scratch: &mut Scratch) -> Result<()> {
        let Scratch { line, rows } = scratch;
        rows.resize(GROUP, [0.0; SPAN]);
        let wanted = chunk.intersection(&self.region);
        let mut patch = self.canvas.patch(Rect { x: wanted.x - self.region.x, y: wanted.y - self.region.y, ..wanted });
        self.layout.each_line(chunk, wanted, line, |y, line| {
            for span in spans(wanted, y) {
                let cursor = Cursor { span, left: chunk.x, stored: raw.map(|raw| (line, raw)) };
                (0..self.lanes.len()).try_for_each(|lane| self.give(lane, &cursor, &mut patch, rows))?;
            }
            Ok(())
        })
    }

    fn give(&self, view: usize, cursor: &Cursor<'_>, patch: &mut Patch<'_>, rows: &mut [Row]) -> Result<()> {
        let lane = &self.lanes[view];
        let span = Span { x: cursor.span.x - self.region.x, y: cursor.span.y - self.region.y, ..cursor.span };
        if lane.memory_type == MemoryType::Float {
            for (first, slots) in (0..).step_by(GROUP).zip(lane.slots.chunks(GROUP)) {
                slots
                    .iter()
                    .zip(rows.iter_mut())
                    .for_each(|(&slot, row)| self.load(slot, lane, cursor, &mut row[..span.len]));
                patch.scatter(view, span, first, &rows[..slots.len()]);
            }
            return Ok(());
        }
        let (narrow, mut wide) = (&mut rows[0][..span.len], [0.0; SPAN]);
        let wide = &mut wide[..span.len];
        for (number, &slot) in lane.slots.iter().enumerate() {
            let is_uint = self.channel(slot).is_some_and(|channel| channel.sample_type == SampleType::Uint);
            if is_uint {
                self.load_integers(slot, cursor, wide);
                narrow_doubles(wide, true, narrow);
            } else {
                self.load(slot, lane, cursor, narrow);
                if lane.memory_type != MemoryType::Half {
                    wide.iter_mut().zip(&*narrow).for_each(|(wide, &value)| *wide = value.into());
                }
            }
            let loss = match lane.memory_type {
                MemoryType::Half => {
                    let mut halves = [[0; 2]; SPAN];
                    let loss = narrow_to_halves(narrow, &mut halves);
                    patch.store(view, span, number, &halves.map(u16::from_le_bytes));
                    loss
                }
                MemoryType::Uint => {
                    let mut integers = [0; SPAN];
                    let loss = narrow_to_integers(wide, &mut integers);
                    patch.store(view, span, number, &integers);
                    loss
                }
                MemoryType::Double | MemoryType::Float => {
                    patch.store(view, span, number, wide);
                    continue;
                }
            };
            if let Some(channel) = self.channel(slot) {
                self.tally.count(loss, channel, cursor.span, lane.memory_type.name())?;
            }
        }
        Ok(())
    }

    fn channel(&self, slot: Slot) -> Option<&Channel> {
        if let Slot::Channel(index) = slot { Some(&self.channels[index]) } else { None }
    }

    /// The channel of `slot` and the bytes of its samples in the span, if the chunk has any.
    #[inline]
    fn bytes<'r>(&self, slot: Slot, cursor: &Cursor<'r>) -> Option<(&Channel, &'r [u8])> {
        let (Slot::Channel(index), Some((line, raw))) = (slot, cursor.stored) else { return None };
        let channel = &self.channels[index];
        let columns = [0, cursor.span.len].map(|column| match channel.sampling[0] {
            1 => cursor.span.x - cursor.left + column,
            across => (cursor.span.x - cursor.left + column).div_ceil(across),
        });
        let (row, bytes) = (line.row(index)?, channel.sample_type.bytes());
        Some((channel, &raw[row + columns[0] * bytes..row + columns[1] * bytes]))
    }

    #[inline]
    fn load(&self, slot: Slot, lane: &Lane, cursor: &Cursor<'_>, out: &mut [f32]) {
        let Some((channel, bytes)) = self.bytes(slot, cursor) else { return out.fill(0.0) };
        let words = bytes.as_chunks::<4>().0.iter();
        match channel.sample_type {
            SampleType::Half => widen_halves(bytes.as_chunks().0, out),
            SampleType::Float => out.iter_mut().zip(words).for_each(|(value, &word)| *value = f32::from_le_bytes(word)),
            SampleType::Uint => {
                let integers = words.map(|&word| u32::from_le_bytes(word));
                out.iter_mut().zip(integers.clone()).for_each(|(value, integer)| *value = integer as f32);
                if !lane.is_verbatim {
                    self.tally.count_rounded(
                        integers.filter(|&integer| f64::from(integer as f32) != f64::from(integer)).count(),
                    );
                }
            }
        }
        space_out(out, channel, cursor);
    }

    fn load_integers(&self, slot: Slot, cursor: &Cursor<'_>, out: &mut [f64]) {
        let Some((channel, bytes)) = self.bytes(slot, cursor) else { return out.fill(0.0) };
        out.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &word)| *value = u32::from_le_bytes(word).into());
        space_out(out, channel, cursor);
    }
}

/// Moves the samples of a subsampled channel from the start of `values` to their columns, with zeros between.
#[inline]
fn space_out<T: Copy + Default>(values: &mut [T], channel: &Channel, cursor: &Cursor<'_>) {
    if let across @ 2.. = channel.sampling[0] {
        let start = cursor.span.x - cursor.left;
        for column in (0..values.len()).rev() {
            let is_stored = (start + column).is_multiple_of(across);
            values[column] =
                if is_stored { values[(start + column) / across - start.div_ceil(across)] } else { T::default() };
        }
    }
}

/// A triangle or a square over the T bands has no room for ultraviolet input, nor a triangle for anti-Stokes pairs.
fn warn_of_pairs_left_out(header: &Header, buffer: &Buffer<'_>, slots: &[Slot], report: &Report) {
    let Some(layer) = buffer.matrix_layer(header) else { return };
    let read: HashSet<usize> =
        slots.iter().filter_map(|slot| if let Slot::Channel(index) = *slot { Some(index) } else { None }).collect();
    let mut left_out = layer.channels(Component::Reradiation).iter().flatten().filter(|index| !read.contains(index));
    if let Some(&first) = left_out.next() {
        let (name, count) = (header.channels()[first].name(), 1 + left_out.count());
        report.warn(
            name,
            format!(
                "{count} re-radiation pairs, such as {name}, have no place in the buffer's matrix and were not read"
            ),
        );
    }
}
