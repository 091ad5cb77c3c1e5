//! What a name can mean.

use rustc_hash::FxHashMap;

use crate::syntax::tree::{Definition, FunId, Parsed, Prim, VarId};

/// Variables and functions share one namespace. The predefined functions lie outside every scope.
#[derive(Default)]
pub struct Scope<'a> {
    meanings: FxHashMap<&'a str, Meaning>,
    /// Each name that has been bound, with the meaning that this hid.
    trail: Vec<(&'a str, Option<Meaning>)>,
}

/// An earlier state of a [`Scope`].
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> Scope<'a> {
    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&&'a str, &Meaning)> {
        self.meanings.iter()
    }

    pub(super) fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.trail.push((name, self.meanings.insert(name, meaning)));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// Forgets what has been bound since the mark.
    pub(super) fn return_to(&mut self, Mark(length): Mark) {
        for (name, hidden) in self.trail.drain(length..).rev() {
            match hidden {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(name),
            };
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Variable(VarId),
    Function(Callee),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Defined(FunId),
    Predefined(Prim),
}

impl Callee {
    pub fn arity(self, tree: &Parsed) -> usize {
        match self {
            Callee::Defined(function) => tree.functions[function].parameters.len(),
            Callee::Predefined(Prim::Library(builtin)) => builtin.signature().parameters.len(),
            Callee::Predefined(_) => 1,
        }
    }
}

impl From<Definition> for Meaning {
    fn from(definition: Definition) -> Meaning {
        match definition {
            Definition::Variable(variable) => Meaning::Variable(variable),
            Definition::Function(function) => Meaning::Function(Callee::Defined(function)),
        }
    }
}
