//! Words for what the lexer and the parser refuse.
//!
//! The grammar describes only what is right. When the parser stops, [`Stuck`] gathers what surrounds the place, and
//! the rules try in turn to name the mistake. To explain one more, add a rule to the file of its subject.

mod assignments;
mod blocks;
mod bound_words;
mod braces;
mod characters;
mod foreign;
mod foreign_words;
mod heads;
mod slips;
mod stuck;

use lalrpop_util::ParseError;

use stuck::{Rule, Stuck};

use super::parser::Refusal;
use super::{Diagnostic, Input, Span};

/// The more particular come first.
const RULES: &[&[Rule]] = &[
    characters::RULES,
    bound_words::RULES,
    foreign::RULES,
    heads::RULES,
    foreign_words::RULES,
    braces::RULES,
    assignments::RULES,
    blocks::RULES,
    slips::RULES,
];

pub fn parse_error(input: Input, error: Refusal) -> Box<Diagnostic> {
    let stuck = match error {
        ParseError::User { error } => return error,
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
    let recognised = RULES.iter().copied().flatten().find_map(|rule| rule(&stuck));
    recognised.unwrap_or_else(|| stuck.unexpected()).into()
}
