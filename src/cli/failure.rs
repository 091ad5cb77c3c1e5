//! Why a command could not do its job.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use super::streams;
use super::style::{ERROR, STRONG};
use crate::syntax::printable;
pub use crate::syntax::reason;

pub enum Failure {
    /// The program has errors, which have been shown.
    Reported,
    /// Something other than the program is at fault, such as a file.
    Message { title: String, hint: Option<String> },
    /// The command line itself is wrong.
    Misuse(clap::Error),
}

impl Failure {
    pub fn new(title: impl Into<String>) -> Failure {
        Failure::Message { title: title.into(), hint: None }
    }

    pub fn with_hint(title: impl Into<String>, hint: impl Into<String>) -> Failure {
        Failure::new(title).hint(hint)
    }

    pub fn hint(self, hint: impl Into<String>) -> Failure {
        match self {
            Failure::Reported | Failure::Misuse(_) => self,
            Failure::Message { title, .. } => Failure::Message { title, hint: Some(hint.into()) },
        }
    }

    /// "cannot `verb` `path`", and the reason.
    pub fn io(verb: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::new(format!("cannot {verb} `{}`: {}", shown(path), reason(error)))
    }

    pub fn title(&self) -> &str {
        if let Failure::Message { title, .. } = self { title } else { "the program has errors" }
    }

    pub fn report(self) -> ExitCode {
        match self {
            Failure::Reported => {}
            Failure::Message { title, hint } => {
                let hint = hint.map(|hint| format!("  = {STRONG}help{STRONG:#}: {hint}\n")).unwrap_or_default();
                streams::tell_styled(&format!("{ERROR}error{ERROR:#}{STRONG}: {title}{STRONG:#}\n{hint}"));
            }
            Failure::Misuse(misuse) => {
                streams::tell_styled(&misuse.render().ansi().to_string());
                return ExitCode::from(2);
            }
        }
        ExitCode::FAILURE
    }
}

/// A path with nothing in it that a terminal would obey.
pub fn shown(path: &Path) -> String {
    path.to_string_lossy().chars().map(printable).collect()
}
