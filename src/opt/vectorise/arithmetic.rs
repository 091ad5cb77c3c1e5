//! Arithmetic in lanes.
//!
//! Sums, products and the bit operators get their low bits from the low bits of their operands, so narrow lanes will do
//! for them wherever the ranges rule out an overflow. The other operations need the whole number in the lane.

use super::compare::constant;
use super::graph::NONE;
use super::turn::Turn;
use super::values::{Form, Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Lanewise, NodeId, Width};
use crate::ir::{Arithmetic, Combination, Fact, Op, Range, Test};
use crate::notes::Obstacle;
use crate::opt::analysis::evaluate::{arithmetic, evaluate};
use crate::opt::analysis::roles::LONGEST_STRIDE;
use crate::opt::prelude::{FACTORS, SMALL};
use crate::runtime::abi::tags::Tags;

const SIGN: u64 = 1 << 63;
/// The guess for a fixed number that is added to a char's code.
const SHIFTS_OF_CODES: Range = Range { low: -255, high: 255 };

impl Turn<'_> {
    pub fn arithmetic(&mut self, operation: Arithmetic, is_checked: bool, a: Value, b: Value) -> Outcome<Value> {
        match (operation, a, b) {
            (Arithmetic::Add, Value::Folding(position, part), other)
            | (Arithmetic::Add, other, Value::Folding(position, part)) => {
                return self.add_to_sum(position, part, operation, other);
            }
            (Arithmetic::Subtract, Value::Folding(position, part), other) => {
                return self.add_to_sum(position, part, operation, other);
            }
            _ => {}
        }
        if let Some(((first_a, stride_a), (first_b, stride_b))) = a.as_progression().zip(b.as_progression()) {
            let times =
                |stride: i64, factor: Value| if stride == 0 { Some(0) } else { stride.checked_mul(factor.number()?) };
            let stride = match operation {
                Arithmetic::Add => Some(stride_a + stride_b),
                Arithmetic::Subtract => Some(stride_a - stride_b),
                Arithmetic::Multiply => times(stride_a, b).zip(times(stride_b, a)).map(|(a, b)| a + b),
            };
            if let Some(stride) = stride.filter(|stride| stride.saturating_abs() <= LONGEST_STRIDE) {
                let first = self.prelude.arithmetic(operation, first_a, first_b)?;
                return self.stepping(first, stride);
            }
        }
        if operation == Arithmetic::Multiply {
            return self.multiply(is_checked, a, b).map(Value::Varying);
        }
        self.expect_within(a, SHIFTS_OF_CODES, b)?;
        self.expect_within(b, SHIFTS_OF_CODES, a)?;
        let [a, b] = [self.number(a)?, self.number(b)?];
        let (result, fits) = self.wrapping(operation, a, b);
        if is_checked && !fits {
            self.stop_on_overflow(operation, a, b, result.node)?;
        }
        let range = if is_checked { arithmetic(operation, a.range(), b.range()).0 } else { result.range() };
        Ok(Value::Varying(Lanes::number(result.node, range)))
    }

    /// A sum or a difference, and whether it is sure to fit.
    pub fn wrapping(&mut self, operation: Arithmetic, a: Lanes, b: Lanes) -> (Lanes, bool) {
        let (range, fits) = arithmetic(operation, a.range(), b.range());
        let lanewise = if operation == Arithmetic::Add { Lanewise::Add } else { Lanewise::Subtract };
        (Lanes::number(self.graph.binary(lanewise, a.node, b.node), if fits { range } else { Range::ALL }), fits)
    }

    /// An overflow takes the result to the wrong side of the first operand.
    fn stop_on_overflow(&mut self, operation: Arithmetic, a: Lanes, b: Lanes, result: NodeId) -> Outcome<()> {
        if !self.is_wide() {
            return Err(Setback::TooNarrow);
        }
        let is_sum = operation == Arithmetic::Add;
        let (a, b) = if is_sum && a.range().low >= 0 { (b, a) } else { (a, b) };
        let (higher, lower) = if is_sum == (b.range().high >= 0) { (a.node, result) } else { (result, a.node) };
        let is_wrong = self.graph.binary(Lanewise::Greater, higher, lower);
        if b.range().low >= 0 || b.range().high < 0 {
            self.stop_if(is_wrong, None);
        } else {
            let unless_negative = self.graph.binary(Lanewise::Xor, is_wrong, b.node);
            self.stop_if(unless_negative, Some(SIGN));
        }
        Ok(())
    }

    /// A number, on the bet that it is in this range, whose size is a power of two.
    pub fn betting(&mut self, value: Value, range: Range) -> Outcome<Lanes> {
        let known = self.fact(value).range;
        match value {
            _ if known.meet(range) == known => return self.number(value),
            _ if !self.is_wide() => return Err(Setback::TooNarrow),
            Value::Fixed(number) => {
                self.prelude.confine(number, range)?;
                return self.number(value);
            }
            _ => {}
        }
        let node = self.number(value)?.node;
        let range = if known.low >= 0 { Range { low: 0, ..range } } else { range };
        let from_low = self.graph.with_number(Lanewise::Subtract, node, range.low);
        self.stop_if(from_low, Some(!(2 * (range.high - range.low) + 1).cast_unsigned()));
        Ok(Lanes::number(node, known.meet(range)))
    }

    fn multiply(&mut self, is_checked: bool, a: Value, b: Value) -> Outcome<Lanes> {
        let (a, b) = if matches!(a, Value::Fixed(_)) { (b, a) } else { (a, b) };
        let fits = !is_checked || arithmetic(Arithmetic::Multiply, self.fact(a).range, self.fact(b).range).1;
        let by_shifts = b.number().filter(|factor| factor.unsigned_abs().count_ones() <= 2 && SMALL.contains(*factor));
        let [a, b] = match by_shifts {
            _ if fits && (by_shifts.is_some() || !self.is_wide()) => [self.number(a)?, self.number(b)?],
            Some(factor) => {
                let most = Range::ALL.high >> (i64::BITS - factor.abs().leading_zeros());
                [self.betting(a, Range::new(!most, most))?, self.number(b)?]
            }
            None => [self.betting(a, FACTORS)?, self.betting(b, FACTORS)?],
        };
        let (range, fits) = arithmetic(Arithmetic::Multiply, a.range(), b.range());
        let node = match by_shifts {
            Some(factor) if self.graph.width != Width::W16 || factor.count_ones() == 1 => {
                let bits = (0..i64::BITS).filter(|bit| factor.abs() >> bit & 1 == 1);
                let operation = if factor < 0 { Lanewise::Subtract } else { Lanewise::Add };
                bits.fold(NONE, |sum, bit| {
                    let shifted = self.graph.shift_left(a.node, bit);
                    self.graph.binary(operation, sum, shifted)
                })
            }
            _ if self.graph.width == Width::W8 => return Err(Setback::TooNarrow),
            _ if !self.is_wide() => self.graph.binary(Lanewise::Multiply, a.node, b.node),
            _ if let Some(factor) = b.range().single() => self.graph.with_bits(Lanewise::Multiply, a.node, factor),
            _ => {
                let untagged = self.graph.shift_right(b.node, 1);
                self.graph.binary(Lanewise::Multiply, a.node, untagged)
            }
        };
        Ok(Lanes::number(node, if fits { range } else { Range::ALL }))
    }

    pub fn combine(&mut self, combination: Combination, a: Value, b: Value) -> Outcome<Value> {
        if let (Value::Fixed(a), Value::Fixed(b)) = (a, b)
            && combination != Combination::ShiftLeft
        {
            self.prelude.guard_tags(a, Tags::NUMBER)?;
            let low = if combination == Combination::ShiftRight { 0 } else { Range::ALL.low };
            self.prelude.confine(b, Range { low, ..Range::ALL })?;
            return Ok(Value::Fixed(self.prelude.pure(Op::Combine(combination), &[a, b])));
        }
        let operation = match combination {
            Combination::And => Lanewise::And,
            Combination::Or => Lanewise::Or,
            Combination::Xor => Lanewise::Xor,
            Combination::Min => Lanewise::Min,
            Combination::Max => Lanewise::Max,
            Combination::ShiftLeft => return Err(Setback::Obstacle(Obstacle::Unsupported)),
            Combination::ShiftRight => {
                let count = b.number().filter(|&count| count >= 0).ok_or(Setback::Obstacle(Obstacle::Divisor))?;
                let number = self.number(a)?;
                let range = evaluate(Op::Combine(combination), &[number.fact, self.fact(b)]).range;
                return Ok(Value::Varying(Lanes::number(self.shift_right(number, count.min(64) as u32)?, range)));
            }
        };
        if let (Value::Folding(position, part), other) | (other, Value::Folding(position, part)) = (a, b) {
            return self.fold(position, part, operation, other);
        }
        self.expect_within(a, Range::CODES, b)?;
        self.expect_within(b, Range::CODES, a)?;
        let [x, y] = [self.number(a)?, self.number(b)?];
        let both = x.range().join(y.range());
        let node = match operation {
            Lanewise::Min | Lanewise::Max if both.meet(self.unsigned()) != both => {
                let (is_greater, is_max) = (self.greater(a, b)?, operation == Lanewise::Max);
                self.graph.blend(is_greater, if is_max { x.node } else { y.node }, if is_max { y.node } else { x.node })
            }
            _ => self.graph.binary(operation, x.node, y.node),
        };
        Ok(Value::Varying(Lanes::number(node, evaluate(Op::Combine(combination), &[x.fact, y.fact]).range)))
    }

    pub fn abs(&mut self, value: Value) -> Outcome<Value> {
        let number = self.number(value)?;
        let sign = self.compare(Test::Less, Value::Varying(number), constant(0))?;
        let complemented = self.graph.binary(Lanewise::Xor, number.node, sign);
        let node = self.graph.binary(Lanewise::Subtract, complemented, sign);
        Ok(Value::Varying(Lanes::number(node, evaluate(Op::Abs, &[number.fact]).range)))
    }

    /// Gives the 26 letters from `first` on the other case.
    pub fn switch_case(&mut self, char: Value, first: u8) -> Outcome<Value> {
        let code = self.lanes(char, Form::Code)?;
        let first = self.number(constant(first.into()))?;
        let (offset, _) = self.wrapping(Arithmetic::Subtract, code, first);
        let is_letter = self.within(Value::Varying(offset), constant(26))?;
        let change = self.graph.with_number(Lanewise::And, is_letter, (b'a' ^ b'A').into());
        let node = self.graph.binary(Lanewise::Xor, code.node, change);
        Ok(Value::Varying(Lanes { node, form: Form::Code, fact: Fact::of_tags(Tags::CHAR) }))
    }
}
