//! The command line: one file a command. Files, terminals and exit statuses are dealt with here and nowhere else.

mod asm;
mod build;
mod check;
mod compile;
mod completions;
mod explore;
mod failure;
mod fmt;
mod help;
mod imported;
mod input;
mod interp;
mod interruption;
mod lsp;
mod make_rules;
mod output;
mod repl;
mod report;
mod run;
mod runtime;
mod streams;
mod style;
mod test;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use crate::pool::Pool;
use failure::Failure;
pub use streams::hold_closed_streams;

/// Compiles Sunbeam programs to x86-64
#[derive(Parser)]
#[command(name = "sunbeam", version, styles = style::HELP, after_help = help::SUNBEAM)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

// Deferring spares each start the work of describing the other commands' options.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Compile a program to machine code in memory, and run it
    #[command(after_help = help::RUN)]
    Run(run::Run),
    /// Write a stand-alone executable
    #[command(after_help = help::BUILD)]
    Build(build::Build),
    /// Print the NASM assembly
    #[command(after_help = help::ASM)]
    Asm(asm::Asm),
    /// Write a page of source and assembly side by side
    #[command(after_help = help::EXPLORE)]
    Explore(explore::Explore),
    /// Report errors and warnings, and run nothing
    #[command(after_help = help::CHECK)]
    Check(check::Check),
    /// Lay out source files in the one style
    #[command(after_help = fmt::HELP)]
    Fmt(fmt::Fmt),
    /// Serve an editor by the Language Server Protocol
    #[command(after_help = lsp::HELP)]
    Lsp(lsp::Lsp),
    /// Run a program by the reference interpreter
    #[command(after_help = help::INTERP)]
    Interp(interp::Interp),
    /// Compile and run entries one by one, as they are typed
    #[command(after_help = help::REPL)]
    Repl(repl::Repl),
    /// Run programs, and compare what they do with what is expected
    #[command(after_help = help::TEST)]
    Test(test::Test),
    /// Write the object file that the assembly links with
    #[command(after_help = help::RUNTIME)]
    Runtime(runtime::Runtime),
    /// Print make's rules for `x`, `x.run` and `x.s`
    #[command(after_help = help::MAKE_RULES)]
    MakeRules(make_rules::MakeRules),
    #[command(hide = true)]
    UpToDate(make_rules::UpToDate),
    /// Print a script that completes commands in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions(completions::Completions),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    crate::stack::report_refusals();
    // SAFETY: neither call installs any code.
    unsafe {
        // A write past `ulimit -f` then fails, and does not end the process.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        // A parent may have left this ignored, and then no child's status could be had.
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
    crate::stack::with_room(|| execute(std::env::args_os()))
}

/// Runs a command line, whose first word is the program's name.
pub fn execute(words: impl IntoIterator<Item = impl Into<std::ffi::OsString> + Clone>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(misuse) if misuse.use_stderr() => return Failure::Misuse(help::with_tip(misuse)).report(),
        Err(help) => {
            return output::print_styled(&help.render().ansi().to_string())
                .map_or_else(Failure::report, |()| ExitCode::SUCCESS);
        }
    };
    let outcome = match arguments.command {
        Command::Run(command) => command.execute(),
        Command::Build(command) => command.execute(),
        Command::Asm(command) => command.execute(),
        Command::Explore(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Fmt(command) => command.execute(),
        Command::Lsp(command) => command.execute(),
        Command::Interp(command) => command.execute(),
        Command::Repl(command) => command.execute(),
        Command::Test(command) => command.execute(),
        Command::Runtime(command) => command.execute(),
        Command::MakeRules(command) => command.execute(),
        Command::UpToDate(command) => Ok(command.execute()),
        Command::Completions(command) => command.execute(),
    };
    outcome.unwrap_or_else(Failure::report)
}
