//! Which variable each register holds, and which of those are not in their slots too.

use crate::ir::Var;
use crate::x64::reg::{Reg, RegSet};

#[derive(Clone, Copy)]
pub struct State {
    vars: [Var; Reg::COUNT],
    taken: RegSet,
    pub unsaved: RegSet,
}

impl State {
    pub const EMPTY: State = State { vars: [Var(0); Reg::COUNT], taken: RegSet(0), unsaved: RegSet(0) };

    pub fn var_in(&self, reg: Reg) -> Option<Var> {
        self.taken.contains(reg).then(|| self.vars[reg.index()])
    }

    pub fn reg_of(&self, var: Var) -> Option<Reg> {
        self.taken.members().find(|reg| self.vars[reg.index()] == var)
    }

    pub fn taken(&self) -> RegSet {
        self.taken
    }

    pub fn is_free(&self, reg: Reg) -> bool {
        !self.taken.contains(reg)
    }

    pub fn put(&mut self, reg: Reg, var: Var, unsaved: bool) {
        self.vars[reg.index()] = var;
        self.taken.set(reg, true);
        self.unsaved.set(reg, unsaved);
    }

    pub fn clear(&mut self, reg: Reg) {
        self.taken.set(reg, false);
        self.unsaved.set(reg, false);
    }

    pub fn is_unsaved(&self, var: Var) -> bool {
        self.unsaved.members().any(|reg| self.vars[reg.index()] == var)
    }

    pub fn contents(self) -> impl Iterator<Item = (Reg, Var)> {
        self.taken.members().map(move |reg| (reg, self.vars[reg.index()]))
    }
}
