//! The operators on bits, and `min`, `max` and `abs`.

use super::Generator;
use super::numbers::{Number, literal, operation};
use super::range::{MAX, Range};

impl Generator {
    pub fn bit_operation(&mut self) -> Number {
        let a = self.number();
        one_of! { self;
            5 => operation(a, self.pick(&["&", "&", "|", "^"]), self.number()),
            2 => operation(a, ">>", self.shift_count()),
            2 => {
                let count = self.shift_count();
                // The operand only just fits, or by a slip only just does not.
                let fitting = Range::ALL.apply(">>", Range::only(count.range.high));
                let low = if count.range.high > 62 { 0 } else { fitting.low };
                let excess = i128::from(self.slips(4) && fitting.high < MAX);
                operation(self.fit(a, Range::new(low - excess, fitting.high + excess)), "<<", count)
            },
            1 => Number { code: format!("(~{})", a.code), range: Range::new(!a.range.high, !a.range.low) },
        }
    }

    /// The processor looks at only six bits of a count.
    fn shift_count(&mut self) -> Number {
        if self.one_in(2) {
            return literal(self.pick(&[0, 1, 1, 2, 3, 8, 31, 32, 61, 62, 63, 64, 65, 256, 1 << 32]));
        }
        let range = Range::new(0, self.pick(&[3, 7, 31, 62, 63, 70, MAX]));
        let low = -i128::from(self.slips(6));
        Number { code: self.number_in(Range { low, ..range }), range }
    }

    pub fn extreme(&mut self) -> Number {
        let a = self.number();
        if self.one_in(3) {
            let a = if self.slips(2) { a } else { self.fit(a, Range::new(-MAX, MAX)) };
            return Number { code: format!("abs({})", a.code), range: Range::new(0, a.range.magnitude().min(MAX)) };
        }
        let (name, b) = (self.pick(&["min", "max"]), self.number());
        Number { code: format!("{name}({}, {})", a.code, b.code), range: a.range.apply(name, b.range) }
    }
}
