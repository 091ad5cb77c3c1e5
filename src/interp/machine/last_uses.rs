//! Which variables can no longer be read, so that they keep nothing alive.
//!
//! Expressions are numbered in the order in which they finish. A call only goes forward through those numbers, but for
//! its loops, so a read inside a loop counts as lasting until that loop ends.

use crate::ids::Table;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, PatternId, VarId};

pub struct LastUses {
    finishes: Table<ExpId, u32>,
    uses: Table<VarId, Use>,
}

#[derive(Clone, Copy)]
enum Use {
    None,
    Until(ExpId),
    /// Another function reads it, and may be called at any time.
    Captured,
}

/// Where a variable is bound: in which function, and inside how many loops.
type Home = (Option<FunId>, usize);

enum Visit {
    Enter(ExpId),
    Leave(ExpId),
}

impl LastUses {
    pub fn of(program: &Checked) -> LastUses {
        let variables = program.variables.len();
        let mut found =
            LastUses { finishes: Table::filled(program.exps.len(), 0), uses: Table::filled(variables, Use::None) };
        let mut homes: Table<VarId, Home> = Table::filled(variables, (None, 0));
        // A function is met only after the one around it, which binds what it captures.
        let (mut functions, mut finished) = (vec![None], 0);
        while let Some(function) = functions.pop() {
            let body = function.map_or(program.root, |function| program.functions[function].body);
            let parameters = function.into_iter().flat_map(|function| &program.functions[function].parameters);
            parameters.for_each(|&parameter| homes[parameter] = (function, 0));

            let (mut visits, mut loops) = (vec![Visit::Enter(body)], Vec::new());
            while let Some(visit) = visits.pop() {
                let exp = match visit {
                    Visit::Enter(exp) => exp,
                    Visit::Leave(exp) => {
                        loops.pop_if(|innermost| *innermost == exp);
                        finished += 1;
                        found.finishes[exp] = finished;
                        continue;
                    }
                };
                let mut bind = |pattern: PatternId, loops: usize| {
                    program.bound_by(pattern).for_each(|variable| homes[variable] = (function, loops));
                };
                match &program.exps[exp] {
                    &Exp::Var(variable) => found.note(variable, homes[variable], function, &loops, exp),
                    Exp::Let(bindings, _) => bindings.iter().for_each(|&(pattern, _)| bind(pattern, loops.len())),
                    Exp::Def(defined, _) => functions.extend(defined.iter().copied().map(Some)),
                    Exp::Loop(head, _) => {
                        loops.push(exp);
                        head.patterns().for_each(|pattern| bind(pattern, loops.len()));
                    }
                    _ => {}
                }
                visits.push(Visit::Leave(exp));
                visits.extend(program.exps[exp].parts().into_iter().rev().map(Visit::Enter));
            }
        }
        found
    }

    fn note(&mut self, variable: VarId, (owner, depth): Home, reader: Option<FunId>, loops: &[ExpId], read: ExpId) {
        self.uses[variable] = match self.uses[variable] {
            Use::None | Use::Until(_) if owner == reader => Use::Until(loops.get(depth).copied().unwrap_or(read)),
            _ => Use::Captured,
        };
    }

    /// Whether a call that is finishing the expression `place` has no more use for its `variable`.
    pub fn is_dead(&self, variable: VarId, place: ExpId) -> bool {
        match self.uses[variable] {
            Use::None => true,
            Use::Until(last) => self.finishes[last] < self.finishes[place],
            Use::Captured => false,
        }
    }
}
