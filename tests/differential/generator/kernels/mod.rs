//! The counted loops that become vector code, and their near misses.
//!
//! A kernel is a function of two containers `a` and `b`, a number `x` and a char `c`. Its loop does a few [`Action`]s,
//! and is written with `for`, `while` or tail calls. It is called on containers whose lengths lie around the widths of
//! a vector, which may be one and the same, and which may hold something that makes a turn fail.

mod data;
mod terms;

use super::Generator;
use terms::{Carried, Element, Reads};

/// What a turn does, perhaps only on a condition.
enum Action {
    /// Gives a variable its next value.
    Fold {
        variable: String,
        first: String,
        next: Next,
    },
    Store {
        place: String,
        value: String,
    },
    Leave,
}

enum Next {
    /// The variable, this operator and this operand.
    Operate(&'static str, String),
    Become(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Count,
    CountDown,
    Each,
    While,
    TailCalls,
}

struct Kernel {
    form: Form,
    /// The first turn, and the one after the last.
    start: &'static str,
    end: &'static str,
    actions: Vec<(Option<String>, Action)>,
}

impl Generator {
    pub fn kernel(&mut self) -> String {
        let assigns = self.uses.assignment;
        let form = one_of! { self;
            6 if assigns => Form::Count,
            1 if assigns => Form::CountDown,
            4 if assigns => Form::Each,
            3 if assigns => Form::While,
            3 => Form::TailCalls,
        };
        let a = self.pick(&[Element::Number, Element::Number, Element::Char, Element::Char, Element::Mixed]);
        let b = if self.one_in(6) { self.pick(&[Element::Number, Element::Char]) } else { a };
        let (start, end, offsets): (_, _, &[&str]) = one_of! { self;
            10 => ("0", "length(a)", &["i"]),
            1 => ("0", "length(a)", &["i", "length(a) - 1 - i"]),
            1 if form != Form::Each => ("0", "min(length(a), length(b))", &["i"]),
            2 if form != Form::Each => ("1", "length(a)", &["i", "i - 1"]),
            1 if form != Form::Each => ("0", "length(a) - 1", &["i", "i + 1"]),
            1 if form != Form::Each => ("zero + 3", "length(a) - 2", &["i", "i - 3", "i + 2"]),
            1 if form != Form::Each => ("max(x, 0) % 9", "length(a)", &["i"]),
            2 if form != Form::Each && self.slips(2) => (self.pick(&["0", "zero - 1"]), "length(a) + 1", &["i"]),
            1 if self.slips(2) => ("0", "length(a)", &["i", "i + 1"]),
        };
        let mut reads =
            Reads { a, b: Some(b).filter(|_| self.one_in(2)), offsets, is_bound: form == Form::Each, carried: None };
        let carrying = self.one_in(3).then(|| self.carrying(&mut reads));
        let mut actions: Vec<_> =
            (0..self.pick(&[1, 1, 1, 1, 2, 2, 3])).map(|number| self.action(number, &reads, b)).collect();
        let position = if self.one_in(6) { 0 } else { actions.len() };
        actions.splice(position..position, carrying.map(|action| (None, action)));
        let kernel = Kernel { form, start, end, actions };
        let body = if form == Form::TailCalls { self.by_tail_calls(&kernel) } else { self.by_loop(&kernel) };

        self.size = self.size.saturating_sub(10);
        self.steps += 1500 * self.repeats;
        let (name, calls) = (self.scope.fresh("kernel"), self.pick(&[1, 1, 2, 3]));
        let calls: String = (0..calls).map(|_| self.kernel_call(&name, a, b)).collect();
        format!("def {name}(a, b, x, c): (\n{body}\n) in\n{calls}")
    }

    /// Gives the variable `p` something for the next turn to read.
    fn carrying(&mut self, reads: &mut Reads<'_>) -> Action {
        let (carried, first, next) = one_of! { self;
            3 => (Carried::Number, self.pick(&["0", "-1", "x", "300"]), Next::Become(self.number_term(reads, 1))),
            2 => (Carried::Number, self.pick(&["0", "x"]), Next::Operate(self.pick(&["+", "-"]), self.pick(&["1", "3"]).into())),
            1 => (Carried::Number, "0", Next::Operate("+", self.number_term(reads, 0))),
            3 => (Carried::Flag, self.pick(&["false", "true", "x > 3"]), Next::Become(self.test(reads, 1))),
            3 if reads.a == Element::Char => (Carried::Char, self.pick(&["' '", "c"]), Next::Become(self.char_term(reads, 0))),
            2 => (Carried::Position, "0", Next::Operate("+", "1".into())),
            1 => (Carried::Position, "length(b) - 1", Next::Operate("-", "1".into())),
        };
        reads.carried = Some(carried);
        Action::Fold { variable: "p".into(), first: first.into(), next }
    }

    fn action(&mut self, number: usize, reads: &Reads<'_>, b: Element) -> (Option<String>, Action) {
        let variable = format!("r{number}");
        let fold = |first: &str, next| Action::Fold { variable: variable.clone(), first: first.into(), next };
        let (condition, term) = (self.test(reads, 1), self.number_term(reads, 1));
        let sometimes = self.one_in(3).then(|| condition.clone());
        let first = one_of! { self;
            6 => self.pick(&["0", "0", "0", "x", "-1000", "1000", "255", "1152921504606846976"]),
            1 if self.careless => self.pick(&["4611686018427387000", "-4611686018427387000", "c"]),
        };
        one_of! { self;
            4 => (Some(condition), fold(first, Next::Operate("+", "1".into()))),
            1 => (None, fold(first, Next::Operate("+", format!("(if {condition}: 1 else: 0)")))),
            4 => (sometimes, fold(first, Next::Operate(self.pick(&["+", "+", "+", "-", "^", "|", "&"]), term))),
            4 => {
                let signs = ["+", "+", "+", "+", "-", "^", "|"];
                let (sign, [yes, no]) = (self.pick(&signs), self.arms(reads));
                let other_sign = if self.one_in(6) { self.pick(&signs) } else { sign };
                let next = format!("(if {condition}: {variable} {sign} {yes} else: {variable} {other_sign} {no})");
                (sometimes.map(|_| self.test(reads, 0)), fold(first, Next::Become(next)))
            },
            2 => (sometimes, fold(first, Next::Become(format!("{}({variable}, {term})", self.pick(&["min", "max"]))))),
            2 => (Some(format!("{term} {} {variable}", self.pick(&["<", ">", ">="]))), fold(first, Next::Become(term))),
            1 => (Some(condition), fold("-1", Next::Become(self.pick(&["i", &term]).into()))),
            1 => (Some(condition), fold("false", Next::Become("true".into()))),
            1 => (None, fold("true", Next::Operate(self.pick(&["and", "&&", "!="]), format!("({condition})")))),
            1 => (None, fold(first, Next::Become(format!("({variable} * 3 + {term}) % 1000")))),
            9 => {
                let (container, element) = self.pick(&[("a", reads.a), ("b", b), ("b", b)]);
                let place = format!("{container}[{}]", self.position(reads, container));
                (sometimes, Action::Store { place, value: self.stored_term(reads, element) })
            },
            4 => (Some(self.rare_test(reads)), Action::Leave),
        }
    }

    fn by_loop(&mut self, kernel: &Kernel) -> String {
        let Kernel { form, start, end, actions } = kernel;
        let mut code = String::new();
        let mut turn = Vec::new();
        for (condition, action) in actions {
            let statement = match action {
                Action::Fold { variable, first, next } => {
                    code += &format!("let {variable} = {first} in\n");
                    match next {
                        Next::Operate(sign @ ("+" | "-"), operand) => format!("{variable} {sign}= {operand}"),
                        _ => format!("{variable} := {}", next.value(variable)),
                    }
                }
                Action::Store { place, value } => format!("{place} := {value}"),
                Action::Leave => self.pick(&["break", "return i", &format!("return [i, {}]", kernel.results())]).into(),
            };
            turn.push(match condition {
                Some(condition) if *form != Form::While && self.one_in(10) => {
                    format!("when !({condition}): continue end\n{statement}")
                }
                Some(condition) => format!("when {condition}: {statement} end"),
                None => statement,
            });
        }
        let turn = turn.join(";\n");
        let mentions_position = turn.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "i");
        code += &match form {
            Form::Count => format!("for i in {start}..{end} - 1:\n{turn}"),
            Form::CountDown => format!("for i in {end} - 1..{start} by -1:\n{turn}"),
            Form::Each => format!("for {}e in a:\n{turn}", if mentions_position { "i, " } else { "" }),
            _ => format!("let i = {start} in\nwhile i < {end}:\n{turn};\ni += 1"),
        };
        code + &format!("\nend\n[{}{}]", if *form == Form::While { "i, " } else { "" }, kernel.results())
    }

    fn by_tail_calls(&mut self, kernel: &Kernel) -> String {
        let Kernel { start, end, actions, .. } = kernel;
        let (mut turn, mut firsts, results) = (String::new(), String::new(), kernel.results());
        for (condition, action) in actions {
            turn += &match (action, condition) {
                (Action::Fold { variable, first, next }, _) => {
                    firsts += &format!("{first}, ");
                    let next = next.value(variable);
                    let next =
                        condition.as_ref().map_or(next.clone(), |it| format!("(if {it}: {next} else: {variable})"));
                    format!("let {variable} = {next} in\n")
                }
                (Action::Store { place, value }, Some(condition)) => {
                    format!("(if {condition}: {place} := {value} else: 0);\n")
                }
                (Action::Store { place, value }, None) => format!("{place} := {value};\n"),
                (Action::Leave, _) => format!("if {}: [i, {results}] else: ", condition.as_deref().unwrap_or("true")),
            };
        }
        let is_over = if *start == "0" && *end == "length(a)" { self.pick(&["==", ">="]) } else { ">=" };
        format!(
            "def turn(i, {results}): if i {is_over} {end}: [{results}] else: (\n{turn}turn(i + 1, {results})\n) in\n"
        ) + &format!("turn({start}, {firsts})")
    }
}

impl Kernel {
    /// The variables that it folds into, each with a comma after it.
    fn results(&self) -> String {
        let result = |(_, action): &(_, Action)| match action {
            Action::Fold { variable, .. } => format!("{variable}, "),
            _ => String::new(),
        };
        self.actions.iter().map(result).collect()
    }
}

impl Next {
    fn value(&self, variable: &str) -> String {
        match self {
            Next::Operate(sign, operand) => format!("{variable} {sign} {operand}"),
            Next::Become(value) => value.clone(),
        }
    }
}
