//! Runs the grammar over one file.

use lalrpop_util::ParseError;

use super::builder::Builder;
use super::grammar::ProgramParser;
use super::lexer::Lexer;
use super::token::Token;
use super::tree::{ExpId, Parsed};
use super::{Diagnostic, Source, Span, explain, limits};

/// One file of a source, or one entry of the REPL, or all its entries.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The source up to the end of what is to be read, so that offsets in it are those of spans.
    pub text: &'a str,
    pub start: u32,
    /// Where each entry starts; a file is one entry. Imports may open each, and what it binds counts in the later ones.
    pub entries: &'a [u32],
}

impl<'a> Input<'a> {
    /// A text that is one file.
    pub fn whole(text: &'a str) -> Self {
        Input { text, start: 0, entries: &[0] }
    }

    pub fn slice(self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}

/// What the tree does not say of a file that has been added to it.
pub struct File {
    pub root: ExpId,
    pub imports: Vec<Import>,
    /// The end of its last token, which only what is at the top level reaches.
    pub end: u32,
    pub prints_value: bool,
}

pub struct Import {
    pub path: Vec<u8>,
    /// The string that gives the path.
    pub span: Span,
    /// The node that stands for it in the tree: a `Let` with no bindings.
    pub exp: ExpId,
}

pub type Refusal = ParseError<u32, Token, Box<Diagnostic>>;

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

pub(super) fn attempt(input: Input, tree: &mut Parsed) -> Result<File, Refusal> {
    let mut builder = Builder::new(input, tree);
    let mut last = (0, Token::Invalid, 0);
    let tokens = Lexer::new(input).for_parser().inspect(|token| last = *token.as_ref().unwrap_or(&last));
    let root = ProgramParser::new().parse(&mut builder, tokens)?;
    let (_, last_token, end) = last;
    let prints_value = !matches!(last_token, Token::Semicolon | Token::End);
    Ok(File { root, imports: builder.into_imports(), end, prints_value })
}

/// Whether the text stops short of being a program, with no mistake so far, or ends in `;`.
pub fn is_unfinished(text: &str) -> bool {
    stops_short(Input::whole(text))
}

pub(super) fn stops_short(input: Input) -> bool {
    match attempt(input, &mut Parsed::default()) {
        Ok(file) => Lexer::new(input).last().is_some_and(|last| !file.prints_value && last.token == Token::Semicolon),
        Err(ParseError::UnrecognizedEof { .. }) => true,
        Err(ParseError::UnrecognizedToken { token: (start, Token::Invalid, _), .. }) => {
            input.text[start as usize..].starts_with('"')
        }
        Err(_) => false,
    }
}
