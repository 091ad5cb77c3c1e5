//! `sunbeam lsp`

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::failure::reason;
use super::{Failure, streams};
use crate::lsp::{self, Ending};
use crate::runtime::os::transfer::write_all;

pub const HELP: &str = "\
An editor starts this, and speaks to it on standard input and output. It runs none of your code.
The manual's page on editors has the lines to paste for Neovim, Helix and VS Code.";

#[derive(clap::Args)]
pub struct Lsp {
    /// Some editors always pass this, though there is no other way to speak.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        if io::stdin().is_terminal() {
            streams::tell(b"Waiting for an editor's messages; see `sunbeam lsp --help`. Ctrl-D ends this.\n");
        }
        match lsp::serve(streams::Input, |bytes| write_all(libc::STDOUT_FILENO, bytes)) {
            Ok(Ending::AfterShutdown) => Ok(ExitCode::SUCCESS),
            Ok(Ending::Abrupt) => Ok(ExitCode::FAILURE),
            Err(error) => Err(Failure::new(format!("cannot reach the editor: {}", reason(&error)))),
        }
    }
}
