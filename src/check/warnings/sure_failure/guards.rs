//! The tests that may keep an expression from running.

use crate::check::warnings::facts::{Binding, Facts, ends_program};
use crate::ids::Table;
use crate::syntax::tree::{Exp, ExpId, Prim};

/// For each expression, the nearest guard before it that may depend on a variable that is trusted.
///
/// A guard is the condition of a choice, the head of a loop, or a statement that may leave. An expression's id follows
/// those of its parts, so what a part guards lies between that part and the whole.
pub fn innermost(Facts { tree, variables, .. }: &Facts) -> Table<ExpId, Option<ExpId>> {
    let mut may_depend = Table::filled(tree.exps.len(), true);
    let mut may_leave: Table<ExpId, bool> = Table::filled(tree.exps.len(), false);
    for (id, exp) in tree.exps.iter() {
        may_depend[id] = match exp {
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) => false,
            &Exp::Var(variable) => !matches!(variables[variable].constant(), Some(Binding::Parameter(_))),
            Exp::Prim(_, operands) => operands.iter().any(|&operand| may_depend[operand]),
            _ => true,
        };
        may_leave[id] = match *exp {
            Exp::Break | Exp::Continue | Exp::Return(_) => true,
            Exp::Prim(Prim::Library(builtin), _) if ends_program(builtin) => true,
            Exp::Call(function, _) => may_leave[tree.functions[function].body],
            _ => exp.parts().iter().any(|&part| may_leave[part]),
        };
    }
    let mut guards = Table::filled(tree.exps.len(), None);
    let mut open: Vec<ExpId> = Vec::new();
    for (id, exp) in tree.exps.iter().rev() {
        open.pop_if(|guard| *guard == id);
        guards[id] = open.last().copied();
        open.extend(match exp {
            &Exp::If { condition: test, .. } | &Exp::Lazy(_, [test, _]) => may_depend[test].then_some(test),
            &Exp::Seq(first, _) => may_leave[first].then_some(first),
            Exp::Loop(head, _) if head.operands().iter().any(|&it| may_depend[it]) => head.operands().last().copied(),
            _ => None,
        });
    }
    guards
}
