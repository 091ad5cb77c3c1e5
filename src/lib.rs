//! Sunbeam compiles a small dynamically typed language to x86-64.

mod api;
mod check;
#[doc(hidden)]
pub mod cli;
mod ids;
mod interp;
mod ir;
mod link;
mod opt;
#[path = "../runtime/mod.rs"]
mod runtime;
mod stack;
mod syntax;
mod x64;

pub use api::{Diagnostics, Message, Program};
use syntax::{Diagnostic, Source, tree};

/// Parses and checks a program. It fails with the first syntax error, or else with all the other errors.
fn front_end(source: &Source) -> Result<tree::Checked, Vec<Diagnostic>> {
    let parsed = syntax::parse(source).map_err(|error| vec![*error])?;
    check::check(source, parsed)
}

/// Lowers, optimises and generates code. It fails only for a program that is past a limit of size.
fn back_end(
    source: &Source,
    tree: tree::Checked,
    level: opt::Level,
    observe: opt::Observer<'_>,
) -> Result<x64::assembly::Assembly, Diagnostic> {
    let mut program = ir::lower(tree)?;
    opt::optimise(&mut program, level, observe);
    x64::generate(&program, source)
}
