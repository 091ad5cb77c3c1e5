//! Runs the grammar over tokens.

use lalrpop_util::ParseError;

use super::builder::{Builder, Import};
use super::grammar::ProgramParser;
use super::token::Token;
use super::tree::{ExpId, Parsed};
use super::{Diagnostic, Input};

/// What the tree does not say of a file that has been added to it.
pub struct File {
    pub root: ExpId,
    pub imports: Vec<Import>,
    /// The end of its last token, which only what is at the top level reaches.
    pub end: u32,
    pub prints_value: bool,
}

pub type Refusal = ParseError<u32, Token, Box<Diagnostic>>;

/// Adds the nodes of a file to `tree`, those before the mistake too if there is one.
pub fn parse_tokens(
    input: Input,
    tokens: impl Iterator<Item = Result<(u32, Token, u32), Box<Diagnostic>>>,
    tree: &mut Parsed,
) -> Result<File, Refusal> {
    let mut builder = Builder::new(input, tree);
    let mut last = (0, Token::Invalid, 0);
    // Behind `dyn`, so that the binary holds one copy of the parser.
    let tokens: &mut dyn Iterator<Item = _> = &mut tokens.inspect(|token| last = *token.as_ref().unwrap_or(&last));
    let root = ProgramParser::new().parse(&mut builder, tokens)?;
    let (_, last_token, end) = last;
    let prints_value = !matches!(last_token, Token::Semicolon | Token::End);
    Ok(File { root, imports: builder.into_imports(), end, prints_value })
}
