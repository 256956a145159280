//! Counts what conversions could not keep, and reports it once.

use crate::base::{Report, Result, bail};
use crate::meta::Channel;
use crate::pixels::Span;
use crate::pixels::convert::Loss;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub(super) struct Tally {
    /// Whether a value that does not fit is clamped, and not an error.
    pub clamp: bool,
    clamped: AtomicU64,
    flushed: AtomicU64,
    saturated: AtomicU64,
    rounded: AtomicU64,
}

impl Tally {
    pub(super) fn new(clamp: bool) -> Self {
        Self { clamp, ..Self::default() }
    }

    /// Counts the loss of putting `span` of `channel` into the type `into`, or fails.
    #[inline]
    pub(super) fn count(&self, loss: Loss, channel: &Channel, span: Span, into: &str) -> Result<()> {
        if let Some((column, value)) = loss.first {
            if !self.clamp {
                let (name, x, y) = (&channel.name, span.x + column, span.y);
                bail!(
                    Overflow,
                    "channel {name}: the value {value:?} at pixel ({x}, {y}) does not fit in {into}; use a wider type, or the clamp option"
                );
            }
            self.clamped.fetch_add(loss.misfits, Relaxed);
        }
        if loss.flushed > 0 {
            self.flushed.fetch_add(loss.flushed, Relaxed);
        }
        Ok(())
    }

    /// Counts the loss of a preview, which never fails a write.
    pub(super) fn count_preview(&self, loss: Loss) {
        if loss.misfits > 0 {
            self.saturated.fetch_add(loss.misfits, Relaxed);
        }
    }

    /// Counts integers that a float holds only roughly.
    pub(super) fn count_rounded(&self, count: usize) {
        self.rounded.fetch_add(count as u64, Relaxed);
    }

    pub(super) fn report(&self, report: &Report) {
        report.add_clamped(self.clamped.load(Relaxed));
        let counts = [
            (&self.flushed, "samples were too small for half and became zero; float keeps them"),
            (&self.saturated, "samples of the RGB preview saturate at 65504, the largest half; a lower EV avoids that"),
            (&self.rounded, "uint samples were rounded to fit in a float; uint keeps them"),
        ];
        for (count, what) in counts {
            let count = count.load(Relaxed);
            report.warn_of(count, "", format!("{count} {what}"));
        }
    }
}
