//! From the tree as it was written to the tree that runs: meanings take the place of names, and files that of imports.

use super::scope::{Callee, Meaning};
use crate::ids::Table;
use crate::syntax::Span;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Parsed, VarId};

/// `meanings` are from a resolution that found no error.
pub fn checked(tree: Parsed, meanings: Table<ExpId, Option<Meaning>>) -> Checked {
    let Parsed { root, exps, spans, variables, patterns, functions, strings, modules, imports, prints_value, session } =
        tree;
    let mut exps: Table<ExpId, _> =
        exps.into_values().zip(meanings.into_values()).map(|(exp, meaning)| resolved(exp, meaning)).collect();
    // An importer goes first, since what follows it must be known if it ends in an import.
    for module in modules.values().rev() {
        if let Some(&last) = module.definitions.last() {
            *body_of(&mut exps[last]) = std::mem::replace(body_of(&mut exps[module.first_import]), module.root);
        }
    }
    Checked { root, exps, spans, variables, patterns, functions, strings, modules, imports, prints_value, session }
}

fn body_of(definition: &mut Exp<VarId, FunId>) -> &mut ExpId {
    match definition {
        Exp::Let(_, body) | Exp::Def(_, body) => body,
        _ => unreachable!("an import is a `let`"),
    }
}

fn resolved(exp: Exp<Span, Span>, meaning: Option<Meaning>) -> Exp<VarId, FunId> {
    match (exp, meaning) {
        (Exp::Var(_), Some(Meaning::Variable(variable))) => Exp::Var(variable),
        (Exp::Call(_, arguments), Some(Meaning::Function(callee))) => match callee {
            Callee::Defined(function) => Exp::Call(function, arguments),
            Callee::Predefined(prim) => Exp::Prim(prim, arguments),
        },
        (Exp::Assign(_, value), Some(Meaning::Variable(variable))) => Exp::Assign(variable, value),
        // Nothing leads to the nodes that a parse leaves behind when it fails.
        (Exp::Var(_) | Exp::Assign(..) | Exp::Call(..), None) => Exp::Bool(false),
        (Exp::Var(_) | Exp::Assign(..) | Exp::Call(..), _) => unreachable!("a misused name is an error"),
        (Exp::Num(number), _) => Exp::Num(number),
        (Exp::Bool(boolean), _) => Exp::Bool(boolean),
        (Exp::Char(code), _) => Exp::Char(code),
        (Exp::Prim(prim, operands), _) => Exp::Prim(prim, operands),
        (Exp::Let(bindings, body), _) => Exp::Let(bindings, body),
        (Exp::Def(functions, body), _) => Exp::Def(functions, body),
        (Exp::If { condition, then, otherwise }, _) => Exp::If { condition, then, otherwise },
        (Exp::Seq(first, rest), _) => Exp::Seq(first, rest),
        (Exp::Update(prim, operands), _) => Exp::Update(prim, operands),
        (Exp::Lazy(prim, operands), _) => Exp::Lazy(prim, operands),
        (Exp::Loop(head, body), _) => Exp::Loop(head, body),
        (Exp::Break, _) => Exp::Break,
        (Exp::Continue, _) => Exp::Continue,
        (Exp::Return(value), _) => Exp::Return(value),
    }
}
