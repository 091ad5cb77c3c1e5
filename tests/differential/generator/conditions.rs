//! Booleans, and branches that teach something about a variable.

use super::Generator;
use super::range::Range;
use super::scope::Typed;
use super::types::Type;

/// Writes one arm of a branch.
pub type Arm<'a> = &'a mut dyn FnMut(&mut Generator) -> String;

impl Generator {
    pub fn boolean(&mut self) -> String {
        let has_room = self.has_room();
        one_of! { self;
            1 => self.pick(&["true", "false", "(zero == 0)", "(zero > 0)"]).into(),
            8 => {
                let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
                format!("({} {comparison} {})", self.number().code, self.number().code)
            },
            2 => format!("({} % {} == 0)", self.number().code, self.pick(&[2, 2, 3, 4, -2, 8])),
            4 if has_room => {
                let operator = self.pick(&["&&", "||", "and", "or"]);
                format!("({} {operator} {})", self.value(&Type::Boolean), self.value(&Type::Boolean))
            },
            1 if has_room => format!("(!{})", self.value(&Type::Boolean)),
            4 if has_room => {
                let Typed { code, kind } = self.some_value();
                let other = if self.one_in(4) && code.len() < 80 { code.clone() } else { self.value(&kind) };
                one_of! { self;
                    2 => format!("({code} == {other})"),
                    1 => format!("({code} != {other})"),
                    1 => format!("equal({code}, {other})"),
                }
            },
            1 => {
                let test = self.pick(&["isnum", "isbool", "ischar", "isstring", "isarray", "istable"]);
                format!("{test}({})", self.value(&Type::Any))
            },
            1 => format!("{}({})", self.pick(&["is_digit", "is_letter", "is_space"]), self.value(&Type::Char)),
            2 if has_room && self.uses.tables => self.membership(),
            1 if has_room => format!("{}({}, {})", self.pick(&["starts_with", "ends_with"]), self.text(), self.piece()),
        }
    }

    pub fn branch(&mut self, arm: Arm<'_>) -> String {
        one_of! { self;
            5 => format!("(if {}: {} else: {})", self.value(&Type::Boolean), arm(self), arm(self)),
            2 => {
                let mut guarded = || format!("{}: {}", self.value(&Type::Boolean), arm(self));
                let arms = format!("{} elif {} else: {}", guarded(), guarded(), arm(self));
                if self.one_in(2) { format!("(if {arms})") } else { format!("(when {arms} end)") }
            },
            2 if self.uses.tables => self.branch_on_key(arm),
            3 => self.branch_on_size(arm),
            2 => self.branch_on_type(arm),
            2 => self.branch_on_bounds(arm),
        }
    }

    /// Writes an arm in which `name` is known to be of this type.
    pub fn knowing(&mut self, name: &str, kind: Type, arm: Arm<'_>) -> String {
        self.scoped(|this| {
            this.scope.bind(name, kind);
            arm(this)
        })
    }

    fn branch_on_size(&mut self, arm: Arm<'_>) -> String {
        let (number, name) = (self.number(), self.scope.fresh("k"));
        let bound = self.number_of(number.range).max(Range::ALL.low + 1);
        let error = if self.slips(6) { self.pick(&[-1, 1]) } else { 0 };
        let (below, rest) = number.range.split(bound + error);
        let (below, rest) =
            (self.knowing(&name, Type::Number(below), arm), self.knowing(&name, Type::Number(rest), arm));
        let (bound, last_below) = (self.constant(bound).code, bound - 1);
        let branch = one_of! { self;
            1 => format!("if {name} < {bound}: {below} else: {rest}"),
            1 => format!("if {name} <= {last_below}: {below} else: {rest}"),
            1 => format!("if {name} >= {bound}: {rest} else: {below}"),
            1 => format!("if {last_below} < {name}: {rest} else: {below}"),
            1 => format!("if !({bound} > {name}): {rest} else: {below}"),
        };
        format!("(let {name} = {} in {branch})", number.code)
    }

    fn branch_on_type(&mut self, arm: Arm<'_>) -> String {
        let (value, name) = (self.value(&Type::Any), self.scope.fresh("k"));
        let (test, kind) = one_of! { self;
            3 => (format!("isnum({name})"), Type::Number(Range::ALL)),
            2 => (format!("isstring({name})"), Type::String(0)),
            1 => (format!("ischar({name})"), Type::Char),
            1 => (format!("isbool({name})"), Type::Boolean),
            1 => (format!("{name} == false || {name} == true"), Type::Boolean),
            // A store through this name may change the type of an element that other code relies on.
            1 if self.careless => (format!("isarray({name}) and length({name}) > 0"), any_array()),
        };
        let (then, otherwise) = (self.knowing(&name, kind, arm), self.knowing(&name, Type::Any, arm));
        format!("(let {name} = {value} in if {test}: {then} else: {otherwise})")
    }

    /// Guards an index by comparing it with a length.
    fn branch_on_bounds(&mut self, arm: Arm<'_>) -> String {
        let (container, element) = self.sequence();
        let (c, i, index) = (self.scope.fresh("c"), self.scope.fresh("i"), self.number_in(Range::new(-1, 4)));
        let (inside, outside) = (self.knowing(&format!("{c}[{i}]"), element, arm), arm(self));
        let (first, slack) = (if self.slips(8) { -1 } else { 0 }, if self.slips(8) { " + 1" } else { "" });
        let end = format!("length({c}){slack}");
        let branch = one_of! { self;
            2 => format!("if {i} >= {first} && {i} < {end}: {inside} else: {outside}"),
            2 => format!("if {i} >= {first} and {i} < {end}: {inside} else: {outside}"),
            1 => format!("if {i} < {first} || {end} <= {i}: {outside} else: {inside}"),
            1 => format!("if (if {i} < {first}: false else: {i} <= {end} - 1): {inside} else: {outside}"),
        };
        format!("(let {c} = {}, {i} = {index} in {branch})", container.code)
    }
}

fn any_array() -> Type {
    Type::Array(Type::Any.into(), 1)
}
