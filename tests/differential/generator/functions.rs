//! Functions: plain ones, and groups that call each other while a counter runs out.

use super::numbers::Number;
use super::range::Range;
use super::scope::{Cost, Function, Typed};
use super::types::Type;
use super::{DEPTH, Generator};

/// About as many parameters as there are registers for them, or more.
const MANY_PARAMETERS: std::ops::Range<usize> = 9..16;

#[derive(Clone, Copy, PartialEq)]
enum Recursion {
    Tail,
    /// One call, with work left to do after it.
    Deep,
    /// Two calls.
    Tree,
}

/// Functions that call each other. Each call takes the counter one step nearer to its end.
struct Group {
    members: Vec<Member>,
    recursion: Recursion,
    result: Type,
    rounds: usize,
    counts_up: bool,
}

struct Member {
    name: String,
    /// All but the counter.
    parameters: Vec<Typed>,
    counter: String,
    counter_position: usize,
}

impl Member {
    /// One item for each parameter, with the counter's in its place.
    fn with_counter<T>(&self, others: impl Iterator<Item = T>, counter: T) -> Vec<T> {
        let mut all: Vec<T> = others.collect();
        all.insert(self.counter_position, counter);
        all
    }
}

impl Generator {
    pub fn call(&mut self, function: &Function) -> Typed {
        self.steps += function.cost.steps * self.repeats;
        self.reshapings += usize::from(function.cost.reshapes);
        let mut arguments: Vec<String> = Vec::new();
        for (position, kind) in function.parameters.iter().enumerate() {
            // Passing one value twice makes two parameters alias.
            let twin = function.parameters[..position].iter().position(|earlier| earlier == kind);
            arguments.push(match twin {
                Some(twin) if arguments[twin].len() < 12 && self.one_in(3) => arguments[twin].clone(),
                _ if position > 3 => self.at_depth(DEPTH, |this| this.value(kind)),
                _ => self.nested(|this| this.value(kind)),
            });
        }
        Typed { code: format!("{}({})", function.name, arguments.join(", ")), kind: function.result.clone() }
    }

    pub fn plain_function(&mut self) -> String {
        let (name, parameters) = (self.scope.fresh("f"), self.parameters(&mut Vec::new()));
        let result = self.result_type(&parameters);
        let (body, cost) = self.body(1, &result, |this| {
            this.bind_all(&parameters);
            this.block(&result)
        });
        let definition = format!("def {name}({}): {body} in\n", names(&parameters).collect::<Vec<_>>().join(", "));
        let parameters = parameters.into_iter().map(|parameter| parameter.kind).collect();
        definition + &self.define_and_call(Function { name, parameters, result, cost })
    }

    pub fn recursive_functions(&mut self) -> String {
        let recursion = one_of! { self; 5 => Recursion::Tail, 3 => Recursion::Deep, 1 => Recursion::Tree, };
        let repeats = self.rounds();
        let rounds = if recursion == Recursion::Tree { repeats.ilog2() as usize } else { repeats };
        let mut kinds = Vec::new();
        let members: Vec<Member> = (0..self.pick(&[1, 1, 1, 2, 2, 3])).map(|_| self.member(&mut kinds)).collect();
        let result = self.result_type(&members[0].parameters);
        let group = Group { members, recursion, result, rounds, counts_up: self.one_in(2) };

        let (definitions, cost) = self.body(repeats, &group.result, |this| {
            group.members.iter().map(|member| this.scoped(|this| this.definition(&group, member))).collect::<Vec<_>>()
        });
        // Functions of one group share the rounds between them.
        let cost = Cost { steps: cost.steps / group.members.len(), ..cost };
        let starts = match (self.one_in(4), group.counts_up) {
            (true, _) => Range::between(0, rounds),
            (false, true) => Range::only(0),
            (false, false) => Range::between(rounds, rounds),
        };
        let mut code = format!("def {} in\n", definitions.join("\nand def "));
        for member in &group.members[..self.random.usize(1..=group.members.len())] {
            let kinds = member.parameters.iter().map(|parameter| parameter.kind.clone());
            let parameters = member.with_counter(kinds, Type::Number(starts));
            let (name, result) = (member.name.clone(), group.result.clone());
            code += &self.define_and_call(Function { name, parameters, result, cost });
        }
        code
    }

