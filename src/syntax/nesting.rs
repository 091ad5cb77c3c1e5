//! The constructs that are open at a point of the token stream.
//!
//! A level is a pair of brackets, or the stretch from `let` or `def` to its `in`, or from `if` to its `else`. What
//! follows the `in` or `else` is outside it again, which is why chains of them are not nesting.

use super::token::Lexeme;

#[derive(Default)]
pub struct Nesting {
    /// The token that opened each level. The innermost is last.
    pub open: Vec<Lexeme>,
}

impl Nesting {
    /// Follows one token. A closer that does not match is the parser's to refuse.
    pub fn step(&mut self, lexeme: Lexeme) {
        if lexeme.token.opens() {
            self.open.push(lexeme);
        } else if lexeme.token.closes() {
            self.open.pop();
        }
    }
}
