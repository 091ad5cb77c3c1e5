//! `sunbeam build`

use std::path::PathBuf;
use std::process::ExitCode;

use super::compile::{Optimisation, compile};
use super::{Failure, output};
use crate::link::{elf, nasm};
use crate::x64;

#[derive(clap::Args)]
pub struct Build {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The executable [default: FILE without its extension]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Go by way of the assembly text, nasm and the system's linker
    #[arg(long)]
    nasm: bool,
    #[command(flatten)]
    optimisation: Optimisation,
}

impl Build {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let (source, assembly) = compile(&self.file, self.optimisation)?;
        let bytes = if self.nasm {
            // SAFETY: this command has only one thread.
            unsafe { nasm::executable(&x64::nasm::text(&assembly, &source)) }.map_err(explain)?
        } else {
            elf::executable(&assembly, &x64::encode::encode(&assembly), &source).pieces().concat()
        };
        let path = self.output.unwrap_or_else(|| self.file.with_extension(""));
        output::write(&path, &bytes, output::Kind::Executable, &self.file)?;
        Ok(ExitCode::SUCCESS)
    }
}

fn explain(error: nasm::Error) -> Failure {
    match error {
        nasm::Error::NoNasm => Failure::with_hint(
            "`--nasm` needs nasm 2.14 or later, and it is not installed",
            "install it, as with `apt install nasm` or `dnf install nasm`; without `--nasm`, no other tool is needed",
        ),
        nasm::Error::NoLinker => Failure::with_hint(
            "`--nasm` needs `cc` to link, and it is not installed",
            "install it, as with `apt install gcc`; without `--nasm`, no other tool is needed",
        ),
        nasm::Error::Tool(tool, message) => Failure::new(format!("{tool} failed: {}", message.trim_end())),
        nasm::Error::Scratch(error) => Failure::new(format!("cannot use a temporary folder: {error}")),
    }
}
