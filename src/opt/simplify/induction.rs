//! What follows from how a loop's counters step.

use super::Simplifier;
use super::relations::are_numbers;
use crate::ir::{BlockId, Loop, Op, Operand, Test};

/// A loop with more parameters or ways round than this is not looked into.
const MOST_EXAMINED: usize = 16;

impl Simplifier<'_> {
    /// A parameter that never goes up stays at or below its start, and the other way round.
    pub(super) fn bound_counters(&mut self, entered: &Loop) {
        let (Some(relations), latches) = (&mut self.relations, self.path.cfg.latches(entered)) else { return };
        let starts = &self.blocks[entered.preheader].exit.operands;
        for (position, (&counter, &start)) in self.blocks[entered.header].parameters.iter().zip(starts).enumerate() {
            let counter = Operand::from(counter);
            if !are_numbers(&mut self.path, counter, start) {
                continue;
            }
            let steps = || latches.iter().map(|&latch| self.path.split(self.blocks[latch].exit.operands[position]));
            if steps().all(|(base, step)| base == counter && step <= 0) {
                relations.add(&self.path, counter, start, 0);
            } else if steps().all(|(base, step)| base == counter && step >= 0) {
                relations.add(&self.path, start, counter, 0);
            }
        }
    }

    /// Turns `i == n` into `i >= n` where `i` cannot get past `n`, and likewise for a counter that goes down. The other
    /// way of the branch then knows that `i < n`.
    pub(super) fn as_inequality(&mut self, test: Test, operands: &[Operand], ways: [BlockId; 2]) -> Option<Test> {
        self.relations.as_ref()?;
        let unequal_way = match test {
            Test::Equal => ways[1],
            Test::NotEqual => ways[0],
            _ => return None,
        };
        self.path.cfg.innermost_loop(self.path.block)?;
        let (a, b) = (operands[0], operands[1]);
        if !are_numbers(&mut self.path, a, b) {
            return None;
        }
        let cases = [(a, b, 1, Test::GreaterOrEqual), (a, b, -1, Test::LessOrEqual)];
        let swapped = [(b, a, 1, Test::LessOrEqual), (b, a, -1, Test::GreaterOrEqual)];
        let (.., if_equal) = (cases.into_iter().chain(swapped))
            .find(|&(counter, end, step, _)| self.stops_at(counter, end, step, unequal_way) == Some(true))?;
        Some(if test == Test::Equal { if_equal } else { if_equal.negated() })
    }

    /// Whether `tested`, a parameter plus a constant, starts on this side of `end`, and takes a `step` only when unequal.
    fn stops_at(&mut self, tested: Operand, end: Operand, step: i64, unequal_way: BlockId) -> Option<bool> {
        let (counter, offset) = self.path.split(tested);
        let home = self.definitions[counter.var()?].block;
        let around = self.path.cfg.loop_at(home).filter(|around| around.contains(self.path.block))?;
        let parameters = &self.blocks[around.header].parameters;
        let position = parameters.iter().take(MOST_EXAMINED).position(|&parameter| counter == parameter.into())?;
        let latches = self.path.cfg.latches(around);
        if latches.len() > MOST_EXAMINED || !self.is_invariant(end, around) {
            return None;
        }
        // The start must hold however the loop is entered, so only what is known before it may be used.
        let start = *self.blocks[around.preheader].exit.operands.get(position)?;
        let starts_before = |this: &mut Self, value: Operand| {
            let relations = this.relations.as_ref()?;
            let (low, high) = if step > 0 { (value, end) } else { (end, value) };
            Some(this.path.as_in(around.preheader, |path| {
                are_numbers(path, low, high) && relations.proves(path, low, high, -step * offset)
            }))
        };
        let holds = starts_before(self, start) == Some(true)
            && latches.iter().all(|&latch| {
                let Some(&next) = self.blocks[latch].exit.operands.get(position) else { return false };
                let stepped = self.path.split(next) == (counter, step) && self.path.cfg.dominates(unequal_way, latch);
                next == counter || stepped || next.var().is_none() && starts_before(self, next) == Some(true)
            });
        Some(holds)
    }

    fn is_invariant(&self, number: Operand, around: &Loop) -> bool {
        let is_outside =
            |operand: Operand| operand.var().is_none_or(|var| !around.contains(self.definitions[var].block));
        let base = self.best_everywhere(self.path.split(number).0);
        is_outside(base)
            || self.definition(base).is_some_and(|(op, container, _)| op == Op::Length && is_outside(container))
    }
}
