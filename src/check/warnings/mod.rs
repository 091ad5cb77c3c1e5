//! Code that is legal, but is unlikely to be what its author meant. One file a warning, and [`facts`] for what several need.
//!
//! The parser adds a node after its parts, so a loop over the nodes visits them bottom up, and no warning recurses. The
//! one exception is the body of a definition that leads into another file.

mod dropped_result;
mod eager_guard;
mod facts;
mod identity;
mod indentation;
mod loop_items;
mod loop_range;
mod missing_format;
mod mixed_logic;
mod signs;
mod sure_failure;
mod unreachable;
mod unused;

use facts::Facts;
use rustc_hash::FxHashSet;

use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Source};

/// Gives the warnings in the order of the source.
pub fn warnings(source: &Source, tree: &Checked) -> Vec<Diagnostic> {
    let facts = Facts::of(source, tree);
    let passes = [
        dropped_result::find,
        eager_guard::find,
        identity::find,
        indentation::find,
        loop_items::find,
        loop_range::find,
        mixed_logic::find,
        signs::find,
        sure_failure::find,
        unreachable::find,
    ];
    let mut warnings: Vec<_> = passes.iter().flat_map(|find| find(&facts)).collect();
    // To remove a name that a string was meant to show would be wrong advice.
    let mut meant = FxHashSet::default();
    warnings.extend(missing_format::find(&facts, &mut meant));
    warnings.extend(unused::find(&facts, &meant));
    warnings.sort_by_key(|warning| warning.primary.span.start);
    warnings
}
