//! `sunbeam check`

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Failure, input, output, report};
use crate::syntax::imports::{Disk, Main};
use crate::syntax::{Diagnostic, Source, Span};
use crate::{Diagnostics, Program};

#[derive(clap::Args)]
pub struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,

    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// For people, on standard error
    Text,
    /// For editors: one array on standard output
    Json,
}

impl Check {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let name = input::name_of(&self.file);
        let checked = match input::read_bytes(&self.file) {
            Ok(bytes) => {
                let main = if input::is_standard_stream(&self.file) { Main::NOWHERE } else { Main::file(&self.file) };
                Program::from_bytes(name, &bytes, main, &mut Disk)
            }
            // An editor should get JSON whatever went wrong.
            Err(Failure::Message { title, hint }) if self.format == Format::Json => {
                let error = Diagnostic { hints: Vec::from_iter(hint), ..Diagnostic::error(title, Span::default()) };
                Err(Diagnostics { source: Source::new(name, String::new()), list: vec![error] })
            }
            Err(failure) => return Err(failure),
        };
        let (diagnostics, status) = match checked {
            Ok(program) => (program.warnings(), ExitCode::SUCCESS),
            Err(errors) => (errors, ExitCode::FAILURE),
        };
        match self.format {
            Format::Text => report::show(&diagnostics.source, &diagnostics.list),
            Format::Json => output::print(diagnostics.to_json().as_bytes())?,
        }
        Ok(status)
    }
}
