//! `sunbeam run`

use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use super::Failure;
use super::compile::{Optimisation, compile};
use super::input::Invocation;
use crate::link::memory::Loaded;
use crate::x64::encode::encode;

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    optimisation: Optimisation,
    #[command(flatten)]
    invocation: Invocation,
}

impl Run {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let code = encode(&compile(self.invocation.file(), self.optimisation)?.1);
        let loaded =
            Loaded::new(&code).map_err(|error| Failure::new(format!("cannot map the program's code: {error}")))?;
        drop(code);
        let arguments = self.invocation.arguments().iter().map(|argument| argument.as_bytes().to_vec());
        Ok(loaded.run(arguments.collect()).into())
    }
}
