//! Variables that change, and patterns.

use super::Generator;
use super::numbers::Number;
use super::range::Range;
use super::scope::{Function, Typed};
use super::types::Type;

/// A total can drift this far out of its range and do no harm.
const TOTALS: Range = Range::new(-1000002, 1000002);

impl Generator {
    /// A variable whose type has room for other values than its first.
    pub fn declaration(&mut self) -> String {
        let kind = if self.one_in(3) { Type::Number(TOTALS) } else { self.new_type(1) };
        let code = self.value(&kind);
        self.bind(Typed { code, kind })
    }

    /// `place := …`. For a variable, its value is the new one.
    pub fn assignment(&mut self, place: &Typed) -> String {
        let value = if self.one_in(2) { self.successor(place) } else { self.value(&place.kind) };
        format!("({} := {value})", place.code)
    }

    /// Any kind of assignment to a variable or an element.
    pub fn change(&mut self, place: &Typed) -> String {
        match place.kind {
            _ if self.one_in(3) => self.assignment(place),
            Type::Number(range) => self.update(&place.code, range),
            Type::String(_) => format!("({} += {})", place.code, self.piece()),
            _ => self.assignment(place),
        }
    }

    /// `place += …` or the like, and then what brings the number back into its range.
    fn update(&mut self, place: &str, range: Range) -> String {
        let sign = self.pick(&["+", "+", "+", "-", "-", "*", "/", "%"]);
        let steps = if matches!(sign, "/" | "%") { Range::new(1, 9) } else { Range::new(-100, 100) };
        let (update, result) = (format!("{place} {sign}= {}", self.number_in(steps)), range.apply(sign, steps));
        if result.within(range) || range == TOTALS && sign != "*" || self.slips(6) {
            return format!("({update})");
        }
        // A place that is more than a name might be another one the second time.
        if !result.within(Range::ALL) || place.contains('(') {
            return self.assignment(&Typed { code: place.into(), kind: Type::Number(range) });
        }
        format!("({update}; {place} := {})", self.fit(Number { code: place.into(), range: result }, range).code)
    }

    /// A variable, a function that changes it, and uses of both within one expression.
    pub fn closure(&mut self) -> String {
        let declaration = self.declaration();
        let variable = self.scope.newest();
        let (name, result) = (self.scope.fresh("f"), variable.kind.clone());
        let (body, cost) = self.body(1, &result, |this| format!("{}; {}", this.change(&variable), this.block(&result)));
        let function = Function { name: name.clone(), parameters: Vec::new(), result, cost };
        let (call, variable) = (self.call(&function).code, variable.code);
        self.scope.define(function);
        format!("{declaration}def {name}(): ({body}) in\nprint([{variable}, {call}, {variable}]);\n")
    }

    pub fn unpacking(&mut self) -> String {
        let existing = self.existing(&|kind| matches!(kind, Type::Record(_))).filter(|_| !self.one_in(3));
        let Typed { code, kind } = existing.unwrap_or_else(|| {
            let kind = Type::Record((0..self.random.usize(..4)).map(|_| self.new_type(1)).collect());
            Typed { code: self.value(&kind), kind }
        });
        format!("let {} = {code} in\n", self.pattern(&kind))
    }

    /// Takes a value of this type apart, and binds the names.
    pub fn pattern(&mut self, kind: &Type) -> String {
        match kind {
            Type::Record(fields) if !self.one_in(5) => {
                let part = |field| if self.one_in(6) { "_".into() } else { self.pattern(field) };
                let mut parts: Vec<String> = fields.iter().map(part).collect();
                parts.extend(self.slips(20).then(|| "_".into()));
                format!("[{}]", parts.join(", "))
            }
            _ => {
                let name = self.scope.fresh("v");
                self.scope.bind(&name, kind.clone());
                name
            }
        }
    }
}
