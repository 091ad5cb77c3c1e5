//! Code that is legal, but is unlikely to be what its author meant. One file a warning.
//!
//! The parser adds a node after its parts, so a loop over the nodes visits them bottom up, and no warning recurses.

mod identity;
mod mixed_logic;
mod sure_failure;
mod unused;

use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Source};

/// Gives the warnings in the order of the source.
pub fn warnings(source: &Source, tree: &Checked) -> Vec<Diagnostic> {
    let passes = [identity::find, mixed_logic::find, sure_failure::find, unused::find];
    let mut warnings: Vec<_> = passes.iter().flat_map(|find| find(source, tree)).collect();
    warnings.sort_by_key(|warning| warning.primary.span.start);
    warnings
}
