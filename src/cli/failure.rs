//! Why a command could not do its job.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

pub enum Failure {
    /// The program has errors, which have been shown.
    Reported,
    /// Something other than the program is at fault, such as a file.
    Message { title: String, hint: Option<String> },
}

impl Failure {
    pub fn new(title: impl Into<String>) -> Failure {
        Failure::Message { title: title.into(), hint: None }
    }

    pub fn with_hint(title: impl Into<String>, hint: impl Into<String>) -> Failure {
        Failure::Message { title: title.into(), hint: Some(hint.into()) }
    }

    /// "cannot `verb` `path`", and the system's reason.
    pub fn io(verb: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::new(format!("cannot {verb} `{}`: {error}", path.display()))
    }

    pub fn report(self) -> ExitCode {
        if let Failure::Message { title, hint } = self {
            let hint = hint.map(|hint| format!("  = help: {hint}\n")).unwrap_or_default();
            _ = write!(io::stderr(), "error: {title}\n{hint}");
        }
        ExitCode::FAILURE
    }
}
