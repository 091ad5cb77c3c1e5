//! What an operation gives, from what is known of its operands.

use crate::ir::{Arithmetic, Combination, Fact, Op, Range, Sites};
use crate::runtime::abi::library::Returns;
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{MAX_NUMBER, MIN_NUMBER};

/// The results with which `op` can finish. Of arrays and tables, it knows neither the sites nor the elements.
pub fn evaluate(op: Op, operands: &[Fact]) -> Fact {
    match (op, operands) {
        (Op::Plus { .. }, &[a, b]) => {
            let both = |tags: Tags| a.tags.overlaps(tags) && b.tags.overlaps(tags);
            let sum = if both(Tags::NUMBER) { arithmetic(Arithmetic::Add, a.range, b.range).0 } else { Range::EMPTY };
            Fact::number(sum).join(if both(Tags::TEXT) { joined(operands) } else { Fact::NOTHING })
        }
        (Op::Arithmetic(operation, _), &[a, b, ..]) => Fact::number(arithmetic(operation, a.range, b.range).0),
        (Op::Divide(_), &[a, b]) => Fact::number(quotient(a.range, b.range)),
        (Op::Remainder(_), &[a, b]) => Fact::number(remainder(a.range, b.range)),
        (Op::Combine(combination), &[a, b]) => Fact::number(combined(combination, a.range, b.range)),
        (Op::ShiftLeft, &[a, b]) => Fact::number(shifted_left(a.range, b.range).0),
        (Op::Abs, &[a]) => {
            let (low, high) = (a.range.low.max(-a.range.high).max(0), a.range.high.max(-a.range.low));
            Fact::number(Range::new(low, high).meet(Range::ALL))
        }
        (Op::Test(test), &[a, b]) => boolean(test.assume(a, b).is_some(), test.negated().assume(a, b).is_some()),
        (Op::Select(_), &[_, _, x, y]) => x.join(y),
        (Op::And, &[a, b]) => boolean(may_be(true, a) && may_be(true, b), may_be(false, a) || may_be(false, b)),
        (Op::Or, &[a, b]) => boolean(may_be(true, a) || may_be(true, b), may_be(false, a) && may_be(false, b)),
        (Op::Not, &[a]) => boolean(may_be(false, a), may_be(true, a)),
        (Op::Ord, &[text]) if text.tags.overlaps(Tags::STRING) => Fact::number(Range::CODES),
        (Op::Ord | Op::Code, &[char]) => Fact::number(char.range.meet(Range::CODES)),
        (Op::Chr, &[code]) => Fact::new(Tags::CHAR, code.range, 0),
        (Op::NewArray, _) => Fact::new(Tags::ARRAY, Range::exactly(operands.len() as i64), Sites::MAX),
        (Op::Unpack(_), &[_, length, ..]) => Fact::new(Tags::ARRAY, length.range, Sites::MAX),
        (Op::Concat { format, .. }, _) if !format || operands.iter().all(|part| part.tags.within(Tags::TEXT)) => {
            joined(operands)
        }
        (Op::Slice, &[sequence, _, count]) => {
            Fact::new(sequence.tags & Tags::SEQUENCE, count.range.meet(Range::new(0, size(sequence).high)), Sites::MAX)
        }
        (Op::Flat, &[sequence]) => Fact::new(sequence.tags & Tags::SEQUENCE, size(sequence), sequence.sites),
        (Op::Size | Op::Walk(Walk::End), &[container]) => Fact::number(size(container)),
        (Op::Walk(Walk::Seek), _) => Fact::number(Range::LENGTHS),
        (Op::Length, &[container]) => Fact::number(container.range.meet(Range::LENGTHS)),
        (Op::Load, &[container, _]) if !container.tags.overlaps(Tags::ARRAY) => Fact::of_tags(Tags::CHAR),
        (Op::Library(builtin), _) => library(builtin.signature().returns, operands),
        _ => Fact::of_tags(op.result_tags().unwrap_or(Tags::ANY)),
    }
}

/// How long a container is now, if it may have been resized.
fn size(container: Fact) -> Range {
    if container.tags.overlaps(Tags::COLLECTION) { Range::LENGTHS } else { container.range.meet(Range::LENGTHS) }
}

