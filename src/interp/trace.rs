//! Where a program stopped and the calls that led there, in the very words of compiled code.

use super::Stop;
use crate::runtime::machine::report::{BOTH_SIDES, Listing};
use crate::syntax::tree::{Checked, ExpId, FunId};
use crate::syntax::{Position, Positions, Source, Span};

/// How many lines show at the inner end of a long trace, and how many at the outer end.
const INNER_LINES: usize = 8;
const OUTER_LINES: usize = 3;

pub struct Trace {
    pub(super) place: Span,
    /// Innermost first.
    pub(super) calls: Vec<Call>,
    /// Whether the right side of some `&&` or `||` was being evaluated.
    pub(super) in_right_side: bool,
}

/// An unfinished call. A tail call carries on the call that it replaces, so it changes only the function.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Call {
    pub function: FunId,
    pub site: ExpId,
}

impl Trace {
    pub fn describe(&self, source: &Source, program: &Checked, stop: &Stop) -> String {
        let positions = Positions::new(source);
        let line = |run: &[Call]| {
            let name = source.slice(program.functions[run[0].function].name);
            let site = program.spans[run[0].site].start;
            let (file, Position { line, column }) = (source.file_at(site).shown_name(), positions.of(site));
            let times = if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            format!("  in {name}, reached from {file}:{line}:{column}{times}\n")
        };
        let calls = if *stop == Stop::StackOverflow { self.cycle(line) } else { self.both_ends(line) };
        let file = source.file_at(self.place.start);
        let (name, start) = (file.shown_name(), file.span.start);
        let listing = Listing { file_name: name.as_bytes(), source: source.slice(file.span).as_bytes() };
        let note = if self.in_right_side && *stop != Stop::Interrupted { BOTH_SIDES } else { "" };
        listing.excerpt(self.place.start - start, self.place.end - start) + &calls + note
    }

    /// A line for each run of one call.
    fn both_ends(&self, line: impl Fn(&[Call]) -> String) -> String {
        let mut runs = self.calls.chunk_by(Call::eq);
        let inner: String = runs.by_ref().take(INNER_LINES).map(&line).collect();
        let outer: Vec<String> = runs.by_ref().rev().take(OUTER_LINES).map(&line).collect();
        let gap = match runs.map(<[Call]>::len).sum() {
            0_usize => String::new(),
            left_out => format!("  ... {left_out} more\n"),
        };
        [inner, gap].into_iter().chain(outer.into_iter().rev()).collect()
    }

    /// The innermost calls, until one comes round again.
    fn cycle(&self, line: impl Fn(&[Call]) -> String) -> String {
        let is_new = |&depth: &usize| !self.calls[..depth].contains(&self.calls[depth]);
        let shown = (0..self.calls.len().min(INNER_LINES)).take_while(is_new).count();
        let lines: String = self.calls[..shown].chunks(1).map(line).collect();
        lines + if shown < self.calls.len() { "  ... and so on\n" } else { "" }
    }
}
