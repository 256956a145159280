//! From a caller's buffers into an uncompressed chunk: divide, convert, and add up the preview
//! while the samples are in cache.

use super::plan::PartPlan;
use super::source_buffer::SourceBuffer;
use super::store::SpanWriter;
use super::tally::Tally;
use super::{Buffer, Slot, WriteOptions, spans};
use crate::base::{About, Result, bail, list_some};
use crate::container::Line;
use crate::layout::Component;
use crate::meta::{Rect, SampleType};
use crate::pixels::arithmetic::{Precision, accumulate, round_mantissas};
use crate::pixels::convert::{Loss, narrow_doubles};
use crate::pixels::{MemoryType, Row, SPAN, Span, View, WideRow};

/// Everything about one write that does not change from chunk to chunk.
pub(super) struct Gather<'a> {
    plan: &'a PartPlan,
    tally: &'a Tally,
    /// The pixels that the buffers hold.
    region: Rect,
    sources: Vec<SourceBuffer<'a>>,
    /// Re-radiation channels that no buffer holds.
    zeros: Vec<usize>,
    /// The R, G and B channels of each preview that is generated.
    generated: Vec<[usize; 3]>,
    /// For each channel, the generated preview that it adds to, and its weights there.
    contributions: Vec<Option<(usize, [f32; 3])>>,
    clamp_negative: bool,
}

/// One worker's rows.
#[derive(Default)]
pub(super) struct Scratch {
    line: Line,
    rows: Vec<Row>,
    wide_rows: Vec<WideRow>,
    colors: Vec<[Row; 3]>,
}

