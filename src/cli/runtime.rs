//! `sunbeam runtime`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Failure, output};
use crate::link::nasm::RUNTIME_OBJECT;

#[derive(clap::Args)]
pub struct Runtime {
    /// The file to write
    #[arg(short, long, value_name = "OUT", default_value = "sunbeam-runtime.o")]
    output: PathBuf,
}

impl Runtime {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        output::save(&self.output, RUNTIME_OBJECT, output::Kind::Object)?;
        Ok(ExitCode::SUCCESS)
    }
}
