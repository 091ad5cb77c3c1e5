//! `sunbeam build`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::compile::{Optimisation, compile};
use super::failure::{reason, shown};
use super::input::is_standard_stream;
use super::{Failure, interruption, output};
use crate::link::{elf, nasm};
use crate::syntax::printable;

#[derive(clap::Args)]
pub struct Build {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The executable [default: FILE without its extension]
    #[arg(short, long, value_name = "OUT", required_if_eq("file", "-"))]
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
        let path = self.output.unwrap_or_else(|| default_output(&self.file));
        let write = |pieces: &[&[u8]]| output::write_pieces(&path, pieces, output::Kind::Executable, Some(&self.file));
        if self.nasm {
            // SAFETY: this command has only one thread.
            let linked = interruption::put_off(|| unsafe { nasm::executable(assembly, &source) });
            write(&[&linked.map_err(explain)?])?;
        } else {
            write(&elf::executable(assembly, &source).pieces())?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn default_output(file: &Path) -> PathBuf {
    let path = file.with_extension("");
    if is_standard_stream(&path) { Path::new(".").join(path) } else { path }
}

fn explain(error: nasm::Error) -> Failure {
    let needs_nasm = |trouble: String| {
        let (major, minor) = nasm::OLDEST;
        Failure::with_hint(
            format!("`--nasm` needs nasm {major}.{minor} or later, and {trouble}"),
            "install it, as with `apt install nasm` or `dnf install nasm`; without `--nasm`, no other tool is needed",
        )
    };
    let cut = |answer: String| answer.chars().take(80).map(printable).collect::<String>();
    match error {
        nasm::Error::NoNasm => needs_nasm("it is not installed".into()),
        nasm::Error::OldNasm(file, version) => {
            needs_nasm(format!("`{}` is too old: it is version {}", shown(&file), cut(version)))
        }
        nasm::Error::NotNasm(file, answer) => {
            let answer = if answer.is_empty() { "nothing".to_owned() } else { format!("`{}`", cut(answer)) };
            needs_nasm(format!("`{}` is not nasm: asked for its version, it says {answer}", shown(&file)))
        }
        nasm::Error::CannotStart(file, error) => Failure::io("run", &file, &error),
        nasm::Error::NoLinker => Failure::with_hint(
            "`--nasm` needs `cc` to link, and it is not installed",
            "install it, as with `apt install gcc`; without `--nasm`, no other tool is needed",
        ),
        nasm::Error::Tool(tool, message) => Failure::new(format!("{tool} failed: {}", message.trim_end())),
        nasm::Error::Scratch(error) => Failure::new(format!("cannot use a temporary folder: {}", reason(&error))),
    }
}
