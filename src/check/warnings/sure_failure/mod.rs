//! An operation that fails whenever it runs, such as `1 + true` or `"abc"[3]`.
//!
//! It goes only by what a reader sees too: literals, the results of operators and library functions, and the variables
//! of `let` and `for` that are never assigned. Of parameters, elements and calls it assumes nothing, nor of a variable
//! behind a test that may be there to guard its use. So it misses much, but is never wrong.

mod control;
mod guards;
mod operation;
mod prims;

use operation::{Known, Operation, Powers};

use super::facts::{Binding, Facts};
use crate::ids::Table;
use crate::runtime::abi::library::Effect;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Exp, ExpId, Prim};

pub fn find(facts @ Facts { tree, .. }: &Facts) -> Vec<Diagnostic> {
    let resizes =
        |prim| matches!(prim, Prim::Library(it) if matches!(it.signature().effect, Effect::Grows | Effect::Shrinks));
    let powers = Powers { resizes: facts.may_use(resizes), has_tables: facts.may_use(|prim| prim == Prim::MakeTable) };
    let guards = guards::innermost(facts);
    let mut warnings = Vec::new();
    let mut known = Table::filled(tree.exps.len(), Known::ANY);
    for (id, exp) in tree.exps.iter() {
        let operands = exp.parts();
        let operation = Operation { tree, known: &known, powers, id, operands: &operands };
        let outcome = match *exp {
            Exp::Num(number) => Ok(Known { number: Some(number), ..Tags::NUMBER.into() }),
            Exp::Bool(_) => Ok(Tags::BOOLEAN.into()),
            Exp::Char(_) => Ok(Tags::CHAR.into()),
            Exp::Var(variable) => {
                let bound = facts.variables[variable].constant().and_then(|binding| bound_by(binding, &known));
                let unguarded = bound.filter(|&(origin, _)| guards[id].is_none_or(|guard| guard <= origin));
                Ok(unguarded.map_or(Known::ANY, |(_, value)| value.shared(powers)))
            }
            Exp::Call(..) => Ok(Known::ANY),
            Exp::Def(_, last) | Exp::Seq(_, last) => Ok(known[last]),
            Exp::Assign(_, value) => Ok(known[value].shared(powers)),
            Exp::Break | Exp::Continue | Exp::Return(_) => Ok(Tags::NONE.into()),
            Exp::Let(ref bindings, _) => operation.binding(bindings),
            Exp::If { .. } => operation.choice(),
            Exp::Lazy(prim, _) => operation.lazy(prim),
            Exp::Loop(head, _) => operation.repetition(head),
            // One mistake gets one warning: what waits for a failed operand never runs.
            Exp::Prim(..) | Exp::Update(..) if operands.iter().any(|&it| known[it].tags == Tags::NONE) => {
                Ok(Tags::NONE.into())
            }
            Exp::Update(..) => operation.update(),
            Exp::Prim(prim, _) => operation.apply(prim),
        };
        known[id] = outcome.unwrap_or_else(|warning| {
            warnings.push(*warning);
            Tags::NONE.into()
        });
    }
    warnings
}

/// What a binding gives its variable, and the expression that this comes from.
fn bound_by(binding: Binding, known: &Table<ExpId, Known>) -> Option<(ExpId, Known)> {
    match binding {
        Binding::Value(value) => Some((value, known[value])),
        Binding::ValueUnlessFalse(value) => Some((value, (known[value].tags - Tags::FALSE).into())),
        Binding::Counter(step) => Some((step, Tags::NUMBER.into())),
        Binding::Item(container) | Binding::Element(container) if known[container].tags == Tags::STRING => {
            Some((container, Tags::CHAR.into()))
        }
        _ => None,
    }
}
