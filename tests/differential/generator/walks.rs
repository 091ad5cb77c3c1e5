//! Loops over the positions of a container, whose bounds checks an optimiser wants to drop.

use super::functions::names;
use super::range::Range;
use super::scope::{Function, Typed};
use super::types::Type;
use super::{Generator, MOST_REPEATS};

/// How a loop moves `i` over `c`.
#[derive(Clone, Copy)]
struct Course {
    start: &'static str,
    is_over: &'static str,
    next: &'static str,
    /// The positions that a round uses.
    positions: &'static [&'static str],
}

const fn course(
    start: &'static str,
    is_over: &'static str,
    next: &'static str,
    positions: &'static [&'static str],
) -> Course {
    Course { start, is_over, next, positions }
}

const SAFE: &[Course] = &[
    course("0", "$i == length($c)", "$i + 1", &["$i"]),
    course("0", "$i == length($c)", "add1($i)", &["$i", "length($c) - 1 - $i"]),
    course("zero", "length($c) == $i", "1 + $i", &["$i", "$i / 2"]),
    course("0", "$i >= length($c)", "$i + 1", &["$i"]),
    course("0", "!($i < length($c))", "$i + 3", &["$i"]),
    course("0", "$i > length($c) - 1", "$i * 2 + 1", &["$i"]),
    course("0", "$i + 1 >= length($c)", "$i + 2", &["$i", "$i + 1"]),
    course("1", "$i >= length($c)", "$i + 1", &["$i", "$i - 1"]),
    course("1", "$i > length($c)", "$i + 1", &["$i - 1"]),
    course("length($c) - 1", "$i < 0", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i == -1", "sub1($i)", &["$i"]),
    course("length($c)", "$i == 0", "$i - 1", &["$i - 1"]),
];

/// Each looks like a safe one, but leaves the bounds for some lengths or for all.
const FAULTY: &[Course] = &[
    course("0", "$i > length($c)", "$i + 1", &["$i"]),
    course("0", "$i == length($c)", "$i + 1", &["$i + 1"]),
    course("0", "$i == length($c)", "$i + 1", &["$i - 1"]),
    course("0", "$i == length($c)", "$i + 2", &["$i"]),
    course("0", "$i == length($c) + 1", "$i + 1", &["$i"]),
    course("2", "$i == length($c)", "$i + 1", &["$i"]),
    course("zero + 4", "$i == length($c)", "$i + 1", &["$i"]),
    course("zero - 1", "$i >= length($c)", "$i + 1", &["$i"]),
    course("0", "$i >= length($c)", "$i - 1", &["$i"]),
    course("length($c)", "$i < 0", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i < -1", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i == 0", "$i - 2", &["$i"]),
];

impl Generator {
    pub fn walk(&mut self) -> String {
        let [name, inner, c, i] = ["walk", "loop", "c", "i"].map(|stem| self.scope.fresh(stem));
        let spell = |template: &str| template.replace("$c", &c).replace("$i", &i);
        let is_faulty = self.slips(4);
        let course = self.pick(if is_faulty { FAULTY } else { SAFE });
        let (Typed { kind, .. }, element) = self.shallow(Self::sequence);
        // A container is cut short where walking a long one would take too long.
        let likely_length = if matches!(kind, Type::String(_)) { 150 } else { 15 };
        let is_whole = self.repeats * likely_length <= MOST_REPEATS && !self.one_in(4);
        let rounds = if is_whole { likely_length } else { (MOST_REPEATS / self.repeats).clamp(1, 9) };
        let kind = match kind {
            Type::String(least) => Type::String(least.min(rounds)),
            Type::Array(element, least) => Type::Array(element, least.min(rounds)),
            _ => unreachable!("it is a sequence"),
        };

        let mut carried = self.parameters(&mut vec![element.clone()]);
        let result = self.result_type(&carried);
        let is_passed = self.one_in(2);
        let ((last, step), steps) = self.body(rounds, |this| {
            this.scope.bind(&c, kind.clone());
            this.bind_all(&carried);
            let last = this.shallow(|this| this.value(&result));
            this.scope.bind(&i, Type::Number(Range::LENGTHS));
            let elements: Vec<String> = course.positions.iter().map(|at| spell(&format!("$c[{at}]"))).collect();
            elements.iter().for_each(|code| this.scope.bind(code, element.clone()));

            // A faulty course ends only if a round is sure to use the element.
            let used = this.pick(&elements);
            let mut step = this.bind(Typed { code: used, kind: element });
            step += &this.statements(2);
            let mut arguments: Vec<String> = carried.iter().map(|parameter| this.next_of(parameter)).collect();
            arguments.push(spell(course.next));
            if is_passed {
                arguments.push(if this.slips(6) { format!("drop({c}, 1)") } else { c.clone() });
            }
            (last, format!("{step}{inner}({})", arguments.join(", ")))
        });

        let list = |index: &str| {
            names(&carried).chain([index]).chain(is_passed.then_some(&c[..])).collect::<Vec<_>>().join(", ")
        };
        let code = format!(
            "def {name}({}): (\n{}def {inner}({}): if {}: {last} else: (\n{step}\n) in\n{inner}({})\n) in\n",
            names(&carried).chain([&c[..]]).collect::<Vec<_>>().join(", "),
            if is_whole { String::new() } else { format!("let {c} = left({c}, {rounds}) in\n") },
            list(&i),
            spell(course.is_over),
            list(&spell(course.start)),
        );
        carried.push(Typed { code: c, kind });
        let parameters = carried.into_iter().map(|parameter| parameter.kind).collect();
        code + &self.define_and_call(Function { name, parameters, result, steps })
    }
}
