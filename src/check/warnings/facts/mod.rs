//! What the warnings know of a program.

mod kinds;
mod results;
mod variables;

pub use kinds::Kind;
pub use results::result_tags;
pub use variables::{Binding, Variable};

use crate::ids::Table;
use crate::runtime::abi::library::{Builtin, Returns};
use crate::syntax::tree::{Checked, Exp, ExpId, Head, Prim, VarId};
use crate::syntax::{Source, Span, operator_between, quote};

pub struct Facts<'a> {
    pub source: &'a Source,
    pub tree: &'a Checked,
    pub variables: Table<VarId, Variable>,
    pub kinds: Table<ExpId, Kind>,
    /// Whether an expression never gives a value, since it jumps, ends the program or loops for ever.
    pub never_ends: Table<ExpId, bool>,
}

impl<'a> Facts<'a> {
    pub fn of(source: &'a Source, tree: &'a Checked) -> Self {
        let variables = variables::of(tree);
        Facts { source, tree, kinds: kinds::of(source, tree, &variables), variables, never_ends: never_ends(tree) }
    }

    pub fn text(&self, exp: ExpId) -> &'a str {
        self.source.slice(self.tree.spans[exp])
    }

    /// The text as a message repeats it.
    pub fn quote(&self, exp: ExpId) -> String {
        quote(self.text(exp))
    }

    /// The first token between two expressions that is not the end of the first.
    pub fn operator(&self, left: ExpId, right: ExpId) -> Span {
        operator_between(&self.source.text, self.tree.spans[left], self.tree.spans[right])
    }

    /// Whether the program, or another entry of its session, may apply such an operation.
    pub fn may_use(&self, is_it: impl Fn(Prim) -> bool) -> bool {
        self.tree.session.is_some()
            || self.tree.exps.values().any(|exp| matches!(*exp, Exp::Prim(prim, _) if is_it(prim)))
    }

    pub fn number(&self, exp: ExpId) -> Option<i64> {
        if let Exp::Num(number) = self.tree.exps[exp] { Some(number) } else { None }
    }

    pub fn variable(&self, exp: ExpId) -> Option<VarId> {
        if let Exp::Var(variable) = self.tree.exps[exp] { Some(variable) } else { None }
    }

    /// The `c` of `length(c)`, or of a variable that is bound to that for good.
    pub fn measured_by(&self, mut exp: ExpId) -> Option<ExpId> {
        if let Exp::Var(variable) = self.tree.exps[exp]
            && let Some(Binding::Value(value)) = self.variables[variable].constant()
        {
            exp = value;
        }
        if let Exp::Prim(Prim::Length, operands) = &self.tree.exps[exp] { Some(operands[0]) } else { None }
    }

    /// The container and the index of `c[i]`, whether that reads or writes, and the end of a range.
    pub fn indexing(&self, exp: ExpId) -> Option<(ExpId, ExpId)> {
        match &self.tree.exps[exp] {
            Exp::Prim(Prim::HeapGet | Prim::HeapSet, operands) => Some((operands[0], operands[1])),
            Exp::Prim(Prim::Range, operands) => Some((operands[0], operands[2])),
            &Exp::Update(_, [container, index, _]) => Some((container, index)),
            _ => None,
        }
    }

    /// Whether two short expressions are the same variable, or are written alike.
    pub fn are_alike(&self, one: ExpId, other: ExpId) -> bool {
        const LONGEST: usize = 80;
        match (&self.tree.exps[one], &self.tree.exps[other]) {
            (Exp::Var(one), Exp::Var(other)) => one == other,
            _ => self.text(one).len() <= LONGEST && self.text(one) == self.text(other),
        }
    }
}

pub fn ends_program(builtin: Builtin) -> bool {
    builtin.signature().returns == Returns::Never
}

fn never_ends(tree: &Checked) -> Table<ExpId, bool> {
    let mut never = Table::filled(tree.exps.len(), false);
    // Whether it holds a `break` for the loop around it.
    let mut breaks: Table<ExpId, bool> = Table::filled(tree.exps.len(), false);
    for (id, exp) in tree.exps.iter() {
        let parts = if let Exp::Loop(head, _) = exp { head.operands().into() } else { exp.parts() };
        breaks[id] = matches!(exp, Exp::Break) || parts.iter().any(|&part| breaks[part]);
        never[id] = match *exp {
            Exp::Break | Exp::Continue | Exp::Return(_) => true,
            Exp::Prim(Prim::Library(builtin), _) if ends_program(builtin) => true,
            Exp::If { condition, then, otherwise } => never[condition] || (never[then] && never[otherwise]),
            Exp::Lazy(_, [left, _]) => never[left],
            Exp::Loop(Head::While(condition), body) if matches!(tree.exps[condition], Exp::Bool(true)) => !breaks[body],
            _ => parts.iter().any(|&part| never[part]),
        };
    }
    never
}
