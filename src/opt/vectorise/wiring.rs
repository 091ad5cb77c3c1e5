//! Puts a kernel and its prelude into a function, in one of two ways.
//!
//! ```text
//! in front                          with a run-up
//!
//!     if enough turns are left:         stop := a few turns on
//!         the kernel                    again: the plain loop, with `stop` for its limit
//!     the plain loop                        at `stop`, unless that is the real limit:
//!                                               if enough turns are left: the kernel
//!                                               stop := many turns on, and go again
//! ```
//!
//! The second serves a search, which may well end at once, and a loop whose guards hold only after its first turns. It
//! also gets back into the kernel after a turn that only the plain loop could take.

use super::fewest_turns;
use super::plan::Plan;
use crate::ir::{
    Arithmetic, Block, BlockId, Combination, Exit, ExitKind, Fact, Function, Inst, Loop, Op, Operand, Operands, Origin,
    Overflow, Range, Test,
};
use crate::opt::analysis::roles::Limit;
use crate::opt::prelude::{Code, place_guard};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

/// The turns of the plain loop before the first try of the kernel, and between later ones.
const RUN_UP: i64 = 16;
const PAUSE: i64 = 128;

const ADD: Op = Op::Arithmetic(Arithmetic::Add, Overflow::Ignored);
const SUBTRACT: Op = Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored);

struct Wiring<'a> {
    function: &'a mut Function,
    limit: Limit,
    fewest_turns: i64,
    header: BlockId,
    /// The block that is being filled.
    block: BlockId,
    origin: Origin,
}

pub fn wire(function: &mut Function, found: &Loop, limit: Limit, plan: Plan, has_run_up: bool) {
    plan.code.declare(function);
    let fewest_turns = fewest_turns(plan.kernel.width);
    function.kernels.push(plan.kernel);
    let (starts, origin) =
        (function.blocks[found.preheader].exit.operands.clone(), function.blocks[found.header].exit.origin);
    let mut wiring = Wiring { function, limit, fewest_turns, header: found.header, block: found.preheader, origin };
    if !has_run_up {
        let ends = wiring.try_kernel(&starts, plan.code, &plan.ends);
        return wiring.jump(found.header, &ends);
    }
    let (again, mut restarts) = wiring.join();
    let stop = wiring.function.new_var(Fact::of_tags(Tags::NUMBER), Span::default());
    wiring.function.blocks[again].parameters.push(stop);
    wiring.go_again(again, starts, RUN_UP);
    wiring.block = again;
    wiring.jump(found.header, &restarts);

    restarts = wiring.function.blocks[found.header].parameters.iter().map(|&parameter| parameter.into()).collect();
    wiring.stop_at(found, stop.into());
    let ends = wiring.try_kernel(&restarts, plan.code, &plan.ends);
    wiring.go_again(again, ends, PAUSE);
}

impl Wiring<'_> {
    fn new_block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(self.origin))
    }

    /// A block with parameters like the header's.
    fn join(&mut self) -> (BlockId, Operands) {
        let (join, mut parameters) = (self.new_block(), self.function.blocks[self.header].parameters.clone());
        parameters.iter_mut().for_each(|parameter| *parameter = self.function.copy_var(*parameter));
        self.function.blocks[join].parameters = parameters;
        (join, self.function.blocks[join].parameters.iter().map(|&parameter| parameter.into()).collect())
    }

    fn jump(&mut self, target: BlockId, arguments: &[Operand]) {
        self.function.blocks[self.block].exit = Exit::new(ExitKind::Jump(target), arguments, self.origin);
    }

    fn number(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let result = self.function.new_var(Fact::of_tags(Tags::NUMBER), Span::default());
        self.function.blocks[self.block].body.push(Inst::new(op, operands, Some(result), self.origin));
        result.into()
    }

    /// It may wrap round.
    fn offset(&mut self, number: Operand, by: i64) -> Operand {
        match number.number().map(|constant| constant + by).filter(|&sum| Range::ALL.contains(sum)) {
            Some(sum) => Operand::of_number(sum),
            None if by == 0 => number,
            None => self.number(ADD, &[number, Operand::of_number(by)]),
        }
    }

    /// Gives the parameters after the kernel, or as they were if it is skipped.
    fn try_kernel(&mut self, starts: &[Operand], code: Code, ends: &[Operand]) -> Operands {
        let (join, parameters) = self.join();
        let skip = self.function.blocks.push(Block::jump(join, starts, self.origin));
        // A short loop pays for this test alone. The kernel does not rely on it, so it may wrap round.
        let (start, bound) = (starts[self.limit.counter], self.limit.bound);
        let (low, high) = if self.limit.goes_up { (start, bound) } else { (bound, start) };
        let operands = match high.var() {
            Some(_) => [high, self.offset(low, self.fewest_turns)],
            None => [self.offset(high, -self.fewest_turns), low],
        };
        if Test::GreaterOrEqual.decide(self.function.fact(operands[0]), self.function.fact(operands[1])) != Some(true) {
            self.block = place_guard(self.function, self.block, Test::GreaterOrEqual, operands, skip);
        }
        self.block = code.place(self.function, self.block, skip);
        self.jump(join, ends);
        self.block = join;
        parameters
    }

    /// Enters the plain loop for at most about this many turns.
    fn go_again(&mut self, again: BlockId, mut starts: Operands, turns: i64) {
        let Limit { test, bound, counter, offset, goes_up, .. } = self.limit;
        let (mut start, ahead) = (starts[counter], offset + if goes_up { turns } else { -turns });
        let stop = match test {
            Test::Within => {
                let stop = self.offset(start, ahead);
                self.number(Op::Select(Test::Outside), &[stop, bound, bound, stop])
            }
            Test::NotEqual => {
                let (tested, stop) = (self.offset(start, offset), self.offset(start, ahead));
                let left = self.number(SUBTRACT, &if goes_up { [bound, tested] } else { [tested, bound] });
                self.number(Op::Select(Test::Within), &[left, Operand::of_number(turns), bound, stop])
            }
            _ => {
                let (nearer, extreme) =
                    if goes_up { (Combination::Min, Range::ALL.high) } else { (Combination::Max, Range::ALL.low) };
                let range = self.function.fact(start).range;
                if !Range::ALL.contains(ahead + if goes_up { range.high } else { range.low }) {
                    start = self.number(Op::Combine(nearer), &[start, Operand::of_number(extreme - ahead)]);
                }
                let stop = self.offset(start, ahead);
                self.number(Op::Combine(nearer), &[stop, bound])
            }
        };
        starts.push(stop);
        self.jump(again, &starts);
    }

    /// Has the loop test for `stop` in place of its limit, and goes on where it is at the one but not at the other.
    fn stop_at(&mut self, found: &Loop, stop: Operand) {
        let Limit { block, check, test, tested, .. } = self.limit;
        let (mut then, stopped) = (self.new_block(), self.new_block());
        let mut exit = self.function.blocks[block].exit.clone();
        if let Some(position) = check {
            let mut rest = self.function.blocks[block].body.split_off(position);
            self.function.blocks[stopped].body.push(rest.remove(0));
            (self.function.blocks[then].body, self.function.blocks[then].exit) = (rest, exit);
            self.block = stopped;
        } else {
            self.block = then;
            exit.map_successors(|to| if found.contains(to) { std::mem::replace(&mut then, to) } else { to });
            self.function.blocks[stopped].exit = exit;
        }
        self.function.blocks[block].exit =
            Exit::new(ExitKind::Branch { test, then, otherwise: stopped }, &[tested, stop], self.origin);
    }
}
