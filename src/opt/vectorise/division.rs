//! Division by a constant, and shifts to the right, in lanes. AVX2 has no instruction that divides.

use super::compare::constant;
use super::graph::NONE;
use super::turn::Turn;
use super::values::{Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Lanewise, NodeId, Width};
use crate::ir::{Dividend, Fact, Op, Range, Test};
use crate::notes::Obstacle;
use crate::opt::analysis::evaluate::evaluate;
use crate::runtime::abi::tags::Tags;

/// The dividends for which the reciprocal of any divisor fits in half a lane.
const DIVIDENDS: Range = Range { low: 0, high: (1 << 29) - 1 };

impl Turn<'_> {
    pub fn division(&mut self, op: Op, a: Value, b: Value) -> Outcome<Value> {
        let is_quotient = matches!(op, Op::Divide(_));
        if let (Value::Fixed(a), Value::Fixed(b)) = (a, b) {
            self.prelude.guard_tags(a, Tags::NUMBER)?;
            self.prelude.confine(b, Range { low: 1, ..Range::ALL })?;
            let op = if is_quotient { Op::Divide(Dividend::Signed) } else { Op::Remainder(Dividend::Signed) };
            return Ok(Value::Fixed(self.prelude.pure(op, &[a, b])));
        }
        let divisor = b.number().filter(|&divisor| divisor > 1).ok_or(Setback::Obstacle(Obstacle::Divisor))?;
        let mut number = self.number(a)?;
        if let Op::Divide(Dividend::Natural { bits }) | Op::Remainder(Dividend::Natural { bits }) = op {
            number.fact = number.fact.meet(Fact::number(Range::new(0, (1 << bits) - 1)));
        }
        let range = evaluate(op, &[number.fact, self.fact(b)]).range;
        let is_shift = divisor.count_ones() == 1;
        if number.range().low < 0 && !(is_shift && self.is_wide()) {
            let is_negative = self.compare(Test::Less, Value::Varying(number), constant(0))?;
            self.stop_if(is_negative, None);
            number.fact = number.fact.meet(Fact::number(Range { low: 0, ..Range::ALL }));
        }
        let node = match is_shift {
            true => self.divide_by_shift(is_quotient, number, divisor)?,
            false => self.divide_natural(is_quotient, number, divisor)?,
        };
        Ok(Value::Varying(Lanes::number(
            node,
            if number.range().low < 0 { range } else { Range { low: range.low.max(0), ..range } },
        )))
    }

    fn divide_by_shift(&mut self, is_quotient: bool, number: Lanes, divisor: i64) -> Outcome<NodeId> {
        // A negative number rounds toward zero.
        let is_negative = self.is_negative(number);
        let bias = self.graph.with_number(Lanewise::And, is_negative, divisor - 1);
        let biased = Lanes { node: self.graph.binary(Lanewise::Add, number.node, bias), ..number };
        if is_quotient {
            let range = Range { high: number.range().high.max(0), ..number.range() };
            return self.shift_right(Lanes::number(biased.node, range), divisor.ilog2());
        }
        if divisor - 1 > self.unsigned().high {
            return Err(Setback::TooNarrow);
        }
        let low_bits = self.graph.with_number(Lanewise::And, biased.node, divisor - 1);
        Ok(self.graph.binary(Lanewise::Subtract, low_bits, bias))
    }

    fn is_negative(&mut self, number: Lanes) -> NodeId {
        if number.range().low >= 0 { NONE } else { self.graph.binary(Lanewise::Greater, NONE, number.node) }
    }

    fn divide_natural(&mut self, is_quotient: bool, number: Lanes, divisor: i64) -> Outcome<NodeId> {
        if number.range().high.max(divisor) > self.unsigned().high {
            return Err(Setback::TooNarrow);
        }
        if !is_quotient && number.range().high / 2 < divisor {
            let less = self.graph.with_number(Lanewise::Subtract, number.node, divisor);
            if !self.is_wide() {
                return Ok(self.graph.binary(Lanewise::Min, number.node, less));
            }
            let is_below = self.graph.binary(Lanewise::Greater, NONE, less);
            return Ok(self.graph.blend(is_below, number.node, less));
        }
        if divisor > DIVIDENDS.high {
            return Err(Setback::Obstacle(Obstacle::Divisor));
        }
        let number = if self.is_wide() { self.betting(Value::Varying(number), DIVIDENDS)? } else { number };
        let (most, width) = (number.range().high, self.graph.width);
        let (factor, shift) = reciprocal(divisor, most, if width == Width::W16 { 16 } else { 0 });
        let quotient = match width {
            Width::W16 if factor <= u16::MAX.into() => {
                let high = self.graph.with_bits(Lanewise::MultiplyHigh, number.node, factor);
                self.graph.shift_right(high, shift - 16)
            }
            Width::W32 if factor.saturating_mul(most) <= u32::MAX.into() => {
                let product = self.graph.with_bits(Lanewise::Multiply, number.node, factor);
                self.graph.shift_right(product, shift)
            }
            Width::W64 => {
                let product = self.graph.with_bits(Lanewise::Multiply, number.node, factor);
                self.shift_right(Lanes::number(product, Range { low: 0, ..Range::ALL }), shift)?
            }
            _ => return Err(Setback::TooNarrow),
        };
        if is_quotient {
            return Ok(quotient);
        }
        let multiple = self.graph.with_bits(Lanewise::Multiply, quotient, divisor);
        Ok(self.graph.binary(Lanewise::Subtract, number.node, multiple))
    }

    /// It rounds down.
    pub fn shift_right(&mut self, number: Lanes, count: u32) -> Outcome<NodeId> {
        let range = number.range();
        if range.meet(self.unsigned()) != range && range.meet(self.signed()) != range {
            return Err(Setback::TooNarrow);
        }
        // AVX2 cannot shift 64 bits with their sign, so a negative number is complemented on the way.
        let sign = self.is_negative(number);
        let natural = self.graph.binary(Lanewise::Xor, number.node, sign);
        let shifted = self.graph.shift_right(natural, count);
        let signed = self.graph.binary(Lanewise::Xor, shifted, sign);
        Ok(self.graph.with_number(Lanewise::And, signed, -1))
    }
}

/// The least factor and shift, from `least_shift` on, that divide every number up to `most` exactly.
fn reciprocal(divisor: i64, most: i64, least_shift: u32) -> (i64, u32) {
    let (divisor, most) = (i128::from(divisor), i128::from(most));
    let factor = |shift: u32| ((1 << shift) + divisor - 1) / divisor;
    let is_exact = |&shift: &u32| most * (factor(shift) * divisor - (1 << shift)) < 1 << shift;
    let shift = (least_shift..).find(is_exact).expect("the bits of both numbers together are enough");
    (factor(shift) as i64, shift)
}
