//! Where an entry ends, and whether it defines anything.

use std::iter::successors;

use crate::syntax::tree::{Exp, ExpId, Tree};
use crate::syntax::{self, Source};

/// Makes a definition into a program. It starts a line of its own, since the definition may end in a comment.
pub const BODY: &str = "\nin 0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Blank,
    Unfinished,
    /// A program but for the `in` and the body of its last `let` or `def`.
    Definition,
    /// A program, or else something that no further line could make into one.
    Expression,
}

pub struct Entry {
    pub text: String,
    /// Counted from 1, at the start of the session.
    pub first_line: usize,
    pub kind: Kind,
}

impl Entry {
    pub fn new(text: String, first_line: usize) -> Entry {
        Entry { kind: kind_of(&text), text, first_line }
    }

    pub fn with(self, line: &str) -> Entry {
        Entry::new(self.text + "\n" + line, self.first_line)
    }

    /// A `def` of several lines waits for one more, which may bring the rest of its body, an `and def` or an `in`.
    pub fn may_go_on(&self) -> bool {
        self.kind == Kind::Definition && self.text.contains('\n') && first_word(&self.text) == "def"
    }

    pub fn goes_on_with(&self, line: &str) -> bool {
        let is_indented = line.starts_with([' ', '\t']) && !line.trim().is_empty();
        self.kind == Kind::Unfinished || is_indented || ["and", "in"].contains(&first_word(line))
    }
}

pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn first_word(text: &str) -> &str {
    text.trim_start().split(|character| !is_in_name(character)).next().unwrap_or_default()
}

fn kind_of(text: &str) -> Kind {
    if text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#')) {
        return Kind::Blank;
    }
    if !syntax::is_unfinished(text) {
        return Kind::Expression;
    }
    // The names of `if c: 1 else: let x = 2` cannot last, since they are bound on one path only.
    let ends_in_body = |tree: &Tree<_, _>| spine(tree).any(|exp| tree.spans[exp].start as usize > text.len());
    match syntax::parse(&Source::new(String::new(), [text, BODY].concat())) {
        Ok(tree) if ends_in_body(&tree) => Kind::Definition,
        _ => Kind::Unfinished,
    }
}

/// The root, and then the last part of each `let`, `def` and `;`.
pub fn spine<V, F>(tree: &Tree<V, F>) -> impl Iterator<Item = ExpId> {
    successors(Some(tree.root), |&exp| match tree.exps[exp] {
        Exp::Let(_, rest) | Exp::Def(_, rest) | Exp::Seq(_, rest) => Some(rest),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_told_apart() {
        let examples = [
            (Kind::Blank, &["", "  ", "# let x ="][..]),
            (Kind::Expression, &["1", "let x = 1 in x", "\"(\"", "1 + * 2", "1)", "'a", "\"\\q\""]),
            (Kind::Definition, &["let x = 1", "let x = 1 # in", "def f(): 1 and def g(): 2", "f(); let x = 1, y = 2"]),
            (Kind::Unfinished, &["1 +", "[1,", "\"two", "let x = 1,", "let x = 1 in", "def f():", "if a: 1"]),
            (Kind::Unfinished, &["def f(): let x = 1", "(let x = 1", "if a: 1 else: let x = 2", "def f(): 1 and"]),
        ];
        for (kind, texts) in examples {
            texts.iter().for_each(|text| assert_eq!(kind_of(text), kind, "{text}"));
        }
    }
}
