//! The words and symbols of the language.

use logos::{Lexer, Logos};
use memchr::{memchr, memchr2};

use super::Span;

/// A token holds no value: the parser reads that from its span.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")] // Unicode's white space, and its two spaces of no width.
#[logos(skip("#", rest_of_line))]
pub enum Token {
    #[token("let")]
    Let,
    #[token("in")]
    In,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("def")]
    Def,
    #[token("and")]
    And,
    #[token("true")]
    True,
    #[token("false")]
    False,

    #[regex("[a-zA-Z_][a-zA-Z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Number,
    /// One character or escape in single quotes. `'\'` is the backslash, unless a further quote makes it `'\''`.
    #[regex(r"'([^\n]|\\[^\n]|\\x[0-9a-fA-F]{2})'")]
    Char,
    #[token("\"", rest_of_string)]
    String,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token("..")]
    Dots,
    #[token("=")]
    Bind,
    #[token(":=")]
    Assign,

    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("&&")]
    LogicalAnd,
    #[token("||")]
    LogicalOr,
    #[token("!")]
    Not,

    /// No text is this token and no rule accepts it, so the parser answers it with all that it would accept.
    Probe,
}

/// A token at its place.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

impl Token {
    /// Whether a level of nesting starts here.
    pub fn opens(self) -> bool {
        use Token::*;
        matches!(self, OpenParen | OpenBracket | Let | If | Def)
    }

    /// Whether a level of nesting ends here.
    pub fn closes(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | In | Else | And)
    }

    /// Whether an expression can start with this token, leaving aside the signs.
    pub fn starts_expression(self) -> bool {
        use Token::*;
        self.opens() || matches!(self, Name | Number | Char | String | True | False | Not)
    }

    /// Whether an operand can end with this token, so that a `-` after it subtracts.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(self, Name | Number | Char | String | True | False | CloseParen | CloseBracket)
    }
}

/// The operator that lies between two operands, among their parentheses and any comments.
pub fn operator_between(text: &str, left: Span, right: Span) -> Span {
    let offset = left.end as usize;
    let mut tokens = Token::lexer(&text[offset..right.start as usize]).spanned();
    let operator = tokens.find(|(token, _)| *token != Ok(Token::CloseParen));
    operator.map_or(left.after(), |(_, range)| (offset + range.start..offset + range.end).into())
}

/// Whether the first bad token is a string that is never closed.
pub fn stops_in_string(text: &str) -> bool {
    let first_bad = Token::lexer(text).spanned().find(|(token, _)| token.is_err());
    first_bad.is_some_and(|(_, range)| text[range].starts_with('"'))
}

fn rest_of_line(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr(b'\n', rest).unwrap_or(rest.len()));
}

/// Moves past the closing quote. If there is none, the rest of the text is one bad token.
fn rest_of_string(lexer: &mut Lexer<Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let mut length = 0;
    while let Some(found) = rest.get(length..).and_then(|unread| memchr2(b'"', b'\\', unread)) {
        length += found + 1;
        if rest[length - 1] == b'"' {
            lexer.bump(length);
            return true;
        }
        length += 1;
    }
    lexer.bump(rest.len());
    false
}
