//! Puts the rows of channels into an uncompressed chunk, each in the type that the file has for it.

use super::plan::PartPlan;
use crate::container::Line;
use crate::meta::SampleType;
use crate::pixels::convert::{Loss, narrow_to_halves, narrow_to_integers};
use crate::pixels::{Row, SPAN, Span};

/// Writes the samples of one span of one line into a chunk.
pub(super) struct SpanWriter<'a> {
    pub plan: &'a PartPlan,
    /// In the pixels of the level.
    pub span: Span,
    /// The chunk's first column.
    pub left: usize,
    pub line: &'a Line,
    pub raw: &'a mut [u8],
    pub colors: &'a mut [[Row; 3]],
}

impl SpanWriter<'_> {
    /// Puts a span of one channel into the chunk, clamping what does not fit.
    #[inline]
    pub(super) fn store(&mut self, index: usize, values: &mut [f32]) -> Loss {
        match self.plan.file.channels()[index].sample_type {
            SampleType::Half => {
                let (values, bytes) = self.place(index, values);
                narrow_to_halves(values, bytes.as_chunks_mut().0)
            }
            SampleType::Float => {
                let loss =
                    if self.plan.storage[index].through_half { clamp_to_half_range(values) } else { Loss::default() };
                let (values, bytes) = self.place(index, values);
                bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = value.to_le_bytes());
                loss
            }
            SampleType::Uint => {
                let mut wide = [0.0; SPAN];
                wide.iter_mut().zip(&*values).for_each(|(wide, &value)| *wide = value.into());
                self.store_integers(index, &wide[..values.len()])
            }
        }
    }

    pub(super) fn store_integers(&mut self, index: usize, values: &[f64]) -> Loss {
        let mut integers = [0; SPAN];
        let loss = narrow_to_integers(values, &mut integers);
        let (integers, bytes) = self.place(index, &mut integers[..values.len()]);
        bytes.as_chunks_mut().0.iter_mut().zip(integers).for_each(|(bytes, integer)| *bytes = integer.to_le_bytes());
        loss
    }

    /// Those of `values` that the channel stores, and their bytes in the chunk.
    #[inline]
    fn place<'v, 'r, T: Copy>(&'r mut self, index: usize, values: &'v mut [T]) -> (&'v [T], &'r mut [u8]) {
        let channel = &self.plan.file.channels()[index];
        let Some(row) = self.line.row(index) else { return (&[], &mut []) };
        let (mut column, mut count) = (self.span.x - self.left, values.len());
        if let across @ 2.. = channel.sampling[0] {
            let stored = (column.next_multiple_of(across) - column..count).step_by(across);
            (column, count) = (column.div_ceil(across), stored.len());
            stored.enumerate().for_each(|(to, from)| values[to] = values[from]);
        }
        let bytes = channel.sample_type.bytes();
        (&values[..count], &mut self.raw[row + column * bytes..][..count * bytes])
    }
}

fn clamp_to_half_range(values: &mut [f32]) -> Loss {
    let loss = narrow_to_halves(values, &mut [[0; 2]; SPAN]);
    values.iter_mut().filter(|value| value.is_finite()).for_each(|value| *value = value.clamp(-65504.0, 65504.0));
    Loss { flushed: 0, ..loss }
}
