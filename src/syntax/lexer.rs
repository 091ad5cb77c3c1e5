//! The stream of tokens that the parser reads.

use std::iter::Peekable;

use super::nesting::Nesting;
use super::scanner::Scanner;
use super::token::{Lexeme, Token};
use super::words::Words;
use super::{Diagnostic, Input, limits};

/// Adds to the scanner what depends on a token's neighbours: keywords, the sign of a number, and the kind of an `and`.
pub struct Lexer<'a> {
    scanner: Peekable<Scanner<'a>>,
    words: Words<'a>,
    after_operand: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(input: Input<'a>) -> Self {
        let scanner = Scanner::new(input.text, input.start).peekable();
        Lexer { scanner, words: Words::new(input), after_operand: false }
    }

    /// The tokens as lalrpop wants them, up to the limit on nesting.
    pub fn for_parser(self) -> impl Iterator<Item = Result<(u32, Token, u32), Box<Diagnostic>>> {
        let mut nesting = Nesting::default();
        self.map(move |lexeme @ Lexeme { token, span }| {
            nesting.step(lexeme);
            match nesting.open.len() > limits::MAX_NESTING {
                true => Err(limits::too_deep(span).into()),
                false => Ok((span.start, token, span.end)),
            }
        })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexeme;

    fn next(&mut self) -> Option<Lexeme> {
        let mut lexeme = self.scanner.next()?;
        // A sign is part of its number, or the smallest number could not be written.
        if lexeme.token == Token::Minus
            && !self.after_operand
            && let Some(digits) = self.scanner.next_if(|it| it.token == Token::Number)
        {
            (lexeme.token, lexeme.span.end) = (Token::Number, digits.span.end);
        } else if lexeme.token == Token::And && self.scanner.peek().is_some_and(|it| it.token == Token::Def) {
            lexeme.token = Token::AndBeforeDef;
        }
        let lexeme = self.words.classify(lexeme);
        self.after_operand = lexeme.token.ends_operand();
        Some(lexeme)
    }
}
