//! The constructs that are open at a point of the token stream.
//!
//! A level is a pair of brackets, or the stretch from `let` or `def` to its `in`, or from `if` to its `else`. What
//! follows the `in` or `else` is outside it again, which is why chains of them are not nesting.

use super::Span;
use super::token::Token;

#[derive(Clone, Copy, Debug)]
pub struct Opener {
    pub token: Token,
    pub span: Span,
}

#[derive(Default)]
pub struct Nesting {
    /// The innermost is last.
    pub open: Vec<Opener>,
}

impl Nesting {
    /// Follows one token. A closer that does not match is the parser's to refuse.
    pub fn step(&mut self, token: Token, span: Span) {
        use Token::*;
        match token {
            OpenParen | OpenBracket | Let | If | Def => self.open.push(Opener { token, span }),
            CloseParen | CloseBracket | In | Else | And => drop(self.open.pop()),
            _ => {}
        }
    }
}
