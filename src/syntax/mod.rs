//! From the bytes of a file to a syntax tree.
//!
//! ```text
//! bytes ─ decode ─ Source ─ scanner ─ words ─ lexer ─ grammar.lalrpop ─ tree::Parsed
//! ```
//!
//! Each step stops at its first error, and gives it as a [`Diagnostic`]. [`imports`] takes each file of a program
//! through them.

mod builder;
mod decode;
mod diagnostic;
mod explain;
mod highlight;
pub mod imports;
mod input;
pub mod layout;
mod lexer;
pub mod limits;
pub mod literal;
mod nesting;
mod outline;
mod parse;
mod parser;
mod positions;
mod precedence;
mod quote;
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

pub use diagnostic::{Diagnostic, Severity};
pub use highlight::{Highlight, highlight};
pub use input::Input;
pub use lexer::Lexer;
pub use outline::outline;
pub use parse::{is_unfinished, parse, parse_file};
pub use parser::{File, parse_tokens};
pub use positions::{Position, Positions, SourceLine};
pub use quote::{printable, quote, reason};
pub use source::{Source, Span};
pub use spelling::nearest;
pub use token::{Lexeme, Token, operator_between};
pub use words::keywords;
