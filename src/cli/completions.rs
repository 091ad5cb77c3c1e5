//! `sunbeam completions`

use std::process::ExitCode;

use clap::CommandFactory;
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
        clap_complete::generate(self.shell, &mut command, "sunbeam", &mut script);
        output::print(&script)?;
        Ok(ExitCode::SUCCESS)
    }
}
