//! The parts of a source that a page shows in colours of their own.

use super::Input;
use super::scanner::Scanner;
use super::token::{Lexeme, Token};
use super::words::Words;

#[derive(Clone, Copy)]
pub enum Highlight {
    Plain,
    Keyword,
    /// A number or a boolean.
    Constant,
    Text,
    /// With the space around it.
    Comment,
}

/// Calls `visit` on the pieces that make up `text`, which is one file, in order.
pub fn highlight<'a>(text: &'a str, mut visit: impl FnMut(Highlight, &'a str)) {
    use Token::*;
    let between = |gap: &str| if gap.contains('#') { Highlight::Comment } else { Highlight::Plain };
    let mut words = Words::new(Input::whole(text));
    let mut end = 0;
    for Lexeme { token, span } in Scanner::new(text, 0).map(|lexeme| words.classify(lexeme)) {
        let highlight = match token {
            Number | True | False => Highlight::Constant,
            Char | String | OpenFormat | FormatText | CloseFormat => Highlight::Text,
            _ if token.is_keyword() => Highlight::Keyword,
            _ => Highlight::Plain,
        };
        let gap = &text[end..span.start as usize];
        visit(between(gap), gap);
        visit(highlight, &text[span.range()]);
        end = span.end as usize;
    }
    visit(between(&text[end..]), &text[end..]);
}
