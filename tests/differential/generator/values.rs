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

    /// A variable, an element or a call.
    pub fn existing(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let function = if self.has_room() && self.one_in(2) { self.function(wanted) } else { None };
        match function {
            Some(function) => Some(self.call(&function)),
            None => self.reach(wanted),
        }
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
            1 => format!("({}; {})", self.effect(), self.value(wanted)),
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
            1 => format!("(def same(x, n): if n == 0: x else: same(x, n - 1) in same({value}, 2))"),
        }
    }
}
