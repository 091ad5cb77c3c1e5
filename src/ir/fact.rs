//! What can be known of a value before the program runs.

use std::fmt;

use super::Test;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{MAX_LENGTH, MAX_NUMBER, MIN_NUMBER, Value};

/// A set of values. Facts grow by [`Fact::join`] where paths meet, and shrink by [`Test::assume`] along a path.
#[derive(Clone, Copy, PartialEq)]
pub struct Fact {
    pub tags: Tags,
    /// Bounds a number, a char's code, or a container's length.
    pub range: Range,
    /// Where an array or a table may have been made.
    pub sites: Sites,
}

/// A set of the places that make arrays and tables. Each has one bit, which it shares with others in a large program.
pub type Sites = u64;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const EMPTY: Range = Range { low: MAX_NUMBER, high: MIN_NUMBER };
    pub const ALL: Range = Range { low: MIN_NUMBER, high: MAX_NUMBER };
    pub const LENGTHS: Range = Range { low: 0, high: MAX_LENGTH };
    pub const CODES: Range = Range { low: 0, high: 255 };

    pub fn new(low: i64, high: i64) -> Range {
        if low <= high { Range { low, high } } else { Range::EMPTY }
    }

    pub fn exactly(number: i64) -> Range {
        Range { low: number, high: number }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, number: i64) -> bool {
        self.low <= number && number <= self.high
    }

    pub fn join(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Without `number`, as far as a range can say so.
    fn without(self, number: i64) -> Range {
        Range::new(self.low + i64::from(self.low == number), self.high - i64::from(self.high == number))
    }
}

impl Fact {
    /// No value at all: the code is never reached.
    pub const NOTHING: Fact = Fact { tags: Tags::NONE, range: Range::EMPTY, sites: 0 };
    pub const ANY: Fact = Fact { tags: Tags::ANY, range: Range::ALL, sites: Sites::MAX };

    /// The fact with these parts, less those that the others rule out.
    #[inline]
    pub fn new(mut tags: Tags, mut range: Range, sites: Sites) -> Fact {
        if sites == 0 {
            tags = tags - Tags::COLLECTION;
        }
        if !tags.overlaps(Tags::NUMBER) {
            range = range.meet(match tags - Tags::BOOLEAN {
                Tags::NONE => Range::EMPTY,
                Tags::CHAR => Range::CODES,
                _ => Range::LENGTHS,
            });
        }
        if range.is_empty() {
            tags = tags & Tags::BOOLEAN;
        }
        Fact { tags, range, sites: if tags.overlaps(Tags::COLLECTION) { sites } else { 0 } }
    }

    pub fn of_tags(tags: Tags) -> Fact {
        Fact::ANY.only(tags)
    }

    pub fn number(range: Range) -> Fact {
        Fact::new(Tags::NUMBER, range, 0)
    }

    pub fn string(length: Range) -> Fact {
        Fact::new(Tags::STRING, length, 0)
    }

    #[inline]
    pub fn of_constant(value: Value) -> Fact {
        let size = value.as_number().or(value.as_char().map(i64::from));
        Fact { tags: value.tags(), range: size.map_or(Range::EMPTY, |size| Range { low: size, high: size }), sites: 0 }
    }

    /// The value, if only one is possible.
    #[inline]
    pub fn constant(&self) -> Option<Value> {
        match self.tags {
            Tags::NUMBER => self.range.single().map(Value::number),
            Tags::CHAR => self.range.single().map(|code| Value::char(code as u8)),
            Tags::TRUE => Some(Value::TRUE),
            Tags::FALSE => Some(Value::FALSE),
            _ => None,
        }
    }

    pub fn is_nothing(&self) -> bool {
        self.tags == Tags::NONE
    }

    #[inline]
    pub fn only(self, tags: Tags) -> Fact {
        if self.tags.within(tags) { self } else { Fact::new(self.tags & tags, self.range, self.sites) }
    }

    #[inline]
    pub fn join(self, other: Fact) -> Fact {
        Fact { tags: self.tags | other.tags, range: self.range.join(other.range), sites: self.sites | other.sites }
    }

    pub fn meet(self, other: Fact) -> Fact {
        Fact::new(self.tags & other.tags, self.range.meet(other.range), self.sites & other.sites)
    }

