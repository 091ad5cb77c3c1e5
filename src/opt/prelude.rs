//! Code that runs before a loop, and works out what its turns will do. It has a *guard* for all that a faster form of the
//! loop takes for granted. If one fails, the loop runs as it is.
//!
//! This code runs where the source would not have run it, so it trusts only the facts of variables from before the loop.

use rustc_hash::FxHashMap;

use crate::ids::Id;
use crate::ir::{
    Arithmetic, Block, BlockId, Combination, Exit, ExitKind, Fact, Function, Inst, Op, Operand, Operands, Origin,
    Overflow, Program, Range, Sites, Test, Var,
};
use crate::opt::analysis::evaluate::{arithmetic, evaluate};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

/// Sums and differences of a few such numbers cannot overflow, and nor can the product of two `FACTORS`.
pub const SMALL: Range = Range { low: -(1 << 58), high: 1 << 58 };
/// A guard asks for this, so that a number near one that it has passed needs no guard of its own.
const SMALLER: Range = Range { low: -(1 << 55), high: 1 << 55 };
pub const FACTORS: Range = Range { low: -(1 << 30), high: (1 << 30) - 1 };

/// A guard is sure to fail.
pub struct Hopeless;

type Outcome<T> = Result<T, Hopeless>;

/// The fields of the [`Program`] that a prelude needs.
#[derive(Clone, Copy)]
pub struct World {
    kinds: Tags,
    resized: Sites,
}

impl World {
    pub fn of(program: &Program) -> World {
        World { kinds: program.kinds, resized: program.resized }
    }
}

enum Action {
    Do(Inst),
    Guard(Test, [Operand; 2]),
}

pub struct Prelude<'a> {
    function: &'a Function,
    world: World,
    origin: Origin,
    pub code: Code,
    /// What the guards have shown.
    guarded: FxHashMap<Var, Fact>,
    /// The results that are another variable plus a constant.
    offsets: FxHashMap<Var, (Operand, i64)>,
    computed: FxHashMap<(Op, Operands), Operand>,
    /// Each is the first less the second, plus the constant.
    limits: Vec<([Operand; 2], i64)>,
}

#[derive(Default)]
pub struct Code {
    actions: Vec<Action>,
    /// Of the new variables, which come after the function's own.
    facts: Vec<Fact>,
}

impl Code {
    pub fn len(&self) -> usize {
        self.actions.len()
    }

    pub fn has_guards(&self) -> bool {
        self.actions.iter().any(|action| matches!(action, Action::Guard(..)))
    }

    /// Adds its variables, which must come before any other new one.
    pub fn declare(&self, function: &mut Function) {
        self.facts.iter().for_each(|&fact| _ = function.new_var(fact, Span::default()));
    }

    /// Puts it at the end of `block`, with `skip` as the way out of each guard. Gives the block in which it ends.
    pub fn place(self, function: &mut Function, mut block: BlockId, skip: BlockId) -> BlockId {
        for action in self.actions {
            match action {
                Action::Do(inst) => function.blocks[block].body.push(inst),
                Action::Guard(test, operands) => block = place_guard(function, block, test, operands, skip),
            }
        }
        block
    }
}

/// Gives the block in which the code goes on if the test holds.
pub fn place_guard(
    function: &mut Function,
    block: BlockId,
    test: Test,
    operands: [Operand; 2],
    skip: BlockId,
) -> BlockId {
    let origin = function.blocks[skip].exit.origin;
    let [then, otherwise] = [Block::new(origin), Block::jump(skip, &[], origin)].map(|it| function.blocks.push(it));
    function.blocks[block].exit = Exit::new(ExitKind::Branch { test, then, otherwise }, &operands, origin);
    then
}

impl<'a> Prelude<'a> {
    pub fn new(function: &'a Function, world: World, origin: Origin) -> Self {
        let (guarded, offsets, computed) = Default::default();
        Prelude { function, world, origin, code: Code::default(), guarded, offsets, computed, limits: Vec::new() }
    }

    pub fn fact(&self, operand: Operand) -> Fact {
        let Some(var) = operand.var() else { return self.function.fact(operand) };
        let own = self.guarded.get(&var).copied().unwrap_or_else(|| {
            match var.index().checked_sub(self.function.facts.len()) {
                Some(new) => self.code.facts[new],
                None => self.function.facts[var],
            }
        });
        self.offsets
            .get(&var)
            .map_or(own, |&(base, offset)| own.meet(Fact::number(shifted(self.fact(base).range, offset))))
    }

