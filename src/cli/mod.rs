//! The command line: one file a command. Files, terminals and exit statuses are dealt with here and nowhere else.

mod check;
mod failure;
mod input;
mod interp;
mod output;
mod report;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;

/// Compiles Sunbeam programs to x86-64
#[derive(Parser)]
#[command(name = "sunbeam", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors and warnings, and run nothing
    Check(check::Check),
    /// Run a program by the reference interpreter
    Interp(interp::Interp),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Check(command) => command.execute(),
        Command::Interp(command) => command.execute(),
    };
    outcome.unwrap_or_else(Failure::report)
}
