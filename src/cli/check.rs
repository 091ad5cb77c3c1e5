//! `sunbeam check`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Failure, input};

#[derive(clap::Args)]
pub struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,
}

impl Check {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        input::load(&self.file)?;
        Ok(ExitCode::SUCCESS)
    }
}