fn combined(combination: Combination, a: Range, b: Range) -> Range {
    if a.is_empty() || b.is_empty() {
        return Range::EMPTY;
    }
    // No result has more bits than the wider operand.
    let widest = [a.low, a.high, b.low, b.high].into_iter().fold(0, |bits, end| bits | end ^ end >> 63);
    let ones = (widest.cast_unsigned() + 1).next_power_of_two() as i64 - 1;
    let as_wide = Range::new(if a.low.min(b.low) < 0 { !ones } else { 0 }, ones);
    let from_zero = |natural: Range| if natural.low >= 0 { Range::new(0, natural.high) } else { Range::ALL };
    match (combination, a.single().zip(b.single())) {
        (Combination::And, Some((a, b))) => Range::exactly(a & b),
        (Combination::Or, Some((a, b))) => Range::exactly(a | b),
        (Combination::Xor, Some((a, b))) => Range::exactly(a ^ b),
        (Combination::And, None) => as_wide.meet(from_zero(a)).meet(from_zero(b)),
        (Combination::Or | Combination::Xor, None) => as_wide,
        (Combination::ShiftRight, _) => {
            let (low, high) = extremes(a, b, |a, count| a >> count.clamp(0, 63));
            Range::new(low, high)
        }
        (Combination::ShiftLeft, _) => shifted_left(a, b).0,
        (Combination::Min, _) => Range::new(a.low.min(b.low), a.high.min(b.high)),
        (Combination::Max, _) => Range::new(a.low.max(b.low), a.high.max(b.high)),
    }
}

/// The results that fit, and whether all do.
pub fn shifted_left(a: Range, counts: Range) -> (Range, bool) {
    let factor = |count: i64| 1_i64.checked_shl(count.clamp(0, 64) as u32).filter(|&it| it > 0).unwrap_or(i64::MAX);
    arithmetic(Arithmetic::Multiply, a, Range { low: factor(counts.low), high: factor(counts.high) })
}

/// The results that fit, and whether all do.
pub fn arithmetic(operation: Arithmetic, a: Range, b: Range) -> (Range, bool) {
    if a.is_empty() || b.is_empty() {
        return (Range::EMPTY, false);
    }
    let (low, high) = match operation {
        Arithmetic::Add => (a.low + b.low, a.high + b.high),
        Arithmetic::Subtract => (a.low - b.high, a.high - b.low),
        Arithmetic::Multiply => extremes(a, b, i64::saturating_mul),
    };
    (Range::new(low, high).meet(Range::ALL), MIN_NUMBER <= low && high <= MAX_NUMBER)
}

/// The least and the greatest result of an operation that has them at the ends of the ranges.
fn extremes(a: Range, b: Range, operation: fn(i64, i64) -> i64) -> (i64, i64) {
    let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)].map(|(a, b)| operation(a, b));
    corners.into_iter().fold((i64::MAX, i64::MIN), |(low, high), corner| (low.min(corner), high.max(corner)))
}

fn quotient(a: Range, b: Range) -> Range {
    let by = |divisors: Range| {
        if divisors.is_empty() {
            return Range::EMPTY;
        }
        let (low, high) = extremes(a, divisors, |a, b| a / b);
        Range::new(low, high).meet(Range::ALL)
    };
    by(b.meet(Range::new(1, MAX_NUMBER))).join(by(b.meet(Range::new(MIN_NUMBER, -1))))
}

fn remainder(a: Range, b: Range) -> Range {
    let most = b.low.abs().max(b.high.abs()) - 1;
    let by_sign = Range::new(if a.low < 0 { -most } else { 0 }, if a.high > 0 { most } else { 0 });
    match (a.single(), b.single()) {
        (Some(a), Some(b)) if b != 0 => Range::exactly(a % b),
        // A running hash would creep up to this over many rounds of inference.
        (_, Some(_)) => by_sign,
        _ => by_sign.meet(a.join(Range::exactly(0))),
    }
}

fn joined(texts: &[Fact]) -> Fact {
    let length = |text: &Fact| {
        let as_char = if text.tags.overlaps(Tags::CHAR) { Range::exactly(1) } else { Range::EMPTY };
        as_char.join(text.only(Tags::STRING).range)
    };
    Fact::string(texts.iter().fold(Range::exactly(0), |total, text| arithmetic(Arithmetic::Add, total, length(text)).0))
}