    pub fn range(&self, number: Operand) -> Range {
        self.fact(number).range
    }

    /// A number as a variable, or 0, plus a constant.
    pub fn split(&self, number: Operand) -> (Operand, i64) {
        let known = number.var().and_then(|var| self.offsets.get(&var).copied());
        known.or(number.number().map(|constant| (Operand::ZERO, constant))).unwrap_or((number, 0))
    }

    /// An operation that cannot fail on these operands.
    pub fn pure(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let facts: Vec<Fact> = operands.iter().map(|&operand| self.fact(operand)).collect();
        if let (Op::Select(test), &[a, b, yes, no]) = (op, operands)
            && let Some(holds) = self.holds(test, a, b)
        {
            return if holds { yes } else { no };
        }
        let (fact, key) = (evaluate(op, &facts).only(self.world.kinds), (op, Operands::from_slice(operands)));
        fact.constant().map(Operand::from).or(self.computed.get(&key).copied()).unwrap_or_else(|| {
            let result = self.emit(op, operands, fact);
            *self.computed.entry(key).or_insert(result)
        })
    }

    /// Takes in a length that has been read before the loop.
    pub fn know_length(&mut self, container: Operand, length: Var) {
        self.computed.insert((Op::Length, Operands::from_slice(&[container])), length.into());
    }

    pub fn emit(&mut self, op: Op, operands: &[Operand], fact: Fact) -> Operand {
        let result = Var::new(self.function.facts.len() + self.code.facts.len());
        self.code.facts.push(fact);
        self.code.actions.push(Action::Do(Inst::new(op, operands, Some(result), self.origin)));
        result.into()
    }

    pub fn holds(&self, test: Test, a: Operand, b: Operand) -> Option<bool> {
        test.decide(self.fact(a), self.fact(b))
    }

    pub fn guard(&mut self, test: Test, a: Operand, b: Operand) -> Outcome<()> {
        let is_repeated = |action: &Action| matches!(*action, Action::Guard(it, both) if (it, both) == (test, [a, b]));
        if self.holds(test, a, b) == Some(true) || self.code.actions.iter().any(is_repeated) {
            return Ok(());
        }
        let (fact_a, fact_b) = test.assume(self.fact(a), self.fact(b)).ok_or(Hopeless)?;
        self.guarded.extend(a.var().zip(Some(fact_a)).into_iter().chain(b.var().zip(Some(fact_b))));
        self.code.actions.push(Action::Guard(test, [a, b]));
        Ok(())
    }

    pub fn guard_tags(&mut self, value: Operand, tags: Tags) -> Outcome<()> {
        self.guard(Test::Is(tags & self.world.kinds), value, Operand::ZERO)
    }

    /// Where the elements of a string or an array are.
    pub fn flat(&mut self, sequence: Operand) -> Outcome<Operand> {
        self.guard_tags(sequence, Tags::SEQUENCE)?;
        let is_flat = self.fact(sequence).sites & self.world.resized == 0
            || self.computed.iter().any(|((op, _), &result)| *op == Op::Flat && result == sequence);
        Ok(if is_flat { sequence } else { self.pure(Op::Flat, &[sequence]) })
    }

    /// Guards that a value is a number in this range.
    pub fn confine(&mut self, number: Operand, range: Range) -> Outcome<()> {
        self.guard_tags(number, Tags::NUMBER)?;
        let (base, offset) = self.split(number);
        let Range { low, high } = shifted(range, -offset);
        if low == 0 && self.range(base).low < 0 && high < SMALL.high {
            return self.guard(Test::Within, base, Operand::of_number(high + 1));
        }
        self.guard(Test::GreaterOrEqual, base, Operand::of_number(low))?;
        self.guard(Test::LessOrEqual, base, Operand::of_number(high))
    }

    pub fn keep_small(&mut self, number: Operand) -> Outcome<()> {
        let Range { low, high } = self.range(number);
        let end = |end: i64, wanted: i64, tolerated: i64| if SMALL.contains(end) { tolerated } else { wanted };
        self.confine(number, Range::new(end(low, SMALLER.low, SMALL.low), end(high, SMALLER.high, SMALL.high)))
    }

