//! `sunbeam asm`

use std::path::PathBuf;
use std::process::ExitCode;

use super::compile::Optimisation;
use super::{Failure, input, output, report};
use crate::{ir, x64};

#[derive(clap::Args)]
pub struct Asm {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print the program as it is after this stage
    #[arg(long, value_name = "STAGE")]
    emit: Option<String>,
    #[command(flatten)]
    optimisation: Optimisation,
}

impl Asm {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let (source, tree) = input::load(&self.file)?;
        let mut stage_text: Option<String> = None;
        let assembly = crate::back_end(&source, tree, self.optimisation.level(), &mut |stage, program| {
            if self.emit.as_deref() == Some(stage) {
                stage_text = Some(ir::print(program, &source));
            }
        });
        let assembly = assembly.map_err(|error| report::errors(&source, &[error]))?;
        let text = stage_text.unwrap_or_else(|| x64::nasm::text(&assembly, &source));
        match &self.output {
            Some(path) => output::write(path, text.as_bytes(), output::Kind::Text, &self.file)?,
            None => output::print(text.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
