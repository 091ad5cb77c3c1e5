//! From the bytes of a file to a syntax tree.
//!
//! ```text
//! bytes ─ decode ─ Source ─ lexer ─ grammar.lalrpop ─ tree::Parsed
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
pub mod render;
mod source;
mod spelling;
mod token;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/syntax/grammar.rs"
);

pub use diagnostic::{Diagnostic, Severity, printable, quote};
pub use highlight::{Highlight, highlight};
pub use outline::outline;
pub use source::{Position, Positions, Source, Span};
pub use spelling::nearest;
pub use token::operator_between;

pub fn parse(source: &Source) -> Result<tree::Parsed, Box<Diagnostic>> {
    limits::check_size(&source.text)?;
    let mut builder = builder::Builder::new(&source.text);
    match grammar::ProgramParser::new().parse(&mut builder, lexer::Lexer::new(&source.text)) {
        Ok(root) => Ok(builder.finish(root)),
        Err(error) => Err(explain::parse_error(source, error)),
    }
}

/// Whether the text stops short of being a program, with no mistake so far.
pub fn is_unfinished(text: &str) -> bool {
    match grammar::ProgramParser::new().parse(&mut builder::Builder::new(text), lexer::Lexer::new(text)) {
        Err(lalrpop_util::ParseError::UnrecognizedEof { .. }) => true,
        Err(lalrpop_util::ParseError::User { .. }) => token::stops_in_string(text),
        _ => false,
    }
}
