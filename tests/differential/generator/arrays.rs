//! Arrays, and what they have in common with strings: indices, stores and copies.

use std::rc::Rc;

use super::Generator;
use super::range::Range;
use super::scope::Typed;
use super::types::Type;

/// A literal with more elements than this is compiled another way.
const LONG_LITERAL: usize = 16;

impl Generator {
    pub fn array(&mut self, element: &Rc<Type>, least: usize) -> String {
        let (has_room, kind) = (self.has_room(), Type::Array(element.clone(), least));
        let is_flat = !element.is_collection();
        one_of! { self;
            8 if has_room || least < 4 => {
                let length = least + if has_room { self.pick(&[0, 0, 1, 2]) } else { 0 };
                format!("[{}]", self.values(std::iter::repeat_n(&**element, length)))
            },
            1 if has_room && is_flat => {
                let length = LONG_LITERAL + self.random.usize(..5);
                format!("[{}]", self.shallow(|this| this.values(std::iter::repeat_n(&**element, length))))
            },
            4 => {
                let lengths = Range::between(least, least + if is_flat { 12 } else { 2 });
                format!("array({}, {})", self.number_in(lengths), self.value(element))
            },
            4 if has_room => self.derived(&kind, element),
            1 if has_room => {
                let other = self.value(&Type::Array(element.clone(), least.min(1)));
                format!("concat({}, left({other}, 2))", self.value(&kind))
            },
            3 if **element == Type::Char => {
                format!("chars(left({}, 30))", self.value(&Type::String(least)))
            },
            3 if **element == Type::String(0) && least <= 1 => format!("split({}, {})", self.text(), self.separator()),
            3 if **element == Type::String(0) && least == 0 => {
                format!("{}(left({}, 30))", self.pick(&["words", "lines", "characters"]), self.text())
            },
            2 if has_room => format!("sort({})", self.value(&kind)),
            2 if has_room && self.uses.growth => {
                format!("push(left({}, {}), {})", self.value(&kind), least + 9, self.value(element))
            },
        }
    }

    /// Writes many operands, each as simple as can be, for the price of a few.
    pub fn shallow<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let size = std::mem::take(&mut self.size);
        let written = write(self);
        self.size = size.saturating_sub(2);
        written
    }

    /// A string or an array from another of the same type: a copy of a part, or that one itself after a store.
    pub fn derived(&mut self, kind: &Type, element: &Type) -> String {
        let (source, least) = (self.value(kind), kind.least_length().expect("it is a container"));
        one_of! { self;
            2 => format!("copy({source})"),
            1 => format!("reverse({source})"),
            2 => format!("{}({source}, {})", self.pick(&["left", "right"]), self.count(least)),
            1 => format!("substr({source}, 0, {})", self.count(least)),
            2 if least == 0 => format!("drop({source}, {})", self.count(0)),
            2 if least == 0 => format!("substr({source}, {}, {})", self.count(0), self.count(0)),
            2 if least > 0 => {
                let end = self.pick(&["length(c) - 1".to_owned(), (least - 1).to_string()]);
                let (start, excess) = if self.slips(4) { self.pick(&[(-1, 0), (0, 1), (9, 0)]) } else { (0, 0) };
                format!("(let c = {source} in c[{start}..{end} + {excess}])")
            },
            2 if least == 1 => {
                let start = self.number_in(Range::new(0, 50));
                format!("(let c = {source}, i = {start} % length(c) in c[i..(i + length(c)) / 2])")
            },
            3 if least > 0 => format!("({source}[{}] := {})", self.index_below(least), self.value(element)),
            1 => format!("fill({source}, {})", self.value(element)),
            1 => format!("overwrite({source}, {}, {})", self.count(0), self.value(kind)),
        }
    }

    pub fn container(&mut self) -> Typed {
        self.existing(&|kind| kind.least_length().is_some()).unwrap_or_else(|| self.sequence().0)
    }

    /// A string or an array of one type of element, and that type.
    pub fn sequence(&mut self) -> (Typed, Type) {
        let existing = self.existing(&|kind| matches!(kind, Type::String(_) | Type::Array(..)));
        let sequence = existing.filter(|_| !self.one_in(4)).unwrap_or_else(|| {
            let kind = if self.one_in(3) { Type::String(1) } else { self.array_type(1) };
            Typed { code: self.made(&kind), kind }
        });
        let element = if let Type::Array(element, _) = &sequence.kind { Type::clone(element) } else { Type::Char };
        (sequence, element)
    }

    /// An element of the type `container.kind.elements()[way]`.
    pub fn element(&mut self, container: &Typed, way: usize) -> Typed {
        let Typed { code, kind } = container;
        let has_room = self.has_room();
        let index = match *kind {
            Type::String(least) | Type::Array(_, least) => one_of! { self;
                4 => self.random.usize(..least).to_string(),
                4 if has_room => self.index_below(least),
                1 if !code.contains('[') => format!("length({code}) - {}", usize::from(!self.slips(10))),
                3 if has_room && !code.contains('[') => {
                    let low = if self.slips(10) { -9 } else { 0 };
                    format!("{} % length({code})", self.number_in(Range::new(low, Range::ALL.high)))
                },
            },
            _ => {
                if self.one_in(8) {
                    self.constant(way as i128).code
                } else {
                    way.to_string()
                }
            }
        };
        Typed { code: format!("{code}[{index}]"), kind: kind.elements()[way].clone() }
    }

    fn index_below(&mut self, length: usize) -> String {
        let last = length as i128 - 1;
        let wrong = [(-1, last), (0, last + 1), (last + 1, last + 1), (1 << 32, (1 << 32) + last)];
        let (low, high) = if self.slips(15) { self.pick(&wrong) } else { (0, last) };
        self.number_in(Range::new(low, high))
    }

    /// An assignment to an element of something in scope.
    pub fn store(&mut self) -> Option<String> {
        let place = match self.variable(&|_| true) {
            Some(element) if element.code.ends_with(']') => element,
            _ => {
                let container = self.reach(&|kind| !kind.elements().is_empty())?;
                let way = self.random.usize(..container.kind.elements().len());
                self.element(&container, way)
            }
        };
        Some(self.change(&place))
    }

    /// The position of a value in an array.
    pub fn search(&mut self) -> String {
        let (Typed { code, .. }, element) = self.sequence();
        let wanted = self.value(&element);
        one_of! { self;
            2 => format!("find({code}, {wanted})"),
            1 => format!("find_from({code}, {wanted}, {})", self.count(0)),
        }
    }
}
