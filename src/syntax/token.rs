//! The words and symbols of the language.

use logos::{Lexer, Logos};
use memchr::{memchr, memchr2};

use super::Span;

/// A token holds no value: the parser reads that from its span.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")] // Unicode's white space, and its two spaces of no width.
#[logos(skip("#", rest_of_comments))]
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
    /// The `and` that joins two functions.
    AndBeforeDef,

    // These are scanned as names, and `words` decides which of them are keywords.
    When,
    While,
    For,
    By,
    Elif,
    End,
    Break,
    Continue,
    Return,
    Import,
    Or,

    #[regex("[a-zA-Z_][a-zA-Z0-9_]*")]
    Name,
    #[regex("[0-9](_?[0-9])*|0x[0-9a-fA-F](_?[0-9a-fA-F])*|0b[01](_?[01])*")]
    Number,
    /// One character or escape in single quotes. `'\'` is the backslash, unless a further quote makes it `'\''`.
    #[regex(r"'([^\n]|\\[^\n]|\\x[0-9a-fA-F]{2})'")]
    Char,
    #[token("\"", rest_of_string)]
    String,
    #[token("f\"")]
    OpenFormat,
    FormatText,
    CloseFormat,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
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
    #[token("+=")]
    PlusAssign,
    #[token("-=")]
    MinusAssign,
    #[token("*=")]
    StarAssign,
    #[token("/=")]
    SlashAssign,
    #[token("%=")]
    PercentAssign,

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
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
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

    /// Text that is no token. No rule accepts it, so the parser answers it with all that it would accept.
    Invalid,
}

/// A token at its place.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

impl Token {
    pub fn is_keyword(self) -> bool {
        use Token::*;
        matches!(self, Let | In | If | Else | Def | And | AndBeforeDef | True | False | By | Elif | End | Import | Or)
            || self.opens_block()
            || self.jumps()
    }

    pub fn opens_block(self) -> bool {
        matches!(self, Token::When | Token::While | Token::For)
    }

    pub fn jumps(self) -> bool {
        matches!(self, Token::Break | Token::Continue | Token::Return)
    }

    pub fn assigns(self) -> bool {
        use Token::*;
        matches!(self, Assign | PlusAssign | MinusAssign | StarAssign | SlashAssign | PercentAssign)
    }

    /// Whether a level of nesting starts here.
    pub fn opens(self) -> bool {
        use Token::*;
        self.opens_block() || matches!(self, OpenParen | OpenBracket | OpenBrace | OpenFormat | Let | If | Def | Import)
    }

    /// Whether a level of nesting, or an arm of one, can end here.
    pub fn closes(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | CloseFormat | In | Elif | Else | AndBeforeDef | End)
    }

    /// Whether an expression can start with this token, leaving aside the signs.
    pub fn starts_expression(self) -> bool {
        use Token::*;
        self.opens() || self.jumps() || matches!(self, Name | Number | Char | String | True | False | Not | Tilde)
    }

    /// Whether an operand can end with this token, so that a `-` after it subtracts.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(
            self,
            Name | Number | Char | String | True | False | CloseParen | CloseBracket | CloseBrace | CloseFormat
        )
    }
}

/// The operator that lies between two operands, among their parentheses and any comments.
pub fn operator_between(text: &str, left: Span, right: Span) -> Span {
    let offset = left.end as usize;
    let mut tokens = Token::lexer(&text[offset..right.start as usize]).spanned();
    let operator = tokens.find(|(token, _)| !matches!(token, Ok(Token::CloseParen | Token::Semicolon)));
    operator.map_or(left.after(), |(_, range)| (offset + range.start..offset + range.end).into())
}

/// Takes a whole run of comments, since logos recurses after each thing that it skips.
fn rest_of_comments(lexer: &mut Lexer<Token>) {
    let mut rest = lexer.remainder();
    loop {
        rest = &rest[memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())..];
        rest = rest.trim_start_matches(|it: char| it.is_whitespace() || matches!(it, '\u{200B}' | '\u{FEFF}'));
        if !rest.starts_with('#') {
            return lexer.bump(lexer.remainder().len() - rest.len());
        }
    }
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
