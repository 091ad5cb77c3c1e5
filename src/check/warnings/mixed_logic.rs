//! `a && b || c`, which groups as `a && (b || c)` here and the other way in most languages.
//!
//! `a || b && c` groups as it does everywhere, so it needs no warning.

use rustc_hash::FxHashMap;

use super::facts::Facts;
use crate::syntax::tree::{Exp, ExpId, Prim};
use crate::syntax::{Diagnostic, Source, Span, quote};

pub fn find(facts @ Facts { source, tree, .. }: &Facts) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    // For an `&&` that continues a run of them, where that run starts. Top down, the run's head comes first.
    let mut run_starts = FxHashMap::<ExpId, u32>::default();
    for (id, exp) in tree.exps.iter().rev() {
        let Exp::Prim(Prim::And, operands) = exp else { continue };
        let (whole, right) = (tree.spans[id], operands[1]);
        let start = run_starts.remove(&id).unwrap_or(whole.start);
        let in_parentheses = tree.spans[right].end < whole.end;
        match &tree.exps[right] {
            _ if in_parentheses => {}
            Exp::Prim(Prim::And, _) => _ = run_starts.insert(right, start),
            Exp::Prim(Prim::Or, sides) => {
                let or = facts.operator(sides[0], sides[1]);
                warnings.push(warning(source, Span { start, ..whole }, tree.spans[right], or));
            }
            _ => {}
        }
    }
    warnings
}

fn warning(source: &Source, whole: Span, inner: Span, or: Span) -> Diagnostic {
    let text = |start, end| quote(source.slice(Span { start, end }).trim());
    let (a_and, b, c) = (text(whole.start, inner.start), text(inner.start, or.start), text(or.end, whole.end));
    Diagnostic::warning(format!("`&&` and `||` group to the right, so this is `{a_and} ({b} || {c})`"), whole)
        .hint(format!("write those parentheses if you meant that, or else `({a_and} {b}) || {c}`"))
        .mend(inner.before(), "(")
        .mend(inner.after(), ")")
}
