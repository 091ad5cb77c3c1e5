//! The variables of the source, which the middle form otherwise forgets.
//!
//! At `-O0` each has a *home*: a slot at the start of the frame, which an [`Op::Bind`](super::Op::Bind) fills whenever
//! the variable gets a value. Only a debugger reads it. It is no root, so it keeps nothing alive.

use rustc_hash::FxHashMap;

use super::{Fact, GlobalId};
use crate::ids::{Table, id};
use crate::syntax::Span;
use crate::syntax::tree::{ExpId, VarId};

id! {
    /// A variable as one function sees it.
    LocalId
}

#[derive(Clone, Default)]
pub struct Locals {
    /// Each comes after its `outer`.
    pub list: Table<LocalId, Local>,
    /// The last variable to come into scope before each expression that has code.
    pub innermost: Table<ExpId, Option<Option<LocalId>>>,
    /// Of each variable that may get a value, once `outlines` has run.
    pub outlines: FxHashMap<VarId, Outline>,
}

#[derive(Clone, Copy)]
pub struct Local {
    pub variable: VarId,
    pub name: Span,
    /// The name of the function, which is empty for the top level.
    pub function: Span,
    pub role: Role,
    /// The one that came into scope before it.
    pub outer: Option<LocalId>,
    pub home: Option<u32>,
    pub global: Option<GlobalId>,
    /// Whether the home and the global hold its cell, and not its value.
    pub in_cell: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is in scope from its binding on. The others are in all of the function.
    Bound,
    /// The argument at this position.
    Parameter(u32),
    /// A variable from around the function, which is passed as the argument at this position.
    Captured(u32),
    Global,
}

/// All the values that a variable may have, to a small depth.
#[derive(Clone)]
pub struct Outline {
    /// For a container, the range bounds its length at any time.
    pub fact: Fact,
    /// What an array or a table holds.
    pub elements: Option<Box<Outline>>,
    pub keys: Option<Box<Outline>>,
}
