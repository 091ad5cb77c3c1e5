//! Calls, and the trace of those that led to an error.

use super::{Machine, Task};
use crate::interp::stop::{Outcome, Stop};
use crate::interp::trace::{Call, Trace};
use crate::syntax::Span;
use crate::syntax::tree::{Exp, ExpId, FunId, Prim};

pub struct Frame {
    pub call: Call,
    /// How many operands belong to the callers.
    operands: usize,
}

impl Machine<'_, '_> {
    pub(super) fn call(&mut self, site: ExpId, function: FunId) -> Outcome<()> {
        self.check_interruption()?;
        let definition = &self.program.functions[function];
        let in_tail_position = matches!(self.tasks.last(), Some(Task::EndCall | Task::Leave));
        if !in_tail_position {
            self.check_stack()?;
            self.tasks.push(Task::EndCall);
            let operands = self.operands.len() - definition.parameters.len();
            self.frames.push(Frame { call: Call { function, site }, operands });
            self.bindings.enter_call();
        }
        for &parameter in definition.parameters.iter().rev() {
            let argument = self.pop();
            self.bindings.bind(parameter, argument);
        }
        self.empty_call().function = function;
        self.plan([Task::Evaluate(definition.body)]);
        Ok(())
    }

    /// Gives up all that the innermost call was in the middle of.
    pub(super) fn empty_call(&mut self) -> &mut Call {
        while let Some(task) = self.tasks.pop_if(|task| *task != Task::EndCall) {
            if let Task::EndTurn(_) = task {
                self.turns.pop();
            }
        }
        let frame = self.frames.last_mut().expect("the checker allows a `return` only in a function");
        self.operands.truncate(frame.operands);
        &mut frame.call
    }

    pub(super) fn end_call(&mut self) {
        self.frames.pop();
        self.bindings.leave_call();
    }

    /// Each entry counts as a word, as in a compiled frame, so that a limit allows about the same depth by both routes.
    fn check_stack(&self) -> Outcome<()> {
        let words = self.tasks.len() + self.operands.len() + self.frames.len() + self.bindings.saved_count();
        if words * size_of::<u64>() > self.stack_limit { Err(Stop::StackOverflow) } else { Ok(()) }
    }

    pub(super) fn into_trace(self, place: Span) -> Trace {
        // Until a right side starts, the task of evaluating it lies just above the operator's.
        let in_right_side = self.tasks.iter().enumerate().any(|(position, &task)| {
            let Task::Finish(exp) = task else { return false };
            let Exp::Prim(Prim::And | Prim::Or, operands) = &self.program.exps[exp] else { return false };
            self.tasks.get(position + 1) != Some(&Task::Evaluate(operands[1]))
        });
        let mut calls: Vec<Call> = self.frames.into_iter().map(|frame| frame.call).collect();
        calls.reverse();
        Trace { place, calls, in_right_side }
    }
}
