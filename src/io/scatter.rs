//! From an uncompressed chunk into a caller's buffers. Only the channels asked for are converted.

use super::tally::Tally;
use super::{Buffer, Slot, spans};
use crate::base::{About, MapItems, Report, Result, bail};
use crate::container::{Line, RawLayout};
use crate::layout::{Component, Header};
use crate::meta::{Channel, Rect, SampleType};
use crate::pixels::convert::{narrow_doubles, narrow_to_halves, narrow_to_integers, widen_halves};
use crate::pixels::{Canvas, GROUP, HalfRow, MemoryType, Patch, Row, SPAN, Span, WideRow};
use std::collections::HashSet;

/// One of the buffers that are filled.
struct TargetBuffer {
    memory_type: MemoryType,
    slots: Vec<Slot>,
}

/// Everything about one read that does not change from chunk to chunk.
pub(super) struct Scatter<'a> {
    channels: &'a [Channel],
    layout: &'a RawLayout,
    tally: &'a Tally,
    /// The pixels that the buffers hold.
    region: Rect,
    canvas: Canvas<'a>,
    targets: Vec<TargetBuffer>,
}

/// One worker's rows.
#[derive(Default)]
pub(super) struct Scratch {
    line: Line,
    rows: Vec<Row>,
    half_rows: Vec<HalfRow>,
}

