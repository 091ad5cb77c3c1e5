//! The containers that a kernel is called on.

use super::Generator;
use super::terms::{CHARS, Element};

impl Generator {
    pub fn length_around_a_vector(&mut self) -> usize {
        let width: usize = self.pick(&[1, 4, 8, 8, 16, 32, 32, 64, 64]);
        width + self.pick(&[0, 1, 1, 2, 4, 6]) - 1
    }

    /// Vector code starts only when enough turns are left, some way into a search, and again after a pause.
    fn kernel_length(&mut self, element: Element) -> usize {
        let start = one_of! { self;
            3 => 0,
            6 => self.pick(&[32, 32, 48, 64]),
            2 => self.pick(&[128, 160]),
            2 if element == Element::Char => self.random.usize(200..400),
        };
        // A count in lanes of 8 bits would overflow in so long a string.
        let is_long = element == Element::Char && self.repeats == 1 && self.one_in(100);
        start + self.length_around_a_vector() + if is_long { 256 * 32 } else { 0 }
    }

    /// Statements that make the containers, call the kernel, and show what it did.
    pub fn kernel_call(&mut self, kernel: &str, a: Element, b: Element) -> String {
        let length = self.kernel_length(a);
        let other_length = if self.slips(6) { self.random.usize(..=length) } else { length + self.pick(&[0, 0, 0, 5]) };
        let (first, is_alike) = (self.kernel_input(a, length), a == b);
        let second = one_of! { self;
            4 => self.kernel_input(b, other_length),
            2 if is_alike => self.pick(&["a", "[a, 0][zero]"]).into(),
            3 if is_alike => format!("left(a, {other_length})"),
        };
        let marks = self.mark("a", a, length) + &self.mark("b", b, length.min(other_length));
        let x = self.pick(&[0, 1, 3, 7, -2, 50, 97, 200, 255, 256, -255, -256, 70000]);
        let (x, c) = (self.constant(x).code, self.pick(CHARS));
        let a = if self.one_in(4) { self.disguised("a") } else { "a".into() };
        format!("print(\nlet a = {first}, b = {second} in\n{marks}[{kernel}({a}, b, {x}, '{c}'), a, b]\n);\n")
    }

    fn kernel_input(&mut self, element: Element, length: usize) -> String {
        let count = self.constant(length as i128).code;
        if element == Element::Char {
            let period: String = (0..self.pick(&[1, 7, 37])).map(|_| self.pick(CHARS)).collect();
            let string = format!("left(repeat(\"{period}\", {}), {count})", length + 1);
            return if self.one_in(8) { format!("chars({string})") } else { string };
        }
        let formula = self.pick(&[
            "k",
            "k * 37 % 101 - 50",
            "(k * k + 3) % 7",
            "200 - 3 * k",
            "k * 59 % 256",
            "k * 7919 % 65537",
            "5",
        ]);
        let formula = match element {
            Element::Mixed => format!("[{formula}, {formula}, 'a', false, \"s\", true, 0][k * k % 11 % 7]"),
            _ => formula.into(),
        };
        let filled = format!("if k == length(made): made else: made[k] := {formula}; from(made, k + 1)");
        one_of! { self;
            4 if self.uses.assignment => {
                format!("(let made = array({count}, 0) in for k in 0..length(made) - 1: made[k] := {formula} end made)")
            },
            3 if self.uses.growth => format!("(let made = [] in for k in 0..{count} - 1: push(made, {formula}) end made)"),
            1 if self.uses.growth => {
                format!("(let made = [0] in for k in 0..{count} - 1: push(made, {formula}) end remove(made, 0); made)")
            },
            1 => format!("(def from(made, k): {filled} in from(array({count}, 0), 0))"),
            1 => format!("[{}]", (0..length).map(|_| format!("{}, ", self.random.i8(..))).collect::<String>()),
        }
    }

    /// May put something somewhere in a container that ends a search, or that a turn fails on.
    fn mark(&mut self, name: &str, element: Element, length: usize) -> String {
        if length == 0 || self.one_in(2) {
            return String::new();
        }
        let faulty = [
            "4611686018427387903",
            "-4611686018427387904",
            "2305843009213693952",
            "4294967296",
            "'n'",
            "false",
            "\"s\"",
        ];
        // Vector code may bet that numbers stay below these.
        let edges =
            ["(1 << 29)", "(1 << 30) - 1", "(1 << 30)", "-(1 << 30) - 1", "(1 << 32) + 1", "(1 << 55)", "-(1 << 57)"];
        let value = match element {
            Element::Char => "'!'",
            _ if self.slips(2) => self.pick(&faulty),
            _ if self.one_in(4) => self.pick(&edges),
            _ => self.pick(&["999", "999", "-999", "40000"]),
        };
        let position = if self.one_in(4) { length - 1 } else { self.random.usize(..length) };
        format!("{name}[{position}] := {value};\n")
    }
}
