//! Expressions of a wanted type, in the forms that every type has.

use super::Generator;
use super::scope::Typed;
use super::types::Type;

impl Generator {
    pub fn value(&mut self, wanted: &Type) -> String {
        if self.slips(400) {
            return self.value(&Type::Any);
        }
        if let Type::Number(range) = wanted {
            return self.number_in(*range);
        }
        let has_room = self.has_room();
        self.nested(|this| {
            one_of! { this;
                6 => match this.existing(&|kind| kind.suits(wanted)) {
                    Some(existing) => existing.code,
                    None => this.made(wanted),
                },
                4 => this.made(wanted),
                2 if has_room => this.compound(wanted),
            }
        })
    }

    pub fn some_value(&mut self) -> Typed {
        match self.some_type() {
            Type::Number(_) => self.number().into(),
            kind => Typed { code: self.value(&kind), kind },
        }
    }

    /// Values with commas between them.
    pub fn values<'a>(&mut self, kinds: impl IntoIterator<Item = &'a Type>) -> String {
        kinds.into_iter().map(|kind| self.value(kind)).collect::<Vec<_>>().join(", ")
    }

    /// A variable, an element, a call, or what an array or a table may hold.
    pub fn existing(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let function = if self.has_room() && self.one_in(2) { self.function(wanted) } else { None };
        if let Some(function) = function {
            return Some(self.call(&function));
        }
        let held = one_of! { self;
            2 if self.has_room() && self.uses.tables => self.lookup(wanted),
            1 if self.has_room() && self.uses.growth => self.taken(wanted),
            4 => None,
        };
        held.or_else(|| self.reach(wanted))
    }

    /// The result of a literal or an operation of this very type.
    pub fn made(&mut self, wanted: &Type) -> String {
        match wanted {
            Type::Number(range) => self.number_in(*range),
            Type::Boolean => self.boolean(),
            Type::Char => self.char(),
            Type::String(least) => self.string(*least),
            Type::Array(element, least) => self.array(element, *least),
            Type::Record(fields) => format!("[{}]", self.values(fields.iter())),
            Type::Table(key, value) => self.table(key, value),
            Type::Any => {
                let kind = self.new_type(1);
                if kind != Type::Any && kind.suits(wanted) { self.made(&kind) } else { "false".into() }
            }
        }
    }

    /// A value that arrives by way of something else.
    pub fn compound(&mut self, wanted: &Type) -> String {
        one_of! { self;
            6 => self.branch(&mut |this| this.value(wanted)),
            2 => self.block(wanted),
            3 => {
                let value = self.value(wanted);
                self.disguised(&value)
            },
            1 if self.repeats < 50 => format!("print({})", self.value(wanted)),
            2 => format!("({}; {})", self.effect(), self.value(wanted)),
            4 if self.can_jump() => self.interrupted(wanted),
            3 if self.uses.assignment => match self.assignable(&|kind| kind.suits(wanted)) {
                Some(variable) => self.assignment(&variable),
                None => self.value(wanted),
            },
        }
    }

    /// The very same value, by a way that makes it or its type hard to follow.
    pub fn disguised(&mut self, value: &str) -> String {
        let decoy = self.pick(&["false", "0", "'?'", "\"decoy\"", "[]", "[0]"]);
        one_of! { self;
            3 => format!("(if zero == 0: {value} else: {decoy})"),
            2 => format!("[{value}, {decoy}][zero]"),
            2 => format!("[{decoy}, {value}][1]"),
            1 => format!("([{decoy}][0] := {value})[0]"),
            1 => format!("array(2, {value})[1]"),
            1 => format!("fill([{decoy}], {value})[0]"),
            1 => format!("overwrite([{decoy}], 0, [{value}])[0]"),
            1 => format!("concat([{decoy}], [{value}])[1]"),
            1 => format!("[{decoy}, {value}][1..1][0]"),
            1 => format!("(let [_, x] = [{decoy}, {value}] in x)"),
            1 => format!("reverse([{value}, {decoy}])[1]"),
            1 if self.uses.assignment => format!("(let x = {decoy} in for y in [{value}]: x := y end x)"),
            1 if self.uses.assignment => format!("(let x = {decoy} in def set(y): x := y in set({value}); x)"),
            1 if self.uses.growth => format!("pop(push([{decoy}], {value}))"),
            1 if self.uses.growth => format!("insert([{decoy}], 0, {value})[zero]"),
            1 if self.uses.tables => format!("{{0: {value}, 1: {decoy}}}[zero]"),
            1 if self.uses.tables => format!("values({{'k': {value}}})[0]"),
            1 if self.uses.tables => format!("get({{1: {decoy}}}, zero, {value})"),
            1 => format!("(def same(x, n): if n == 0: x else: same(x, n - 1) in same({value}, 2))"),
        }
    }
}