    /// A value of the same type that is made from `old`, as an accumulator's next value is.
    pub fn successor(&mut self, old: &Typed) -> String {
        match &old.kind {
            Type::Number(range) => {
                let (sign, step) = (self.pick(&["+", "+", "-", "*"]), self.number());
                let next = self.combine(Number { code: old.code.clone(), range: *range }, sign, step);
                // Left to grow, it may overflow after some rounds.
                if self.slips(10) { next.code } else { self.fit(next, *range).code }
            }
            Type::String(_) => self.appended(&old.code),
            Type::Boolean => format!("({} != {})", old.code, self.value(&Type::Boolean)),
            Type::Record(fields) => {
                let field = |way: usize| Typed { code: format!("{}[{way}]", old.code), kind: fields[way].clone() };
                format!("[{}]", (0..fields.len()).map(|way| self.next_of(&field(way))).collect::<Vec<_>>().join(", "))
            }
            kind => self.value(kind),
        }
    }

    /// The argument for a parameter in the next round.
    pub fn next_of(&mut self, parameter: &Typed) -> String {
        one_of! { self;
            3 => parameter.code.clone(),
            5 => self.nested(|this| this.successor(parameter)),
            2 => self.nested(|this| this.value(&parameter.kind)),
        }
    }

    /// Parameters that often have the types in `kinds`, to which their own are added.
    pub fn parameters(&mut self, kinds: &mut Vec<Type>) -> Vec<Typed> {
        let count = if self.one_in(8) { self.random.usize(MANY_PARAMETERS) } else { self.random.usize(..4) };
        let mut parameter = |position| {
            let is_new = kinds.is_empty() || self.one_in(if position < 3 { 2 } else { 8 });
            let kind = if is_new { self.some_type() } else { self.pick(kinds) };
            kinds.push(kind.clone());
            Typed { code: self.scope.fresh("p"), kind }
        };
        (0..count).map(&mut parameter).collect()
    }

    pub fn bind_all(&mut self, parameters: &[Typed]) {
        parameters.iter().for_each(|parameter| self.scope.bind(&parameter.code, parameter.kind.clone()));
    }

    pub fn result_type(&mut self, parameters: &[Typed]) -> Type {
        if parameters.is_empty() || self.one_in(4) { self.some_type() } else { self.pick(parameters).kind }
    }

    /// Writes the inside of a function.
    pub fn body<T>(&mut self, rounds: usize, result: &Type, write: impl FnOnce(&mut Self) -> T) -> (T, Cost) {
        let (steps, reshapings) = (self.steps, self.reshapings);
        let written = self.in_function(Some(result.clone()), |this| this.part(rounds, write));
        let steps = (std::mem::replace(&mut self.steps, steps) - steps) / self.repeats;
        (written, Cost { steps, reshapes: self.reshapings > reshapings })
    }

    /// Writes the inside of a function or a loop. It gets only a part of the size that is left, so that there is some
    /// for what follows.
    pub fn part<T>(&mut self, rounds: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.size - (self.size * 2 / 3).min(self.random.usize(8..60));
        self.size -= kept;
        let written = self.at_depth(0, |this| this.repeated(rounds, write));
        self.size += kept;
        written
    }

