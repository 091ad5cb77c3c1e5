//! Which names each register and word of memory is sure to hold. One place may hold several, since they may be one value.

use std::fmt;

use smallvec::SmallVec;

use super::{Verdict, require};
use crate::ir::Var;
use crate::runtime::abi::value::WORD;
use crate::x64::instr::{Arg, Mem};
use crate::x64::reg::{CONTEXT, HEAP, RSP, Reg};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Reg(u8),
    Slot(u32),
    /// At this offset.
    Context(i32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Var(Var),
    Constant(i64),
    /// By the number of its label, which it has once any code refers to it.
    Literal(Option<usize>),
}

/// In order.
#[derive(Clone)]
pub struct Holdings(Vec<(Place, Name)>);

impl Place {
    pub fn of(arg: Arg) -> Verdict<Place> {
        match arg {
            Arg::Reg(reg) if reg.index() < Reg::COUNT && ![RSP, HEAP, CONTEXT].contains(&reg) => Ok(Place::Reg(reg.0)),
            Arg::Mem(Mem { base: Some(RSP), index: None, offset: offset @ 0.., .. }) => {
                Ok(Place::Slot(offset as u32 / WORD as u32))
            }
            Arg::Mem(Mem { base: Some(CONTEXT), index: None, offset, .. }) => Ok(Place::Context(offset)),
            _ => Err(format!("{arg:?} is no place for a variable")),
        }
    }
}

impl Holdings {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn span_of(&self, place: Place) -> std::ops::Range<usize> {
        self.0.partition_point(|&(other, _)| other < place)..self.0.partition_point(|&(other, _)| other <= place)
    }

    pub fn at(&self, place: Place) -> impl Iterator<Item = Name> {
        self.0[self.span_of(place)].iter().map(|&(_, name)| name)
    }

    pub fn expect(&self, place: Place, name: Name) -> Verdict {
        require(self.at(place).any(|held| held == name), || format!("{name} is not in {place}"))
    }

    /// `names` are in order.
    pub fn set(&mut self, place: Place, names: impl IntoIterator<Item = Name>) {
        self.0.splice(self.span_of(place), names.into_iter().map(|name| (place, name)));
    }

    pub fn copy(&mut self, to: Place, from: Place) {
        self.set(to, self.at(from).collect::<SmallVec<[Name; 4]>>());
    }

    pub fn retain(&mut self, keep: impl Fn(Place, Name) -> bool) {
        self.0.retain(|&(place, name)| keep(place, name));
    }

    /// Gives each parameter its argument, all at once. Any copy of its old value is out of date.
    pub fn pass(&mut self, arguments: &[(Name, Var)]) {
        let passed = self.0.iter().flat_map(|&(place, held)| {
            arguments.iter().filter(move |&&(name, _)| name == held).map(move |&(_, var)| (place, Name::Var(var)))
        });
        let passed: Vec<(Place, Name)> = passed.collect();
        self.retain(|_, name| arguments.iter().all(|&(_, parameter)| name != Name::Var(parameter)));
        self.0.extend(passed);
        self.0.sort();
    }

    /// Whether anything was lost.
    pub fn keep_common(&mut self, other: &Holdings) -> bool {
        let count = self.0.len();
        self.0.retain(|holding| other.0.binary_search(holding).is_ok());
        self.0.len() < count
    }
}

impl FromIterator<(Place, Name)> for Holdings {
    fn from_iter<Items: IntoIterator<Item = (Place, Name)>>(items: Items) -> Self {
        let mut holdings = Vec::from_iter(items);
        holdings.sort_unstable();
        Holdings(holdings)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Place::Reg(number) => out.write_str(Reg(number).name()),
            Place::Slot(slot) => write!(out, "slot {slot}"),
            Place::Context(offset) => write!(out, "the context at {offset}"),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Var(var) => write!(out, "v{}", var.0),
            Name::Constant(bits) => write!(out, "the constant {bits:#x}"),
            Name::Literal(_) => out.write_str("a literal"),
        }
    }
}
