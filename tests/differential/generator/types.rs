//! What the generator knows of a value.

use std::rc::Rc;

use super::Generator;
use super::range::{MAX, MIN, Range};

/// The length from which compiled code may append to a string in place.
pub const LONG_STRING: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Number(Range),
    Boolean,
    Char,
    /// A string of at least this length.
    String(usize),
    /// An array of one type of element, and of at least this length. Any may grow, and if that is 0 it may shrink.
    Array(Rc<Type>, usize),
    /// An array with a type for each position.
    Record(Rc<[Type]>),
    /// A table with one type of key, and one of value.
    Table(Rc<Type>, Rc<Type>),
    Any,
}

impl Type {
    /// Whether a value of this type will do where one of `wanted` is needed. Elements can be assigned to, so their types
    /// must be the same.
    pub fn suits(&self, wanted: &Type) -> bool {
        match (self, wanted) {
            (Type::Number(range), Type::Number(wanted)) => range.within(*wanted),
            (Type::String(length), Type::String(least)) => length >= least,
            (Type::Array(element, length), Type::Array(wanted, least @ 1..)) => element == wanted && length >= least,
            // A loop could otherwise nest a value in itself twice a round, and printing it would never end.
            (_, Type::Any) => !self.holds_any(),
            _ => self == wanted,
        }
    }

    fn holds_any(&self) -> bool {
        let is_or_holds = |part: &Type| *part == Type::Any || part.holds_any();
        match self {
            Type::Array(element, _) | Type::Table(_, element) => is_or_holds(element),
            Type::Record(fields) => fields.iter().any(is_or_holds),
            _ => false,
        }
    }

    /// Whether it is an array or a table.
    pub fn is_collection(&self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_) | Type::Table(..))
    }

    /// The types of the elements that are sure to be there.
    pub fn elements(&self) -> &[Type] {
        match self {
            Type::String(1..) => &[Type::Char],
            Type::Array(element, 1..) => std::slice::from_ref(element),
            Type::Record(fields) => fields,
            _ => &[],
        }
    }

    /// Whether indexing a value of this type, any number of times, can give one that is `wanted`.
    pub fn leads_to(&self, wanted: &dyn Fn(&Type) -> bool) -> bool {
        wanted(self) || self.elements().iter().any(|element| element.leads_to(wanted))
    }

    pub fn least_length(&self) -> Option<usize> {
        match self {
            Type::String(length) | Type::Array(_, length) => Some(*length),
            Type::Record(fields) => Some(fields.len()),
            _ => None,
        }
    }
}

impl Generator {
    /// Often the type of a variable in scope, so that values meet and alias.
    pub fn some_type(&mut self) -> Type {
        let known = self.variable(&|_| true).map(|variable| variable.kind);
        match known {
            Some(kind) if !matches!(kind, Type::Number(_)) && self.one_in(2) => kind,
            _ => self.new_type(2),
        }
    }

    pub fn new_type(&mut self, levels: usize) -> Type {
        one_of! { self;
            8 => Type::Number(self.some_range()),
            1 => Type::Boolean,
            1 => Type::Char,
            5 => Type::String(self.pick(&[0, 1, 1, 3, LONG_STRING - 2, LONG_STRING])),
            2 => Type::Any,
            5 if levels > 0 => self.array_type(levels),
            4 if levels > 0 && self.uses.tables => self.table_type(levels),
            3 if levels > 0 => Type::Record((0..self.random.usize(1..5)).map(|_| self.new_type(levels - 1)).collect()),
        }
    }

    pub fn array_type(&mut self, levels: usize) -> Type {
        let element = self.new_type(levels - 1);
        let longest = if element.is_collection() { 3 } else { 8 };
        let least = if self.uses.growth && self.one_in(3) { 0 } else { self.pick(&[0, 1, 1, 2, 3, 4, 8]) };
        Type::Array(element.into(), least.min(longest))
    }

    pub fn table_type(&mut self, levels: usize) -> Type {
        let key = if self.one_in(6) { Type::Any } else { self.key_type(2) };
        Type::Table(key.into(), self.new_type(levels - 1).into())
    }

    /// Most have few values, so that lookups succeed.
    pub fn key_type(&mut self, levels: usize) -> Type {
        one_of! { self;
            5 => Type::Number(Range::new(0, 7)),
            2 => Type::Number(self.some_range()),
            1 => Type::Boolean,
            2 => Type::Char,
            6 => Type::String(0),
            3 if levels > 0 => Type::Record((0..self.random.usize(1..3)).map(|_| self.key_type(levels - 1)).collect()),
            1 if levels > 0 => Type::Array(self.key_type(0).into(), 0),
        }
    }

    pub fn some_range(&mut self) -> Range {
        let (low, high) = self.pick(&[
            (0, 7),
            (0, 255),
            (-100, 100),
            (-1000002, 1000002),
            (-1000002, 1000002),
            (0, 1 << 32),
            (-(1 << 31), 1 << 31),
            (0, MAX),
            (MIN, MAX),
        ]);
        Range::new(low, high)
    }
}
