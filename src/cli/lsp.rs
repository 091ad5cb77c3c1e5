//! `sunbeam lsp`

use std::process::ExitCode;

use super::Failure;

pub const HELP: &str = "";

#[derive(clap::Args)]
pub struct Lsp {}

impl Lsp {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        todo!()
    }
}
