//! The constructs that are open at a point of the token stream.
//!
//! A level is a pair of brackets, a format string, a block up to its `end`, or the stretch from `let` or `def` to its
//! `in`, or from `if` to its `else`. What follows the `in` or `else` is outside it again, which is why chains of them are
//! not nesting.

use super::token::{Lexeme, Token};

#[derive(Default)]
pub struct Nesting {
    /// The token that opened each level. The innermost is last.
    pub open: Vec<Lexeme>,
    after_else: bool,
}

impl Nesting {
    /// Follows one token, and gives the opener if it closes a level. A closer that does not match is the parser's to refuse.
    pub fn step(&mut self, lexeme: Lexeme) -> Option<Lexeme> {
        use Token::*;
        let after_else = std::mem::replace(&mut self.after_else, lexeme.token == Else);
        if lexeme.token.opens() {
            self.open.push(lexeme);
            return None;
        }
        self.open.pop_if(|opener| match (opener.token, lexeme.token) {
            (For, In) | (When, Else) | (_, Elif) => false,
            // The binding of a `while let` has no `in`.
            (Let, Colon) => !after_else,
            (_, token) => token.closes(),
        })
    }
}
