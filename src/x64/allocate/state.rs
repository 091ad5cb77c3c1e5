//! Which variable each register holds, and which of those are not in their slots too.

use crate::ir::Var;
use crate::x64::reg::{Reg, RegSet};

#[derive(Clone, Copy, Default)]
pub struct State {
    pub holds: [Option<Var>; Reg::COUNT],
    pub unsaved: RegSet,
}

impl State {
    pub fn reg_of(&self, var: Var) -> Option<Reg> {
        self.holds.iter().position(|&held| held == Some(var)).map(|number| Reg(number as u8))
    }

    pub fn is_free(&self, reg: Reg) -> bool {
        self.holds[reg.index()].is_none()
    }

    pub fn put(&mut self, reg: Reg, var: Var, unsaved: bool) {
        self.holds[reg.index()] = Some(var);
        self.unsaved.set(reg, unsaved);
    }

    pub fn clear(&mut self, reg: Reg) {
        self.holds[reg.index()] = None;
        self.unsaved.set(reg, false);
    }

    pub fn is_unsaved(&self, var: Var) -> bool {
        self.reg_of(var).is_some_and(|reg| self.unsaved.contains(reg))
    }

    pub fn contents(self) -> impl Iterator<Item = (Reg, Var)> {
        (0..).zip(self.holds).filter_map(|(number, held)| Some((Reg(number), held?)))
    }
}
