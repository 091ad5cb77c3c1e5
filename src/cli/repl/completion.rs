//! What the Tab key does.

use std::collections::BTreeSet;

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::entry::is_in_name;
use super::help::COMMANDS;
use crate::check::predefined;
use crate::syntax;

/// The names in scope, and the keywords.
pub struct Names(BTreeSet<String>);

impl Names {
    pub fn with(defined: &[String]) -> Names {
        let words = predefined::all().map(|(name, _)| name).chain(syntax::keywords());
        Names(words.map(String::from).chain(defined.iter().cloned()).collect())
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].trim_end_matches(is_in_name).len();
        if line[..start].trim_start() == ":" {
            let commands = COMMANDS.into_iter().filter(|command| command.starts_with(&line[start - 1..cursor]));
            return Ok((start - 1, commands.map(String::from).collect()));
        }
        let candidates = match &line[start..cursor] {
            // With no name begun, the key indents.
            "" => vec!["  ".to_owned()],
            begun => self.0.iter().filter(|name| name.starts_with(begun)).cloned().collect(),
        };
        Ok((start, candidates))
    }
}

impl Helper for Names {}
impl Highlighter for Names {}
impl Validator for Names {}
impl Hinter for Names {
    type Hint = String;
}
