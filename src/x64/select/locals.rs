//! The copies of variables that a debugger reads.

use super::builder::Builder;
use crate::ir::{LocalId, Operand};
use crate::x64::assembly::Note;
use crate::x64::instr::{Instr, Mem};
use crate::x64::step::Kind;

impl Builder<'_, '_> {
    pub fn bind(&mut self, local: LocalId, value: Operand) {
        if let Some(home) = self.shared.program.locals.list[local].home {
            let value = self.arg(value);
            self.emit_noted(Instr::mov(Mem::slot(home), value), Note::Home(local));
            self.end_step(Kind::Effect, None);
        }
    }
}
