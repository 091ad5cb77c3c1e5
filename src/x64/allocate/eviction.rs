//! Finding a register, and choosing which variable gives one up.

use super::Allocator;
use super::liveness::Position;
use crate::ir::Var;
use crate::x64::instr::Instr;
use crate::x64::reg::{ALLOCATABLE, Reg, RegSet};

impl Allocator<'_, '_> {
    /// A free register outside `locked`. If there is none, the variable that is needed last gives its own up.
    pub(super) fn take_register(&mut self, hint: Option<Reg>, locked: RegSet) -> Reg {
        let candidates = || ALLOCATABLE.into_iter().filter(|&reg| !locked.contains(reg));
        if let Some(reg) = self.free_register(hint, locked) {
            return reg;
        }
        let distance = |reg: &Reg| self.state.var_in(*reg).map(|var| self.distance_to_read(var));
        let reg = candidates().max_by_key(distance).expect("no step needs every register");
        self.save(reg);
        self.state.clear(reg);
        reg
    }

    pub(super) fn free_register(&self, hint: Option<Reg>, locked: RegSet) -> Option<Reg> {
        let first_outside = |taken: RegSet| ALLOCATABLE.into_iter().find(|&reg| !taken.contains(reg));
        let taken = RegSet(self.state.taken().0 | locked.0);
        hint.filter(|&hint| !taken.contains(hint)).or_else(|| {
            // The registers of a loop's parameters are best left for their next values.
            let header = self.function.cfg.innermost_loop(self.block).and_then(|it| self.loop_states.get(&it.header));
            header.and_then(|header| first_outside(RegSet(taken.0 | header.taken().0))).or_else(|| first_outside(taken))
        })
    }

    /// How far off the next read of a variable is. One after the loop that we are in counts as very far.
    pub(super) fn distance_to_read(&self, var: Var) -> u64 {
        let next = self.liveness.reads_in(var, self.position..Position::MAX).next();
        let Some(around) = self.function.cfg.innermost_loop(self.block) else {
            return next.map_or(u64::MAX, |next| (next - self.position).into());
        };
        let (start, end) = (self.liveness.blocks[around.header].start, self.liveness.blocks[around.last].end);
        let next_turn = self
            .liveness
            .reads_in(var, start..self.position)
            .next()
            .filter(|_| self.liveness.is_live_in(around.header, var));
        match (next, next_turn) {
            (Some(next), _) if next <= end => (next - self.position).into(),
            (_, Some(next)) => (end - self.position + next - start).into(),
            _ => next.map_or(u64::MAX, |next| u64::from(next) + (1 << 32)),
        }
    }

    /// Empties `reg`, by a move to another if one is free.
    pub(super) fn vacate(&mut self, reg: Reg, locked: RegSet) {
        let Some(var) = self.state.var_in(reg) else { return };
        match self.free_register(None, locked) {
            Some(other) => {
                self.emit(Instr::mov(other, reg), self.name_of(var));
                self.state.put(other, var, self.state.unsaved.contains(reg));
            }
            None => self.save(reg),
        }
        self.state.clear(reg);
    }
}
