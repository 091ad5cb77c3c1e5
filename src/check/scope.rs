//! What a name can mean.

use rustc_hash::FxBuildHasher;

use crate::syntax::tree::{Definition, FunId, Parsed, Prim, VarId};

/// Variables and functions share one namespace. The predefined functions lie outside every scope.
pub type Scope<'a> = im::HashMap<&'a str, Meaning, FxBuildHasher>;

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
