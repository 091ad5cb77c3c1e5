//! Sunbeam compiles a small dynamically typed language to x86-64.
//!
//! Most people want the `sunbeam` command. For editors, graders and build tools, [`Program`] does the same work in
//! memory: it checks a source, and gives its assembly text or an executable.
//!
//! ```
//! use sunbeam::{Level, Program};
//!
//! let program = Program::check("hello.snek", r#""Hello, " + "world""#)?;
//! eprint!("{}", program.warnings());
//! assert!(program.executable(Level::Optimised)?.starts_with(b"\x7fELF"));
//! # Ok::<(), sunbeam::Diagnostics>(())
//! ```

#![warn(missing_docs)]

mod api;
mod check;
// Public only so that `main.rs` can reach it.
#[doc(hidden)]
pub mod cli;
mod explore;
mod format;
mod ids;
mod interp;
mod ir;
mod link;
mod lsp;
mod notes;
mod opt;
#[path = "../runtime/mod.rs"]
mod runtime;
mod stack;
mod stages;
mod syntax;
mod x64;

pub use api::{Diagnostics, Message, Program};
pub use opt::Level;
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
