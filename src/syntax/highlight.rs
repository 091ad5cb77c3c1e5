//! The parts of a source that a page shows in colours of their own.

use logos::Logos;

use super::token::Token;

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

/// Calls `visit` on the pieces that make up `text`, in order.
pub fn highlight<'a>(text: &'a str, mut visit: impl FnMut(Highlight, &'a str)) {
    let between = |gap: &str| if gap.contains('#') { Highlight::Comment } else { Highlight::Plain };
    let mut end = 0;
    for (token, span) in Token::lexer(text).spanned() {
        let highlight = match token {
            Ok(Token::Let | Token::In | Token::If | Token::Else | Token::Def | Token::And) => Highlight::Keyword,
            Ok(Token::Number | Token::True | Token::False) => Highlight::Constant,
            Ok(Token::Char | Token::String) => Highlight::Text,
            _ => Highlight::Plain,
        };
        visit(between(&text[end..span.start]), &text[end..span.start]);
        end = span.end;
        visit(highlight, &text[span]);
    }
    visit(between(&text[end..]), &text[end..]);
}
