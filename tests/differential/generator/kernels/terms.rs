//! What a kernel's turn works out from its elements.

use super::Generator;

#[derive(Clone, Copy, PartialEq)]
pub enum Element {
    Number,
    Char,
    /// Values of any type, which can only be tested, compared and copied.
    Mixed,
}

/// What the variable `p` brings from the turn before.
#[derive(Clone, Copy, PartialEq)]
pub enum Carried {
    Number,
    Char,
    Flag,
    /// An index of `b`.
    Position,
}

/// The elements that a turn may read.
pub struct Reads<'a> {
    pub a: Element,
    pub b: Option<Element>,
    pub offsets: &'a [&'a str],
    /// Whether the loop binds `e` to `a[i]`.
    pub is_bound: bool,
    pub carried: Option<Carried>,
}

impl Reads<'_> {
    fn has(&self, element: Element) -> bool {
        self.a == element || self.b == Some(element)
    }
}

/// Among these are the neighbours of the letters and of the digits, and codes that are negative as signed bytes.
pub const CHARS: &[&str] = &[
    "a", "a", "b", "z", "A", "Z", " ", " ", "\\n", "0", "9", "/", ":", "`", "\\x7b", "\\0", "\\x7f", "\\x80", "\\xff",
];

impl Generator {
    pub fn position<'a>(&mut self, reads: &Reads<'a>, container: &str) -> &'a str {
        if container == "b" && reads.carried == Some(Carried::Position) { "p" } else { self.pick(reads.offsets) }
    }

    fn read(&mut self, reads: &Reads<'_>, element: Element) -> String {
        let container = if reads.b == Some(element) && (reads.a != element || self.one_in(2)) { "b" } else { "a" };
        match self.position(reads, container) {
            "i" if container == "a" && reads.is_bound && !self.one_in(8) => "e".into(),
            offset => format!("{container}[{offset}]"),
        }
    }

    /// An element of `a` and one of `b`, or else of `a` again.
    fn pair(&mut self, reads: &Reads<'_>, comparison: &str) -> String {
        let other = if reads.b.is_some() { "b" } else { "a" };
        format!(
            "{} {comparison} {other}[{}]",
            self.read(&Reads { b: None, ..*reads }, reads.a),
            self.pick(reads.offsets)
        )
    }

    fn invariant(&mut self) -> &'static str {
        let usual = ["x", "x", "x", "0", "1", "2", "7", "-3", "48", "97", "127", "128", "255", "256"];
        let edges = ["-1", "-128", "-129", "257", "32767", "32768", "65535", "65536", "16777217"];
        if self.one_in(5) { self.pick(&edges) } else { self.pick(&usual) }
    }

    pub fn number_term(&mut self, reads: &Reads<'_>, levels: usize) -> String {
        let inner = |this: &mut Self| this.number_term(reads, levels - 1);
        one_of! { self;
            12 if reads.has(Element::Number) => self.read(reads, Element::Number),
            9 if reads.has(Element::Char) => format!("ord({})", self.read(reads, Element::Char)),
            2 => self.pick(&["i", "x"]).into(),
            6 if reads.carried == Some(Carried::Number) => "p".into(),
            3 if reads.carried == Some(Carried::Char) => "ord(p)".into(),
            2 if levels > 0 => {
                let divisor = self.pick(&["7", "10", "26", "255", "256", "-2", "-5", "1000", "(abs(x) + 1)"]);
                format!("({} {} {divisor})", inner(self), self.pick(&["/", "%"]))
            },
            3 if levels > 0 => format!("({} {} {})", inner(self), self.pick(&["+", "-", "*", "&", "|", "^"]), inner(self)),
            4 if levels > 0 => format!("({} {} {})", inner(self), self.pick(&["+", "-", "*", "&", "^"]), self.invariant()),
            2 if levels > 0 => format!("({} {} {})", inner(self), self.pick(&["/", "%", ">>", "<<"]), self.pick(&[1, 2, 3, 8])),
            1 if levels > 0 => format!("{}({})", self.pick(&["abs", "-", "~"]), inner(self)),
            2 if levels > 0 => format!("{}({}, {})", self.pick(&["min", "max"]), inner(self), self.invariant()),
            2 if levels > 0 => format!("(if {}: {} else: {})", self.test(reads, 0), inner(self), self.invariant()),
            1 if levels > 0 => {
                let [yes, no] = self.arms(reads);
                format!("(if {}: {yes} else: {no})", self.test(reads, 0))
            },
        }
    }

    /// Two numbers to choose between, which narrow lanes often cannot tell apart.
    pub fn arms(&mut self, reads: &Reads<'_>) -> [String; 2] {
        let one = if self.one_in(2) { self.invariant().into() } else { self.number_term(reads, 0) };
        let other = one_of! { self;
            3 => format!("({one} + {})", self.pick(&["0", "256", "256", "-256", "65536", "4294967296"])),
            1 => self.number_term(reads, 0),
        };
        if self.one_in(2) { [one, other] } else { [other, one] }
    }

    pub fn char_term(&mut self, reads: &Reads<'_>, levels: usize) -> String {
        let inner = |this: &mut Self| this.char_term(reads, levels - 1);
        one_of! { self;
            8 if reads.has(Element::Char) => self.read(reads, Element::Char),
            2 => self.char_invariant(),
            4 if reads.carried == Some(Carried::Char) => "p".into(),
            2 if levels > 0 => format!("{}({})", self.pick(&["upper", "lower"]), inner(self)),
            4 if levels > 0 => format!("(if {}: {} else: {})", self.test(reads, 1), inner(self), inner(self)),
            2 if levels > 0 => format!("chr({} & {})", self.number_term(reads, 1), self.pick(&[255, 127, 223])),
            2 if levels > 0 => {
                let (x, shifted) = (inner(self), self.pick(&["$ - 32", "($ - 84) % 26 + 97", "219 - $", "$ ^ 32"]));
                let shifted = shifted.replace('$', &format!("ord({x})"));
                format!("(if ord({x}) >= 97 {} ord({x}) <= 122: chr({shifted}) else: {x})", self.pick(&["and", "&&"]))
            },
            2 if levels > 0 && self.slips(2) => format!("chr({})", self.number_term(reads, 1)),
        }
    }

    fn char_invariant(&mut self) -> String {
        if self.one_in(3) { "c".into() } else { format!("'{}'", self.pick(CHARS)) }
    }

    pub fn stored_term(&mut self, reads: &Reads<'_>, element: Element) -> String {
        let element = if self.slips(12) { Element::Mixed } else { element };
        match element {
            Element::Number if self.one_in(5) => self.invariant().into(),
            Element::Number => self.number_term(reads, 2),
            Element::Char => self.char_term(reads, 1),
            Element::Mixed if self.one_in(3) => self.pick(&["x", "c", "false", "[i]", "(if x > 0: c else: x)"]).into(),
            Element::Mixed => self.read(reads, reads.a),
        }
    }

    pub fn test(&mut self, reads: &Reads<'_>, levels: usize) -> String {
        let (comparison, sameness) = (self.pick(&["<", "<=", ">", ">=", "==", "!="]), self.pick(&["==", "==", "!="]));
        let inner = |this: &mut Self| this.test(reads, levels - 1);
        let has_chars = reads.has(Element::Char);
        one_of! { self;
            6 => format!("{} {comparison} {}", self.number_term(reads, levels), self.invariant()),
            2 => format!("{} {comparison} {}", self.number_term(reads, 0), self.number_term(reads, 0)),
            1 => format!("{} {} 0", self.number_term(reads, 0), self.pick(&["% 2 ==", "% 2 !=", "% 3 ==", "& 1 =="])),
            3 => self.pair(reads, sameness),
            1 => format!("i {comparison} {}", self.pick(&["x", "0", "20", "50", "length(a) - 2", "length(b) / 2"])),
            6 if reads.carried == Some(Carried::Char) => format!("p {sameness} {}", self.char_term(reads, 0)),
            4 if reads.carried == Some(Carried::Flag) => self.pick(&["p", "!p"]).into(),
            8 if reads.carried == Some(Carried::Flag) && levels > 0 => {
                format!("({} {} ({}))", self.pick(&["p", "!p"]), self.pick(&["and", "or", "&&", "!="]), inner(self))
            },
            7 if has_chars => format!("{} {sameness} {}", self.read(reads, Element::Char), self.char_invariant()),
            3 if has_chars => format!("{}({})", self.pick(&["is_digit", "is_letter", "is_space"]), self.read(reads, Element::Char)),
            8 if reads.has(Element::Mixed) => {
                let tests = ["isnum($)", "ischar($)", "isbool($)", "isstring($)", "$ == x", "$ == false", "(isnum($) and $ > x)"];
                self.pick(&tests).replace('$', &self.read(reads, Element::Mixed))
            },
            4 if levels > 0 => format!("({} {} {})", inner(self), self.pick(&["and", "or", "&&", "||"]), inner(self)),
            1 if levels > 0 => format!("!({})", inner(self)),
        }
    }

    /// A test that holds late in the container, or never.
    pub fn rare_test(&mut self, reads: &Reads<'_>) -> String {
        one_of! { self;
            2 => self.test(reads, 1),
            2 => self.pair(reads, "!="),
            4 if reads.has(Element::Char) => format!("{} == '!'", self.read(reads, Element::Char)),
            4 if reads.has(Element::Number) => {
                format!("{} {}", self.read(reads, Element::Number), self.pick(&["== 999", "> 500", "< -500"]))
            },
        }
    }
}
