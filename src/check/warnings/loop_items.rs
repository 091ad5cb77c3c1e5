//! A `for` whose names show that it expects other items than it gets, as it would in Python.

use rustc_hash::FxHashSet;

use super::facts::Facts;
use crate::runtime::abi::library::Builtin;
use crate::syntax::tree::{Exp, ExpId, Head, Pattern, PatternId, Prim};
use crate::syntax::{Diagnostic, quote};

const POSITIONS: [&str; 10] = ["i", "j", "n", "at", "idx", "index", "pos", "position", "place", "rank"];

pub fn find(facts @ Facts { source, tree, .. }: &Facts) -> Vec<Diagnostic> {
    let named = |pattern: PatternId| match tree.patterns[pattern] {
        Pattern::Name(variable) => Some((variable, tree.variables[variable])),
        _ => None,
    };
    let taken_apart = std::cell::LazyCell::new(|| {
        let wholes = tree.exps.iter().flat_map(|(id, exp)| {
            let bindings = if let Exp::Let(bindings, _) = exp { &bindings[..] } else { &[] };
            let unpacked = bindings.iter().filter(|&&(pattern, _)| named(pattern).is_none()).map(|&(_, value)| value);
            unpacked.chain(facts.indexing(id).map(|(container, _)| container))
        });
        wholes.filter_map(|whole| facts.variable(whole)).collect::<FxHashSet<_>>()
    });
    let warning = |exp: &Exp<_, _>| {
        let Exp::Loop(Head::Each { key, element, container }, _) = *exp else { return None };
        let (variable, name) = named(element)?;
        match (key, maker_of(facts, container)?) {
            (Some(key), Builtin::Items) => {
                let (_, key) = named(key).filter(|&(_, key)| !POSITIONS.contains(&source.slice(key)))?;
                let [first, second] = [key, name].map(|name| quote(source.slice(name)));
                let warning = Diagnostic::warning(
                    format!("`{first}` gets a position, and `{second}` a whole pair"),
                    key.to(name),
                )
                .related(tree.spans[container], "this is an array of pairs")
                .hint(format!("write `for [{first}, {second}] in`; or loop over the table itself, without `items`"));
                (!taken_apart.contains(&variable)).then(|| warning.mend(key.before(), "[").mend(name.after(), "]"))
            }
            (None, Builtin::ReadLine | Builtin::ReadAll | Builtin::ReadFile) if source.slice(name) == "line" => Some(
                Diagnostic::warning("`line` gets one char at a time", name)
                    .related(tree.spans[container], "this is one string")
                    .hint("write `while let line = read_line():`, or `for line in lines(text):`"),
            ),
            _ => None,
        }
    };
    tree.exps.values().filter_map(warning).collect()
}

/// The library function whose elements these are, in whatever order.
fn maker_of(facts: &Facts, mut container: ExpId) -> Option<Builtin> {
    loop {
        match facts.tree.exps[container] {
            Exp::Prim(Prim::Library(Builtin::Sort | Builtin::Reverse), ref operands) => container = operands[0],
            Exp::Prim(Prim::Library(builtin), _) => return Some(builtin),
            _ => return None,
        }
    }
}
