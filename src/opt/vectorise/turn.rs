//! Follows one turn of a loop through all its branches, and builds the kernel that does the same for many.
//!
//! Each block has a *predicate*: the mask of the lanes whose turns get there. Both arms of a branch are worked out, and
//! where they meet, each lane takes its own.

use rustc_hash::FxHashMap;

use super::graph::{ALL, Graph, NONE};
use super::memory::Cell;
use super::values::{Form, Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Hazard, Lanewise, NodeId, State, Stream, Width};
use crate::ir::{Arithmetic, BlockId, ExitKind, Fact, Function, Inst, Loop, Op, Operand, Overflow, Test, Var};
use crate::notes::Obstacle;
use crate::opt::analysis::roles::{Roles, staying_test};
use crate::opt::prelude::{Prelude, World};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::tags::Tags;

/// How many instructions before the loop are searched for the lengths that it needs.
const LOOK_BACK: usize = 16;

pub struct Turn<'a> {
    pub function: &'a Function,
    pub found: &'a Loop,
    pub roles: &'a Roles,
    /// Whether the plain loop goes first, and comes back to the kernel from time to time.
    pub has_run_up: bool,
    /// What the parameters are when the kernel starts.
    pub starts: &'a [Operand],
    pub graph: Graph,
    pub prelude: Prelude<'a>,
    /// Each with its container and its first index.
    pub streams: Vec<(Stream, [Operand; 2])>,
    pub cells: Vec<Cell>,
    /// The containers that the prelude takes elements from.
    pub read_once: Vec<Operand>,
    /// Each with its start.
    pub states: Vec<(State, Operand)>,
    /// The state of each parameter that has one.
    pub state_of: FxHashMap<usize, usize>,
    pub inputs: Vec<Operand>,
    pub hazards: Vec<Hazard>,
    pub values: FxHashMap<Var, Value>,
    /// That of the current block. There is none behind a test of what is being folded.
    pub predicate: Outcome<NodeId>,
    predicates: FxHashMap<BlockId, Outcome<NodeId>>,
    conditions: FxHashMap<BlockId, Condition>,
}

#[derive(Clone, Copy)]
pub struct Condition {
    pub test: Test,
    pub operands: [Value; 2],
    pub mask: Outcome<NodeId>,
}

/// What is asked of each way to a join: the argument at this position, or else whether it gets there at all.
type Question = (BlockId, Option<usize>);

impl<'a> Turn<'a> {
    pub fn new(
        function: &'a Function,
        found: &'a Loop,
        roles: &'a Roles,
        starts: &'a [Operand],
        world: World,
        width: Width,
        has_run_up: bool,
    ) -> Self {
        let origin = function.blocks[found.header].exit.origin;
        let mut prelude = Prelude::new(function, world, origin);
        for inst in function.blocks[found.preheader].body.iter().rev().take(LOOK_BACK) {
            inst.result.filter(|_| inst.op == Op::Length).inspect(|&it| prelude.know_length(inst.operands[0], it));
        }
        Turn {
            function,
            found,
            roles,
            has_run_up,
            starts,
            graph: Graph::new(width, origin),
            prelude,
            streams: Vec::new(),
            cells: Vec::new(),
            read_once: Vec::new(),
            states: Vec::new(),
            state_of: FxHashMap::default(),
            inputs: Vec::new(),
            hazards: Vec::new(),
            values: FxHashMap::default(),
            predicate: Ok(ALL),
            predicates: FxHashMap::default(),
            conditions: FxHashMap::default(),
        }
    }

