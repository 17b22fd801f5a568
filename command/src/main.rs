//! The `pvl` command.

#![forbid(unsafe_code)]

mod analysis;
mod commands;
mod failure;
mod formats;
mod output;
mod paper;
mod plot;
mod progress;
mod report;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let Err(failure) = commands::Command::parse().run() else {
        return ExitCode::SUCCESS;
    };
    // If standard error is closed too, only the status is left to tell.
    let _ = writeln!(io::stderr(), "error: {failure}");
    failure.exit_code()
}
