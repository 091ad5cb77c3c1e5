//! The command line: one file a command. Files, terminals and exit statuses are dealt with here and nowhere else.

mod asm;
mod build;
mod check;
mod compile;
mod failure;
mod input;
mod interp;
mod output;
mod repl;
mod report;
mod run;
mod style;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use crate::runtime::allocator::EndsCleanly;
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
    /// Compile a program to machine code in memory, and run it
    Run(run::Run),
    /// Write a stand-alone executable
    Build(build::Build),
    /// Print the NASM assembly
    Asm(asm::Asm),
    /// Report errors and warnings, and run nothing
    Check(check::Check),
    /// Run a program by the reference interpreter
    Interp(interp::Interp),
    /// Compile and run entries one by one, as they are typed
    Repl(repl::Repl),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    crate::stack::report_refusals();
    let outcome = match Arguments::parse().command {
        Command::Run(command) => command.execute(),
        Command::Build(command) => command.execute(),
        Command::Asm(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Interp(command) => command.execute(),
        Command::Repl(command) => command.execute(),
    };
    outcome.unwrap_or_else(Failure::report)
}
