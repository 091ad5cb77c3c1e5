//! Which variables each function needs from around it.
//!
//! No function is a value, so none needs a closure. A variable of the top level becomes a global. Any other becomes an
//! extra parameter of the functions that use it, and of those that call them.

use crate::ids::Table;
use crate::ir::GlobalId;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, VarId};
use crate::syntax::{Diagnostic, Span};

/// Deeply nested functions can need quadratically many extra arguments.
const MOST_EXTRA_ARGUMENTS: usize = 4_000_000;

pub struct Captures {
    pub extra_parameters: Table<FunId, Vec<VarId>>,
    pub global_of: Table<VarId, Option<GlobalId>>,
    pub globals: Table<GlobalId, Span>,
}

pub fn find(tree: &Checked) -> Result<Captures, Diagnostic> {
    // None stands for the top level.
    let mut owners: Table<VarId, Option<FunId>> = Table::filled(tree.variables.len(), None);
    let mut callers: Table<FunId, Vec<FunId>> = Table::filled(tree.functions.len(), Vec::new());
    let mut uses: Vec<(VarId, FunId)> = Vec::new();
    let mut pending: Vec<(ExpId, Option<FunId>)> = vec![(tree.root, None)];
    while let Some((exp, function)) = pending.pop() {
        let inside = |&exp: &ExpId| (exp, function);
        match &tree.exps[exp] {
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) => {}
            Exp::Var(var) => uses.extend(function.filter(|_| owners[*var] != function).map(|user| (*var, user))),
            Exp::Prim(_, operands) => pending.extend(operands.iter().map(inside)),
            Exp::Call(callee, arguments) => {
                callers[*callee].extend(function);
                pending.extend(arguments.iter().map(inside));
            }
            Exp::Let(bindings, body) => {
                bindings.iter().for_each(|&(it, _)| owners[tree.bound_by(it).next().unwrap()] = function);
                pending.extend(bindings.iter().map(|(_, value)| value).chain([body]).map(inside));
            }
            Exp::Def(defined, body) => {
                pending.push(inside(body));
                for &id in defined {
                    tree.functions[id].parameters.iter().for_each(|&var| owners[var] = Some(id));
                    pending.push((tree.functions[id].body, Some(id)));
                }
            }
            Exp::If { condition, then, otherwise } => pending.extend([condition, then, otherwise].map(inside)),
            Exp::Seq(first, second) => pending.extend([first, second].map(inside)),
            _ => todo!(),
        }
    }

    let mut captures = Captures {
        extra_parameters: Table::filled(tree.functions.len(), Vec::new()),
        global_of: Table::filled(tree.variables.len(), None),
        globals: Table::default(),
    };
    uses.sort_unstable();
    let mut extra_arguments = 0;
    let mut needing: Vec<FunId> = Vec::new();
    for (var, user) in uses {
        let Some(owner) = owners[var] else {
            captures.global_of[var].get_or_insert_with(|| captures.globals.push(tree.variables[var]));
            continue;
        };
        needing.push(user);
        while let Some(function) = needing.pop() {
            if function != owner && captures.extra_parameters[function].last() != Some(&var) {
                captures.extra_parameters[function].push(var);
                needing.extend(&callers[function]);
                extra_arguments += 1 + callers[function].len();
            }
        }
        if extra_arguments > MOST_EXTRA_ARGUMENTS {
            let title = format!(
                "This program is too large: its nested functions pass on more than {MOST_EXTRA_ARGUMENTS} captured variables"
            );
            return Err(Diagnostic::error(title, tree.variables[var])
                .hint("keep the variables that many functions share in an array"));
        }
    }
    Ok(captures)
}
