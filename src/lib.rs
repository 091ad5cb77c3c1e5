//! Sunbeam compiles a small dynamically typed language to x86-64.

mod check;
#[doc(hidden)]
pub mod cli;
mod ids;
mod interp;
#[path = "../runtime/mod.rs"]
mod runtime;
mod stack;
mod syntax;

use syntax::{Diagnostic, Source, tree};

/// Parses and checks a program. It fails with the first syntax error, or else with all the other errors.
fn front_end(source: &Source) -> Result<tree::Checked, Vec<Diagnostic>> {
    let parsed = syntax::parse(source).map_err(|error| vec![*error])?;
    check::check(source, parsed)
}
