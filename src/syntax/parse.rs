//! From the text of one file to its tree, or to a message.

use lalrpop_util::ParseError;

use super::lexer::Lexer;
use super::parser::{File, Refusal, parse_tokens};
use super::token::Token;
use super::tree::Parsed;
use super::{Diagnostic, Input, Source, explain, limits};

/// The tree of a source of one file, whose imports are not followed.
pub fn parse(source: &Source) -> Result<Parsed, Box<Diagnostic>> {
    let mut tree = Parsed::default();
    let File { root, prints_value, .. } = parse_file(Input::whole(&source.text), &mut tree)?;
    Ok(Parsed { root, prints_value, ..tree })
}

/// Adds the nodes of a file to `tree`.
pub fn parse_file(input: Input, tree: &mut Parsed) -> Result<File, Box<Diagnostic>> {
    limits::check_size(input)?;
    attempt(input, tree).map_err(|refusal| explain::parse_error(input, refusal))
}

fn attempt(input: Input, tree: &mut Parsed) -> Result<File, Refusal> {
    parse_tokens(input, Lexer::new(input).for_parser(), tree)
}

/// Whether the text stops short of being a program, with no mistake so far, or ends in `;`.
pub fn is_unfinished<'a>(input: impl Into<Input<'a>>) -> bool {
    let input = input.into();
    match attempt(input, &mut Parsed::default()) {
        Ok(file) => Lexer::new(input).last().is_some_and(|last| !file.prints_value && last.token == Token::Semicolon),
        Err(ParseError::UnrecognizedEof { .. }) => true,
        Err(ParseError::UnrecognizedToken { token: (start, Token::Invalid, _), .. }) => {
            input.text[start as usize..].starts_with('"')
        }
        Err(_) => false,
    }
}
