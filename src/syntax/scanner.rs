//! Cuts text into tokens. It never fails, and knows only the one context that changes where a token ends: a format string.
//!
//! ```text
//! f"          sum:         {          a + b    }           "
//! OpenFormat  FormatText   OpenBrace  …        CloseBrace  CloseFormat
//! ```

use logos::Logos;

use super::token::{Lexeme, Token};

pub struct Scanner<'a> {
    tokens: logos::Lexer<'a, Token>,
    /// The format strings and the braces that are open. The innermost is last.
    open: Vec<Within>,
}

#[derive(PartialEq)]
enum Within {
    Format,
    Braces,
}

impl<'a> Scanner<'a> {
    /// Reads `text` from the offset `start` on.
    pub fn new(text: &'a str, start: u32) -> Self {
        let mut tokens = Token::lexer(text);
        tokens.bump(start as usize);
        Scanner { tokens, open: Vec::new() }
    }

    fn piece_of_format(&mut self) -> Option<Lexeme> {
        let (start, rest) = (self.tokens.span().end, self.tokens.remainder().as_bytes());
        let (token, length) = match (length_of_text(rest), rest.first()?) {
            (0, b'"') => (Token::CloseFormat, 1),
            (0, b'{') => (Token::OpenBrace, 1),
            (0, _) => (Token::Invalid, 1),
            (length, _) => (Token::FormatText, length),
        };
        self.tokens.bump(length);
        Some(Lexeme { token, span: (start..start + length).into() })
    }
}

impl Iterator for Scanner<'_> {
    type Item = Lexeme;

    fn next(&mut self) -> Option<Lexeme> {
        let lexeme = match self.open.last() {
            Some(Within::Format) => self.piece_of_format()?,
            _ => Lexeme { token: self.tokens.next()?.unwrap_or(Token::Invalid), span: self.tokens.span().into() },
        };
        match lexeme.token {
            Token::OpenFormat => self.open.push(Within::Format),
            Token::OpenBrace => self.open.push(Within::Braces),
            Token::CloseFormat | Token::CloseBrace => _ = self.open.pop(),
            _ => {}
        }
        Some(lexeme)
    }
}

/// How much of a format string comes before its next single brace, or its closing quote.
fn length_of_text(rest: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length += match rest[length..] {
            [b'\\', _, ..] | [b'{', b'{', ..] | [b'}', b'}', ..] => 2,
            [] | [b'"' | b'{' | b'}', ..] => return length,
            _ => 1,
        };
    }
}
