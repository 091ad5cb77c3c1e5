//! The loop's parameters: what each is in a turn, and the state of the kernel that carries it to the next.

use super::graph::NONE;
use super::turn::Turn;
use super::values::{Form, Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Lanewise, Node, NodeId, State, Width};
use crate::ir::{Arithmetic, Fact, Op, Operand, Range, Test};
use crate::opt::analysis::roles::Role;
use crate::runtime::abi::tags::Tags;

/// No part of a sum can overflow if it starts in this range, if the `ADDENDS` add up to no more than `MOST_ADDED`, and if
/// a lane that takes larger ones starts at `BIAS` and stays between 0 and twice that.
const SUM_STARTS: Range = Range { low: -(1 << 60), high: 1 << 60 };
const ADDENDS: Range = Range { low: -(1 << 32), high: 1 << 32 };
const MOST_ADDED: i64 = 1 << 58;
const BIAS: u64 = 1 << 56;
/// The state of a fold, until the turn has shown what kind it is.
const UNDECIDED: State = State::Previous(NONE);

impl Turn<'_> {
    pub fn enter_parameter(&mut self, position: usize, fact: Fact) -> Outcome<Value> {
        let start = self.starts[position];
        match self.roles.of[position] {
            Role::Counter(stride) => self.stepping(start, stride),
            Role::Steady => self.needs_run_up().map(|()| Value::Fixed(start)),
            Role::Fold if !fact.tags.overlaps(Tags::NUMBER) => Err(Setback::Miscast(position)),
            Role::Fold => {
                self.guard_start(start, Fact::of_tags(Tags::NUMBER))?;
                let state = self.state(UNDECIDED, Operand::ZERO);
                self.state_of.insert(position, state);
                Ok(Value::Folding(position, None))
            }
            Role::Previous if fact.tags.overlaps(Tags::ON_HEAP) => Err(Setback::Miscast(position)),
            Role::Previous => {
                let (form, fact) = self.form_of_previous(fact);
                self.guard_start(start, fact)?;
                let start = match form {
                    Form::Code => self.prelude.pure(Op::Code, &[start]),
                    Form::Mask => self
                        .prelude
                        .pure(Op::Select(Test::Equal), &[start, Operand::TRUE, Operand::of_number(-1), Operand::ZERO]),
                    Form::Number | Form::Word => start,
                };
                let state = self.state(State::Previous(NONE), start);
                self.state_of.insert(position, state);
                Ok(Value::Varying(Lanes { node: self.graph.node(Node::State(state)), form, fact }))
            }
        }
    }

    /// The start is often a stand-in, such as `false` or -1, that narrow lanes need not hold.
    pub fn form_of_previous(&self, fact: Fact) -> (Form, Fact) {
        match fact.tags {
            _ if self.is_wide() => (Form::Word, fact),
            tags if tags.overlaps(Tags::CHAR) => (Form::Code, fact.only(Tags::CHAR)),
            tags if tags.overlaps(Tags::NUMBER) => (Form::Number, fact.meet(Fact::number(self.unsigned()))),
            _ => (Form::Mask, fact),
        }
    }

    /// If the start may not be as wanted, the first few turns will likely make it so.
    fn guard_start(&mut self, start: Operand, wanted: Fact) -> Outcome<()> {
        let known = self.prelude.fact(start);
        if known.meet(wanted) == known {
            return Ok(());
        }
        self.needs_run_up()?;
        match wanted.tags {
            Tags::NONE => Err(Setback::TooNarrow),
            Tags::NUMBER => Ok(self.prelude.confine(start, wanted.range)?),
            tags => Ok(self.prelude.guard_tags(start, tags)?),
        }
    }

    fn running(&mut self, position: usize) -> NodeId {
        self.graph.node(Node::State(self.state_of[&position]))
    }

    /// What a turn has folded in so far. Until that is something, it is what changes nothing.
    fn part(&mut self, position: usize, part: Option<(Lanewise, Lanes)>, operation: Lanewise) -> Outcome<Lanes> {
        match (part, operation) {
            (Some((earlier, part)), _) if earlier == operation => Ok(part),
            (Some(_), _) => Err(Setback::Miscast(position)),
            (None, Lanewise::Add | Lanewise::Xor) => Ok(Lanes::number(NONE, Range::exactly(0))),
            (None, _) => Ok(Lanes::number(self.running(position), self.unsigned())),
        }
    }

    pub fn add_to_sum(
        &mut self,
        position: usize,
        part: Option<(Lanewise, Lanes)>,
        operation: Arithmetic,
        addend: Value,
    ) -> Outcome<Value> {
        let (part, addend) = (self.part(position, part, Lanewise::Add)?, self.number(addend)?);
        let (part, _) = self.wrapping(operation, part, addend);
        let state = self.state_of[&position];
        if self.states[state].0 == UNDECIDED {
            self.states[state].0 = State::Sum { bias: 0, next: NONE };
        }
        if part.range().meet(ADDENDS) != part.range() {
            if !self.is_wide() {
                return Err(Setback::TooNarrow);
            }
            let running = self.running(position);
            let sum = self.graph.binary(Lanewise::Add, running, part.node);
            self.stop_if(sum, Some(!(2 * BIAS - 1)));
            self.states[state].0 = State::Sum { bias: BIAS, next: NONE };
        }
        Ok(Value::Folding(position, Some((Lanewise::Add, part))))
    }

    pub fn fold(
        &mut self,
        position: usize,
        part: Option<(Lanewise, Lanes)>,
        operation: Lanewise,
        other: Value,
    ) -> Outcome<Value> {
        let (earlier, other) = (self.part(position, part, operation)?, self.number(other)?);
        if other.range().meet(self.unsigned()) != other.range() {
            return Err(Setback::TooNarrow);
        }
        let node = if part.is_some() { self.graph.binary(operation, earlier.node, other.node) } else { other.node };
        Ok(Value::Folding(position, Some((operation, Lanes::number(node, self.unsigned())))))
    }

    pub fn choose_folding(&mut self, position: usize, mask: NodeId, yes: Value, no: Value) -> Outcome<Value> {
        let (Value::Folding(one, yes), Value::Folding(other, no)) = (yes, no) else {
            return Err(Setback::Miscast(position));
        };
        let (operation, _) = yes.or(no).filter(|_| one == other).ok_or(Setback::Miscast(position))?;
        let (yes, no) = (self.part(position, yes, operation)?, self.part(position, no, operation)?);
        let part = Lanes::number(self.graph.blend(mask, yes.node, no.node), yes.range().join(no.range()));
        Ok(Value::Folding(position, Some((operation, part))))
    }

    /// Completes the state of a parameter. For a sum in narrow lanes, gives what each turn adds besides.
    pub fn leave_parameter(&mut self, position: usize, fact: Fact, next: Value) -> Outcome<i64> {
        let start = self.starts[position];
        let (operation, part) = match (self.roles.of[position], next) {
            (Role::Counter(_), _) => return Ok(0),
            (Role::Steady, _) if next.is_same(Value::Fixed(start)) => return Ok(0),
            (Role::Steady, _) => return self.require(Test::Equal, [next, Value::Fixed(start)]).map(|()| 0),
            (Role::Previous, _) => {
                let (form, assumed) = self.form_of_previous(fact);
                let (next, known) = (self.lanes(next, form)?, self.fact(next).meet(fact));
                if known.meet(assumed) != known {
                    return Err(Setback::TooNarrow);
                }
                self.states[self.state_of[&position]].0 = State::Previous(next.node);
                return Ok(0);
            }
            (Role::Fold, Value::Folding(own, Some(part))) if own == position => part,
            (Role::Fold, _) => return Err(Setback::Miscast(position)),
        };
        let (running, state) = (self.running(position), self.state_of[&position]);
        if operation != Lanewise::Add {
            // A sum that nothing uses may still overflow.
            if self.states[state].0 != UNDECIDED {
                return Err(Setback::Miscast(position));
            }
            let start = if operation == Lanewise::Xor { Operand::ZERO } else { start };
            self.guard_start(start, Fact::number(self.unsigned()))?;
            self.states[state] =
                (State::Fold { operation, next: self.graph.binary(operation, running, part.node) }, start);
            return Ok(0);
        }
        let Range { low, high } = part.range();
        if !self.tells_apart(part.range()) {
            return Err(Setback::TooNarrow);
        }
        self.prelude.confine(start, SUM_STARTS)?;
        self.prelude.limit(
            Operand::of_number(MOST_ADDED / low.abs().max(high.abs()).clamp(8, ADDENDS.high)),
            Operand::ZERO,
            0,
        )?;
        let besides = if part.range().meet(self.unsigned()) == part.range() { 0 } else { low };
        let natural = self.graph.with_number(Lanewise::Subtract, part.node, besides);
        let words = self.graph.sum_into_words(natural, high - besides);
        let sum = match self.is_wide() {
            true => self.graph.binary(Lanewise::Add, running, words),
            false => self.graph.node(Node::Binary(Lanewise::Add, Width::W64, running, words)),
        };
        if let State::Sum { next, .. } = &mut self.states[state].0 {
            *next = sum;
        }
        Ok(besides)
    }
}
