//! Completes a kernel, and works out what the plain loop goes on with after it.

use super::graph::ALL;
use super::turn::Turn;
use super::values::Form;
use super::{Outcome, Setback, fewest_turns};
use crate::ir::kernel::{Kernel, KernelId, Lanewise, Node, NodeId, State};
use crate::ir::{Arithmetic, Combination, Fact, Op, Operand, Operands, Overflow, Test};
use crate::notes::Obstacle;
use crate::opt::analysis::evaluate::evaluate;
use crate::opt::analysis::roles::Role;
use crate::opt::prelude::Code;
use crate::runtime::abi::tags::Tags;

/// Each takes an operand word, and registers.
const MOST_STATES: usize = 6;

/// All that it takes to put a kernel in front of a loop.
pub struct Plan {
    pub kernel: Kernel,
    /// It has the kernel's own instruction.
    pub code: Code,
    pub ends: Operands,
}

impl Turn<'_> {
    /// Whether `state` needs its own earlier value to work out its next, by way of `node`.
    fn is_circular(&self, state: usize, node: NodeId, seen: &mut Vec<NodeId>) -> bool {
        if seen.contains(&node) {
            return false;
        }
        seen.push(node);
        match self.graph.get(node) {
            Node::State(other) if let (State::Previous(next), _) = self.states[other] => {
                other == state || self.is_circular(state, next, seen)
            }
            node => node.operands().any(|operand| self.is_circular(state, operand, seen)),
        }
    }

    pub fn plan(&mut self, id: KernelId) -> Outcome<Plan> {
        let (function, next) = (self.function, self.follow()?);
        let header = &function.blocks[self.found.header];
        self.graph.origin = header.exit.origin;
        let facts = || header.parameters.iter().map(|&parameter| function.facts[parameter]).enumerate();
        let besides: Vec<i64> =
            facts().map(|(it, fact)| self.leave_parameter(it, fact, next[it])).collect::<Outcome<_>>()?;
        for (position, &state) in facts().filter_map(|(position, _)| Some((position, self.state_of.get(&position)?))) {
            if matches!(self.states[state].0, State::Previous(next) if self.is_circular(state, next, &mut Vec::new())) {
                return Err(Setback::Miscast(position));
            }
        }
        let (stores, count) = (self.stores()?, self.prelude.count()?);
        match () {
            _ if self.streams.is_empty() => return Err(Setback::Obstacle(Obstacle::NoContainer)),
            _ if self.prelude.range(count).high < fewest_turns(self.graph.width) => {
                return Err(Setback::Obstacle(Obstacle::Short));
            }
            _ if self.states.len() > MOST_STATES => return Err(Setback::Obstacle(Obstacle::Large)),
            _ if self.hazards.iter().any(|hazard| hazard.node == ALL) => {
                return Err(Setback::Obstacle(Obstacle::Unlikely));
            }
            _ => {}
        }

        let streams = self.streams.iter().flat_map(|&(_, operands)| operands);
        let starts = self.states.iter().map(|&(_, start)| start);
        let operands: Vec<Operand> =
            [count].into_iter().chain(streams).chain(starts).chain(self.inputs.clone()).collect();
        let left = self.prelude.emit(Op::Vector(id), &operands, Fact::of_tags(Tags::NUMBER));
        let carried: Vec<Option<Operand>> =
            facts().map(|(position, fact)| self.carried(position, fact, left)).collect();
        let done = self.exact(Arithmetic::Subtract, count, left);
        let ends = facts().map(|(it, fact)| self.end(it, fact, carried[it], done, besides[it])).collect();
        let kernel = Kernel {
            width: self.graph.width,
            nodes: std::mem::take(&mut self.graph.nodes),
            streams: self.streams.iter().map(|&(stream, _)| stream).collect(),
            states: self.states.iter().map(|&(state, _)| state).collect(),
            hazards: std::mem::take(&mut self.hazards),
            stores,
        };
        Ok(Plan { kernel, code: std::mem::take(&mut self.prelude.code), ends })
    }

    fn carried(&mut self, position: usize, fact: Fact, after: Operand) -> Option<Operand> {
        let state = *self.state_of.get(&position)?;
        let is_word = self.roles.of[position] == Role::Previous && self.is_wide();
        let fact = if is_word { fact } else { Fact::of_tags(Tags::NUMBER) };
        Some(self.prelude.emit(Op::Carried(state as u8, fact.tags), &[after], fact))
    }

    /// What the parameter is after the turns that are `done`.
    fn end(&mut self, position: usize, fact: Fact, carried: Option<Operand>, done: Operand, besides: i64) -> Operand {
        let start = self.starts[position];
        let per_turn = |this: &mut Self, start: Operand, step: i64| match step {
            0 => start,
            1 => this.exact(Arithmetic::Add, start, done),
            -1 => this.exact(Arithmetic::Subtract, start, done),
            _ => {
                let steps = this.exact(Arithmetic::Multiply, done, Operand::of_number(step));
                this.exact(Arithmetic::Add, start, steps)
            }
        };
        let Some(carried) = carried else {
            return per_turn(self, start, if let Role::Counter(stride) = self.roles.of[position] { stride } else { 0 });
        };
        let (op, operands) = match (self.states[self.state_of[&position]].0, self.form_of_previous(fact).0) {
            (State::Sum { .. }, _) => {
                let sum = self.exact(Arithmetic::Add, start, carried);
                return per_turn(self, sum, besides);
            }
            (State::Fold { operation: Lanewise::Xor, .. }, _) => (Op::Combine(Combination::Xor), vec![carried, start]),
            (State::Previous(_), Form::Code) => (Op::Chr, vec![carried]),
            (State::Previous(_), Form::Mask) => (Op::Test(Test::NotEqual), vec![carried, Operand::ZERO]),
            _ => return carried,
        };
        self.prelude.emit(op, &operands, evaluate(op, &[Fact::of_tags(Tags::NUMBER); 2][..operands.len()]))
    }

    /// For a result that is a value of the plain loop, and so fits.
    fn exact(&mut self, operation: Arithmetic, a: Operand, b: Operand) -> Operand {
        match operation {
            Arithmetic::Add if a == Operand::ZERO => b,
            Arithmetic::Add if a.var().is_none() => self.exact(operation, b, a),
            _ => self.prelude.emit(Op::Arithmetic(operation, Overflow::Ignored), &[a, b], Fact::of_tags(Tags::NUMBER)),
        }
    }
}
