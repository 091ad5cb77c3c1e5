//! A line that is indented as if it followed an `if`, but that the last arm takes in.
//!
//! An arm that is itself not indented is a style for early exits, and is left alone.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::facts::Facts;
use crate::syntax::tree::{Exp, ExpId};
use crate::syntax::{Diagnostic, Positions, Span, layout};

pub fn find(facts @ Facts { source, tree, never_ends, .. }: &Facts) -> Vec<Diagnostic> {
    let positions = LazyCell::new(|| Positions::new(source));
    let line_of = |span: Span| positions.line_at(span.start).span;
    let indentation = |span| layout::indentation(source.slice(line_of(span)));
    // The later conditions of a chain in which some arm goes on to what follows. Top down, a chain's head comes first.
    let mut after_arm_that_ends = FxHashSet::default();
    let mut warnings = Vec::new();
    for (id, exp) in tree.exps.iter().rev() {
        let Exp::If { then, otherwise, .. } = *exp else { continue };
        // If every other arm leaves, it makes no difference.
        let matters = after_arm_that_ends.remove(&id) || !never_ends[then];
        // An `end` or a parenthesis would come after the arm.
        if !matters || tree.spans[otherwise].end != tree.spans[id].end {
            continue;
        }
        match tree.exps[otherwise] {
            Exp::If { .. } => _ = after_arm_that_ends.insert(otherwise),
            Exp::Let(..) | Exp::Def(..) | Exp::Seq(..) => {
                let keyword = facts.operator(then, otherwise);
                let starts_line = || source.slice(line_of(keyword).to(keyword.before())).trim_start().is_empty();
                let limit = LazyCell::new(|| indentation(if starts_line() { keyword } else { tree.spans[id] }));
                let outdented = parts(facts, keyword, otherwise).find(|&(before, part, _)| {
                    source.slice(before.after().to(part.before())).contains('\n') && indentation(part) <= *limit
                });
                if let Some((_, part, true)) = outdented {
                    warnings.push(warning(part, keyword));
                }
            }
            _ => {}
        }
    }
    warnings
}

/// Each part of the arm: what comes before it, its own span, and whether what comes before is a whole statement.
fn parts(Facts { tree, .. }: &Facts, keyword: Span, arm: ExpId) -> impl Iterator<Item = (Span, Span, bool)> {
    let top_level = tree.spine(arm).take_while(move |&exp| tree.spans[exp].end == tree.spans[arm].end);
    let later = top_level.filter_map(|exp| {
        let (before, rest, is_statement) = match &tree.exps[exp] {
            Exp::Let(bindings, body) => (bindings.last()?.1, *body, false),
            Exp::Def(functions, body) => (tree.functions[*functions.last()?].body, *body, false),
            &Exp::Seq(first, rest) => (first, rest, true),
            _ => return None,
        };
        Some((tree.spans[before], tree.spans[rest], is_statement))
    });
    [(keyword, tree.spans[arm], false)].into_iter().chain(later)
}

fn warning(part: Span, keyword: Span) -> Diagnostic {
    Diagnostic::warning("this belongs to the `else`, though its indentation says that it follows the `if`", part)
        .label("this runs only when the condition is false")
        .related(keyword, "this arm reaches as far as it can")
        .hint("to end the choice before it, write `when … else: … end`, or put the `if` in parentheses")
        .hint("if it does belong to the `else`, indent it")
}
