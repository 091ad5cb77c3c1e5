//! The optimiser: a list of passes, one a file. What several of them need to know is in [`analysis`].
//!
//! No pass adds, drops or reorders an error that a run can reach, or lets a program tell two objects from one.

mod analysis;
mod carry;
mod conditional_moves;
mod conditions;
mod dead_code;
mod duplicate;
mod globals;
mod hoist;
mod indexing;
mod infer;
mod inline;
mod intervals;
mod joins;
mod literals;
mod nest;
mod ownership;
mod peel;
mod prechecks;
mod prelude;
mod probes;
mod quotients;
mod release;
mod reuse;
mod scalars;
mod simplify;
mod sink;
mod tail_calls;
mod tallies;
#[cfg(test)]
mod testing;
mod text;
mod thread;
mod trim;
mod unroll;
mod vectorise;
mod verify;

pub use infer::outlines::run as find_outlines;

use crate::ir::{self, Program};
use crate::syntax::Diagnostic;
use crate::syntax::tree::Checked;

/// How hard the compiler works.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// `-O0`: the code follows the source.
    Plain,
    /// The default.
    Optimised,
}

impl Level {
    /// Only code that follows the source has variables for a debugger.
    pub(crate) fn lower(self, tree: Checked) -> Result<Program, Diagnostic> {
        if self == Level::Plain { ir::lower_with_locals(tree) } else { ir::lower(tree) }
    }
}

/// Sees the program after each pass, with the pass's name.
pub type Observer<'a> = &'a mut dyn FnMut(&'static str, &Program);

type Pass = (&'static str, fn(&mut Program));

const PLAIN: &[Pass] =
    &[("indexing", indexing::run), ("trim", trim::run), ("ownership", ownership::run), ("release", release::run)];

const OPTIMISED: &[Pass] = &[
    // Bring together the code that runs together.
    ("tail-calls", tail_calls::run),
    ("inline", inline::run),
    ("globals", globals::run),
    ("cells", scalars::run_on_cells),
    ("conditions", conditions::run),
    ("nest", nest::run),
    // Find out what each value can be, and drop the checks that this answers.
    ("infer", infer::run),
    ("indexing", indexing::run),
    ("simplify", simplify::run),
    ("thread", thread::run),
    ("scalars", scalars::run),
    ("literals", literals::run),
    // Do nothing twice.
    ("hoist-lengths", hoist::run_early),
    ("reuse", reuse::run),
    ("unroll", unroll::run),
    ("bounds", simplify::run_with_relations),
    ("peel", peel::run),
    ("dead-code", dead_code::run),
    ("joins", joins::run),
    ("intervals", intervals::run),
    // Make the turns of loops cheap.
    ("tallies", tallies::run),
    ("vectorise", vectorise::run),
    ("carry", carry::run),
    ("prechecks", prechecks::run),
    ("quotients", quotients::run),
    // These run code that the source would have skipped, so facts are not to be trusted after them.
    ("hoist", hoist::run),
    ("conditional-moves", conditional_moves::run),
    ("sink", sink::run),
    // The first and the last rest on where each value is last used, so nothing moves from here on.
    ("ownership", ownership::run),
    ("probes", probes::run),
    ("release", release::run),
];

fn passes(level: Level) -> impl Iterator<Item = Pass> {
    let lower: Pass = ("lower", find_outlines);
    std::iter::once(lower).chain(if level == Level::Plain { PLAIN } else { OPTIMISED }.iter().copied())
}

/// The names that an observer gets, in order.
pub fn pass_names(level: Level) -> Vec<&'static str> {
    passes(level).map(|(name, _)| name).collect()
}

pub fn optimise(program: &mut Program, level: Level, observe: Observer<'_>) {
    for (name, pass) in passes(level) {
        pass(program);
        if cfg!(debug_assertions) {
            ir::verify(program, name);
            verify::facts(program, name);
        }
        observe(name, program);
    }
}
