//! Tables: literals, lookups, stores and removals, with keys of every kind.

use std::rc::Rc;

use super::Generator;
use super::conditions::Arm;
use super::scope::Typed;
use super::types::Type;

/// Keys that differ only in their length, or just before or after the end of a word of memory.
const STRING_KEYS: &[&str] = &["", "a", "a", "b", "ab", "a\\0", "abcdefg", "abcdefgh", "abcdefgi", "abcdefghabcdefghi"];

/// The types of a table's keys and of its values.
pub fn parts(table: &Typed) -> (&Type, &Type) {
    let Type::Table(key, value) = &table.kind else { unreachable!("it is a table") };
    (key, value)
}

impl Generator {
    pub fn table(&mut self, key: &Rc<Type>, value: &Rc<Type>) -> String {
        let (has_room, kind) = (self.has_room(), Type::Table(key.clone(), value.clone()));
        let entries = |this: &mut Self, count: usize| {
            let entries: Vec<_> = (0..count).map(|_| format!("{}: {}", this.key(key), this.value(value))).collect();
            format!("{{{}}}", entries.join(", "))
        };
        one_of! { self;
            3 => "{}".into(),
            6 => {
                let count = if has_room { self.random.usize(1..5) } else { 1 };
                entries(self, count)
            },
            1 if has_room && !value.is_collection() => self.shallow(|this| entries(this, 11)),
            2 if has_room => format!("copy({})", self.value(&kind)),
            1 if has_room => format!("(copy({})[{}] := {})", self.value(&kind), self.key(key), self.value(value)),
        }
    }

    fn key(&mut self, kind: &Type) -> String {
        match kind {
            Type::Any if !self.slips(10) => {
                let kind = self.key_type(1);
                self.key(&kind)
            }
            Type::String(0) if !self.one_in(3) => format!("\"{}\"", self.pick(STRING_KEYS)),
            Type::Record(fields) if !self.one_in(4) => {
                format!("[{}]", fields.iter().map(|field| self.key(field)).collect::<Vec<_>>().join(", "))
            }
            _ => self.value(kind),
        }
    }

    pub fn some_table(&mut self) -> Typed {
        self.reach(&|kind| matches!(kind, Type::Table(..))).unwrap_or_else(|| self.new_table())
    }

    fn new_table(&mut self) -> Typed {
        let kind = self.table_type(2);
        Typed { code: self.nested(|this| this.made(&kind)), kind }
    }

    /// Binds a new table, or an array of what one holds.
    pub fn table_statement(&mut self) -> String {
        let table = if self.one_in(2) { self.new_table() } else { self.some_table() };
        let bound = if self.one_in(4) { self.listing(&table) } else { table };
        self.bind(bound)
    }

    pub fn listing(&mut self, table: &Typed) -> Typed {
        let (key, value) = parts(table);
        let pair = Type::Record([key.clone(), value.clone()].into());
        let (name, element) = self.pick(&[("keys", key), ("values", value), ("items", &pair)]);
        Typed { code: format!("{name}({})", table.code), kind: Type::Array(element.clone().into(), 0) }
    }

    pub fn membership(&mut self) -> String {
        let table = self.some_table();
        format!("has({}, {})", table.code, self.key(parts(&table).0))
    }

    /// Guards a lookup by `has`.
    pub fn branch_on_key(&mut self, arm: Arm<'_>) -> String {
        let table = self.some_table();
        let (t, k, key) = (self.scope.fresh("c"), self.scope.fresh("i"), self.key(parts(&table).0));
        let (found, missing) = (self.knowing(&format!("{t}[{k}]"), parts(&table).1.clone(), arm), arm(self));
        let branch = one_of! { self;
            2 => format!("if has({t}, {k}): {found} else: {missing}"),
            1 => format!("if !has({t}, {k}): {missing} else: {found}"),
        };
        format!("(let {t} = {}, {k} = {key} in {branch})", table.code)
    }

    /// A value out of a table, or another if the key is not there.
    pub fn lookup(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let table = self.reach(&|kind| matches!(kind, Type::Table(_, value) if wanted(value)))?;
        let kind = parts(&table).1.clone();
        let code = self.with_entry(&table, |this, t, k| {
            let other = this.value(&kind);
            one_of! { this;
                5 => format!("get({t}, {k}, {other})"),
                3 => format!("(if has({t}, {k}): {t}[{k}] else: {other})"),
                1 if this.may_reshape(&table) => format!("(if has({t}, {k}): remove({t}, {k}) else: {other})"),
                1 if this.may_reshape(&table) => format!("({t}[{k}] := {other})[{k}]"),
                1 if this.slips(2) => format!("{t}[{k}]"),
            }
        });
        Some(Typed { code, kind })
    }

    pub fn table_change(&mut self) -> Option<String> {
        let table = self.reach(&|kind| matches!(kind, Type::Table(..)))?;
        let (kind, may_reshape) = (parts(&table).1, self.may_reshape(&table));
        Some(self.with_entry(&table, |this, t, k| {
            let entry = Typed { code: format!("{t}[{k}]"), kind: kind.clone() };
            let place = &entry.code;
            one_of! { this;
                5 if may_reshape => format!("({place} := {})", this.value(kind)),
                5 if may_reshape => {
                    let old = Typed { code: format!("get({t}, {k}, {})", this.value(kind)), kind: kind.clone() };
                    format!("({place} := {})", this.successor(&old))
                },
                3 if may_reshape => {
                    format!("(if has({t}, {k}): {} else: {place} := {})", this.change(&entry), this.value(kind))
                },
                2 if may_reshape => {
                    format!("(when !has({t}, {k}): {place} := {} end {})", this.value(kind), this.change(&entry))
                },
                2 if may_reshape => format!("(when has({t}, {k}): remove({t}, {k}) end)"),
                1 => format!("(when has({t}, {k}): {} end)", this.change(&entry)),
            }
        }))
    }

    /// Writes code that has a table and a key. A short key may be made anew at each use.
    fn with_entry(&mut self, table: &Typed, write: impl FnOnce(&mut Self, &str, &str) -> String) -> String {
        self.with_name(&table.code, |this, t| match this.key(parts(table).0) {
            key if !key.contains('(') && this.one_in(2) => write(this, t, &key),
            key => this.with_name(&key, |this, k| write(this, t, k)),
        })
    }

    /// Whether a key may be added or removed here, where a loop may be going over the table.
    fn may_reshape(&mut self, table: &Typed) -> bool {
        self.reshapings += 1;
        !self.around.walked.contains(&table.kind) || self.slips(3)
    }
}