impl<'a> Gather<'a> {
    /// Checks that `buffers` give every channel of the part exactly once.
    #[inline(never)]
    pub(super) fn new(
        plan: &'a PartPlan,
        region: Rect,
        buffers: &'a [Buffer<'_>],
        options: &WriteOptions,
        tally: &'a Tally,
    ) -> Result<Self> {
        let (file, channels) = (&plan.file, plan.file.channels());
        let (mut sources, mut is_given) = (Vec::new(), vec![false; channels.len()]);
        for (number, buffer) in buffers.iter().enumerate() {
            let source = SourceBuffer::new(plan, region, buffer, options).about(format_args!("buffer {number}"))?;
            for index in source.slots.iter().filter_map(Slot::channel) {
                if std::mem::replace(&mut is_given[index], true) {
                    bail!(Argument, "buffer {number}: channel {} is given twice", channels[index].name);
                }
            }
            sources.push(source);
        }

        let mut zeros = Vec::new();
        for layer in file.layers() {
            let pairs = || layer.channels(Component::Reradiation).iter().flatten().copied();
            if pairs().any(|index| is_given[index]) {
                zeros.extend(pairs().filter(|&index| !is_given[index]));
            }
        }
        let (mut generated, mut contributions) = (Vec::new(), vec![None; channels.len()]);
        for preview in plan.previews.iter().filter(|preview| preview.channels.iter().all(|&index| !is_given[index])) {
            for &(index, weights) in plan.preview_weights(preview, options)? {
                contributions[index] = Some((generated.len(), weights));
            }
            generated.push(preview.channels);
        }
        zeros.iter().chain(generated.as_flattened()).for_each(|&index| is_given[index] = true);
        if is_given.contains(&false) {
            let missing = channels.iter().zip(&is_given).filter(|channel| !channel.1).map(|channel| channel.0.name());
            bail!(Argument, "no buffer holds the channels {}", list_some(missing));
        }
        Ok(Self {
            plan,
            tally,
            region,
            sources,
            zeros,
            generated,
            contributions,
            clamp_negative: options.preview_clamp_negative,
        })
    }

    /// Writes the pixels of the region that lie in `chunk` into its `raw` bytes.
    pub(super) fn fill(&self, chunk: Rect, raw: &mut [u8], scratch: &mut Scratch) -> Result<()> {
        let Scratch { line, rows, wide_rows, colors } = scratch;
        colors.resize(self.generated.len(), [[0.0; SPAN]; 3]);
        let wanted = chunk.intersection(&self.region);
        self.plan.layout.each_line(chunk, wanted, line, |y, line| {
            for span in spans(wanted, y) {
                colors.iter_mut().flatten().for_each(|row| row[..span.len].fill(0.0));
                let mut writer = SpanWriter { plan: self.plan, span, left: chunk.x, line, raw, colors };
                for source in &self.sources {
                    match source.is_narrow() {
                        true => self.store_floats(source, &mut writer, rows)?,
                        false => self.store_doubles(source, &mut writer, wide_rows)?,
                    }
                }
                for &index in &self.zeros {
                    writer.store(index, &mut [0.0; SPAN][..span.len]);
                }
                self.store_previews(&mut writer);
            }
            Ok(())
        })
    }

    /// Stores a span from memory of halves or floats.
    fn store_floats(&self, source: &SourceBuffer<'a>, writer: &mut SpanWriter<'_>, rows: &mut Vec<Row>) -> Result<()> {
        source.each_channel(writer.span, self.region, rows, View::gather, |index, values| {
            self.add_to_preview(index, values, writer);
            self.round(index, values);
            let loss = writer.store(index, values);
            self.count(loss, index, source, writer.span)
        })
    }

    /// Stores a span from memory of doubles or integers, so that each sample is rounded only once.
    #[inline(never)]
    fn store_doubles(
        &self,
        source: &SourceBuffer<'a>,
        writer: &mut SpanWriter<'_>,
        rows: &mut Vec<WideRow>,
    ) -> Result<()> {
        let narrow = &mut [0.0; SPAN][..writer.span.len];
        source.each_channel(writer.span, self.region, rows, View::gather_wide, |index, wide| {
            let sample_type = self.plan.file.channels()[index].sample_type;
            let rounds_again = sample_type == SampleType::Half || self.precision(index).is_some();
            let too_large = narrow_doubles(wide, rounds_again, narrow);
            if sample_type == SampleType::Float && source.memory_type() == MemoryType::Uint {
                let pairs = wide.iter().zip(&*narrow);
                self.tally.count_rounded(pairs.filter(|&(&wide, &narrow)| wide != f64::from(narrow)).count());
            }
            self.add_to_preview(index, narrow, writer);
            self.round(index, narrow);
            let loss = match sample_type {
                SampleType::Uint => writer.store_integers(index, wide),
                _ => Some(writer.store(index, narrow))
                    .filter(|loss| loss.misfits >= too_large.misfits)
                    .unwrap_or(too_large),
            };
            let first = loss.first.map(|(column, _)| (column, wide[column]));
            self.count(Loss { first, ..loss }, index, source, writer.span)
        })
    }

    fn add_to_preview(&self, index: usize, values: &[f32], writer: &mut SpanWriter<'_>) {
        if let Some((preview, weights)) = self.contributions[index] {
            accumulate(values, weights, &mut writer.colors[preview]);
        }
    }

    /// The rounding of a channel that comes from a buffer. A preview that is given stays exact.
    fn precision(&self, index: usize) -> Option<Precision> {
        let storage = self.plan.storage[index];
        storage.precision.filter(|_| !storage.is_preview)
    }

    fn round(&self, index: usize, values: &mut [f32]) {
        if let Some(precision) = self.precision(index) {
            round_mantissas(values, precision);
        }
    }

    #[inline]
    fn count(&self, loss: Loss, index: usize, source: &SourceBuffer<'_>, span: Span) -> Result<()> {
        if loss == Loss::default() {
            return Ok(());
        }
        let (channel, storage) = (&self.plan.file.channels()[index], self.plan.storage[index]);
        if storage.is_preview && source.is_verbatim {
            self.tally.count_preview(loss);
            return Ok(());
        }
        let into =
            if storage.through_half { "half, through which DWA passes color" } else { channel.sample_type.name() };
        self.tally.count(loss, channel, span, into)
    }

    fn store_previews(&self, writer: &mut SpanWriter<'_>) {
        for (preview, channels) in self.generated.iter().enumerate() {
            for (color, &index) in channels.iter().enumerate() {
                let mut row = writer.colors[preview][color];
                let values = &mut row[..writer.span.len];
                if self.clamp_negative {
                    values.iter_mut().for_each(|value| *value = if *value < 0.0 { 0.0 } else { *value });
                }
                if let Some(precision) = self.plan.storage[index].precision {
                    round_mantissas(values, precision);
                }
                self.tally.count_preview(writer.store(index, values));
            }
        }
    }
}
