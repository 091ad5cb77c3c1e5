//! What there is to say of a name: how it is called, and the comment above it or the library's description.

use crate::check::{Callee, Meaning, predefined};
use crate::lsp::analysis::Analysis;
use crate::syntax::{Input, Lexeme, Lexer, Span, Token, printable};

pub struct Describer<'a> {
    analysis: &'a Analysis,
    /// Those of all the files. The comments are what lies between them.
    lexemes: Vec<Lexeme>,
}

impl<'a> Describer<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let source = &analysis.source;
        let mut lexemes = Vec::new();
        for Span { start, end } in (0..=source.imports.len()).map(|index| source.file(index).span) {
            lexemes.extend(Lexer::new(Input { text: &source.text[..end as usize], start, entries: &[start] }));
        }
        Describer { analysis, lexemes }
    }

    /// Empty if there is nothing to say.
    pub fn documentation(&self, meaning: Meaning) -> String {
        match meaning {
            Meaning::Function(Callee::Predefined(prim)) => predefined::doc(prim).to_owned(),
            _ => self.analysis.definition_of(meaning).and_then(|name| self.comment_above(name)).unwrap_or_default(),
        }
    }

    fn comment_above(&self, name: Span) -> Option<String> {
        use Token::*;
        const MOST_BEFORE_NAME: usize = 24;
        let source = &self.analysis.source;
        let start_of_file = source.file_at(name.start).span.start;
        let index = self.lexemes.partition_point(|it| it.span.start < name.start);
        for first in (0..=index).rev().take(MOST_BEFORE_NAME) {
            let before = first.checked_sub(1).map(|it| self.lexemes[it]).filter(|it| it.span.start >= start_of_file);
            let gap = source.text.get(
                before.map_or(start_of_file, |it| it.span.end) as usize..self.lexemes.get(first)?.span.start as usize,
            )?;
            match before {
                None => return Some(last_comment(gap)),
                // What is on the line of the token before is about that.
                Some(_) if let Some((_, lines)) = gap.split_once('\n') => return Some(last_comment(lines)),
                // A comment above a line is not about the parameters or the inner names on it.
                Some(it) if matches!(it.token, OpenParen | Colon | In | For | While) => break,
                Some(_) => {}
            }
        }
        None
    }
}

/// The comment lines that reach down to the last line of a gap.
fn last_comment(gap: &str) -> String {
    let lines = gap.rsplit('\n').skip(1).map_while(|line| line.trim().trim_start_matches('\u{FEFF}').strip_prefix('#'));
    let shown =
        |line: &str| String::from_iter(line.strip_prefix(char::is_whitespace).unwrap_or(line).chars().map(printable));
    let mut lines = Vec::from_iter(lines.take_while(|line| !line.starts_with('!')).map(shown));
    lines.reverse();
    lines.join("\n")
}

pub fn parameters(analysis: &Analysis, callee: Callee) -> Vec<&str> {
    let Analysis { source, tree, .. } = analysis;
    match callee {
        Callee::Defined(function) => {
            tree.functions[function].parameters.iter().map(|&it| source.slice(tree.variables[it])).collect()
        }
        Callee::Predefined(prim) => predefined::parameters(prim),
    }
}

/// As in `find(s, t)`.
pub fn signature(analysis: &Analysis, name: &str, callee: Callee) -> String {
    format!("{name}({})", parameters(analysis, callee).join(", "))
}
