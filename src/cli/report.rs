//! Showing diagnostics on standard error.

use std::io::{self, Write};

use super::Failure;
use crate::syntax::{Diagnostic, Source, render};

/// Shows a program's errors, and gives the failure that ends the command.
pub fn errors(source: &Source, errors: &[Diagnostic]) -> Failure {
    for error in errors {
        _ = writeln!(io::stderr(), "{}\n", render(source, error, false));
    }
    Failure::Reported
}
