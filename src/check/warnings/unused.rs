//! A variable, parameter or function that nothing uses. A name that starts with `_` says that this is meant.
//!
//! What a file exports counts as used if the file is imported, or ends in a bare `true` as one that is only for that does.

use rustc_hash::FxHashSet;

use super::facts::{Binding, Facts};
use crate::ids::Table;
use crate::syntax::tree::{Definition, Exp, ExpId, VarId};
use crate::syntax::{Diagnostic, quote};

/// The names in `meant` count as used.
pub fn find(facts @ Facts { source, tree, variables, .. }: &Facts, meant: &FxHashSet<&str>) -> Vec<Diagnostic> {
    let mut read: Table<_, _> = variables.values().map(|variable| variable.lasts).collect();
    let mut called = Table::filled(tree.functions.len(), false);
    let mut recurses = called.clone();
    for (id, exp) in tree.exps.iter() {
        match *exp {
            Exp::Var(variable) => read[variable] = true,
            Exp::Call(function, _) if tree.spans[tree.functions[function].body].contains(tree.spans[id]) => {
                recurses[function] = true;
            }
            Exp::Call(function, _) => called[function] = true,
            _ => {}
        }
    }
    let is_library = tree.spine(tree.root).last().is_some_and(|last| matches!(tree.exps[last], Exp::Bool(true)));
    let own = tree.spine(tree.root).filter(|_| is_library).flat_map(|exp| tree.defined_by(exp));
    for definition in tree.modules.ids().flat_map(|module| tree.exports(module, source)).chain(own) {
        match definition {
            Definition::Variable(variable) => read[variable] = true,
            Definition::Function(function) => called[function] = true,
        }
    }

    let all = || tree.variables.ids().map(Definition::Variable).chain(tree.functions.ids().map(Definition::Function));
    let taken: FxHashSet<_> = all().filter_map(|it| source.slice(tree.name_of(it)).strip_prefix('_')).collect();
    let warning = |definition| {
        let (kind, is_named_again, may_be_blank) = match definition {
            Definition::Variable(id) if read[id] => return None,
            Definition::Function(id) if called[id] => return None,
            Definition::Function(id) => ("function", recurses[id], false),
            Definition::Variable(id) => match variables[id].binding {
                // `for i in 1..3:` is how one says "three times".
                Binding::Counter(_) => return None,
                Binding::Parameter(_) => ("parameter", variables[id].is_assigned, false),
                Binding::Value(_) | Binding::ValueUnlessFalse(_) => ("variable", variables[id].is_assigned, false),
                _ => ("variable", variables[id].is_assigned, true),
            },
        };
        let span = tree.name_of(definition);
        let name =
            Some(quote(source.slice(span))).filter(|name| !name.starts_with('_') && !meant.contains(&name[..]))?;
        let warning = Diagnostic::warning(format!("unused {kind} `{name}`"), span);
        let hint = format!("remove it, or name it `_{name}` to show that this is meant");
        Some(match definition {
            Definition::Variable(_) if is_named_again => warning.label("it is assigned, but never read").hint(hint),
            Definition::Variable(id) if let Some(outer) = updated_by(facts, id) => warning
                .label("this makes a new variable")
                .related(tree.variables[outer], "and this one stays as it is")
                .hint(format!("to change that one, write `{name} := …;` for `let {name} = … in`")),
            _ if may_be_blank => warning.hint("write `_` here, which binds nothing").mend(span, "_"),
            _ if is_named_again || taken.contains(source.slice(span)) => warning.hint(hint),
            _ => warning.hint(hint).mend(span.before(), "_"),
        })
    };
    all().filter_map(warning).collect()
}

/// The namesake from which a variable's value starts, as in `let total = total + 1`.
fn updated_by(facts @ Facts { source, tree, variables, .. }: &Facts, variable: VarId) -> Option<VarId> {
    const MOST_NODES: usize = 8;
    let Binding::Value(value) = variables[variable].binding else { return None };
    let name = |variable| source.slice(tree.variables[variable]);
    // An expression's parts come right before it.
    let nodes =
        (0..=value.0).rev().map(ExpId).take(MOST_NODES).take_while(|&id| tree.spans[value].contains(tree.spans[id]));
    nodes.filter_map(|id| facts.variable(id)).find(|&outer| name(outer) == name(variable))
}