    fn at_depth<T>(&mut self, depth: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.depth, depth);
        let written = write(self);
        self.depth = outer;
        written
    }

    pub fn define_and_call(&mut self, function: Function) -> String {
        self.scope.define(function.clone());
        let call = self.call(&function);
        self.bind(call)
    }

    fn member(&mut self, kinds: &mut Vec<Type>) -> Member {
        let parameters = self.parameters(kinds);
        let counter_position = self.random.usize(..=parameters.len());
        Member { name: self.scope.fresh("go"), parameters, counter: self.scope.fresh("n"), counter_position }
    }

    fn definition(&mut self, group: &Group, member: &Member) -> String {
        let (counter, rounds) = (&member.counter, group.rounds as i128);
        let (end, running, tests) = if group.counts_up {
            (rounds, Range::new(0, (rounds - 1).max(0)), [("==", "!="), (">=", "<")])
        } else {
            (0, Range::new(1, rounds.max(1)), [("==", "!="), ("<=", ">")])
        };
        self.bind_all(&member.parameters);
        let mut last = self.at_depth(DEPTH - 1, |this| this.value(&group.result));
        if member.parameters.len() > 3 || self.one_in(2) {
            last = format!("(print([{}]); {last})", names(&member.parameters).collect::<Vec<_>>().join(", "));
        }

        self.scope.bind(counter, Type::Number(running));
        let step = format!("(\n{}{}\n)", self.statements(2), self.recurse(group, member));
        let ((is_over, goes_on), end) = (self.pick(&tests), self.constant(end).code);
        let body = one_of! { self;
            3 => format!("if {counter} {is_over} {end}: {last} else: {step}"),
            1 => format!("if {counter} {goes_on} {end}: {step} else: {last}"),
        };
        format!("{}({}): {body}", member.name, member.with_counter(names(&member.parameters), counter).join(", "))
    }

    /// The end of a round, with the calls that start the next.
    fn recurse(&mut self, group: &Group, caller: &Member) -> String {
        if self.size > 0 && self.one_in(4) {
            return self.nested(|this| {
                this.branch(&mut |this| {
                    if this.one_in(8) { this.value(&group.result) } else { this.recurse(group, caller) }
                })
            });
        }
        let call = Typed { code: self.next_call(group, caller), kind: group.result.clone() };
        self.scoped(|this| match group.recursion {
            Recursion::Tail if this.uses.assignment && this.one_in(4) => {
                let ways = ["(return $)", "(while true: return $ end)", "(for _ in \"ab\": [1, return $] end)"];
                this.pick(&ways).replace('$', &call.code)
            }
            Recursion::Tail => call.code,
            Recursion::Deep if matches!(call.kind, Type::Number(_) | Type::String(_)) && this.one_in(2) => {
                this.successor(&call)
            }
            Recursion::Deep => format!("(\n{}{}\n)", this.bind(call), this.block(&group.result)),
            Recursion::Tree => {
                let first = this.bind(call);
                let second = Typed { code: this.next_call(group, caller), kind: group.result.clone() };
                format!("(\n{first}{}{}\n)", this.bind(second), this.value(&group.result))
            }
        })
    }

    /// Passes the caller's parameters on where their types allow it, in the same order or shuffled.
    fn next_call(&mut self, group: &Group, caller: &Member) -> String {
        let callee = &group.members[self.random.usize(..group.members.len())];
        let mut unused: Vec<&Typed> = caller.parameters.iter().collect();
        if self.one_in(2) {
            self.random.shuffle(&mut unused);
        }
        let is_wide = callee.parameters.len() > 3;
        let arguments: Vec<String> = callee
            .parameters
            .iter()
            .map(|parameter| match unused.iter().position(|own| own.kind == parameter.kind) {
                Some(own) if is_wide && !self.one_in(4) => unused.remove(own).code.clone(),
                Some(own) => self.next_of(unused.remove(own)),
                None => self.at_depth(DEPTH, |this| this.value(&parameter.kind)),
            })
            .collect();
        let counter = format!("{} {} 1", caller.counter, if group.counts_up { '+' } else { '-' });
        format!("{}({})", callee.name, callee.with_counter(arguments.into_iter(), counter).join(", "))
    }
}

pub fn names(parameters: &[Typed]) -> impl Iterator<Item = &str> {
    parameters.iter().map(|parameter| &parameter.code[..])
}
