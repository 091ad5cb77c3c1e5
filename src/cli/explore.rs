//! `sunbeam explore`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Failure, input, output, report};
use crate::explore;

#[derive(clap::Args)]
pub struct Explore {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The page [default: FILE with the extension .html]
    #[arg(short, long, value_name = "OUT", required_if_eq("file", "-"))]
    output: Option<PathBuf>,
}

impl Explore {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let (source, tree) = input::load(&self.file)?;
        let page = explore::page(&source, &tree).map_err(|error| report::errors(&source, &[error]))?;
        let path = self.output.unwrap_or_else(|| self.file.with_extension("html"));
        output::write(&path, page.as_bytes(), output::Kind::Text, &self.file)?;
        Ok(ExitCode::SUCCESS)
    }
}
