//! `sunbeam make-rules`, and the question that those rules ask.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::imported::with_imports;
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

// Succeeds if nothing that goes into a target is newer than it. As a doc comment, this would show in completions.
#[derive(clap::Args)]
pub struct UpToDate {
    target: PathBuf,
    source: PathBuf,
    compiler: PathBuf,
}

impl UpToDate {
    pub fn execute(self) -> ExitCode {
        let date = |file: &Path| fs::metadata(file).and_then(|file| file.modified()).ok();
        let made = date(&self.target);
        let is_older = |input: &PathBuf| date(input).is_some_and(|changed| Some(changed) <= made);
        if is_older(&self.compiler) && with_imports([self.source]).iter().all(is_older) {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }
}