fn library(returns: Returns, arguments: &[Fact]) -> Fact {
    match returns {
        Returns::Plain(tags) => Fact::of_tags(tags),
        Returns::Between(low, high) => Fact::number(Range::new(low, high)),
        Returns::Position if arguments[0].tags.overlaps(Tags::ARRAY) => {
            Fact::number(Range { low: -1, ..Range::LENGTHS })
        }
        Returns::Position => Fact::number(Range::new(-1, joined(&arguments[..1]).range.high)),
        Returns::Repeated => {
            // A string that is too long to exist ends the program.
            Fact::string(arithmetic(Arithmetic::Multiply, joined(&arguments[..1]).range, arguments[1].range).0)
        }
        Returns::LikeText => Fact::of_tags(arguments[0].tags & Tags::TEXT),
        Returns::Elements => Fact::of_tags(arguments[0].tags & Tags::INDEXABLE),
        Returns::ArrayOf(_) | Returns::Keys | Returns::Values | Returns::Items => Fact::of_tags(Tags::ARRAY),
        Returns::Filled => Fact::new(Tags::ARRAY, arguments[0].range, Sites::MAX),
        Returns::First => arguments[0],
        Returns::Never => Fact::NOTHING,
        Returns::Element | Returns::ElementOrLast => Fact::ANY,
    }
}

fn may_be(truth: bool, fact: Fact) -> bool {
    fact.tags.overlaps(if truth { Tags::TRUE } else { Tags::FALSE })
}

fn boolean(may_be_true: bool, may_be_false: bool) -> Fact {
    let tags_if = |possible: bool, tags: Tags| if possible { tags } else { Tags::NONE };
    Fact::new(tags_if(may_be_true, Tags::TRUE) | tags_if(may_be_false, Tags::FALSE), Range::EMPTY, 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Dividend, Overflow};

    #[test]
    fn every_result_is_in_the_range_of_any_ranges_around_its_operands() {
        type Exact = fn(i128, i128) -> Option<i128>;
        let checked = |operation| Op::Arithmetic(operation, Overflow::Fails);
        let operations: [(Op, Exact); 13] = [
            (checked(Arithmetic::Add), i128::checked_add),
            (checked(Arithmetic::Subtract), i128::checked_sub),
            (checked(Arithmetic::Multiply), i128::checked_mul),
            (Op::Divide(Dividend::Any), i128::checked_div),
            (Op::Remainder(Dividend::Any), i128::checked_rem),
            (Op::Combine(Combination::And), |a, b| Some(a & b)),
            (Op::Combine(Combination::Or), |a, b| Some(a | b)),
            (Op::Combine(Combination::Xor), |a, b| Some(a ^ b)),
            (Op::Combine(Combination::Min), |a, b| Some(a.min(b))),
            (Op::Combine(Combination::Max), |a, b| Some(a.max(b))),
            (Op::Combine(Combination::ShiftRight), |a, b| (b >= 0).then(|| a >> b.min(64))),
            (Op::ShiftLeft, |a, b| (b >= 0).then(|| a << b.min(64))),
            (Op::Abs, |a, _| Some(a.abs())),
        ];
        let ends = [MIN_NUMBER, -(1 << 31), -3, -1, 0, 1, 2, 7, 62, 1 << 31, MAX_NUMBER];
        let ranges = ends.iter().flat_map(|&low| ends.map(|high| Range::new(low, high)));
        let members: Vec<(i64, Range)> = ranges
            .flat_map(|range| ends.into_iter().filter(move |&n| range.contains(n)).map(move |n| (n, range)))
            .collect();
        for (op, exact) in operations {
            for (&(a, range_a), &(b, range_b)) in members.iter().flat_map(|a| members.iter().map(move |b| (a, b))) {
                let fitting =
                    exact(a.into(), b.into()).and_then(|n| n.try_into().ok()).filter(|&n| Range::ALL.contains(n));
                let operands = [Fact::number(range_a), Fact::number(range_b)];
                let range = evaluate(op, &operands[..if op == Op::Abs { 1 } else { 2 }]).range;
                assert!(fitting.is_none_or(|result| range.contains(result)), "{op:?} {a} {b}");
                if let (Op::Arithmetic(operation, _), None) = (op, fitting) {
                    assert!(!arithmetic(operation, range_a, range_b).1, "{op:?} {a} {b} overflows");
                }
            }
        }
    }
}