/// One span of one line of a chunk.
struct ChunkSpan<'a> {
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
        let (mut canvas, mut targets) = (Canvas::default(), Vec::new());
        for (number, buffer) in buffers.iter_mut().enumerate() {
            let slots = buffer.slots(header).about(format_args!("buffer {number}"))?;
            if buffer.is_computed() {
                bail!(Argument, "buffer {number}: weights are for writing, and so are a scale and an addend");
            }
            warn_of_pairs_left_out(header, buffer, &slots, report);
            let memory_type = buffer.samples.memory_type;
            canvas
                .add(&mut buffer.samples, [region.width, region.height, slots.len()])
                .about(format_args!("buffer {number}"))?;
            targets.push(TargetBuffer { memory_type, slots });
        }
        Ok(Self { channels: header.channels(), layout, tally, region, canvas, targets })
    }

    /// For each channel of the part, whether a buffer takes it.
    pub(super) fn wanted_channels(&self) -> Vec<bool> {
        let mut is_wanted = vec![false; self.channels.len()];
        for index in self.targets.iter().flat_map(|target| &target.slots).filter_map(Slot::channel) {
            is_wanted[index] = true;
        }
        is_wanted
    }

    /// Copies the pixels of the region that lie in `chunk` out of its `raw` bytes; zeros if it has none.
    pub(super) fn spread(&self, chunk: Rect, raw: Option<&[u8]>, scratch: &mut Scratch) -> Result<()> {
        let Scratch { line, rows, half_rows } = scratch;
        rows.resize(GROUP, [0.0; SPAN]);
        half_rows.resize(GROUP, [[0; 2]; SPAN]);
        let wanted = chunk.intersection(&self.region);
        let mut patch = self.canvas.patch(Rect { x: wanted.x - self.region.x, y: wanted.y - self.region.y, ..wanted });
        self.layout.each_line(chunk, wanted, line, |y, line| {
            for span in spans(wanted, y) {
                let at = ChunkSpan { span, left: chunk.x, stored: raw.map(|raw| (line, raw)) };
                for (view, target) in self.targets.iter().enumerate() {
                    match target.memory_type {
                        MemoryType::Float => self.fill_floats(view, &at, &mut patch, rows),
                        MemoryType::Half => self.fill_halves(view, &at, &mut patch, half_rows)?,
                        MemoryType::Double | MemoryType::Uint => self.fill_wide(view, &at, &mut patch)?,
                    }
                }
            }
            Ok(())
        })
    }

    /// Where `at` lies in the buffers.
    fn in_buffers(&self, at: &ChunkSpan<'_>) -> Span {
        Span { x: at.span.x - self.region.x, y: at.span.y - self.region.y, ..at.span }
    }

    fn fill_floats(&self, view: usize, at: &ChunkSpan<'_>, patch: &mut Patch<'_>, rows: &mut [Row]) {
        for (first, slots) in (0..).step_by(GROUP).zip(self.targets[view].slots.chunks(GROUP)) {
            slots.iter().zip(&mut *rows).for_each(|(&slot, row)| self.load(slot, at, &mut row[..at.span.len]));
            patch.scatter(view, self.in_buffers(at), first, &rows[..slots.len()]);
        }
    }

    #[inline(never)]
    fn fill_halves(&self, view: usize, at: &ChunkSpan<'_>, patch: &mut Patch<'_>, rows: &mut [HalfRow]) -> Result<()> {
        for (first, slots) in (0..).step_by(GROUP).zip(self.targets[view].slots.chunks(GROUP)) {
            for (&slot, row) in slots.iter().zip(&mut *rows) {
                let row = &mut row[..at.span.len];
                match self.bytes(slot, at) {
                    None => row.fill([0; 2]),
                    Some((channel, bytes)) if channel.sample_type == SampleType::Half => {
                        row.as_flattened_mut()[..bytes.len()].copy_from_slice(bytes);
                        space_out(row, channel, at);
                    }
                    Some((channel, _)) => {
                        let floats = &mut [0.0; SPAN][..row.len()];
                        if channel.sample_type == SampleType::Uint {
                            narrow_doubles(&self.load_wide(slot, at)[..row.len()], true, floats);
                        } else {
                            self.load(slot, at, floats);
                        }
                        self.tally.count(narrow_to_halves(floats, row), channel, at.span, "half")?;
                    }
                }
            }
            patch.scatter(view, self.in_buffers(at), first, &rows[..slots.len()]);
        }
        Ok(())
    }

    /// Fills a buffer of doubles or of integers.
    #[inline(never)]
    fn fill_wide(&self, view: usize, at: &ChunkSpan<'_>, patch: &mut Patch<'_>) -> Result<()> {
        let (target, span) = (&self.targets[view], self.in_buffers(at));
        for (number, &slot) in target.slots.iter().enumerate() {
            let wide = self.load_wide(slot, at);
            if target.memory_type == MemoryType::Double {
                patch.store(view, span, number, &wide);
                continue;
            }
            let mut integers = [0; SPAN];
            let loss = narrow_to_integers(&wide[..span.len], &mut integers);
            patch.store(view, span, number, &integers);
            slot.channel().map_or(Ok(()), |index| self.tally.count(loss, &self.channels[index], at.span, "uint"))?;
        }
        Ok(())
    }

    /// The channel of `slot` and the bytes of its samples in the span, if the chunk has any.
    #[inline]
    fn bytes<'r>(&self, slot: Slot, at: &ChunkSpan<'r>) -> Option<(&Channel, &'r [u8])> {
        let (Slot::Channel(index), Some((line, raw))) = (slot, at.stored) else { return None };
        let channel = &self.channels[index];
        let columns = [0, at.span.len].map_items(|column| match channel.sampling[0] {
            1 => at.span.x - at.left + column,
            across => (at.span.x - at.left + column).div_ceil(across),
        });
        let (row, bytes) = (line.row(index)?, channel.sample_type.bytes());
        Some((channel, &raw[row + columns[0] * bytes..row + columns[1] * bytes]))
    }

    #[inline]
    fn load(&self, slot: Slot, at: &ChunkSpan<'_>, out: &mut [f32]) {
        let Some((channel, bytes)) = self.bytes(slot, at) else { return out.fill(0.0) };
        let words = bytes.as_chunks::<4>().0.iter();
        match channel.sample_type {
            SampleType::Half => widen_halves(bytes.as_chunks().0, out),
            SampleType::Float => out.iter_mut().zip(words).for_each(|(value, &word)| *value = f32::from_le_bytes(word)),
            SampleType::Uint => {
                let integers = words.map(|&word| u32::from_le_bytes(word));
                out.iter_mut().zip(integers.clone()).for_each(|(value, integer)| *value = integer as f32);
                let rounded = integers.filter(|&integer| f64::from(integer as f32) != f64::from(integer));
                self.tally.count_rounded(rounded.count());
            }
        }
        space_out(out, channel, at);
    }

    /// The samples of `slot` as doubles, which hold those of any type exactly.
    fn load_wide(&self, slot: Slot, at: &ChunkSpan<'_>) -> WideRow {
        let (mut wide, mut floats) = ([0.0; SPAN], [0.0; SPAN]);
        match self.bytes(slot, at) {
            Some((channel, bytes)) if channel.sample_type == SampleType::Uint => {
                wide.iter_mut().zip(bytes.as_chunks().0).for_each(|(to, &word)| *to = u32::from_le_bytes(word).into());
                space_out(&mut wide[..at.span.len], channel, at);
            }
            _ => {
                self.load(slot, at, &mut floats[..at.span.len]);
                wide = floats.map(f64::from);
            }
        }
        wide
    }
}

/// Moves the samples of a subsampled channel from the start of `values` to their columns, with zeros between.
#[inline]
fn space_out<T: Copy + Default>(values: &mut [T], channel: &Channel, at: &ChunkSpan<'_>) {
    if let across @ 2.. = channel.sampling[0] {
        let start = at.span.x - at.left;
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
    let read: HashSet<usize> = slots.iter().filter_map(Slot::channel).collect();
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
