//! Where each variable lives.
//!
//! Most are only names for values, and an assignment gives one another value, which joins and loops then carry as a
//! parameter. No function is a value, so none needs a closure: a variable of the top level that a function uses becomes a
//! global, and any other an extra parameter of the functions that use it and of those that call them.
//!
//! A variable that must be changed from afar lives in a *cell*, which is an array of one element. To the optimiser and the
//! collector that is an array like any other, so neither needs to know of assignment.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ids::Table;
use crate::ir::GlobalId;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, PatternId, VarId};
use crate::syntax::{Diagnostic, Span};

/// Deeply nested functions can need quadratically many extra arguments.
const MOST_EXTRA_ARGUMENTS: usize = 4_000_000;
/// Each way to a join passes all that it carries. So that this stays linear, any further variables get cells.
const MOST_CARRIED: usize = 64;

pub type Variables = SmallVec<[VarId; 4]>;

pub struct Homes {
    pub extra_parameters: Table<FunId, Vec<VarId>>,
    pub global_of: Table<VarId, Option<GlobalId>>,
    pub globals: Table<GlobalId, Span>,
    pub in_cell: Table<VarId, bool>,
    pub is_mentioned: Table<VarId, bool>,
    /// The variables from around it that each `if`, loop, `and` and `or` assigns.
    assigned_in: FxHashMap<ExpId, Variables>,
}

/// What a walk over the program finds. None stands for the top level.
struct Survey {
    owners: Table<VarId, Option<FunId>>,
    callers: Table<FunId, Vec<FunId>>,
    /// Each mention of a variable in a function other than its owner.
    captures: Vec<(VarId, FunId)>,
    assignments: Vec<(VarId, Option<FunId>)>,
    is_mentioned: Table<VarId, bool>,
    /// Each expression before its parts.
    order: Vec<ExpId>,
}

impl Homes {
    pub fn of(tree: &Checked) -> Result<Homes, Diagnostic> {
        let mut survey = Survey::of(tree);
        let mut homes = Homes {
            extra_parameters: Table::filled(tree.functions.len(), Vec::new()),
            global_of: Table::filled(tree.variables.len(), None),
            globals: Table::default(),
            in_cell: Table::filled(tree.variables.len(), false),
            is_mentioned: std::mem::take(&mut survey.is_mentioned),
            assigned_in: FxHashMap::default(),
        };
        homes.pass_captures(tree, &mut survey)?;
        // An owner's own assignments need no cell, since each call passes the value as it is then.
        for &(variable, function) in &survey.assignments {
            homes.in_cell[variable] |= function != survey.owners[variable] || homes.global_of[variable].is_some();
        }
        let lasting = tree.session.iter().flat_map(|session| &session.variables);
        let mut is_assigned: Table<VarId, bool> = Table::filled(tree.variables.len(), false);
        survey.assignments.iter().for_each(|&(variable, _)| is_assigned[variable] = true);
        lasting.for_each(|&variable| homes.in_cell[variable] |= is_assigned[variable]);
        if !survey.assignments.is_empty() {
            homes.find_assigned(tree, &survey.order);
        }
        Ok(homes)
    }

    /// The variables whose values may differ between the ways through `exp`.
    pub fn carried_by(&self, exp: ExpId) -> Variables {
        self.assigned_in.get(&exp).into_iter().flatten().copied().filter(|&variable| !self.in_cell[variable]).collect()
    }