    /// Gives what the parameters are on the next turn.
    pub fn follow(&mut self) -> Outcome<Vec<Value>> {
        let (function, header) = (self.function, self.found.header);
        for (position, &parameter) in function.blocks[header].parameters.iter().enumerate() {
            let value = self.enter_parameter(position, function.facts[parameter])?;
            self.define(parameter, value);
        }
        for id in self.found.blocks() {
            if id != header {
                self.enter(id)?;
            }
            self.predicates.insert(id, self.predicate);
            for inst in &function.blocks[id].body {
                self.graph.origin = inst.origin;
                self.inst(inst)?;
            }
            let exit = &function.blocks[id].exit;
            if let ExitKind::Branch { test, .. } = exit.kind {
                self.graph.origin = exit.origin;
                let operands = [self.value(exit.operands[0]), self.value(exit.operands[1])];
                match staying_test(exit.kind, self.found) {
                    Some(test) => self.leave_unless(test, operands)?,
                    None => _ = self.condition(test, operands).map(|it| self.conditions.insert(id, it))?,
                }
            }
        }
        let positions = 0..function.blocks[header].parameters.len();
        let next = positions.map(|position| self.answer(header, (header, Some(position)))).collect();
        self.predicate = Ok(ALL);
        next
    }

    pub fn value(&self, operand: Operand) -> Value {
        operand.var().and_then(|var| self.values.get(&var)).copied().unwrap_or(Value::Fixed(operand))
    }

    fn define(&mut self, var: Var, value: Value) {
        self.values.insert(var, value.knowing(self.function.facts[var]));
    }

    fn enter(&mut self, id: BlockId) -> Outcome<()> {
        let (function, cfg) = (self.function, &self.function.cfg);
        let dominator = self.found.blocks().rfind(|&other| other < id && cfg.dominates(other, id)).expect("the header");
        for (position, &parameter) in function.blocks[id].parameters.iter().enumerate() {
            let value = self.answer(dominator, (id, Some(position)))?;
            self.define(parameter, value);
        }
        self.predicate = self.answer(dominator, (id, None)).and_then(|gets_here| {
            let (gets_here, from_there) = (self.mask(gets_here)?, self.predicates[&dominator]?);
            Ok(self.graph.and(from_there, gets_here))
        });
        Ok(())
    }

    fn answer(&mut self, from: BlockId, question: Question) -> Outcome<Value> {
        Ok(self.gate(from, question, &mut FxHashMap::default())?.expect("a dominator leads to its block"))
    }

    /// The answer for the turns that go through `from`. None if it does not matter for any.
    fn gate(
        &mut self,
        from: BlockId,
        question: Question,
        seen: &mut FxHashMap<BlockId, Option<Value>>,
    ) -> Outcome<Option<Value>> {
        if let Some(&known) = seen.get(&from) {
            return Ok(known);
        }
        let (exit, (goal, position)) = (&self.function.blocks[from].exit, question);
        let mut answers: Vec<Value> = Vec::new();
        for to in exit.successors().filter(|&to| self.found.contains(to)) {
            let misses = to == self.found.header || to > goal && goal != self.found.header;
            answers.extend(match position {
                _ if to == goal => Some(self.value(position.map_or(Operand::TRUE, |position| exit.operands[position]))),
                _ if !misses => self.gate(to, question, seen)?,
                Some(_) => None,
                None => Some(Value::Fixed(Operand::FALSE)),
            });
        }
        let answer = match answers[..] {
            [yes, no] => {
                (self.predicate, self.graph.origin) = (self.predicates[&from], exit.origin);
                Some(self.choose(self.conditions[&from], yes, no)?)
            }
            _ => answers.first().copied(),
        };
        seen.insert(from, answer);
        Ok(answer)
    }

