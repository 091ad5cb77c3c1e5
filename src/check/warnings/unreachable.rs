//! Code that comes after a jump, the end of the program or an endless loop.

use super::facts::{Facts, ends_program};
use crate::syntax::tree::{Exp, ExpId, Prim};
use crate::syntax::{Diagnostic, Span};

pub fn find(Facts { tree, never_ends, .. }: &Facts) -> Vec<Diagnostic> {
    let stop_and_rest = |(id, exp): (ExpId, &Exp<_, _>)| {
        let (stop, rest) = match exp {
            &Exp::Seq(first, rest) => (Some(first).filter(|&first| never_ends[first])?, rest),
            Exp::Let(bindings, body) => (bindings.iter().map(|it| it.1).find(|&value| never_ends[value])?, *body),
            _ => return None,
        };
        tree.spans[id].contains(tree.spans[rest]).then_some((stop, tree.spans[rest]))
    };
    let mut found: Vec<(ExpId, Span)> = tree.exps.iter().filter_map(stop_and_rest).collect();
    found.sort_by_key(|(_, rest)| rest.start);
    found.dedup_by(|(_, later), (_, earlier)| earlier.contains(*later));
    let warning = |(stop, rest): (ExpId, Span)| {
        let (label, hint) = match tree.exps[stop] {
            Exp::Break | Exp::Continue | Exp::Return(_) => ("this always leaves", CONDITION),
            Exp::Prim(Prim::Library(builtin), _) if ends_program(builtin) => ("this ends the program", CONDITION),
            Exp::Loop(..) => ("this loop never goes on to what follows", "remove that, or leave the loop by `break`"),
            _ => ("every way through this leaves", "remove what follows it, or let one way go on"),
        };
        Diagnostic::warning("this code cannot be reached", rest).related(tree.spans[stop], label).hint(hint)
    };
    found.into_iter().map(warning).collect()
}

const CONDITION: &str = "remove it, or leave only on a condition, with `when condition: … end`";
