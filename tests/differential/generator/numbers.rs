//! Arithmetic that comes close to overflowing.

use super::Generator;
use super::range::{MAX, MIN, Range};
use super::scope::Typed;
use super::types::Type;

pub struct Number {
    pub code: String,
    pub range: Range,
}

impl From<Number> for Typed {
    fn from(number: Number) -> Typed {
        Typed { code: number.code, kind: Type::Number(number.range) }
    }
}

pub fn literal(number: i128) -> Number {
    Number { code: number.to_string(), range: Range::only(number) }
}

/// A result that may overflow is cut to what fits, since the program ends otherwise.
pub fn operation(a: Number, sign: &str, b: Number) -> Number {
    let Range { low, high } = a.range.apply(sign, b.range);
    let range = Range::new(low.clamp(MIN, MAX), high.clamp(MIN, MAX));
    Number { code: format!("({} {sign} {})", a.code, b.code), range }
}

impl Generator {
    pub fn number(&mut self) -> Number {
        if self.slips(400) {
            return Number { code: self.value(&Type::Any), range: Range::new(-9, 9) };
        }
        let has_room = self.has_room();
        self.nested(|this| {
            one_of! { this;
                12 => match this.existing(&|kind| matches!(kind, Type::Number(_))) {
                    Some(Typed { code, kind: Type::Number(range) }) => Number { code, range },
                    _ => this.some_constant(),
                },
                4 => this.some_constant(),
                8 if has_room => this.arithmetic(),
                4 if has_room => this.division(),
                4 if has_room => this.bit_operation(),
                2 if has_room => this.extreme(),
                2 if has_room => {
                    let number = this.number();
                    this.pushed_to_the_edge(number)
                },
                2 if has_room => this.selection(),
                3 if has_room => this.measure(),
                3 if has_room => {
                    let range = this.some_range();
                    Number { code: this.compound(&Type::Number(range)), range }
                },
            }
        })
    }

    pub fn number_in(&mut self, wanted: Range) -> String {
        let is_narrow = wanted.high - wanted.low < 4;
        if wanted.low == wanted.high || self.one_in(if is_narrow { 2 } else { 6 }) {
            let number = self.number_of(wanted);
            return self.constant(number).code;
        }
        let number = self.number();
        self.fit(number, wanted).code
    }

    /// Brings a number into a range, in one of the ways that real programs do.
    pub fn fit(&mut self, number: Number, wanted: Range) -> Number {
        let Range { low, high } = wanted;
        if number.range.within(wanted) {
            return number;
        }
        let width = (high - low + 1).min(1 << 60);
        let from_low = |offset| if low == 0 { offset } else { operation(offset, "+", literal(low)) };
        one_of! { self;
            6 if low < 0 && high > 0 => operation(number, "%", literal(high.min(-low).min(MAX - 1) + 1)),
            6 if number.range.low >= 0 => from_low(operation(number, "%", literal(width))),
            2 => {
                let positive = operation(operation(number, "%", literal(width)), "+", literal(width));
                from_low(operation(positive, "%", literal(width)))
            },
            2 => from_low(operation(number, "&", literal((1 << width.ilog2()) - 1))),
            1 => Number { code: format!("min(max({}, {low}), {high})", number.code), range: wanted },
            1 => {
                let clamped = format!("if x < {low}: {low} else: if x > {high}: {high} else: x");
                Number { code: format!("(let x = {} in {clamped})", number.code), range: wanted }
            },
        }
    }

    /// A number of the range, often one of its ends.
    pub fn number_of(&mut self, Range { low, high }: Range) -> i128 {
        one_of! { self;
            1 => low,
            1 => high,
            2 => self.random.i128(low..=high),
            2 => self.remarkable().clamp(low, high),
        }
    }

    /// A number where encodings, tags or tricks of division change.
    fn remarkable(&mut self) -> i128 {
        let magnitude = one_of! { self;
            10 => self.random.i128(0..=10),
            3 => self.random.i128(0..=1000),
            3 => (1 << self.pick(&[6, 7, 8, 15, 16, 29, 30, 31, 32, 33, 61, 62])) + self.random.i128(-2..=2),
            1 => 1 << self.random.u32(1..62),
            1 => self.random.i128(0..=MAX) >> self.random.u32(..62),
        };
        (if self.one_in(4) { -magnitude } else { magnitude }).clamp(MIN, MAX)
    }

    fn some_constant(&mut self) -> Number {
        let number = self.remarkable();
        self.constant(number)
    }

    /// The compiler may know the number, or its range, or one bound, or nothing.
    pub fn constant(&mut self, number: i128) -> Number {
        let code = one_of! { self;
            12 => number.to_string(),
            2 => format!("(zero + {number})"),
            1 => format!("({number} - zero % 2)"),
            1 => format!("(zero % 3 + {number})"),
            1 => format!("to_number(\"{number}\")"),
            1 if number >= 0 => self.pick(&[format!("{number:#X}"), format!("{number:#b}"), format!("0x0_{number:x}")]),
        };
        Number { code, range: Range::only(number) }
    }

