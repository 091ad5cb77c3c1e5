//! Showing diagnostics on standard error.

use std::io::{self, IsTerminal};

use super::{Failure, streams};
use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Source, render};

/// Shows a program's errors, and gives the failure that ends the command.
pub fn errors(source: &Source, errors: &[Diagnostic]) -> Failure {
    show(source, errors);
    Failure::Reported
}

/// Looks for warnings only if a person is there to read them, so scripts see no noise and pay no time.
pub fn warnings_on_terminal(source: &Source, tree: &Checked) {
    if io::stderr().is_terminal() {
        show(source, &crate::check::warnings(source, tree));
    }
}

pub fn show(source: &Source, diagnostics: &[Diagnostic]) {
    streams::tell(render::text(source, diagnostics, streams::errors_have_colour()).as_bytes());
}