    fn inst(&mut self, inst: &Inst) -> Outcome<()> {
        let operands: Vec<Value> = inst.operands.iter().map(|&operand| self.value(operand)).collect();
        let result = inst.result.map_or(Fact::NOTHING, |result| self.function.facts[result]);
        let value = match (inst.op, &operands[..]) {
            (Op::Require(test, _), &[a, b, ..]) => return self.require(test, [a, b]),
            (Op::RequireWhen(Tags::STRING, wanted, _), &[container, value]) => {
                return match self.is_string(container, self.fact(value))? {
                    true => self.require(Test::Is(wanted), [value, Value::Fixed(Operand::ZERO)]),
                    false => Ok(()),
                };
            }
            (Op::Store, &[container, index, value]) => return self.store(container, index, value),
            (Op::Load, &[container, index]) => self.load(container, index, result)?,
            (Op::Flat, &[container]) => Value::Fixed(self.sequence(container)?),
            (Op::Length, &[container]) => {
                self.sequence(container).map(|it| Value::Fixed(self.prelude.pure(Op::Length, &[it])))?
            }
            (Op::Plus { .. }, &[a, b]) if result.tags.overlaps(Tags::NUMBER) => {
                for operand in [a, b].into_iter().filter(|operand| !matches!(operand, Value::Folding(..))) {
                    self.require(Test::Is(Tags::NUMBER), [operand, Value::Fixed(Operand::ZERO)])?;
                }
                self.arithmetic(Arithmetic::Add, true, a, b)?
            }
            (Op::Arithmetic(operation, overflow), &[a, b]) => {
                self.arithmetic(operation, overflow != Overflow::Ignored, a, b)?
            }
            (Op::ShiftLeft, &[a, count]) if let Some(count @ 0..60) = count.number() => {
                self.arithmetic(Arithmetic::Multiply, true, a, Value::Fixed(Operand::of_number(1 << count)))?
            }
            (Op::Divide(_) | Op::Remainder(_), &[a, b]) => self.division(inst.op, a, b)?,
            (Op::Combine(combination), &[a, b]) => self.combine(combination, a, b)?,
            (Op::Abs, &[a]) => self.abs(a)?,
            (Op::Code, &[Value::Fixed(char)]) => {
                self.prelude.guard_tags(char, Tags::CHAR)?;
                Value::Fixed(self.prelude.pure(Op::Code, &[char]))
            }
            (Op::Code, &[char]) => {
                let code = self.lanes(char, Form::Code)?;
                Value::Varying(Lanes::number(code.node, code.range()))
            }
            (Op::Chr, &[code]) => {
                let code = self.number(code)?;
                Value::Varying(Lanes { form: Form::Code, fact: Fact::new(Tags::CHAR, code.range(), 0), ..code })
            }
            (Op::Library(Builtin::Upper), &[char]) if result.tags == Tags::CHAR => self.switch_case(char, b'a')?,
            (Op::Library(Builtin::Lower), &[char]) if result.tags == Tags::CHAR => self.switch_case(char, b'A')?,
            (Op::Test(test), &[a, b]) => Value::Varying(Lanes::mask(self.compare(test, a, b)?)),
            (Op::Not, &[a]) => self.mask(a).map(|a| Value::Varying(Lanes::mask(self.graph.not(a))))?,
            (Op::And | Op::Or, &[a, b]) => {
                let (operation, a, b) =
                    (if inst.op == Op::And { Lanewise::And } else { Lanewise::Or }, self.mask(a)?, self.mask(b)?);
                Value::Varying(Lanes::mask(self.graph.binary(operation, a, b)))
            }
            _ => return Err(Setback::Obstacle(Obstacle::Unsupported)),
        };
        inst.result.into_iter().for_each(|result| self.define(result, value));
        Ok(())
    }

    fn leave_unless(&mut self, test: Test, [a, b]: [Value; 2]) -> Outcome<()> {
        if self.predicate == Ok(ALL) && self.holds_while_counting(test, a, b)? {
            return Ok(());
        }
        // Many searches end within a few turns.
        self.needs_run_up()?;
        let stays = self.compare(test, a, b)?;
        let leaves = self.graph.not(stays);
        self.stop_if(leaves, None);
        Ok(())
    }

    pub fn needs_run_up(&self) -> Outcome<()> {
        if self.has_run_up { Ok(()) } else { Err(Setback::NeedsRunUp) }
    }

    /// Ends the kernel if a turn that gets here has any of these bits set in the node.
    pub fn stop_if(&mut self, node: NodeId, bits: Option<u64>) {
        let hazard = Hazard { node: self.graph.and(self.predicate.unwrap_or(ALL), node), bits };
        if hazard.node != NONE && !self.hazards.contains(&hazard) && !self.hazards.contains(&Hazard { node, bits }) {
            self.hazards.push(hazard);
        }
    }

    /// The position of a state. Only counters are shared.
    pub fn state(&mut self, state: State, start: Operand) -> usize {
        let shared = self.states.iter().position(|&it| it == (state, start) && matches!(state, State::Counter(_)));
        shared.unwrap_or_else(|| {
            self.states.push((state, start));
            self.states.len() - 1
        })
    }
}
