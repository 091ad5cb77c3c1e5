//! Words for what the lexer and the parser refuse.

use lalrpop_util::ParseError;

use super::token::Token;
use super::{Diagnostic, Source, Span};

pub fn bad_token(text: &str, start: usize) -> Diagnostic {
    let character = text[start..].chars().next().unwrap_or_default();
    Diagnostic::syntax_error(format!("unexpected `{character}`"), (start..start + character.len_utf8()).into())
}

pub fn parse_error(source: &Source, error: ParseError<u32, Token, Box<Diagnostic>>) -> Box<Diagnostic> {
    match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (start, _, end), .. }
        | ParseError::ExtraToken { token: (start, _, end) } => {
            let span = Span { start, end };
            Diagnostic::syntax_error(format!("unexpected `{}`", source.slice(span)), span).into()
        }
        ParseError::UnrecognizedEof { location, .. } | ParseError::InvalidToken { location } => {
            Diagnostic::syntax_error("the program ends too soon", Span { start: location, end: location }).into()
        }
    }
}