    /// The exact result, with guards against overflow.
    pub fn arithmetic(&mut self, operation: Arithmetic, a: Operand, b: Operand) -> Outcome<Operand> {
        let ((base_a, offset_a), (base_b, offset_b)) = (self.split(a), self.split(b));
        if operation == Arithmetic::Multiply || (offset_a, offset_b) == (0, 0) {
            return self.whole_arithmetic(operation, a, b);
        }
        let base = self.whole_arithmetic(operation, base_a, base_b)?;
        self.offset(base, if operation == Arithmetic::Add { offset_a + offset_b } else { offset_a - offset_b })
    }

    pub fn offset(&mut self, number: Operand, by: i64) -> Outcome<Operand> {
        let (base, earlier) = self.split(number);
        let offset = earlier.checked_add(by).filter(|&offset| Range::ALL.contains(offset));
        let offset = offset.ok_or(Hopeless)?;
        let sum = self.whole_arithmetic(Arithmetic::Add, base, Operand::of_number(offset))?;
        self.offsets.extend(sum.var().filter(|_| sum != base).map(|sum| (sum, (base, offset))));
        Ok(sum)
    }

    fn whole_arithmetic(&mut self, operation: Arithmetic, a: Operand, b: Operand) -> Outcome<Operand> {
        [a, b].into_iter().try_for_each(|operand| self.guard_tags(operand, Tags::NUMBER))?;
        let neutral = Operand::of_number(i64::from(operation == Arithmetic::Multiply));
        match operation {
            _ if b == neutral => return Ok(a),
            Arithmetic::Subtract if a == b => return Ok(Operand::ZERO),
            Arithmetic::Add | Arithmetic::Multiply if a == neutral => return Ok(b),
            _ => {}
        }
        for operand in [a, b] {
            if !arithmetic(operation, self.range(a), self.range(b)).1 {
                if operation == Arithmetic::Multiply {
                    self.confine(operand, FACTORS)
                } else {
                    self.keep_small(operand)
                }?;
            }
        }
        Ok(self.pure(Op::Arithmetic(operation, Overflow::Ignored), &[a, b]))
    }

    /// Notes `end - start + extra` as a limit. Of two that differ only by a constant, the lesser is kept.
    pub fn limit(&mut self, end: Operand, start: Operand, extra: i64) -> Outcome<()> {
        [end, start].into_iter().try_for_each(|operand| self.keep_small(operand))?;
        let ((end, end_offset), (start, start_offset)) = (self.split(end), self.split(start));
        let extra = extra + end_offset - start_offset;
        match self.limits.iter_mut().find(|(bases, _)| *bases == [end, start]) {
            Some((_, least)) => *least = extra.min(*least),
            None => self.limits.push(([end, start], extra)),
        }
        Ok(())
    }

    /// The least of the limits, which may be negative.
    pub fn count(&mut self) -> Outcome<Operand> {
        let mut count = Operand::of_number(Range::ALL.high);
        for ([end, start], extra) in std::mem::take(&mut self.limits) {
            let distance = self.arithmetic(Arithmetic::Subtract, end, start)?;
            let limit = self.offset(distance, extra)?;
            count = self.least(count, limit);
        }
        Ok(count)
    }

    /// Guards that no limit is negative.
    pub fn guard_limits(&mut self) -> Outcome<()> {
        std::mem::take(&mut self.limits).into_iter().try_for_each(|([end, start], extra)| {
            let (end, start) = match end.var() {
                Some(_) => (end, self.offset(start, -extra)?),
                None => (self.offset(end, extra)?, start),
            };
            self.guard(Test::GreaterOrEqual, end, start)
        })
    }

    fn least(&mut self, a: Operand, b: Operand) -> Operand {
        match (self.holds(Test::LessOrEqual, a, b), self.holds(Test::LessOrEqual, b, a)) {
            (Some(true), _) => a,
            (_, Some(true)) => b,
            _ => self.pure(Op::Combine(Combination::Min), &[a, b]),
        }
    }
}

pub fn shifted(range: Range, offset: i64) -> Range {
    arithmetic(Arithmetic::Add, range, Range::exactly(offset)).0
}
