//! The keywords that are not reserved: each is a name in a file that binds it.
//!
//! The parser cannot say what a file binds until it knows the keywords, so this goes by the tokens around a name alone.

use super::scanner::Scanner;
use super::token::{Lexeme, Token};
use super::{Input, Span};

const WORDS: [(&str, Token); 11] = [
    ("for", Token::For),
    ("while", Token::While),
    ("when", Token::When),
    ("break", Token::Break),
    ("continue", Token::Continue),
    ("return", Token::Return),
    ("import", Token::Import),
    ("end", Token::End),
    ("elif", Token::Elif),
    ("or", Token::Or),
    ("by", Token::By),
];
const FOR: usize = 0;

/// Where each of [`WORDS`] is first bound.
type Bindings = [Option<Span>; WORDS.len()];

/// The keyword that `word` is in a file that does not bind it.
pub fn keyword(word: &str) -> Option<Token> {
    position(word).map(|index| WORDS[index].1)
}

/// Every keyword, reserved or not.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    ["let", "in", "if", "else", "def", "and", "true", "false"].into_iter().chain(WORDS.map(|(spelling, _)| spelling))
}

fn position(word: &str) -> Option<usize> {
    WORDS.iter().position(|&(spelling, _)| spelling == word)
}

/// Tells the keywords from the names, in a stream of tokens.
pub struct Words<'a> {
    text: &'a str,
    /// The starts of the entries that have not been searched for bindings. A text with none of the words never is.
    unsearched: &'a [u32],
    bindings: Bindings,
    previous: Option<Token>,
}

impl<'a> Words<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Words { text: input.text, unsearched: input.entries, bindings: Bindings::default(), previous: None }
    }

    /// What the next token of the scanner is.
    pub fn classify(&mut self, lexeme: Lexeme) -> Lexeme {
        use Token::*;
        let mut token = lexeme.token;
        if token == Name
            && let Some(keyword) = keyword(&self.text[lexeme.span.range()])
        {
            let no_name_fits =
                self.previous.is_some_and(|it| it.ends_operand() || matches!(it, Break | Continue | End));
            if (no_name_fits && matches!(keyword, End | Elif | Or | By)) || self.binding_of(lexeme.span).is_none() {
                token = keyword;
            }
        }
        self.previous = Some(token);
        Lexeme { token, ..lexeme }
    }

    /// The binding that makes a name of the keyword at `word`.
    pub fn binding_of(&mut self, word: Span) -> Option<Span> {
        let index = position(&self.text[word.range()])?;
        while let [start, later @ ..] = self.unsearched
            && *start <= word.start
        {
            search(later.first().map_or(self.text, |&end| &self.text[..end as usize]), *start, &mut self.bindings);
            self.unsearched = later;
        }
        self.bindings[index]
    }
}

/// What has announced that the names which follow are bound.
#[derive(Clone, Copy, PartialEq)]
enum Binder {
    Let,
    Def,
    For,
}

fn search(text: &str, start: u32, bindings: &mut Bindings) {
    use Token::*;
    let note = |bindings: &mut Bindings, name: Span| {
        if let Some(index) = position(&text[name.range()]) {
            bindings[index].get_or_insert(name);
        }
    };
    let mut in_loop_heads = Bindings::default();
    let mut binder = None;
    // The latest tokens, as far back as they could be part of a pattern.
    let mut run = Vec::new();
    for lexeme @ Lexeme { token, span } in Scanner::new(text, start) {
        match (token, binder) {
            (Let, _) => binder = Some(Binder::Let),
            (Def, _) => binder = Some(Binder::Def),
            (Name, Some(Binder::Let | Binder::Def)) => note(bindings, span),
            (Name, Some(Binder::For)) => note(&mut in_loop_heads, span),
            (Name, None) if &text[span.range()] == WORDS[FOR].0 => binder = Some(Binder::For),
            (OpenBracket | CloseBracket | Comma, _) | (OpenParen, Some(Binder::Def)) => {}
            // A `for` just before an `=` was a name, as in `let a = for, b = 1`.
            (Bind, None | Some(Binder::For)) => {
                later_pattern(&run).iter().for_each(|it| note(bindings, it.span));
                binder = None;
            }
            _ => binder = None,
        }
        match token {
            Name | OpenBracket | CloseBracket | Comma => run.push(lexeme),
            _ => run.clear(),
        }
    }
    if bindings[FOR].is_none() {
        in_loop_heads.into_iter().flatten().for_each(|name| note(bindings, name));
    }
}

/// The pattern at the end of `run`, if a comma comes before it, as one does in `let a = 1, b = 2`.
fn later_pattern(run: &[Lexeme]) -> &[Lexeme] {
    let mut depth = 0;
    let start = run.iter().rposition(|it| {
        depth += i32::from(it.token == Token::CloseBracket) - i32::from(it.token == Token::OpenBracket);
        depth == 0
    });
    match start {
        Some(start @ 1..) if run[start - 1].token == Token::Comma => &run[start..],
        _ => &[],
    }
}
