//! Tests: as a limit on the turns where they follow a counter, and otherwise as masks.

use super::graph::{ALL, NONE};
use super::turn::{Condition, Turn};
use super::values::{Form, Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Lanewise, NodeId};
use crate::ir::{Arithmetic, Fact, Op, Operand, Range, Test};
use crate::notes::Obstacle;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, CHAR_TAG, STRING_TAG, TAG_MASK, Value as Constant};

impl Turn<'_> {
    pub fn require(&mut self, test: Test, [a, b]: [Value; 2]) -> Outcome<()> {
        match (test, a) {
            // The prelude sees to its start, and folding keeps it one.
            (Test::Is(Tags::NUMBER), Value::Folding(..)) => {}
            (Test::Is(Tags::NUMBER), Value::Varying(Lanes { node, form: Form::Word, fact })) => {
                self.stop_if(if fact.tags == Tags::NUMBER { NONE } else { node }, Some(1))
            }
            _ if self.holds_while_counting(test, a, b)? => {}
            _ => self.compare(test.negated(), a, b).map(|fails| self.stop_if(fails, None))?,
        }
        Ok(())
    }

    /// Has the prelude see to it that a test holds on all the kernel's turns. False if it cannot.
    pub fn holds_while_counting(&mut self, test: Test, a: Value, b: Value) -> Outcome<bool> {
        if let (Value::Fixed(a), Value::Fixed(b)) = (a, b) {
            return self.guard_fixed(test, a, b).map(|()| true);
        }
        let Some((test, first, stride, bound)) = against_bound(test, a, b) else { return Ok(false) };
        if test.decide(Fact::number(self.whole_run(first, stride)), self.prelude.fact(bound)) == Some(true) {
            return Ok(true);
        }
        match (test, stride) {
            (Test::Less | Test::NotEqual, 1) => self.prelude.limit(bound, first, 0)?,
            (Test::LessOrEqual, 1) => self.prelude.limit(bound, first, 1)?,
            (Test::Greater | Test::NotEqual, -1) => self.prelude.limit(first, bound, 0)?,
            (Test::GreaterOrEqual, -1) => self.prelude.limit(first, bound, 1)?,
            (Test::Greater | Test::GreaterOrEqual, 1..) | (Test::Less | Test::LessOrEqual, ..=0) => {
                self.guard_first_turn(test, first, bound)?
            }
            (Test::Within, 1 | -1) => {
                let zero = Value::Fixed(Operand::ZERO);
                return Ok(self.holds_while_counting(Test::GreaterOrEqual, a, zero)?
                    & self.holds_while_counting(Test::Less, a, b)?);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn guard_fixed(&mut self, test: Test, a: Operand, b: Operand) -> Outcome<()> {
        if !matches!(test, Test::Equal | Test::NotEqual | Test::Is(_) | Test::IsNot(_)) {
            [a, b].into_iter().try_for_each(|number| self.prelude.guard_tags(number, Tags::NUMBER))?;
        }
        if test == Test::Within {
            self.prelude.guard(Test::GreaterOrEqual, b, Operand::ZERO)?;
        }
        Ok(self.prelude.guard(test, a, b)?)
    }

    /// For a test that goes on holding once it does. In an arm, it need not do so yet when the loop starts.
    fn guard_first_turn(&mut self, test: Test, first: Operand, bound: Operand) -> Outcome<()> {
        if self.predicate != Ok(ALL) && self.prelude.holds(test, first, bound) != Some(true) {
            self.needs_run_up()?;
        }
        self.prelude.keep_small(bound)?;
        let (base, offset) = self.prelude.split(first);
        let bound = self.prelude.offset(bound, -offset)?;
        Ok(self.prelude.guard(test, base, bound)?)
    }

    pub fn condition(&mut self, test: Test, operands: [Value; 2]) -> Outcome<Condition> {
        match self.compare(test, operands[0], operands[1]) {
            mask @ (Ok(_) | Err(Setback::Miscast(_))) => Ok(Condition { test, operands, mask }),
            Err(setback) => Err(setback),
        }
    }

    /// The mask of the turns in which a test holds.
    pub fn compare(&mut self, test: Test, a: Value, b: Value) -> Outcome<NodeId> {
        if let (Value::Folding(position, _), _) | (_, Value::Folding(position, _)) = (a, b) {
            return Err(Setback::Miscast(position));
        }
        if let (Value::Fixed(a), Value::Fixed(b)) = (a, b) {
            return Ok(self.fixed_mask(test, a, b));
        }
        if let Some(holds) = test.decide(self.fact(a), self.fact(b)) {
            return Ok(if holds { ALL } else { NONE });
        }
        if let Some(mask) = self.until_it_changes(test, a, b)? {
            return Ok(mask);
        }
        match test {
            Test::NotEqual | Test::Outside | Test::IsNot(_) | Test::NotMultiple => self.negation(test, a, b),
            Test::Less | Test::LessOrEqual if b.number().is_none() => {
                self.compare(test.swapped().unwrap_or(test), b, a)
            }
            Test::Equal => self.equal(a, b),
            Test::Greater => self.greater(a, b),
            Test::Less => self.greater(b, a),
            Test::LessOrEqual | Test::GreaterOrEqual => match (a.number(), b.number(), test == Test::LessOrEqual) {
                (_, Some(bound), true) => self.greater(constant(bound + 1), a),
                (_, Some(bound), false) => self.greater(a, constant(bound - 1)),
                (Some(bound), ..) => self.greater(constant(bound + 1), b),
                _ => self.greater(b, a).map(|less| self.graph.not(less)),
            },
            Test::Within => self.within(a, b),
            Test::Is(tags) => self.has_tags(a, tags),
            Test::Multiple => {
                let number = self.number(a)?.node;
                let low_bits = self.graph.with_number(Lanewise::And, number, b.number().unwrap_or(1) - 1);
                Ok(self.graph.binary(Lanewise::Equal, low_bits, NONE))
            }
        }
    }

    fn negation(&mut self, test: Test, a: Value, b: Value) -> Outcome<NodeId> {
        self.compare(test.negated(), a, b).map(|mask| self.graph.not(mask))
    }

    /// A counter passes a bound only once. The kernel stops there, so that all its turns take the same way.
    fn until_it_changes(&mut self, test: Test, a: Value, b: Value) -> Outcome<Option<NodeId>> {
        let Some((test, first, stride @ (1 | -1), bound)) = against_bound(test, a, b) else { return Ok(None) };
        let extra = match (test, stride) {
            (Test::Equal | Test::NotEqual, _) => 0,
            (Test::Less | Test::GreaterOrEqual, 1) | (Test::Greater | Test::LessOrEqual, -1) => 0,
            (Test::Less | Test::GreaterOrEqual | Test::Greater | Test::LessOrEqual, _) => 1,
            _ => return Ok(None),
        };
        self.needs_run_up()?;
        self.prelude.keep_small(bound)?;
        let (end, start) = if stride > 0 { (bound, first) } else { (first, bound) };
        let distance = self.prelude.arithmetic(Arithmetic::Subtract, end, start)?;
        let turns = self.prelude.offset(distance, extra)?;
        let is_past = if matches!(test, Test::Equal | Test::NotEqual) { Test::Less } else { Test::LessOrEqual };
        if self.prelude.holds(is_past, turns, Operand::ZERO) != Some(true) {
            let endless = Operand::of_number(Range::LENGTHS.high);
            let turns = self.prelude.pure(Op::Select(is_past), &[turns, Operand::ZERO, endless, turns]);
            self.prelude.limit(turns, Operand::ZERO, 0)?;
        }
        Ok(Some(self.fixed_mask(test, first, bound)))
    }

    fn equal(&mut self, a: Value, b: Value) -> Outcome<NodeId> {
        let form = self.common_form(a, b);
        let [a, b] =
            if form == Form::Number { self.comparable(a, b)? } else { [self.lanes(a, form)?, self.lanes(b, form)?] };
        if form != Form::Mask {
            return Ok(self.graph.binary(Lanewise::Equal, a.node, b.node));
        }
        let differ = self.graph.binary(Lanewise::Xor, a.node, b.node);
        Ok(self.graph.not(differ))
    }

    /// Two numbers of which the lanes hold enough to compare them.
    fn comparable(&mut self, a: Value, b: Value) -> Outcome<[Lanes; 2]> {
        self.expect_within(a, self.fact(b).range, b)?;
        self.expect_within(b, self.fact(a).range, a)?;
        let [a, b] = [self.number(a)?, self.number(b)?];
        if self.tells_apart(a.range().join(b.range())) { Ok([a, b]) } else { Err(Setback::TooNarrow) }
    }

    /// For narrow lanes, guesses the range of a fixed number that is used with a varying one and could be anything.
    pub fn expect_within(&mut self, value: Value, range: Range, used_with: Value) -> Outcome<()> {
        match (value, used_with) {
            (Value::Fixed(number), Value::Varying(_))
                if !self.is_wide() && self.fact(value).range.high - self.fact(value).range.low > u32::MAX.into() =>
            {
                self.prelude.confine(number, range).or(Err(Setback::TooNarrow))
            }
            _ => Ok(()),
        }
    }

    pub fn greater(&mut self, a: Value, b: Value) -> Outcome<NodeId> {
        let [a, b] = self.comparable(a, b)?;
        let (both, signed) = (a.range().join(b.range()), self.signed());
        let bias = if both.meet(signed) == both { 0 } else { signed.low - both.low };
        let [a, b] = [a, b].map(|lanes| self.graph.with_number(Lanewise::Add, lanes.node, bias));
        Ok(self.graph.binary(Lanewise::Greater, a, b))
    }

    pub fn within(&mut self, a: Value, b: Value) -> Outcome<NodeId> {
        let ([number, end], most) = ([self.number(a)?, self.number(b)?], self.unsigned().high);
        // Without its sign, a negative number is above the end.
        let (range, highest_end) = (number.range(), end.range().high);
        if self.is_wide() || range.high.max(highest_end) <= most && range.low + most + 1 >= highest_end {
            let sign = -1 << (self.graph.width.bits() - 1);
            let [number, end] = [number, end].map(|lanes| self.graph.with_bits(Lanewise::Add, lanes.node, sign));
            return Ok(self.graph.binary(Lanewise::Greater, end, number));
        }
        let is_natural = self.compare(Test::GreaterOrEqual, a, constant(0))?;
        self.compare(Test::Less, a, b).map(|is_below| self.graph.and(is_natural, is_below))
    }

    fn has_tags(&mut self, value: Value, wanted: Tags) -> Outcome<NodeId> {
        let word = self.lanes(value, Form::Word)?;
        let wanted = wanted & word.fact.tags;
        if wanted.overlaps(Tags::TABLE) {
            return Err(Setback::Obstacle(Obstacle::Table));
        }
        let patterns = [
            (Tags::NUMBER, 1, 0),
            (Tags::ARRAY, TAG_MASK, ARRAY_TAG),
            (Tags::STRING, TAG_MASK, STRING_TAG),
            (Tags::CHAR, TAG_MASK, CHAR_TAG),
            (Tags::TRUE, u64::MAX, Constant::TRUE.0),
            (Tags::FALSE, u64::MAX, Constant::FALSE.0),
        ];
        Ok(patterns.into_iter().filter(|&(kind, ..)| wanted.overlaps(kind)).fold(NONE, |any, (_, tested, tag)| {
            let bits = self.graph.with_bits(Lanewise::And, word.node, tested.cast_signed());
            let is_it = self.graph.with_bits(Lanewise::Equal, bits, tag.cast_signed());
            self.graph.or(any, is_it)
        }))
    }
}

pub fn constant(number: i64) -> Value {
    Value::Fixed(Operand::of_number(number))
}

/// A test of a progression against a fixed bound, with the progression first.
fn against_bound(test: Test, a: Value, b: Value) -> Option<(Test, Operand, i64, Operand)> {
    match (a, b) {
        (Value::Stepping { first, stride, .. }, Value::Fixed(bound)) => Some((test, first, stride, bound)),
        (Value::Fixed(bound), Value::Stepping { first, stride, .. }) => Some((test.swapped()?, first, stride, bound)),
        _ => None,
    }
}