    fn between(self, low: i64, high: i64) -> Fact {
        Fact::new(self.tags & Tags::NUMBER, self.range.meet(Range::new(low, high)), 0)
    }

    fn without(self, other: Fact) -> Fact {
        match (other.constant(), other.range.single()) {
            (Some(_), None) => self.only(Tags::ANY - other.tags),
            (Some(_), Some(size)) if self.tags - Tags::BOOLEAN == other.tags => {
                Fact::new(self.tags, self.range.without(size), 0)
            }
            _ => self,
        }
    }
}

impl Test {
    /// Whether the test is sure to hold, or sure not to.
    #[inline]
    pub fn decide(self, a: Fact, b: Fact) -> Option<bool> {
        if self.negated().assume(a, b).is_none() { Some(true) } else { self.assume(a, b).is_none().then_some(false) }
    }

    /// What is known of the operands once the test has held, or None if it cannot.
    #[inline]
    pub fn assume(self, a: Fact, b: Fact) -> Option<(Fact, Fact)> {
        let at_most = |a: Fact, b: Fact, gap: i64| {
            (a.between(MIN_NUMBER, b.range.high - gap), b.between(a.range.low + gap, MAX_NUMBER))
        };
        let swapped = |(b, a): (Fact, Fact)| (a, b);
        let (a, b) = match self {
            Test::Is(tags) => (a.only(tags), b),
            Test::IsNot(tags) => (a.only(Tags::ANY - tags), b),
            Test::Equal => (a.meet(b), a.meet(b)),
            Test::NotEqual => (a.without(b), b.without(a)),
            Test::Less => at_most(a, b, 1),
            Test::LessOrEqual => at_most(a, b, 0),
            Test::Greater => swapped(at_most(b, a, 1)),
            Test::GreaterOrEqual => swapped(at_most(b, a, 0)),
            Test::Within => at_most(a.between(0, MAX_NUMBER), b, 1),
            Test::Outside if a.range.low >= 0 => swapped(at_most(b, a, 0)),
            Test::Outside | Test::Multiple | Test::NotMultiple => (a, b),
        };
        (!a.is_nothing() && !b.is_nothing()).then_some((a, b))
    }
}

/// Prints as `number 0..9`, leaving out what the tags imply.
impl fmt::Debug for Fact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", self.tags)?;
        let widest = Fact::of_tags(self.tags).range;
        let end = |end: i64, widest: i64| if end == widest && end != 0 { String::new() } else { end.to_string() };
        match self.range.single() {
            Some(size) => write!(out, " {size}"),
            None if self.range == widest => Ok(()),
            None => write!(out, " {}..{}", end(self.range.low, widest.low), end(self.range.high, widest.high)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whenever a test holds of two numbers, what it assumes of any ranges around them must still include them.
    #[test]
    fn assuming_a_test_keeps_every_pair_that_passes_it() {
        type Holds = fn(i64, i64) -> bool;
        let tests: [(Test, Holds); 4] = [
            (Test::Equal, |a, b| a == b),
            (Test::Less, |a, b| a < b),
            (Test::LessOrEqual, |a, b| a <= b),
            (Test::Within, |a, b| 0 <= a && a < b),
        ];
        let ends = [MIN_NUMBER, -1, 0, 1, 2, MAX_NUMBER];
        let ranges: Vec<Range> = ends.iter().flat_map(|&low| ends.map(|high| Range::new(low, high))).collect();
        let members = || {
            ranges
                .iter()
                .flat_map(|&range| ends.into_iter().filter(move |&n| range.contains(n)).map(move |n| (n, range)))
        };
        for (test, holds) in tests {
            for ((a, range_a), (b, range_b)) in members().flat_map(|a| members().map(move |b| (a, b))) {
                let test = if holds(a, b) { test } else { test.negated() };
                let (fact_a, fact_b) =
                    test.assume(Fact::number(range_a), Fact::number(range_b)).expect("the test held");
                assert!(fact_a.range.contains(a) && fact_b.range.contains(b), "{test:?} {a} {b}");
            }
        }
    }

    #[test]
    fn what_is_not_false_is_the_rest() {
        let list = Fact::of_tags(Tags::ARRAY | Tags::FALSE);
        let (rest, _) = Test::NotEqual.assume(list, Fact::of_constant(Value::FALSE)).unwrap();
        assert_eq!(rest.tags, Tags::ARRAY);
    }
}
