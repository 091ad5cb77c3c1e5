//! From the bytes of a file to a syntax tree.
//!
//! ```text
//! bytes ─ decode ─ Source ─ scanner ─ words ─ lexer ─ grammar.lalrpop ─ tree::Parsed
//! ```
//!
//! Each step stops at its first error, and gives it as a [`Diagnostic`].

mod builder;
mod decode;
mod diagnostic;
mod explain;
mod highlight;
mod lexer;
pub mod limits;
pub mod literal;
mod nesting;
mod outline;
mod parse;
pub mod render;
mod scanner;
mod source;
mod spelling;
mod token;
pub mod tree;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/syntax/grammar.rs"
);

pub use diagnostic::{Diagnostic, Severity, printable, quote};
pub use highlight::{Highlight, highlight};
pub use lexer::Lexer;
pub use outline::outline;
pub use parse::{File, Input, is_unfinished, parse, parse_file};
pub use source::{Position, Positions, Source, Span};
pub use spelling::nearest;
pub use token::{Lexeme, Token, operator_between};
#[allow(unused)]
pub use {nesting::Nesting, words::keywords};
