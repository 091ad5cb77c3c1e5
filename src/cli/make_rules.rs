//! `sunbeam make-rules`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Failure, output};

/// The rules that this project's own Makefile includes. `cargo install` installs only the compiler, so it carries them.
const RULES: &[u8] = include_bytes!("../../sunbeam.mk");

#[derive(clap::Args)]
pub struct MakeRules {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl MakeRules {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        self.output.map_or_else(|| output::print(RULES), |path| output::save(&path, RULES, output::Kind::Text))?;
        Ok(ExitCode::SUCCESS)
    }
}
