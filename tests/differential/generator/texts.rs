//! Chars and strings.
//!
//! At most one operand of an operation is a string of any length, and the others are short. So a string that goes
//! round a loop grows by a little each time, and never doubles without a guard.

use super::Generator;
use super::range::Range;
use super::types::{LONG_STRING, Type};

const LETTERS: &[&str] = &["a", "a", "b", "b", "c", "Z", " ", ",", "1", "7", "-", "\\n", "\\0", "\\xff"];
/// Letters that matter only to the functions on lines and on UTF-8.
const RARE_LETTERS: &[&str] = &["\\t", "\\r", "\\r\\n", "é", "日", "\\xc3", "😀"];

impl Generator {
    pub fn char(&mut self) -> String {
        let has_room = self.has_room();
        one_of! { self;
            6 => format!("'{}'", self.pick(LETTERS)),
            2 if has_room => {
                let highest = 255 + i128::from(self.slips(6));
                format!("chr({})", self.number_in(Range::new(0, highest)))
            },
            1 if has_room => format!("{}({})", self.pick(&["upper", "lower"]), self.value(&Type::Char)),
        }
    }

    pub fn text(&mut self) -> String {
        let kind = if self.one_in(5) { Type::Char } else { Type::String(0) };
        self.value(&kind)
    }

    /// A short text.
    pub fn piece(&mut self) -> String {
        let has_room = self.has_room();
        one_of! { self;
            5 => self.value(&Type::Char),
            5 => {
                let length = self.pick(&[0, 1, 2, 2, 3, 7, 8, 9, 16, 17, 33]);
                self.literal(length)
            },
            1 if has_room => format!("to_string({})", self.number().code),
            1 if has_room => {
                let holes = (0..self.random.usize(1..3)).map(|_| self.short_hole()).collect();
                self.format(holes)
            },
            1 if has_room => format!("{}({}, {})", self.pick(&["align_left", "align_right"]), self.short_hole(), self.count(0)),
            1 if has_room => format!("right({}, {})", self.value(&Type::String(0)), self.count(0)),
        }
    }

    fn literal(&mut self, length: usize) -> String {
        format!("\"{}\"", self.letters(length))
    }

    /// At least this many chars, as they stand in a literal.
    pub fn letters(&mut self, length: usize) -> String {
        let has_rare = self.one_in(6);
        let letter = |_| {
            let letters = if has_rare && self.one_in(3) { RARE_LETTERS } else { LETTERS };
            self.pick(letters)
        };
        (0..length).map(letter).collect()
    }

    /// A format string with these holes.
    fn format(&mut self, holes: Vec<String>) -> String {
        let mut text =
            || one_of! { self; 3 => String::new(), 4 => self.letters(2), 1 => self.pick(&["{{", "}}"]).into(), };
        // A table's brace needs a blank beside the hole's.
        let hole = |code: String| if code.starts_with('{') { format!("{{ {code} }}") } else { format!("{{{code}}}") };
        let parts: String = holes.into_iter().map(|code| text() + &hole(code)).collect();
        format!("f\"{parts}{}\"", text())
    }

    fn short_hole(&mut self) -> String {
        one_of! { self;
            4 => self.number().code,
            3 => self.nested(Self::piece),
            1 => self.value(&Type::Boolean),
        }
    }

    /// A format string of any values. It may be long, and so must not be kept.
    pub fn report(&mut self) -> String {
        let holes = (0..self.random.usize(..4)).map(|_| self.nested(Self::some_value).code).collect();
        self.format(holes)
    }

    /// A new string, which is often about as long as one must be to grow in place.
    pub fn fresh_string(&mut self, least: usize) -> String {
        if least < 8 && !self.one_in(3) {
            let length = least + self.pick(&[0, 0, 1, 2, 5, 8, 15]);
            return self.literal(length);
        }
        let length = least.max(LONG_STRING - 4) + self.pick(&[0, 0, 1, 3, 4, 5, 60]);
        one_of! { self;
            4 => format!("repeat({}, {})", self.literal(2), self.constant(length.div_ceil(2) as i128).code),
            2 => format!("pad({}, {length})", self.literal(3)),
            3 => format!("(repeat('.', {}) + {})", length - 2, self.literal(2)),
            1 => self.literal(length),
        }
    }

    pub fn string(&mut self, least: usize) -> String {
        let (has_room, kind) = (self.has_room(), Type::String(least));
        one_of! { self;
            5 => self.fresh_string(least),
            8 if has_room => {
                let start = self.value(&kind);
                self.appended(&start)
            },
            2 if has_room => format!("({} + {})", self.piece(), self.value(&kind)),
            1 if has_room => format!("({} + {} + {})", self.piece(), self.value(&kind), self.piece()),
            1 if has_room => {
                let (s, t) = (self.value(&kind), self.value(&Type::String(0)));
                let joined = self.pick(&["s + t", "t + s", "s + s", "s + t + s"]);
                format!("(let s = {s}, t = {t} in if length(s) + length(t) < 400: {joined} else: s)")
            },
            2 if has_room => {
                let mut holes: Vec<String> = (0..self.random.usize(..3)).map(|_| self.short_hole()).collect();
                holes.insert(self.random.usize(..=holes.len()), self.value(&kind));
                self.format(holes)
            },
            4 if has_room => self.derived(&kind, &Type::Char),
            1 if has_room => format!("{}({})", self.pick(&["upper", "lower", "to_string"]), self.value(&kind)),
            1 if has_room => format!("join(chars({}), \"\")", self.value(&kind)),
            1 if has_room => format!("replace({}, {}, {})", self.value(&kind), self.char(), self.char()),
            3 if has_room && least <= 1 => self.string_of_unknown_length(least),
        }
    }

    /// `start` with one or more short texts after it.
    pub fn appended(&mut self, start: &str) -> String {
        let pieces: Vec<String> = (0..self.pick(&[1, 1, 1, 2, 3])).map(|_| self.piece()).collect();
        format!("({start} + {})", pieces.join(" + "))
    }

    fn string_of_unknown_length(&mut self, least: usize) -> String {
        let code = one_of! { self;
            2 => format!("{}({})", self.pick(&["trim", "trim_start", "trim_end"]), self.text()),
            2 => format!("left(to_string({}), 200)", self.value(&Type::Any)),
            2 => format!("left({}, 200)", self.report()),
            1 => format!("to_string(parse_number({}))", self.text()),
            1 => format!("repeat({}, {})", self.piece(), self.number_in(Range::new(0, 5))),
            1 => format!("left(replace({}, {}, {}), 300)", self.text(), self.separator(), self.piece()),
            1 => format!("left(join(split({}, {}), {}), 300)", self.text(), self.separator(), self.piece()),
            1 => {
                let length = if self.slips(3) { self.count(0) } else { self.count(160) };
                format!("pad({}, {length})", self.piece())
            },
            1 => self.pick(&["to_string(read_line())", "to_string(read_line())", "read_all()"]).into(),
        };
        if least == 0 { code } else { format!("({code} + {})", self.char()) }
    }

    pub fn separator(&mut self) -> String {
        if self.slips(8) { self.piece() } else { self.pick(&["'a'", "','", "\"ab\"", "\"aa\"", "\" \""]).into() }
    }
}
