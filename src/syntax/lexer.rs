//! The stream of tokens that the parser reads.

use logos::Logos;

use super::nesting::Nesting;
use super::token::{Lexeme, Token};
use super::{Diagnostic, Span, explain, limits};

/// Adds to [`Token`]'s patterns what needs a memory: the sign of a number, and the limit on nesting.
pub struct Lexer<'a> {
    tokens: logos::Lexer<'a, Token>,
    after_operand: bool,
    nesting: Nesting,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer { tokens: Token::lexer(text), after_operand: false, nesting: Nesting::default() }
    }

    /// Takes the next token if it is a number.
    fn take_number(&mut self) -> bool {
        let mut ahead = self.tokens.clone();
        let found = ahead.next() == Some(Ok(Token::Number));
        if found {
            self.tokens = ahead;
        }
        found
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<(u32, Token, u32), Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        let Ok(mut token) = self.tokens.next()? else {
            return Some(Err(explain::bad_token(self.tokens.source(), self.tokens.span().start).into()));
        };
        let start = self.tokens.span().start;
        // A sign is part of its number, or the smallest number could not be written.
        if token == Token::Minus && !self.after_operand && self.take_number() {
            token = Token::Number;
        }
        self.after_operand = token.ends_operand();

        let span = Span::from(start..self.tokens.span().end);
        self.nesting.step(Lexeme { token, span });
        if self.nesting.open.len() > limits::MAX_NESTING {
            return Some(Err(limits::too_deep(span).into()));
        }
        Some(Ok((span.start, token, span.end)))
    }
}
