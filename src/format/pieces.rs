//! The tokens of a source, each with what the lexer skipped on the way to it.

use std::ops::Range;

use crate::syntax::{Input, Lexeme, Lexer, Span, Token, literal};

pub struct Pieces<'a> {
    /// The last is an empty one, at the end of the text.
    pub list: Vec<Piece>,
    pub comments: Vec<Comment<'a>>,
}

/// What is written as it stands: a token, or a whole format string.
pub struct Piece {
    pub token: Token,
    pub span: Span,
    /// The comments before it.
    pub comments: Range<usize>,
    pub gap: Gap,
}

pub struct Comment<'a> {
    pub text: &'a str,
    pub gap: Gap,
}

/// The white space right before a piece or a comment.
#[derive(Clone, Copy)]
pub struct Gap {
    pub starts_line: bool,
    pub has_blank_line: bool,
    /// What follows its last line end.
    pub indent: u32,
}

impl Gap {
    fn of(space: &str) -> Gap {
        let line_ends = space.matches('\n').count();
        let indent = space.chars().rev().take_while(|&it| it != '\n').count() as u32;
        Gap { starts_line: line_ends > 0, has_blank_line: line_ends > 1, indent }
    }
}

impl<'a> Pieces<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut pieces = Pieces { list: Vec::new(), comments: Vec::new() };
        let mut lexer = Lexer::new(Input::whole(text));
        while let Some(Lexeme { token, mut span }) = lexer.next() {
            if token == Token::OpenFormat {
                span.end = end_of_format(&mut lexer).unwrap_or(span.end);
            } else if token == Token::Number && text[span.range()].starts_with('-') {
                // There may be space and comments between a number's sign and its digits.
                pieces.add(text, Token::Minus, Span { start: span.start, end: span.start + 1 });
                span.start = span.end + 1 - literal::spelling(&text[span.range()]).len() as u32;
            }
            pieces.add(text, token, span);
        }
        pieces.add(text, Token::Invalid, (text.len()..text.len()).into());
        pieces
    }

    fn add(&mut self, text: &'a str, token: Token, span: Span) {
        let (start, first) = self.list.last().map_or((0, 0), |last| (last.span.end, last.comments.end));
        let mut skipped = &text[start as usize..span.start as usize];
        while let Some(hash) = skipped.find('#') {
            let end = skipped[hash..].find('\n').map_or(skipped.len(), |length| hash + length);
            let mut gap = Gap::of(&skipped[..hash]);
            gap.starts_line |= self.comments.len() > first;
            self.comments.push(Comment { text: skipped[hash..end].trim_end_matches([' ', '\t']), gap });
            skipped = &skipped[end..];
        }
        // No line starts with one of these, so the comments before it wait for the next piece.
        let clings = matches!(token, Token::Comma | Token::Semicolon | Token::Colon);
        let comments = first..if clings { first } else { self.comments.len() };
        self.list.push(Piece { token, span, comments, gap: Gap::of(skipped) });
    }
}

/// Passes over the rest of a format string, with those in its holes.
fn end_of_format(lexer: &mut Lexer) -> Option<u32> {
    let mut depth = 1;
    let last = lexer.find(|it| {
        depth += i32::from(it.token == Token::OpenFormat) - i32::from(it.token == Token::CloseFormat);
        depth == 0
    });
    last.map(|it| it.span.end)
}