    fn pass_captures(&mut self, tree: &Checked, survey: &mut Survey) -> Result<(), Diagnostic> {
        survey.captures.sort_unstable();
        let mut extra_arguments = 0;
        let mut needing: Vec<FunId> = Vec::new();
        for &(variable, user) in &survey.captures {
            let Some(owner) = survey.owners[variable] else {
                self.global_of[variable].get_or_insert_with(|| self.globals.push(tree.variables[variable]));
                continue;
            };
            needing.push(user);
            while let Some(function) = needing.pop() {
                if function != owner && self.extra_parameters[function].last() != Some(&variable) {
                    self.extra_parameters[function].push(variable);
                    needing.extend(&survey.callers[function]);
                    extra_arguments += 1 + survey.callers[function].len();
                }
            }
            if extra_arguments > MOST_EXTRA_ARGUMENTS {
                let title = format!(
                    "This program is too large: its nested functions pass on more than {MOST_EXTRA_ARGUMENTS} captured variables"
                );
                return Err(Diagnostic::error(title, tree.variables[variable])
                    .hint("keep the variables that many functions share in an array"));
            }
        }
        Ok(())
    }

    fn find_assigned(&mut self, tree: &Checked, order: &[ExpId]) {
        // For the expressions whose parent has not been reached yet.
        let mut waiting: FxHashMap<ExpId, Variables> = FxHashMap::default();
        for &id in order.iter().rev() {
            let exp = &tree.exps[id];
            let mut assigned: Variables =
                exp.parts().iter().filter_map(|part| waiting.remove(part)).flatten().collect();
            if let Exp::Assign(variable, _) = *exp {
                assigned.push(variable);
            }
            if assigned.is_empty() {
                continue;
            }
            assigned.sort_unstable();
            assigned.dedup();
            let mut own: Variables = patterns_of(exp).iter().flat_map(|&pattern| tree.bound_by(pattern)).collect();
            own.sort_unstable();
            assigned.retain(|variable| !self.in_cell[*variable] && own.binary_search(variable).is_err());
            assigned.drain(assigned.len().min(MOST_CARRIED)..).for_each(|variable| self.in_cell[variable] = true);
            if matches!(exp, Exp::If { .. } | Exp::Lazy(..) | Exp::Loop(..)) {
                self.assigned_in.insert(id, assigned.clone());
            }
            waiting.insert(id, assigned);
        }
    }
}

impl Survey {
    fn of(tree: &Checked) -> Survey {
        let mut survey = Survey {
            owners: Table::filled(tree.variables.len(), None),
            callers: Table::filled(tree.functions.len(), Vec::new()),
            captures: Vec::new(),
            assignments: Vec::new(),
            is_mentioned: Table::filled(tree.variables.len(), false),
            order: Vec::with_capacity(tree.exps.len()),
        };
        let mut pending: Vec<(ExpId, Option<FunId>)> = vec![(tree.root, None)];
        while let Some((id, function)) = pending.pop() {
            let exp = &tree.exps[id];
            survey.order.push(id);
            pending.extend(exp.parts().into_iter().map(|part| (part, function)));
            for pattern in patterns_of(exp) {
                tree.bound_by(pattern).for_each(|variable| survey.owners[variable] = function);
            }
            match *exp {
                Exp::Var(variable) | Exp::Assign(variable, _) => {
                    survey.is_mentioned[variable] = true;
                    let user = function.filter(|_| survey.owners[variable] != function);
                    survey.captures.extend(user.map(|user| (variable, user)));
                    survey.assignments.extend(matches!(exp, Exp::Assign(..)).then_some((variable, function)));
                }
                Exp::Call(callee, _) => survey.callers[callee].extend(function),
                Exp::Def(ref defined, _) => {
                    for &id in defined {
                        tree.functions[id].parameters.iter().for_each(|&variable| survey.owners[variable] = Some(id));
                        pending.push((tree.functions[id].body, Some(id)));
                    }
                }
                _ => {}
            }
        }
        survey
    }
}

fn patterns_of(exp: &Exp<VarId, FunId>) -> SmallVec<[PatternId; 4]> {
    match exp {
        Exp::Let(bindings, _) => bindings.iter().map(|&(pattern, _)| pattern).collect(),
        Exp::Loop(head, _) => head.patterns().collect(),
        _ => SmallVec::new(),
    }
}
