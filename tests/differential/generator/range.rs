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

    /// The results of an operator. A divisor's range must not hold 0, nor that of a shift's count less.
    pub fn apply(self, sign: &str, other: Range) -> Range {
        let operate = match sign {
            "+" => |a, b| a + b,
            "-" => |a, b| a - b,
            "*" => |a, b| a * b,
            "/" => |a, b| a / b,
            "<<" => |a, b: i128| a << b.min(64),
            ">>" => |a, b: i128| a >> b.min(64),
            "min" => i128::min,
            "max" => i128::max,
            "%" => {
                let largest = other.magnitude() - 1;
                return Range::new(self.low.clamp(-largest, 0), self.high.clamp(0, largest));
            }
            "&" if other.low >= 0 => return Range::new(0, other.high),
            "&" | "|" | "^" => {
                let widest = [self.high, other.high, !self.low, !other.low, 0].into_iter().max().unwrap_or(0);
                let bound = (widest as u128 + 1).next_power_of_two() as i128;
                return Range::new(if self.low.min(other.low) < 0 { -bound } else { 0 }, bound - 1);
            }
            _ => panic!("there is no operator {sign}"),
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
