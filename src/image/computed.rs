//! Puts quantities that are computed for each pixel, such as colors, into a caller's memory.

use crate::base::{Context, Jobs, Pool, Report, Result, alloc, bail};
use crate::meta::Rect;
use crate::pixels::convert::{narrow_doubles, narrow_to_halves};
use crate::pixels::{Canvas, MemoryType, Patch, SPAN, Samples, Span};
use std::sync::atomic::{AtomicU64, Ordering};

/// A caller's memory, checked to hold `slots` numbers for each pixel of a rectangle.
pub(super) struct ComputedOutput<'a> {
    canvas: Canvas<'a>,
    memory_type: MemoryType,
    width: usize,
    slots: usize,
    saturated: AtomicU64,
}

impl<'a> ComputedOutput<'a> {
    pub(super) fn new(samples: &'a mut Samples<'_>, rect: Rect, slots: usize) -> Result<Self> {
        let memory_type = samples.memory_type;
        if memory_type == MemoryType::Uint {
            bail!(Argument, "the buffer must be half, float or double, not uint");
        }
        if let Some(stated) = samples.slots.filter(|&stated| stated != slots) {
            bail!(Argument, "the buffer has {stated} samples per pixel where {slots} are called for");
        }
        let mut canvas = Canvas::default();
        canvas.add(samples, [rect.width, rect.height, slots])?;
        Ok(Self { canvas, memory_type, width: rect.width, slots, saturated: AtomicU64::new(0) })
    }

    /// Fills `rows` from `compute`, which gets a column, a row that counts from the first of `rows`, and
    /// the pixel's slots. It reads `inputs` floats for each pixel, which decides how many threads are worth starting.
    pub(super) fn fill(
        &self,
        rows: std::ops::Range<usize>,
        inputs: usize,
        context: &Context,
        compute: &(dyn Fn(usize, usize, &mut [f64]) + Sync),
    ) -> Result<()> {
        Jobs::new(context, rows.len(), 4 * (self.width * inputs) as u64).run(
            &Pool::default(),
            |scratch: &mut Vec<f64>, row| {
                let y = rows.start + row;
                let mut patch = self.canvas.patch(Rect { x: 0, y, width: self.width, height: 1 });
                for x in (0..self.width).step_by(SPAN) {
                    let span = Span { x, y, len: SPAN.min(self.width - x) };
                    let pixels = alloc::scratch(scratch, span.len * self.slots)?;
                    (x..).zip(pixels.chunks_exact_mut(self.slots)).for_each(|(x, pixel)| compute(x, row, pixel));
                    let mut values = [0.0; SPAN];
                    for slot in 0..self.slots {
                        values
                            .iter_mut()
                            .zip(pixels.chunks_exact(self.slots))
                            .for_each(|(value, pixel)| *value = pixel[slot]);
                        self.store(&mut patch, span, slot, &values[..span.len]);
                    }
                }
                Ok(())
            },
        )
    }

    fn store(&self, patch: &mut Patch<'_>, span: Span, slot: usize, values: &[f64]) {
        if self.memory_type == MemoryType::Double {
            return patch.store(0, span, slot, values);
        }
        let (is_half, mut floats, mut halves) = (self.memory_type == MemoryType::Half, [0.0; SPAN], [[0; 2]; SPAN]);
        let mut loss = narrow_doubles(values, is_half, &mut floats);
        if is_half {
            loss = narrow_to_halves(&floats[..span.len], &mut halves);
            patch.store(0, span, slot, &halves.map(u16::from_le_bytes));
        } else {
            patch.store(0, span, slot, &floats);
        }
        if loss.misfits > 0 {
            self.saturated.fetch_add(loss.misfits, Ordering::Relaxed);
        }
    }

    /// Reports the values that were too large for the caller's type, and stopped at its largest.
    pub(super) fn finish(self, report: &Report) {
        report.add_clamped(self.saturated.into_inner());
    }
}