    fn arithmetic(&mut self) -> Number {
        let (a, sign) = (self.number(), self.pick(&["+", "+", "-", "*"]));
        one_of! { self;
            8 => {
                let b = self.number();
                self.combine(a, sign, b)
            },
            1 => {
                let (name, step) = self.pick(&[("add1", 1), ("sub1", -1)]);
                let a = if self.slips(4) { a } else { self.fit(a, Range::new(MIN + 1, MAX - 1)) };
                let code = format!("{name}({})", a.code);
                Number { code, ..operation(a, "+", literal(step)) }
            },
            1 => {
                let a = if self.slips(4) { a } else { self.fit(a, Range::new(-MAX, MAX)) };
                let code = format!("(-({}))", a.code);
                Number { code, ..operation(literal(0), "-", a) }
            },
        }
    }

    /// Applies `+`, `-` or `*`, after making the operands smaller if the result might not fit.
    pub fn combine(&mut self, a: Number, sign: &str, b: Number) -> Number {
        if a.range.apply(sign, b.range).within(Range::ALL) || self.slips(8) {
            return operation(a, sign, b);
        }
        let largest = if sign == "*" { (1 << 31) - 1 } else { MAX / 2 };
        let safe = Range::new(-largest, largest);
        operation(self.fit(a, safe), sign, self.fit(b, safe))
    }

    fn division(&mut self) -> Number {
        let (dividend, sign) = (self.number(), self.pick(&["/", "%"]));
        let divisor = one_of! { self;
            5 => literal(Some(self.remarkable()).filter(|&divisor| divisor != 0).unwrap_or(-1)),
            2 => {
                let range = self.pick(&[Range::new(1, 9), Range::new(-9, -1), Range::new(1, 1 << 33)]);
                let actual = if self.slips(6) { Range::new(-1, 1) } else { range };
                Number { code: self.number_in(actual), range }
            },
        };
        let fits = dividend.range.apply(sign, divisor.range).within(Range::ALL) || self.slips(2);
        let dividend = if fits { dividend } else { self.fit(dividend, Range::new(-MAX, MAX)) };
        operation(dividend, sign, divisor)
    }

    /// An operation that only just fits at one end of the operand's range; or, by a slip, only just does not.
    fn pushed_to_the_edge(&mut self, number: Number) -> Number {
        let (Range { low, high }, excess) = (number.range, i128::from(self.slips(3)));
        let (sign, operand) = one_of! { self;
            2 => ("+", MAX - high.max(0) + excess),
            2 => ("-", low.min(0) - MIN + excess),
            1 => ("*", MAX / number.range.magnitude().max(1) + excess),
        };
        operation(number, sign, literal(operand.min(MAX)))
    }

    /// A branch that suits a conditional move. The arm that is not taken may be one that would overflow.
    fn selection(&mut self) -> Number {
        let Number { code, range } = self.number();
        let x = |range| Number { code: "x".into(), range };
        let (other, condition, a, b) = one_of! { self;
            1 => {
                let (other, comparison) = (self.number(), self.pick(&["<", "<=", ">", ">=", "==", "!="]));
                let y = Number { code: "y".into(), range: other.range };
                (other.code, format!("x {comparison} y"), x(range), y)
            },
            1 => {
                let bound = self.number_of(range);
                let (below, rest) = range.split(bound);
                let (a, b) = (self.pushed_to_the_edge(x(below)), self.pushed_to_the_edge(x(rest)));
                (bound.to_string(), "x < y".into(), a, b)
            },
        };
        // Neither operand can mention `x` or `y`, since they are never in the generator's scope.
        let code = format!("(let x = {code}, y = {other} in if {condition}: {} else: {})", a.code, b.code);
        Number { code, range: Range::new(a.range.low.min(b.range.low), a.range.high.max(b.range.high)) }
    }

    /// A number that comes from a text or a container.
    fn measure(&mut self) -> Number {
        let positions = Range::new(-1, Range::LENGTHS.high);
        let (code, range) = one_of! { self;
            6 => (format!("length({})", self.container().code), Range::LENGTHS),
            2 => (format!("ord({})", self.value(&Type::Char)), Range::new(0, 255)),
            1 => {
                let least = usize::from(!self.slips(4));
                (format!("ord({})", self.value(&Type::String(least))), Range::new(0, 255))
            },
            1 => (format!("compare({}, {})", self.text(), self.text()), Range::new(-1, 1)),
            1 => {
                let Typed { code, kind } = self.some_value();
                (format!("compare({code}, {})", self.value(&kind)), Range::new(-1, 1))
            },
            1 => (self.search(), positions),
            1 if self.uses.tables => (format!("length({})", self.some_table().code), Range::LENGTHS),
            1 => (format!("find({}, {})", self.text(), self.piece()), positions),
            1 => (format!("find_from({}, {}, {})", self.text(), self.piece(), self.count(0)), positions),
            1 => (format!("to_number(left({}, 18))", self.value(&Type::String(0))), Range::ALL),
        };
        Number { code, range }
    }

    /// A count or a position for the library, of at least `least`.
    pub fn count(&mut self, least: usize) -> String {
        let low = least as i128 - i128::from(self.slips(20));
        let high = least as i128 + self.pick(&[2, 9, 40]);
        self.number_in(Range::new(low, high))
    }
}
