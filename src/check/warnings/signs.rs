//! A sign that does not do what it seems to: in `end - 1`, in `++i`, and in `i++` at the end of a line.

use super::facts::Facts;
use crate::syntax::tree::{Exp, ExpId, Prim};
use crate::syntax::{Diagnostic, Span};

pub fn find(facts: &Facts) -> Vec<Diagnostic> {
    let warning = |(id, exp): (ExpId, &Exp<_, _>)| match exp {
        &Exp::Seq(block, rest) => after_end(facts, block, rest),
        Exp::Prim(Prim::Plus | Prim::Minus, sides) => doubled(facts, id, [sides[0], sides[1]]),
        _ => None,
    };
    facts.tree.exps.iter().filter_map(warning).collect()
}

fn after_end(facts: &Facts, block: ExpId, rest: ExpId) -> Option<Diagnostic> {
    let (block, next) = (facts.tree.spans[block], facts.tree.spans[rest]);
    // Only a block needs no `;` after it.
    let gap = facts.source.slice(block.after().to(next.before()));
    let symbol = facts.text(rest).chars().next().filter(|_| gap.chars().all(|it| it != '\n' && it.is_whitespace()))?;
    (matches!(symbol, '-' | '+') || (symbol == '[' && gap.is_empty())).then(|| {
        let title = format!("this `{symbol}` starts a new expression, and does not apply to the block before it");
        Diagnostic::warning(title, Span { end: next.start + 1, ..next })
            .hint("to use the value of the block, put it in parentheses, as in `(when … end) - 1`")
            .hint("if the new expression is meant, write `;` after the `end`, or start a new line")
    })
}

fn doubled(facts: &Facts, id: ExpId, [left, right]: [ExpId; 2]) -> Option<Diagnostic> {
    let is_place = |exp: ExpId| matches!(facts.tree.exps[exp], Exp::Var(_) | Exp::Prim(Prim::HeapGet, _));
    let is_prefix =
        facts.number(left) == Some(0) && facts.text(left).starts_with(['+', '-']) && facts.text(left).len() == 1;
    let start = if is_prefix { facts.tree.spans[id].start } else { facts.tree.spans[left].end };
    let after = &facts.source.text[start as usize..];
    let operator = ["++", "--"].into_iter().find(|operator| after.starts_with(operator))?;
    let place = match &facts.tree.exps[right] {
        Exp::Prim(Prim::Plus | Prim::Minus, inner) if is_prefix => inner[1],
        _ if !is_prefix && after[2..].trim_start_matches([' ', '\t']).starts_with(['\n', '#']) => left,
        _ => return None,
    };
    is_place(place).then(|| {
        Diagnostic::warning(format!("`{operator}` is two signs, and changes nothing"), Span { start, end: start + 2 })
            .hint(format!("write `{} {}= 1`", facts.quote(place), &operator[1..]))
    })
}
