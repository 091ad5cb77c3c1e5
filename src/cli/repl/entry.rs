//! Where an entry ends, and whether it defines anything.

use crate::syntax::tree::Parsed;
use crate::syntax::{self, Input, Lexer, Token};

/// Makes a definition into a program. It starts a line of its own, since the definition may end in a comment.
pub const BODY: &str = "\nin 0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Blank,
    Unfinished,
    /// No further line could make it into a program.
    Malformed,
    /// A program but for the `in` and the body of its last `let`, `def` or `import`.
    Definition,
    Expression,
}

pub struct Entry {
    pub text: String,
    /// Counted from 1, at the start of the session.
    pub first_line: usize,
    pub kind: Kind,
    pub last_token: Option<Token>,
}

impl Entry {
    /// `earlier` is the definitions so far, since a word that one of them binds is no keyword.
    pub fn new(earlier: Input, text: &str, first_line: usize) -> Entry {
        let (whole, start) = ([earlier.text, text, BODY].concat(), earlier.text.len() as u32);
        let with_body = Input { text: &whole, start, entries: &[earlier.entries, &[start]].concat() };
        let as_typed = Input { text: &whole[..whole.len() - BODY.len()], ..with_body };
        let last_token = Lexer::new(as_typed).last().map(|last| last.token);
        let kind = if last_token.is_none() { Kind::Blank } else { kind_of(as_typed, with_body) };
        Entry { text: text.to_owned(), first_line, kind, last_token }
    }

    pub fn asks_for_more(&self) -> bool {
        self.kind == Kind::Unfinished || self.kind != Kind::Malformed && self.last_token == Some(Token::Semicolon)
    }

    /// A `def` of several lines waits for one more, which may bring the rest of its body, an `and def` or an `in`.
    pub fn may_go_on(&self) -> bool {
        self.kind == Kind::Definition && self.text.contains('\n') && first_word(&self.text) == "def"
    }

    /// A line that is indented by more than `margin` belongs to what is above it.
    pub fn goes_on_with(&self, line: &str, margin: usize) -> bool {
        self.asks_for_more() || indentation(line) > margin || ["and", "in"].contains(&first_word(line))
    }
}

/// An empty line has none.
pub fn indentation(line: &str) -> usize {
    line.trim_end().find(|character| !matches!(character, ' ' | '\t')).unwrap_or(0)
}

pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn first_word(text: &str) -> &str {
    text.trim_start().split(|character| !is_in_name(character)).next().unwrap_or_default()
}

fn kind_of(as_typed: Input, with_body: Input) -> Kind {
    let parse = |input| {
        let mut tree = Parsed::default();
        syntax::parse_tokens(input, Lexer::new(input).for_parser(), &mut tree).ok().map(|file| (tree, file.root))
    };
    if parse(as_typed).is_some() {
        return Kind::Expression;
    }
    if !syntax::is_unfinished(as_typed) {
        return Kind::Malformed;
    }
    // The names of `if c: 1 else: let x = 2` cannot last, since they are bound on one path only.
    match parse(with_body) {
        Some((tree, root)) if tree.spine(root).any(|exp| tree.spans[exp].start as usize > as_typed.text.len()) => {
            Kind::Definition
        }
        _ => Kind::Unfinished,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_told_apart() {
        let examples = [
            (Kind::Blank, &["", "  ", "# let x ="][..]),
            (Kind::Expression, &["1", "let x = 1 in x", "\"(\"", "x := 1;", "while a: b end", "{1: f\"{2}\"}"]),
            (Kind::Malformed, &["1 + * 2", "1)", "'a", "\"\\q\"", "end"]),
            (Kind::Definition, &["let x = 1", "let x = 1 # in", "def f(): 1 and def g(): 2", "f(); let x = 1, y = 2"]),
            (
                Kind::Definition,
                &["import \"a\"", "let [a, b] = c", "def f(): when a: b end", "while a: b end let x = 1"],
            ),
            (Kind::Unfinished, &["1 +", "[1,", "\"two", "let x = 1,", "let x = 1 in", "def f():", "if a: 1"]),
            (Kind::Unfinished, &["def f(): let x = 1", "(let x = 1", "if a: 1 else: let x = 2", "def f(): 1 and"]),
            (Kind::Unfinished, &["for x in a:", "when a: b", "while a: let x = 1", "x +=", "{1: 2,", "f\"{1", "f\"a"]),
        ];
        for (kind, texts) in examples {
            texts.iter().for_each(|text| assert_eq!(Entry::new("".into(), text, 1).kind, kind, "{text}"));
        }
    }
}
