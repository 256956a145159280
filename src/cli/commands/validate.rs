//! `validate`: lists what is wrong or odd in a file.

use crate::base::{Report, Result, Severity};
use crate::cli::terminal::{Terminal, printable};
use crate::io::ReadOptions;
use crate::ops::validate;
use clap::Args;
use std::path::{Path, PathBuf};

/// List each departure from the layout, and odd samples; status 1 if a rule is broken
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr validate render.exr")]
pub(in crate::cli) struct Validate {
    /// Spectral OpenEXR files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check the header and not the samples
    #[arg(long)]
    header_only: bool,
}

impl Validate {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<bool> {
        Ok(terminal.each_file(&self.files, &mut |file| self.check(file, terminal)))
    }

    fn check(&self, file: &Path, terminal: &Terminal) -> Result<bool> {
        let options =
            ReadOptions { header_only: self.header_only, report: Report::default(), ..terminal.read_options() };
        let outcome = validate(file, &options);
        for entry in options.report.entries() {
            match entry.severity {
                Severity::Violation => terminal.print(&format!("broken rule: {}\n", printable(&entry.message)))?,
                Severity::Note => terminal.print(&format!("note: {}\n", printable(&entry.message)))?,
                Severity::Warning => terminal.report.add(entry),
            }
        }
        let broken = outcome?;
        let verdict = match broken {
            0 => "conforms to the spectral layout 1.0".to_owned(),
            1 => "breaks 1 rule of the spectral layout".to_owned(),
            _ => format!("breaks {broken} rules of the spectral layout"),
        };
        terminal.print(&format!("{} {verdict}\n", printable(&file.to_string_lossy())))?;
        Ok(broken == 0)
    }
}
