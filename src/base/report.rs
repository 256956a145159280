//! Warnings and counts from calls that succeed.

use super::panics::lock;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

/// How much an [`Entry`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Legal, but worth a look.
    Note,
    /// The call went on, and its result may not be what was wanted.
    Warning,
    /// The file breaks a rule of the spectral layout.
    Violation,
}

/// One finding.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// How much it matters.
    pub severity: Severity,
    /// The channel, attribute or layer concerned; empty for the whole file.
    pub subject: String,
    /// A sentence that stands alone.
    pub message: String,
    /// How many samples or pixels are concerned; zero where nothing is counted.
    pub count: u64,
}

impl Entry {
    pub(crate) fn new(severity: Severity, subject: &str, message: impl Into<String>) -> Self {
        Self { severity, subject: subject.to_owned(), message: message.into(), count: 0 }
    }

    pub(crate) fn counting(self, count: u64) -> Self {
        Self { count, ..self }
    }
}

#[derive(Debug, Default)]
struct Contents {
    entries: Vec<Entry>,
    /// The same entries, so that a repeated one is recognized without a scan.
    seen: HashSet<Entry>,
    clamped: u64,
}

/// Collects findings from any thread. Clones share one list.
#[derive(Clone, Debug, Default)]
pub struct Report(Arc<Mutex<Contents>>);

impl Report {
    /// Further entries are dropped, so that a report that is reused for a long job does not grow without bound.
    const CAPACITY: usize = 10_000;

    /// The findings so far, oldest first.
    pub fn entries(&self) -> Vec<Entry> {
        lock(&self.0).entries.clone()
    }

    pub(crate) fn len(&self) -> usize {
        lock(&self.0).entries.len()
    }

    pub(crate) fn entry(&self, index: usize) -> Option<Entry> {
        lock(&self.0).entries.get(index).cloned()
    }

    /// How many of the caller's samples were clamped to fit their type.
    pub fn clamped_samples(&self) -> u64 {
        lock(&self.0).clamped
    }

    /// Forgets every finding and count.
    pub fn clear(&self) {
        *lock(&self.0) = Contents::default();
    }

    /// Adds `entry`, unless the same one is there already.
    pub(crate) fn add(&self, entry: Entry) {
        let Contents { entries, seen, .. } = &mut *lock(&self.0);
        if entries.len() < Self::CAPACITY && seen.insert(entry.clone()) {
            entries.push(entry);
        }
    }

    pub(crate) fn warn(&self, subject: &str, message: impl Into<String>) {
        self.add(Entry::new(Severity::Warning, subject, message));
    }

    /// Warns of `count` samples or pixels, unless there are none.
    pub(crate) fn warn_of(&self, count: u64, subject: &str, message: String) {
        if count > 0 {
            self.add(Entry::new(Severity::Warning, subject, message).counting(count));
        }
    }

    pub(crate) fn add_clamped(&self, count: u64) {
        lock(&self.0).clamped += count;
        self.warn_of(count, "", format!("{count} samples did not fit their type and were clamped"));
    }
}

/// Adds a warning that is about no one channel or attribute: `warning!(report, "band {band} is empty")`.
macro_rules! warning {
    ($report:expr, $($message:tt)+) => {
        $report.warn("", format!($($message)+))
    };
}

/// As [`warning!`], for a note.
macro_rules! note {
    ($report:expr, $($message:tt)+) => {
        $report.add($crate::base::Entry::new($crate::base::Severity::Note, "", format!($($message)+)))
    };
}

pub(crate) use {note, warning};
