//! `when`, `while` and `for`, and the jumps out of them.

use super::Generator;
use super::range::{MAX, MIN, Range};
use super::scope::Typed;
use super::tables::parts;
use super::types::Type;
use super::walks::Extent;

/// What encloses the place being written.
#[derive(Default)]
pub struct Surroundings {
    pub jumps: Jumps,
    /// What a `return` must give, if there may be one.
    pub result: Option<Type>,
    /// The types of the containers that loops are going over.
    pub walked: Vec<Type>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Jumps {
    #[default]
    None,
    /// A `continue` would skip the step of the counter.
    Break,
    Both,
}

impl Generator {
    pub fn when(&mut self) -> String {
        let mut code = String::new();
        for keyword in ["when", "elif", "elif"].into_iter().take(self.pick(&[1, 1, 1, 2, 3])) {
            code += &format!("{keyword} {}:\n{}\n", self.value(&Type::Boolean), self.arm());
        }
        if self.one_in(3) {
            code += &format!("else:\n{}\n", self.arm());
        }
        code + "end\n"
    }

    fn arm(&mut self) -> String {
        self.scoped(|this| {
            this.nested(|this| {
                let statements = this.statements(1);
                statements + &if this.can_jump() && this.one_in(3) { this.jump() } else { this.effect() }
            })
        })
    }

    /// A loop, after some variables for it to change.
    pub fn some_loop(&mut self) -> String {
        let declarations: String = (0..self.random.usize(..3)).map(|_| self.shallow(Self::declaration)).collect();
        let head_and_body = one_of! { self;
            5 => self.counting_loop(),
            5 => self.walk_in_place(),
            4 => self.loop_over_elements(),
            3 if self.uses.tables => self.loop_over_table(),
            3 => self.while_loop(),
        };
        format!("{declarations}{head_and_body}\nend{}\n", self.pick(&["", "", ";"]))
    }

    fn counting_loop(&mut self) -> String {
        let (rounds, name) = (self.rounds(), self.scope.fresh("v"));
        let step = self.pick(&[1, 1, 1, 1, 1, -1, -1, 2, -3, 1 << 31, MAX / 400, -MAX / 400]);
        // The end may lie between two turns, or before the first.
        let span = step * (rounds as i128 - 1) + step.signum() * self.pick(&[0, 0, 0, step.abs() - 1, -1]);
        let first = one_of! { self;
            6 => self.pick(&[0, 0, 1, -2]) - span.min(0),
            1 => self.number_of(Range::new(MIN / 8, MAX / 8)),
            1 => if step > 0 { MAX - span.max(0) } else { MIN - span.min(0) },
        };
        let range = Range::new(first.min(first + span), first.max(first + span));
        let last = if self.one_in(4) { self.number_in(range) } else { self.constant(first + span).code };
        let by = if step == 1 && !self.one_in(8) { String::new() } else { format!(" by {}", self.constant(step).code) };
        let head = format!("for {name} in {}..{last}{by}", self.constant(first).code);
        let body = self.turns(rounds, Jumps::Both, |this| {
            this.scope.bind(&name, Type::Number(range));
            String::new()
        });
        format!("{head}:\n{body}")
    }

    fn loop_over_elements(&mut self) -> String {
        let (Typed { code, kind }, element) = self.sequence();
        let Extent { rounds, is_whole, kind } = self.extent(kind);
        let container = if is_whole { code } else { format!("left({code}, {rounds})") };
        let types = if self.one_in(3) { vec![Type::Number(Range::LENGTHS), element] } else { vec![element] };
        self.walking(&kind, |this| this.each(&container, &types, rounds))
    }

    fn loop_over_table(&mut self) -> String {
        let table = self.some_table();
        let (key, value) = parts(&table);
        if self.repeats > 40 || self.one_in(3) {
            let Typed { code, kind: Type::Array(element, _) } = self.listing(&table) else { unreachable!() };
            let rounds = self.rounds().min(9);
            return self.each(&format!("left({code}, {rounds})"), &[Type::clone(&element)], rounds);
        }
        let types = [key.clone(), value.clone()];
        let types = &types[..self.random.usize(1..3)];
        self.walking(&table.kind, |this| this.each(&table.code, types, 8))
    }

