//! What every long operation needs from its caller, whatever it does.

use super::{Limits, Progress, Report};

/// The threads, limits, report and progress of one call. The public option structs fill it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// Threads to use, the caller's included. Zero is every available core.
    pub threads: usize,
    pub limits: Limits,
    /// Whether a value that does not fit its type is clamped and counted. If not, it is an error.
    pub clamp: bool,
    pub report: Report,
    pub progress: Progress,
}

impl Context {
    /// The context of a step that is `length` of a `total`, after `before` is done.
    pub(crate) fn step(&self, before: u64, length: u64, total: u64) -> Self {
        Self { progress: self.progress.step(before, length, total), ..self.clone() }
    }

    /// The context of a step whose progress is told by another, such as a read that feeds a write.
    pub(crate) fn without_progress(&self) -> Self {
        Self { progress: Progress::default(), ..self.clone() }
    }
}
