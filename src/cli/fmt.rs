//! `sunbeam fmt`

use std::process::ExitCode;

use super::Failure;

pub const HELP: &str = "";

#[derive(clap::Args)]
pub struct Fmt {}

impl Fmt {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        todo!()
    }
}
