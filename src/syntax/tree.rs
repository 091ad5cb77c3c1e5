//! The syntax tree, before and after its names are resolved.
//!
//! Programs are long more often than deep, so the nodes lie in an arena and nothing recurses to drop them. A pass
//! follows two kinds of chain by a loop: the last part of `let`, `def`, `if` and `;`, and the first operand of an
//! operator. It recurses on the rest, through [`crate::stack::descend`].

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Source, Span};
use crate::ids::{Table, id};
use crate::runtime::abi::library::Builtin;

id! { ExpId }
id! {
    /// One binding: a name in a pattern, or a parameter.
    VarId
}
id! { PatternId }
id! { FunId }
id! { StringId }
id! { ModuleId }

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
    pub patterns: Table<PatternId, Pattern>,
    pub functions: Table<FunId, Function>,
    /// The bytes of each string literal, with its escapes replaced.
    pub strings: Table<StringId, Vec<u8>>,
    /// The imported files, each after those that it imports.
    pub modules: Table<ModuleId, Module>,
    /// The file of each import. Its node is a `Let` with no bindings.
    pub imports: FxHashMap<ExpId, ModuleId>,
    /// False if the last token is `;` or `end`.
    pub prints_value: bool,
    /// Present if the program is an entry of the REPL.
    pub session: Option<Session>,
}

impl<V, F> Default for Tree<V, F> {
    fn default() -> Self {
        Tree {
            root: ExpId(0),
            exps: Table::default(),
            spans: Table::default(),
            variables: Table::default(),
            patterns: Table::default(),
            functions: Table::default(),
            strings: Table::default(),
            modules: Table::default(),
            imports: FxHashMap::default(),
            prints_value: true,
            session: None,
        }
    }
}

/// An imported file. In a [`Checked`] tree, the part of it that runs stands in the place of its first import.
#[derive(Clone, Debug)]
pub struct Module {
    pub root: ExpId,
    /// The imports, `let`s and `def`s of its top level, in order.
    pub definitions: Vec<ExpId>,
    pub first_import: ExpId,
}

/// What binds a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Variable(VarId),
    Function(FunId),
}

/// The variables that last from one entry to the next, in the order of the slots that keep them.
#[derive(Clone, Debug, Default)]
pub struct Session {
    pub variables: Vec<VarId>,
    /// How many of them earlier entries have filled. Nothing in the tree binds those.
    pub earlier: usize,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(VarId),
    /// `_`, inside an array pattern or in the head of a `for`.
    Ignored,
    /// Its span is the place of its error.
    Array(Span, Vec<PatternId>),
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
    Let(Vec<(PatternId, ExpId)>, ExpId),
    Def(Vec<FunId>, ExpId),
    /// An `elif` is an `If` of its own, and so is a `when`. Without an `else`, that has `false` there.
    If {
        condition: ExpId,
        then: ExpId,
        otherwise: ExpId,
    },
    Seq(ExpId, ExpId),
    /// `x := e`. The parser makes `x += e` into `x := x + e`, where the sum has the span of the whole.
    Assign(V, ExpId),
    /// `c[i] += e` and its like, with `c`, `i` and `e`.
    Update(Prim, [ExpId; 3]),
    /// `a and b` with [`Prim::And`], or `a or b` with [`Prim::Or`].
    Lazy(Prim, [ExpId; 2]),
    Loop(Head, ExpId),
    Break,
    Continue,
    /// A bare `return` has `false` here.
    Return(ExpId),
}

/// What comes between a loop's keyword and its body.
#[derive(Clone, Copy, Debug)]
pub enum Head {
    While(ExpId),
    WhileLet(PatternId, ExpId),
    /// The start, the end and the step, which is 1 unless it was written.
    Count(PatternId, [ExpId; 3]),
    /// The patterns of `for key, element in container`. With only one, there is no `key`.
    Each {
        key: Option<PatternId>,
        element: PatternId,
        container: ExpId,
    },
}

impl Head {
    pub fn operands(&self) -> &[ExpId] {
        match self {
            Head::While(operand) | Head::WhileLet(_, operand) | Head::Each { container: operand, .. } => {
                std::slice::from_ref(operand)
            }
            Head::Count(_, numbers) => numbers,
        }
    }

