//! Intervals of numbers, wide enough to hold a result that has overflowed.

pub const MIN: i128 = -(1 << 62);
pub const MAX: i128 = (1 << 62) - 1;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const ALL: Range = Range::new(MIN, MAX);
    /// No container within the heap limit of a run is longer.
    pub const LENGTHS: Range = Range::new(0, 1 << 26);

    pub const fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    pub const fn only(number: i128) -> Range {
        Range::new(number, number)
    }

    pub fn between(low: usize, high: usize) -> Range {
        Range::new(low as i128, high as i128)
    }

    pub fn within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The results of an operator. A divisor's range must not hold 0.
    pub fn apply(self, sign: char, other: Range) -> Range {
        let operate = match sign {
            '+' => |a, b| a + b,
            '-' => |a, b| a - b,
            '*' => |a, b| a * b,
            '/' => |a, b| a / b,
            _ => {
                let largest = other.magnitude() - 1;
                return Range::new(self.low.clamp(-largest, 0), self.high.clamp(0, largest));
            }
        };
        let corners = [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)];
        let [a, b, c, d]: [i128; 4] = corners.map(|(a, b)| operate(a, b));
        Range::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    /// The numbers below `bound` and the others. A side that has none keeps the whole range: its code never runs.
    pub fn split(self, bound: i128) -> (Range, Range) {
        let or_whole = |part: Range| if part.low <= part.high { part } else { self };
        (or_whole(Range::new(self.low, self.high.min(bound - 1))), or_whole(Range::new(self.low.max(bound), self.high)))
    }
}
