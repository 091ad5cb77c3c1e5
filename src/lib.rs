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
mod pool;
#[path = "../runtime/mod.rs"]
mod runtime;
mod stack;
mod stages;
mod syntax;
mod workers;
mod x64;

pub use api::{Diagnostics, Message, Program};
pub use opt::Level;
use syntax::imports::{Files, Loaded, Main};
use syntax::{Diagnostic, Source, tree};

/// Parses and checks a program, and adds the files that it imports to `source`. It fails with what stops a file from
/// being read or parsed, or else with all the other errors.
fn load(source: &mut Source, main: Main, files: &mut dyn Files) -> Result<tree::Checked, Vec<Diagnostic>> {
    let Loaded { tree, errors } = syntax::imports::load(source, main, files);
    let Some(tree) = tree.filter(|_| errors.is_empty()) else { return Err(errors) };
    let (meanings, errors) = check::resolve(source, &tree, &mut |_, _| {});
    if errors.is_empty() { Ok(check::checked(tree, meanings)) } else { Err(errors) }
}

/// As [`load`], for a program that may import nothing.
#[cfg(test)]
fn front_end(source: &Source) -> Result<tree::Checked, Vec<Diagnostic>> {
    load(&mut source.clone(), Main::NOWHERE, &mut syntax::imports::NoFiles)
}

/// Lowers, optimises and generates code. It fails only for a program that is past a limit of size.
fn back_end(
    source: &Source,
    tree: tree::Checked,
    level: opt::Level,
    observe: opt::Observer<'_>,
) -> Result<x64::assembly::Assembly, Diagnostic> {
    let mut program = level.lower(tree)?;
    opt::optimise(&mut program, level, observe);
    Ok(x64::generate(program, source))
}
