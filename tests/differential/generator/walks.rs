//! Loops over the positions of a container, whose bounds checks an optimiser wants to drop.

use super::courses::{FAULTY, FAULTY_COUNTS, SAFE, SAFE_COUNTS};
use super::functions::names;
use super::loops::Jumps;
use super::range::Range;
use super::scope::{Function, Typed};
use super::types::Type;
use super::{Generator, MOST_REPEATS};

/// How much of a container a loop goes over.
pub struct Extent {
    pub rounds: usize,
    /// If not, the container must first be cut to the number of rounds.
    pub is_whole: bool,
    pub kind: Type,
}

impl Generator {
    /// A container is cut short where walking a long one would take too long.
    pub fn extent(&mut self, kind: Type) -> Extent {
        let likely_length = if matches!(kind, Type::String(_)) { 150 } else { 15 };
        let is_whole = self.repeats * likely_length <= MOST_REPEATS && !self.one_in(4);
        let rounds = if is_whole { likely_length } else { (MOST_REPEATS / self.repeats).clamp(1, 9) };
        let kind = match kind {
            Type::String(least) => Type::String(least.min(rounds)),
            Type::Array(element, least) => Type::Array(element, least.min(rounds)),
            _ => unreachable!("it is a sequence"),
        };
        Extent { rounds, is_whole, kind }
    }

    /// Brings `c[…]` into scope at each position, and gives a statement that uses one: a faulty course ends only if a
    /// round is sure to.
    fn visit(&mut self, c: &str, i: &str, positions: &[&str], element: Type) -> String {
        self.scope.bind(i, Type::Number(Range::LENGTHS));
        let elements: Vec<String> = positions.iter().map(|at| spell(&format!("$c[{at}]"), c, i)).collect();
        elements.iter().for_each(|code| self.scope.bind(code, element.clone()));
        let used = self.pick(&elements);
        self.bind(Typed { code: used, kind: element })
    }

    /// A walk by `for` or `while`.
    pub fn walk_in_place(&mut self) -> String {
        let [c, i] = ["c", "i"].map(|stem| self.scope.fresh(stem));
        let (Typed { code, kind }, element) = self.sequence();
        let Extent { rounds, is_whole, kind } = self.extent(kind);
        let container = if is_whole { code } else { format!("left({code}, {rounds})") };
        self.scope.bind(&c, kind.clone());
        let is_faulty = self.slips(4);
        let turns = |this: &mut Self, jumps, positions| {
            this.walking(&kind, |this| this.turns(rounds, jumps, |this| this.visit(&c, &i, positions, element)))
        };
        let walk = if self.one_in(3) {
            let course = self.pick(if is_faulty { FAULTY } else { SAFE });
            let [start, is_over, next] = [course.start, course.is_over, course.next].map(|part| spell(part, &c, &i));
            let body = turns(self, Jumps::Break, course.positions);
            format!("let {i} = {start} in\nwhile !({is_over}):\n{body};\n{i} := {next}")
        } else {
            let (count, positions) = self.pick(if is_faulty { FAULTY_COUNTS } else { SAFE_COUNTS });
            format!("for {i} in {}:\n{}", spell(count, &c, &i), turns(self, Jumps::Both, positions))
        };
        format!("let {c} = {container} in\n{walk}")
    }

    /// A walk by tail calls.
    pub fn walk(&mut self) -> String {
        let [name, inner, c, i] = ["walk", "loop", "c", "i"].map(|stem| self.scope.fresh(stem));
        let spell = |template: &str| spell(template, &c, &i);
        let is_faulty = self.slips(4);
        let course = self.pick(if is_faulty { FAULTY } else { SAFE });
        let (Typed { kind, .. }, element) = self.shallow(Self::sequence);
        let Extent { rounds, is_whole, kind } = self.extent(kind);

        let mut carried = self.parameters(&mut vec![element.clone()]);
        let result = self.result_type(&carried);
        let is_passed = self.one_in(2);
        self.around.walked.push(kind.clone());
        let ((last, step), cost) = self.body(rounds, &result, |this| {
            this.scope.bind(&c, kind.clone());
            this.bind_all(&carried);
            let last = this.shallow(|this| this.value(&result));
            let mut step = this.visit(&c, &i, course.positions, element);
            step += &this.statements(2);
            let mut arguments: Vec<String> = carried.iter().map(|parameter| this.next_of(parameter)).collect();
            arguments.push(spell(course.next));
            if is_passed {
                arguments.push(if this.slips(6) { format!("drop({c}, 1)") } else { c.clone() });
            }
            (last, format!("{step}{inner}({})", arguments.join(", ")))
        });
        self.around.walked.pop();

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
        code + &self.define_and_call(Function { name, parameters, result, cost })
    }
}

fn spell(template: &str, c: &str, i: &str) -> String {
    template.replace("$c", c).replace("$i", i)
}
