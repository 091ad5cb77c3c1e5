//! The slips that come of a range that includes both of its ends, and counts up unless it is told otherwise.

use rustc_hash::FxHashMap;

use super::facts::Facts;
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Exp, ExpId, Head, Pattern, Prim, VarId};

/// A loop whose counter reaches the length of a container.
struct Overrun {
    /// The end of the range that is the length.
    bound: ExpId,
    container: ExpId,
    body: ExpId,
    /// Whether the loop may step over the length, or the container grow meanwhile.
    may_escape: bool,
    /// Where the body first indexes the container by the counter.
    indexing: Option<ExpId>,
}

pub fn find(facts @ Facts { tree, .. }: &Facts) -> Vec<Diagnostic> {
    let has_tables = facts.may_use(|prim| prim == Prim::MakeTable);
    let has_growth = facts.may_use(|prim| matches!(prim, Prim::Library(Builtin::Push | Builtin::Insert)));
    let mut warnings = Vec::new();
    let mut overruns: FxHashMap<VarId, Overrun> = FxHashMap::default();
    for exp in tree.exps.values() {
        let Exp::Loop(Head::Count(pattern, numbers @ [first, last, step]), body) = *exp else { continue };
        warnings.extend(counts_up(facts, numbers));
        let (least, bound) =
            if facts.number(step).is_some_and(|step| step < 0) { (last, first) } else { (first, last) };
        if let (&Pattern::Name(counter), Some(container)) = (&tree.patterns[pattern], facts.measured_by(bound)) {
            // The keys of a table may well be 1 to its length.
            let tags = facts.kinds[container].tags;
            let may_be_keys = has_tables && tags.overlaps(Tags::TABLE) && facts.number(least) != Some(0);
            if !may_be_keys && tags != Tags::TABLE && !facts.variables[counter].is_assigned {
                let may_escape =
                    least == first && (facts.number(step) != Some(1) || has_growth && tags.overlaps(Tags::ARRAY));
                overruns.insert(counter, Overrun { bound, container, body, may_escape, indexing: None });
            }
        }
    }
    if !overruns.is_empty() {
        find_indexings(facts, &mut overruns);
    }
    warnings.extend(overruns.values().filter_map(|overrun| past_the_end(facts, overrun)));
    warnings
}

/// Drops the loops that may know what they do: those that test the counter, or change the container.
fn find_indexings(facts @ Facts { tree, .. }: &Facts, overruns: &mut FxHashMap<VarId, Overrun>) {
    let mut changes: FxHashMap<VarId, Vec<ExpId>> = FxHashMap::default();
    for (id, exp) in tree.exps.iter() {
        use Prim::*;
        match exp {
            Exp::Prim(Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual, sides)
                if sides.iter().all(|&side| facts.number(side).is_none()) =>
            {
                sides.iter().filter_map(|&side| facts.variable(side)).for_each(|counter| _ = overruns.remove(&counter));
            }
            &Exp::Assign(container, _) => changes.entry(container).or_default().push(id),
            Exp::Prim(Library(Builtin::Push | Builtin::Insert), operands) => {
                facts
                    .variable(operands[0])
                    .into_iter()
                    .for_each(|container| changes.entry(container).or_default().push(id));
            }
            _ if let Some((container, index)) = facts.indexing(id)
                && let Some(overrun) = facts.variable(index).and_then(|counter| overruns.get_mut(&counter))
                && facts.are_alike(container, overrun.container) =>
            {
                overrun.indexing.get_or_insert(id);
            }
            _ => {}
        }
    }
    // The ids between the two are all that lies from the measuring to the end of the loop.
    overruns.retain(|_, &mut Overrun { container, body, .. }| {
        let changes = facts.variable(container).and_then(|it| changes.get(&it)).map_or(&[][..], Vec::as_slice);
        changes.partition_point(|&id| id < container) == changes.partition_point(|&id| id <= body)
    });
}

fn past_the_end(
    facts: &Facts,
    &Overrun { bound, container, may_escape, indexing, .. }: &Overrun,
) -> Option<Diagnostic> {
    let (span, name) = (facts.tree.spans[bound], facts.quote(container));
    let warning = Diagnostic::warning(format!("this range goes one past the end of `{name}`"), span)
        .label("a range includes both of its ends")
        .related(
            facts.tree.spans[indexing?],
            format!("so this {} be out of bounds", if may_escape { "may" } else { "will" }),
        )
        .hint(format!("write `{} - 1`; positions count from 0", facts.quote(bound)))
        .hint(format!("or take the elements themselves, with `for x in {name}:` or `for i, x in {name}:`"));
    Some(warning.mend(span.after(), " - 1"))
}

/// `for i in 10..1:` or `for i in length(c) - 1..0:`
fn counts_up(facts: &Facts, [first, last, step]: [ExpId; 3]) -> Option<Diagnostic> {
    let end = facts.number(last).filter(|&end| end >= 0 && facts.text(step).is_empty())?;
    let starts_higher = match &facts.tree.exps[first] {
        &Exp::Num(start) => start > end,
        Exp::Prim(Prim::Minus, sides) => facts.measured_by(sides[0]).is_some() && end <= 1,
        _ => false,
    };
    let (range, after) = (facts.tree.spans[first].to(facts.tree.spans[last]), facts.tree.spans[step]);
    starts_higher.then(|| {
        Diagnostic::warning("a range counts up, so it has no turns when its start is above its end", range)
            .hint("to count down, add `by -1`")
            .mend(after, " by -1")
    })
}