    /// A `for` with a pattern for each of these types.
    fn each(&mut self, container: &str, types: &[Type], rounds: usize) -> String {
        let mut patterns = Vec::new();
        let body = self.turns(rounds, Jumps::Both, |this| {
            patterns.extend(types.iter().map(|kind| this.pattern(kind)));
            String::new()
        });
        format!("for {} in {container}:\n{body}", patterns.join(", "))
    }

    fn while_loop(&mut self) -> String {
        let (rounds, n) = (self.rounds(), self.scope.fresh("n"));
        let end = self.constant(rounds as i128).code;
        self.scope.bind(&n, Type::Number(Range::between(0, rounds + 1)));
        let condition = |this: &mut Self| this.repeated(rounds, |this| this.value(&Type::Boolean));
        let (head, start) = one_of! { self;
            3 => (format!("{n} < {end}"), format!("{n} += 1;\n")),
            2 => (format!("{n} != {end} and {}", condition(self)), format!("{n} := {n} + 1;\n")),
            1 => (format!("({n} += 1) <= {end}"), String::new()),
            1 => ("true".into(), format!("when {n} >= {end}: break end\n{n} += 1;\n")),
            3 => return format!("let {n} = 0 in\n{}", self.while_let(&format!("({n} += 1) <= {end}"), rounds)),
        };
        format!("let {n} = 0 in\nwhile {head}:\n{}", self.turns(rounds, Jumps::Both, |_| start))
    }

    fn while_let(&mut self, goes_on: &str, rounds: usize) -> String {
        let (next, kind) = one_of! { self;
            1 => ("read_line()".into(), Type::String(0)),
            4 => {
                let kind = self.new_type(1);
                (self.repeated(rounds, |this| this.value(&kind)), kind)
            },
        };
        let mut pattern = String::new();
        let body = self.turns(rounds, Jumps::Both, |this| {
            pattern = this.pattern(&kind);
            String::new()
        });
        format!("while let {pattern} = (if {goes_on}: {next} else: false):\n{body}")
    }

    /// The body of a loop. `start` binds the loop's names, and gives the first statements.
    pub fn turns(&mut self, rounds: usize, jumps: Jumps, start: impl FnOnce(&mut Self) -> String) -> String {
        let outer = std::mem::replace(&mut self.around.jumps, jumps);
        let body = self.part(rounds, |this| {
            let mark = this.scope.mark();
            let mut body = start(this) + &this.statements(2);
            if this.repeats < 50 && this.one_in(2) {
                body += &this.observe_since(mark);
            }
            body + &(0..this.random.usize(1..3)).map(|_| this.effect()).collect::<Vec<_>>().join(";\n")
        });
        self.around.jumps = outer;
        body
    }

    /// Writes code that runs while a loop goes over a container of this type.
    pub fn walking<T>(&mut self, kind: &Type, write: impl FnOnce(&mut Self) -> T) -> T {
        self.around.walked.push(kind.clone());
        let written = write(self);
        self.around.walked.pop();
        written
    }

    /// Writes a function's body. A `return` in it gives a `result`, and there is none without that.
    pub fn in_function<T>(&mut self, result: Option<Type>, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::take(&mut self.around.jumps), std::mem::replace(&mut self.around.result, result));
        let written = write(self);
        (self.around.jumps, self.around.result) = outer;
        written
    }

    pub fn without_jumps<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.in_function(None, write)
    }

    pub fn can_jump(&self) -> bool {
        self.uses.assignment && (self.around.jumps != Jumps::None || self.around.result.is_some())
    }

    pub fn jump(&mut self) -> String {
        let (jumps, result) = (self.around.jumps, self.around.result.clone());
        one_of! { self;
            3 if jumps != Jumps::None => "break".into(),
            4 if jumps == Jumps::Both => "continue".into(),
            2 if result.is_some() => match result {
                Some(Type::Boolean | Type::Any) if self.one_in(3) => "(return)".into(),
                _ => format!("return {}", self.nested(|this| this.value(&result.unwrap_or(Type::Any)))),
            },
        }
    }

    /// An operand that may jump away, and leave the operands before it unused.
    pub fn interrupted(&mut self, wanted: &Type) -> String {
        let (condition, jump, value) = (self.value(&Type::Boolean), self.jump(), self.value(wanted));
        one_of! { self;
            3 => format!("(if {condition}: {jump} else: {value})"),
            2 => format!("(when {condition}: {jump} end {value})"),
            1 => format!("[{value}, {condition} and ({jump})][0]"),
            1 => format!("(if {condition}: {value} else: \"lost\" + ({jump}) + 1)"),
        }
    }
}
