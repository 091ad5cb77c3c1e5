//! How each variable gets its values.

use crate::ids::Table;
use crate::syntax::Span;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Head, Pattern, PatternId, VarId};

#[derive(Clone, Copy)]
pub struct Variable {
    pub binding: Binding,
    /// Where its own file can name it.
    pub scope: Span,
    pub is_assigned: bool,
    /// Other entries of a session can do anything with it.
    pub lasts: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Value(ExpId),
    /// By `while let`.
    ValueUnlessFalse(ExpId),
    /// With the step of its loop.
    Counter(ExpId),
    /// What a `for` with one pattern takes from this container.
    Item(ExpId),
    Key(ExpId),
    Element(ExpId),
    /// By an array pattern.
    Part,
    Parameter(FunId),
    /// An earlier entry of a session has bound it.
    Elsewhere,
}

impl Variable {
    /// Its binding, if that gives it its only value.
    pub fn constant(self) -> Option<Binding> {
        (!self.is_assigned && !self.lasts).then_some(self.binding)
    }
}

pub fn of(tree: &Checked) -> Table<VarId, Variable> {
    let unseen = Variable { binding: Binding::Elsewhere, scope: Span::default(), is_assigned: false, lasts: false };
    let mut variables = Table::filled(tree.variables.len(), unseen);
    let mut bind = |pattern: PatternId, binding, scope| {
        let binding = if matches!(tree.patterns[pattern], Pattern::Name(_)) { binding } else { Binding::Part };
        tree.bound_by(pattern).for_each(|variable| variables[variable] = Variable { binding, scope, ..unseen });
    };
    for (id, exp) in tree.exps.iter() {
        match *exp {
            Exp::Let(ref bindings, _) => {
                for &(pattern, value) in bindings {
                    bind(pattern, Binding::Value(value), tree.spans[value].after().to(tree.spans[id]));
                }
            }
            Exp::Loop(head, body) => match (head, tree.spans[body]) {
                (Head::While(_), _) => {}
                (Head::WhileLet(pattern, value), scope) => bind(pattern, Binding::ValueUnlessFalse(value), scope),
                (Head::Count(pattern, [.., step]), scope) => bind(pattern, Binding::Counter(step), scope),
                (Head::Each { key: None, element, container }, scope) => bind(element, Binding::Item(container), scope),
                (Head::Each { key: Some(key), element, container }, scope) => {
                    bind(key, Binding::Key(container), scope);
                    bind(element, Binding::Element(container), scope);
                }
            },
            _ => {}
        }
    }
    for (id, function) in tree.functions.iter() {
        let parameter = Variable { binding: Binding::Parameter(id), scope: tree.spans[function.body], ..unseen };
        function.parameters.iter().for_each(|&variable| variables[variable] = parameter);
    }
    for exp in tree.exps.values() {
        if let Exp::Assign(variable, _) = *exp {
            variables[variable].is_assigned = true;
        }
    }
    tree.session.iter().flat_map(|session| &session.variables).for_each(|&variable| variables[variable].lasts = true);
    variables
}
