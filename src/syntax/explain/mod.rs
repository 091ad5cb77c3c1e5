//! Words for what the lexer and the parser refuse.
//!
//! The grammar describes only what is right. When the parser stops, [`Stuck`] gathers what surrounds the place, and
//! the rules of [`foreign`] and [`slips`] try in turn to name the mistake. To explain one more, add a rule to either.

mod characters;
mod foreign;
mod slips;
mod stuck;

use lalrpop_util::ParseError;

use stuck::Stuck;

use super::parser::Refusal;
use super::token::Token;
use super::{Diagnostic, Input, Span};

/// Gives a message if it recognises the mistake.
type Rule = fn(&Stuck) -> Option<Diagnostic>;

pub fn parse_error(input: Input, error: Refusal) -> Box<Diagnostic> {
    let stuck = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, Token::Invalid, _), .. } => {
            return characters::bad_token(input.text, start as usize).into();
        }
        ParseError::UnrecognizedToken { token: (start, token, end), .. } => {
            Stuck::new(input, Some(token), Span { start, end })
        }
        ParseError::UnrecognizedEof { location: end, .. } => {
            let end = end.max(input.start);
            Stuck::new(input, None, Span { start: end, end })
        }
        ParseError::InvalidToken { .. } | ParseError::ExtraToken { .. } => {
            unreachable!("the lexer reports its own errors, and the grammar reads to the end")
        }
    };
    if let Some(string) = stuck.previous(1).filter(|&it| characters::may_have_run_on(input.text, it)) {
        return characters::blame_run_on(string).into();
    }
    let recognised = foreign::RULES.iter().chain(slips::RULES).find_map(|rule| rule(&stuck));
    recognised.unwrap_or_else(|| stuck.unexpected()).into()
}
