//! Where each value will be wanted, so that it can be made there.

use super::Allocator;
use crate::ids::Table;
use crate::ir::{ExitKind, Operand, Var};
use crate::x64::reg::{ARGUMENTS, RAX, Reg};
use crate::x64::step::Kind;

/// The register that would save a move later.
#[derive(Clone, Copy)]
pub enum Hint {
    None,
    Reg(Reg),
    Like(Var),
}

impl Allocator<'_, '_> {
    /// Goes backwards, so that what a value is wanted for reaches the values that it is made from.
    pub(super) fn find_hints(&mut self) {
        let as_arguments = |hints: &mut Table<Var, Hint>, operands: &[Operand]| {
            operands
                .iter()
                .zip(ARGUMENTS)
                .for_each(|(operand, reg)| operand.var().into_iter().for_each(|var| hints[var] = Hint::Reg(reg)));
        };
        for (id, block) in self.function.blocks.iter().rev() {
            let operands = &block.exit.operands;
            match block.exit.kind {
                ExitKind::Jump(target) => {
                    for (operand, &parameter) in operands.iter().zip(&self.function.blocks[target].parameters) {
                        operand
                            .var()
                            .filter(|&var| var != parameter)
                            .inspect(|&var| self.hints[var] = Hint::Like(parameter));
                    }
                }
                ExitKind::Return => drop(operands[0].var().inspect(|&var| self.hints[var] = Hint::Reg(RAX))),
                ExitKind::TailCall(_) => as_arguments(&mut self.hints, operands),
                _ => {}
            }
            for (step, position) in self.selected.steps[self.selected.blocks[id].steps.clone()]
                .iter()
                .rev()
                .zip((0..self.liveness.blocks[id].end).rev())
            {
                match (&step.kind, step.output, self.selected.inputs_of(step).first()) {
                    (Kind::Call(arguments), ..) => as_arguments(&mut self.hints, arguments),
                    (_, Some(output), Some(first)) if !first.late && self.liveness.spans[first.var].end == position => {
                        self.hints[first.var] = self.hints[output];
                    }
                    _ => {}
                }
            }
        }
    }

    pub(super) fn hint(&self, mut var: Var) -> Option<Reg> {
        for _ in 0..4 {
            match self.hints[var] {
                Hint::None => break,
                Hint::Reg(reg) => return Some(reg),
                Hint::Like(other) => var = other,
            }
        }
        None
    }
}
