//! Long programs of different shapes, since a compiler's memory depends on more than the number of lines.
//!
//! Each starts from `length(args())`, so that the optimiser cannot fold it away.

use crate::generated;

pub struct Shape {
    pub name: &'static str,
    /// A program of about this many lines.
    pub write: fn(usize) -> String,
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "small functions", write: |lines| generated::program(lines).sunbeam },
    Shape {
        name: "a chain of `let`s",
        write: |lines| program("", lines, |i| format!("let n = (n * 3 + {i}) % 1009 in"), "n"),
    },
    Shape {
        name: "stores into an array",
        write: |lines| {
            let store = |i| format!("a[(n + {i}) % 64] += a[{}] % 7 + 1;", i % 64);
            program("let a = array(n + 64, 0) in", lines, store, "a")
        },
    },
    Shape {
        name: "conditions in a row",
        write: |lines| program("", lines, |i| format!("when n % 7 == {}: n += {i} end", i % 7), "n"),
    },
    Shape {
        name: "loops in a row",
        write: |lines| {
            let part = |i| format!("for c in s:\n  when c == chr({}):\n    n += 1\n  end\nend", i % 128);
            program("let s = to_string(n + 12345) in", lines / 5, part, "n")
        },
    },
    Shape {
        name: "one `if` with an arm a line",
        write: |lines| program("if n < 0: 0", lines, |i| format!("elif n + 77 == {i}: \"arm {i}\""), "else: 1"),
    },
    Shape {
        name: "one table with a key a line",
        write: |lines| program("length({", lines, |i| format!("  \"key {i}\": [n, {i}],"), "})"),
    },
    Shape {
        name: "format strings",
        write: |lines| program("", lines, |i| format!("print(f\"line {i}: {{n + {i}}}\");"), "n"),
    },
];

fn program(first: &str, count: usize, part: impl Fn(usize) -> String, last: &str) -> String {
    let parts: String = (0..count).map(|i| part(i) + "\n").collect();
    format!("let n = length(args()) in {first}\n{parts}{last}\n")
}
