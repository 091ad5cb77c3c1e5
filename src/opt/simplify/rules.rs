//! Cheaper forms of single instructions and tests.

use smallvec::smallvec;

use super::Simplifier;
use crate::ir::{Arithmetic, Combination, Dividend, Fact, Inst, Op, Operand, Overflow, Test};
use crate::opt::analysis::evaluate::{arithmetic, shifted_left};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Builtin, Returns};
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::Value;

/// The low byte of a tagged number tells whether a power of two up to this divides it.
const LARGEST_TESTED_DIVISOR: i64 = 128;

impl Simplifier<'_> {
    /// False if the instruction is not needed.
    pub(super) fn apply_rules(&mut self, inst: &mut Inst) -> bool {
        let same_as: Option<Operand> = match (inst.op, &inst.operands[..]) {
            (Op::RequireWhen(given, wanted, _), &[a, b]) => {
                return self.tags(a).overlaps(given) && !self.tags(b).within(wanted);
            }
            (Op::ShiftLeft, &[a, count]) => {
                let counts = self.path.fact(count).range;
                let fits = shifted_left(self.path.fact(a).range, counts).1;
                if let Some(count @ 0..62) = count.number().filter(|_| fits) {
                    inst.op = Op::Arithmetic(Arithmetic::Multiply, Overflow::Ignored);
                    inst.operands[1] = Operand::of_number(1 << count);
                } else if fits && counts.low >= 0 && counts.high <= 62 {
                    inst.op = Op::Combine(Combination::ShiftLeft);
                }
                None
            }
            (Op::Abs, &[a]) => (self.path.fact(a).range.low >= 0).then_some(a),
            (Op::Plus { .. }, _) => self.plus(inst),
            (Op::Arithmetic(operation, _), _) => self.arithmetic(operation, inst),
            (Op::Divide(_) | Op::Remainder(_), _) => self.division(inst),
            (Op::Test(test), _) => {
                let test = self.better_test(test, &mut inst.operands);
                inst.op = Op::Test(test);
                self.decide(test, inst.operands[0], inst.operands[1]).map(|holds| Value::boolean(holds).into())
            }
            (Op::And, &[Operand::TRUE, other] | &[other, Operand::TRUE]) => Some(other),
            (Op::Or, &[Operand::FALSE, other] | &[other, Operand::FALSE]) => Some(other),
            (Op::Ord, &[text]) if self.tags(text) == Tags::CHAR => {
                inst.op = Op::Code;
                self.definition(text).and_then(|(op, code, _)| (op == Op::Chr).then_some(code))
            }
            (Op::Length, &[container]) => match self.definition(container) {
                Some((Op::Slice, _, count)) => Some(count),
                Some((Op::Library(builtin), count, _)) if builtin.signature().returns == Returns::Filled => Some(count),
                _ => None,
            },
            // What is not on the heap has no content but its bits.
            (Op::Library(Builtin::Equal), &[a, b]) if !(self.tags(a) & self.tags(b)).overlaps(Tags::WITH_IDENTITY) => {
                inst.op = Op::Test(self.better_test(Test::Equal, &mut inst.operands));
                None
            }
            _ => None,
        };
        let (Some(result), Some(same_as)) = (inst.result, same_as) else { return true };
        self.substitution.replace(result, same_as);
        false
    }

    /// If either side of `+` is known to be a number, or to be text, the other only needs a check.
    fn plus(&mut self, inst: &mut Inst) -> Option<Operand> {
        let (a, b) = (inst.operands[0], inst.operands[1]);
        let (left, right) = (self.tags(a), self.tags(b));
        let kind = [Tags::NUMBER, Tags::TEXT].into_iter().find(|&kind| left.within(kind) || right.within(kind))?;
        if !left.overlaps(kind) || !right.overlaps(kind) {
            return None;
        }
        if !(left | right).within(kind) {
            let operands = [if left.within(kind) { b } else { a }, Operand::ZERO, Operand::of_number(1), a, b];
            self.keep(Inst::new(Op::Require(Test::Is(kind), Fault::Plus), &operands, None, inst.origin));
        }
        if kind == Tags::TEXT {
            inst.op = Op::JOIN;
            return None;
        }
        inst.op = Op::Arithmetic(Arithmetic::Add, Overflow::Fails);
        self.arithmetic(Arithmetic::Add, inst)
    }

    fn arithmetic(&mut self, operation: Arithmetic, inst: &mut Inst) -> Option<Operand> {
        let (a, b) = (inst.operands[0], inst.operands[1]);
        let neutral = Operand::of_number(i64::from(operation == Arithmetic::Multiply));
        let commutes = operation != Arithmetic::Subtract;
        if b == neutral || commutes && a == neutral {
            return Some(if b == neutral { a } else { b });
        }
        if operation == Arithmetic::Subtract && a == b {
            return Some(Operand::ZERO);
        }
        let always_fits = arithmetic(operation, self.path.fact(a).range, self.path.fact(b).range).1;
        if !always_fits && inst.op == Op::Arithmetic(operation, Overflow::Fails) {
            return None;
        }
        // With no message to keep the operands in order for, equal sums can be made to look alike.
        inst.op = Op::Arithmetic(operation, Overflow::Ignored);
        if commutes && a.var().is_none() {
            inst.operands.swap(0, 1);
        }
        let (base, offset) = self.path.split(inst.result?.into());
        if base != inst.result?.into() {
            inst.op = Op::Arithmetic(Arithmetic::Add, Overflow::Ignored);
            inst.operands = smallvec![self.best(base), Operand::of_number(offset)];
            return (offset == 0).then_some(inst.operands[0]);
        }
        // `a + n - a`, which is how a range finds its length.
        match (operation, self.definition(a)?) {
            (Arithmetic::Subtract, (Op::Arithmetic(Arithmetic::Add, _), first, last)) if first == b => Some(last),
            _ => None,
        }
    }

    fn division(&mut self, inst: &mut Inst) -> Option<Operand> {
        let (a, b) = (self.path.fact(inst.operands[0]).range, self.path.fact(inst.operands[1]).range);
        let is_quotient = matches!(inst.op, Op::Divide(_));
        if if is_quotient { b.single() == Some(1) } else { a.low >= 0 && a.high < b.low } {
            return Some(inst.operands[0]);
        }
        let dividend = match inst.op {
            _ if a.low >= 0 && b.low >= 0 => {
                Dividend::Natural { bits: (i64::BITS - a.high.max(b.high).leading_zeros()) as u8 }
            }
            Op::Divide(known) | Op::Remainder(known) if known.is_natural() => known,
            _ => Dividend::Signed,
        };
        inst.op = if is_quotient { Op::Divide(dividend) } else { Op::Remainder(dividend) };
        None
    }

    /// The same test of simpler operands, with any constant on the right.
    pub(super) fn better_test(&mut self, test: Test, operands: &mut [Operand]) -> Test {
        let mut test = test;
        if let Some(swapped) = test.swapped().filter(|_| operands[0].var().is_none() && operands[1].var().is_some()) {
            operands.swap(0, 1);
            test = swapped;
        }
        let (Test::Equal | Test::NotEqual, Some(number)) = (test, operands[1].number()) else { return test };
        match self.definition(operands[0]) {
            Some((Op::Remainder(dividend), a, b)) => {
                let divisor = b.number().filter(|&divisor| (2..=LARGEST_TESTED_DIVISOR).contains(&divisor));
                let asks_if_odd = number == 1 && divisor == Some(2) && dividend.is_natural();
                if divisor.is_none_or(|divisor| divisor.count_ones() > 1) || number != 0 && !asks_if_odd {
                    return test;
                }
                operands.copy_from_slice(&[a, b]);
                if (test == Test::Equal) != asks_if_odd { Test::Multiple } else { Test::NotMultiple }
            }
            Some((Op::Code, char, _)) if Fact::of_tags(Tags::CHAR).range.contains(number) => {
                operands.copy_from_slice(&[char, Value::char(number as u8).into()]);
                test
            }
            _ => test,
        }
    }

    fn tags(&mut self, operand: Operand) -> Tags {
        self.path.fact(operand).tags
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn plus_with_one_known_side_checks_the_other() {
        let change = across("simplify", "let line = read_line() in [\"> \" + line, 1 + parse_number(line)]");
        change.counts("plus", 2, 0).counts("is string|char", 1, 1).counts("is number", 0, 1);
    }

    #[test]
    fn division_of_what_is_not_negative_needs_no_sign() {
        let change = across("simplify", "let c = ord(read_all()) in [c / 10, (c - 1) / 10, c % 256]");
        change.counts("in 8 bits", 0, 1).counts("divide", 2, 2).counts("remainder", 1, 0);
    }

    #[test]
    fn a_remainder_by_two_that_is_compared_with_zero_is_a_bit_test() {
        across("simplify", "if to_number(read_all()) % 2 == 0: 1 else: 2").counts("multiple of 2", 0, 1);
        across("simplify", "if to_number(read_all()) % 2 == 1: 1 else: 2").counts("multiple of", 0, 0);
    }
}
