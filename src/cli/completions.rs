//! `sunbeam completions`

use std::process::ExitCode;

use clap::{Command, CommandFactory};
use clap_complete::Shell;

use super::{Arguments, Failure, output};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let mut command = Arguments::command();
        command.build();
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut without_hidden(&command), "sunbeam", &mut script);
        output::print(&script)?;
        Ok(ExitCode::SUCCESS)
    }
}

/// The scripts would offer even what is only for the make rules and the harness.
fn without_hidden(built: &Command) -> Command {
    Command::new(&*built.get_name().to_owned().leak())
        .about(built.get_about().cloned().unwrap_or_default())
        .version(env!("CARGO_PKG_VERSION"))
        .disable_help_flag(true)
        .disable_version_flag(true)
        .disable_help_subcommand(true)
        .args(built.get_arguments().filter(|argument| !argument.is_hide_set()).cloned())
        .subcommands(built.get_subcommands().filter(|command| !command.is_hide_set()).map(without_hidden))
}
