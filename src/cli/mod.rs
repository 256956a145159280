//! The `spectral-exr` command, with the pictures, plots and comparisons that only it makes.

mod commands;
mod compare;
mod interrupt;
mod options;
mod picture;
mod plot;
mod terminal;

use crate::base::{panics, steers_terminal};
use clap::Parser;
use clap::error::ErrorKind;
use commands::Command;
use std::process::ExitCode;
use terminal::{Terminal, printable};

/// Reads, writes and inspects spectral, polarized and bi-spectral OpenEXR images.
#[derive(Parser)]
#[command(name = "spectral-exr", version)]
#[command(
    after_help = "Each command has an example in its own --help.\nExit status: 0 for success, 1 for a failure, 2 for wrong usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: options::Global,
}

/// Prints the help, or what is wrong with the arguments, and exits.
fn refuse(error: &clap::Error) -> ! {
    // The message quotes arguments, and a shell's pattern makes those out of anyone's file names.
    let words = || std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    if error.use_stderr() && words().any(|word| word.contains(steers_terminal)) {
        let escaped = Arguments::try_parse_from(words().map(|word| printable(&word))).err();
        let message = escaped.map_or_else(|| printable(&error.to_string()), |error| error.to_string());
        eprintln!("{}", message.trim_end());
        std::process::exit(error.exit_code());
    }
    error.exit()
}

/// Runs the command with the arguments of the process.
pub fn run() -> ExitCode {
    let Arguments { command, global } = Arguments::try_parse().unwrap_or_else(|error| refuse(&error));
    if let Command::Plot(plot) = &command
        && let Err(cause) = plot.options().check()
    {
        refuse(&clap::Error::raw(ErrorKind::ArgumentConflict, format!("{cause}\n")));
    }
    panics::silence();
    let terminal = Terminal::new(global);
    terminal.interrupt.install();
    let outcome = panics::catch(|| command.run(&terminal));
    terminal.close(outcome.as_ref().err());
    if matches!(outcome, Ok(true)) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
