//! The syntax tree, before and after its names are resolved.
//!
//! Programs are long more often than deep, so the nodes lie in an arena and nothing recurses to drop them. A pass
//! follows two kinds of chain by a loop: the last part of `let`, `def`, `if` and `;`, and the first operand of an
//! operator. It recurses on the rest, through [`crate::stack::descend`].

use smallvec::SmallVec;

use super::Span;
use crate::ids::{Table, id};
use crate::runtime::library::Builtin;

id! { ExpId }
id! {
    /// One binding: a name of a `let`, or a parameter.
    VarId
}
id! { FunId }
id! { StringId }

/// The tree as it was written: a use of a name is the place of that name.
pub type Parsed = Tree<Span, Span>;

/// The tree after checking: a use of a name is what it refers to, every call has the right number of arguments, and a
/// call of a predefined function is a [`Prim`].
pub type Checked = Tree<VarId, FunId>;

/// A whole program. `V` stands for a variable and `F` for a function, where they are used.
#[derive(Clone, Debug)]
pub struct Tree<V, F> {
    pub root: ExpId,
    pub exps: Table<ExpId, Exp<V, F>>,
    /// The text of each expression. Its start is the place of the expression's errors.
    pub spans: Table<ExpId, Span>,
    /// The name of each variable, where it is bound.
    pub variables: Table<VarId, Span>,
    pub functions: Table<FunId, Function>,
    /// The bytes of each string literal, with its escapes replaced.
    pub strings: Table<StringId, Vec<u8>>,
}

pub type Operands = SmallVec<[ExpId; 4]>;

#[derive(Clone, Debug)]
pub enum Exp<V, F> {
    Num(i64),
    Bool(bool),
    Char(u8),
    Var(V),
    /// Evaluates all the operands from left to right, and then checks them and applies the operation.
    Prim(Prim, Operands),
    Call(F, Operands),
    Let(Vec<(VarId, ExpId)>, ExpId),
    Def(Vec<FunId>, ExpId),
    If {
        condition: ExpId,
        then: ExpId,
        otherwise: ExpId,
    },
    Seq(ExpId, ExpId),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Span,
    pub parameters: Vec<VarId>,
    pub body: ExpId,
}

/// An operator, a literal that allocates, or a predefined function. The signs are `0 - e` and `0 + e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prim {
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
    Add1,
    Sub1,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,
    IsNum,
    IsBool,
    IsChar,
    IsString,
    IsArray,
    Length,
    /// `[e, …]`
    MakeArray,
    /// `"…"`, which has no operands.
    MakeString(StringId),
    /// `c[i]`
    HeapGet,
    /// `c[i] := v`
    HeapSet,
    /// `c[i..j]`
    Range,
    /// `print`, or a function of the library.
    Library(Builtin),
    /// The value that an earlier entry of a session kept under this number. No source text parses to this or the next.
    Recall(u32),
    /// Keeps its operand for later entries. Its value is the operand.
    Keep(u32),
}
