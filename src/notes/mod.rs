//! What the compiler did with each line of the source, and why.
//!
//! The passes write their reasons into a [`Journal`] as they decide. A later pass may still remove or copy the code, so
//! the notes come from a [`survey`] of the finished program, and the journal only explains what that finds.

mod blame;
mod calls;
mod checks;
mod facts;
mod journal;
mod memory;
mod obstacle;
mod survey;

use std::fmt::Write;

pub use journal::{Copying, Decision, Doubt, Journal, Reluctance};
pub use obstacle::Obstacle;
use survey::Survey;

use crate::ir::{self, Program};
use crate::opt::{self, Level};
use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Positions, Source, SourceLine, printable};
use crate::x64::assembly::Assembly;

/// How many characters of a source line stand above its notes.
const LONGEST_QUOTATION: usize = 100;

pub struct Note {
    /// Where in the source the code starts that it is about.
    pub offset: u32,
    pub topic: Topic,
    /// What stands in backquotes is code.
    pub text: String,
}

/// A line's notes come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topic {
    Inferred,
    Check,
    NoCheck,
    Allocates,
    NoAllocation,
    InPlace,
    Copies,
    Inlined,
    Call,
    Vector,
    Scalar,
}

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Topic::Inferred => "inferred",
            Topic::Check => "check",
            Topic::NoCheck => "no check",
            Topic::Allocates => "allocates",
            Topic::NoAllocation => "no heap",
            Topic::InPlace => "in place",
            Topic::Copies => "copies",
            Topic::Inlined => "inlined",
            Topic::Call => "call",
            Topic::Vector => "vector",
            Topic::Scalar => "no vector",
        }
    }

    /// Whether the program pays for it as it runs.
    pub fn is_cost(self) -> bool {
        matches!(self, Topic::Check | Topic::Allocates | Topic::Copies | Topic::Call | Topic::Scalar)
    }
}

/// `program` is what the optimiser has made of `tree` with an open journal. The notes are in the order of the lines.
pub fn notes(
    source: &Source,
    tree: &Checked,
    level: Level,
    program: &Program,
    assembly: &Assembly,
) -> Result<Vec<Note>, Diagnostic> {
    let mut lowered = ir::lower_with_locals(tree.clone())?;
    opt::find_outlines(&mut lowered);
    let mut survey = Survey::new(source, tree, level, &lowered, program);
    if level == Level::Optimised {
        facts::add(&mut survey);
    }
    checks::add(&mut survey, assembly);
    memory::add(&mut survey);
    calls::add(&mut survey);
    Ok(survey.into_notes())
}

/// Calls `visit` on each line of what `--emit notes` prints, with the offset in the source that it is about.
pub fn lines(notes: &[Note], source: &Source, mut visit: impl FnMut(Option<u32>, &str)) {
    let (positions, mut text, mut last) = (Positions::new(source), String::new(), None);
    for note in notes {
        let line = positions.line_at(note.offset);
        if last != Some(line) {
            last.replace(line).inspect(|_| visit(None, ""));
            visit(Some(note.offset), &heading(line, source));
        }
        text.clear();
        _ = write!(text, "    {:10} {}", note.topic.name(), note.text);
        visit(Some(note.offset), &text);
    }
}

/// What stands above the notes of a line.
pub fn heading(line: SourceLine<'_>, source: &Source) -> String {
    let mut characters = source.slice(line.span).trim().chars().map(printable);
    let quotation: String = characters.by_ref().take(LONGEST_QUOTATION).collect();
    let cut = if characters.next().is_some() { "…" } else { "" };
    format!("{}:{}: {quotation}{cut}", line.file.shown_name(), line.number)
}