    pub fn patterns(self) -> impl Iterator<Item = PatternId> {
        let (first, second) = match self {
            Head::While(_) => (None, None),
            Head::WhileLet(pattern, _) | Head::Count(pattern, _) => (None, Some(pattern)),
            Head::Each { key, element, .. } => (key, Some(element)),
        };
        first.into_iter().chain(second)
    }
}

impl<V, F> Exp<V, F> {
    /// The expressions directly inside this one, in the order of the source. The bodies of functions are not among them.
    pub fn parts(&self) -> Operands {
        match self {
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) | Exp::Var(_) | Exp::Break | Exp::Continue => Operands::new(),
            Exp::Prim(_, operands) | Exp::Call(_, operands) => operands.clone(),
            Exp::Let(bindings, body) => bindings.iter().map(|&(_, value)| value).chain([*body]).collect(),
            &Exp::Def(_, only) | &Exp::Assign(_, only) | &Exp::Return(only) => smallvec![only],
            &Exp::If { condition, then, otherwise } => smallvec![condition, then, otherwise],
            &Exp::Seq(first, second) | &Exp::Lazy(_, [first, second]) => smallvec![first, second],
            Exp::Update(_, operands) => Operands::from_slice(operands),
            Exp::Loop(head, body) => head.operands().iter().copied().chain([*body]).collect(),
        }
    }
}

impl<V, F> Tree<V, F> {
    /// `first`, and then the last part of each `let`, `def` and `;`.
    pub fn spine(&self, first: ExpId) -> impl Iterator<Item = ExpId> {
        std::iter::successors(Some(first), |&exp| match self.exps[exp] {
            Exp::Let(_, rest) | Exp::Def(_, rest) | Exp::Seq(_, rest) => Some(rest),
            _ => None,
        })
    }

    pub fn name_of(&self, definition: Definition) -> Span {
        match definition {
            Definition::Variable(variable) => self.variables[variable],
            Definition::Function(function) => self.functions[function].name,
        }
    }

    /// What a `let` or a `def` binds, in order.
    pub fn defined_by(&self, exp: ExpId) -> impl Iterator<Item = Definition> {
        let (bindings, functions) = match &self.exps[exp] {
            Exp::Let(bindings, _) => (&bindings[..], &[][..]),
            Exp::Def(functions, _) => (&[][..], &functions[..]),
            _ => Default::default(),
        };
        let variables = bindings.iter().flat_map(|&(pattern, _)| self.bound_by(pattern));
        variables.map(Definition::Variable).chain(functions.iter().copied().map(Definition::Function))
    }

    /// What the top level of an imported file binds, in order.
    pub fn top_level_of(&self, module: ModuleId) -> impl Iterator<Item = Definition> {
        self.modules[module].definitions.iter().flat_map(|&exp| self.defined_by(exp))
    }

    /// What an importer sees of that. Of two that share a name, it sees the later.
    pub fn exports(&self, module: ModuleId, source: &Source) -> impl Iterator<Item = Definition> {
        self.top_level_of(module).filter(|&it| !source.slice(self.name_of(it)).starts_with('_'))
    }

    /// The variables of a pattern, from left to right.
    pub fn bound_by(&self, pattern: PatternId) -> impl Iterator<Item = VarId> {
        let mut pending: SmallVec<[PatternId; 4]> = smallvec![pattern];
        std::iter::from_fn(move || {
            loop {
                match &self.patterns[pending.pop()?] {
                    Pattern::Name(variable) => return Some(*variable),
                    Pattern::Ignored => {}
                    Pattern::Array(_, elements) => pending.extend(elements.iter().rev().copied()),
                }
            }
        })
    }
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
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    ShiftLeft,
    ShiftRight,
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
    /// `{k: v, …}`, whose operands are keys and values in turn.
    MakeTable,
    /// `f"…"`. Each operand is a `MakeString`, or a hole inside a call of the predefined `to_string`.
    Format,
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
    /// The value in this slot of a [`Session`], of which nothing is known. No source text parses to this.
    Recall(u32),
}
