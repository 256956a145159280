//! What a command shows: its output, its warnings and its progress.

use super::interrupt::Interrupt;
use super::options::Global;
use crate::base::{Error, Progress, Report, Result, Severity, steers_terminal};
use crate::io::{ReadOptions, WriteOptions};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// `text` with everything that could steer a terminal written as an escape.
pub(super) fn printable(text: &str) -> String {
    text.chars().fold(String::new(), |mut safe, letter| {
        if steers_terminal(letter) {
            safe.extend(letter.escape_default())
        } else {
            safe.push(letter)
        }
        safe
    })
}

/// `text` as one cell of a CSV table. An apostrophe goes before what a spreadsheet would run as a formula.
pub(super) fn cell(text: &str) -> String {
    let mut text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// The shortest text that reads back as exactly `value`, in a double as well as in a float.
pub(super) fn number(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

pub(super) struct Terminal {
    pub global: Global,
    /// Is printed to standard error when the command ends.
    pub report: Report,
    pub interrupt: Interrupt,
    /// Draws only on a terminal.
    bar: ProgressBar,
}

impl Terminal {
    const STEPS: u64 = 1000;

    pub(super) fn new(global: Global) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {eta}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(Self::STEPS).with_style(style);
        Self { global, report: Report::default(), interrupt: Interrupt::default(), bar }
    }

    /// Moves the bar, once the work has shown itself to be long, and cancels the work after an interrupt.
    pub(super) fn progress(&self) -> Progress {
        let (bar, interrupt, start) = (self.bar.clone(), self.interrupt.clone(), Instant::now());
        Progress::new(move |fraction| {
            if start.elapsed() > Duration::from_millis(100) {
                bar.set_position((fraction * Self::STEPS as f64) as u64);
            }
            !interrupt.is_pending()
        })
    }

    pub(super) fn read_options(&self) -> ReadOptions {
        let Global { threads, strict, allow_incomplete, .. } = self.global;
        ReadOptions {
            threads,
            strict,
            allow_incomplete,
            limits: self.global.limits(),
            report: self.report.clone(),
            progress: self.progress(),
            ..ReadOptions::default()
        }
    }

    pub(super) fn write_options(&self) -> WriteOptions {
        WriteOptions {
            threads: self.global.threads,
            report: self.report.clone(),
            progress: self.progress(),
            ..WriteOptions::default()
        }
    }

    /// Writes to standard output. Text from a file must have been made [`printable`].
    pub(super) fn print(&self, text: &str) -> Result<()> {
        self.bar.finish_and_clear();
        match std::io::stdout().lock().write_all(text.as_bytes()) {
            // Whoever reads has seen enough, as `head` does.
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(|cause| Error::from(cause).about("standard output")),
        }
    }

    /// Writes JSON to standard output, with escapes for what JSON leaves bare and a terminal obeys.
    pub(super) fn print_json(&self, value: &serde_json::Value) -> Result<()> {
        let mut text = String::new();
        for letter in format!("{value:#}\n").chars() {
            match letter != '\n' && steers_terminal(letter) {
                true => text += &format!("\\u{:04x}", u32::from(letter)),
                false => text.push(letter),
            }
        }
        self.print(&text)
    }

    /// Runs `work` on each of several files, and says whether it gave true for all. One that fails does not stop the
    /// rest, and its warnings come before the next file's output.
    pub(super) fn each_file(&self, files: &[PathBuf], work: &mut dyn FnMut(&Path) -> Result<bool>) -> bool {
        let mut all = true;
        for file in files {
            self.bar.reset();
            let outcome = work(file);
            self.close(outcome.as_ref().err());
            self.report.clear();
            all &= outcome.unwrap_or(false);
        }
        all
    }

    /// Prints the report and the error, if there is one. After an interrupt it ends the process instead.
    pub(super) fn close(&self, error: Option<&Error>) {
        self.bar.finish_and_clear();
        self.interrupt.raise();
        let entries = self
            .report
            .entries()
            .into_iter()
            .map(|entry| (if entry.severity == Severity::Note { "note" } else { "warning" }, entry.message));
        for (label, message) in entries.chain(error.map(|error| ("error", error.to_string()))) {
            // There is nowhere left to report a failure to.
            let _ = writeln!(std::io::stderr(), "{label}: {}", printable(&message));
        }
    }
}
