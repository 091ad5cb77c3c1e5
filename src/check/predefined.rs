//! The functions that a program can call without defining them. Any of them can be shadowed.

use crate::runtime::library::Builtin;
use crate::syntax::tree::Prim;

/// The functions of the core language. Each takes one argument, whose name is for messages.
const CORE: &[(&str, &str, Prim)] = &[
    ("length", "c", Prim::Length),
    ("Length", "c", Prim::Length),
    ("add1", "n", Prim::Add1),
    ("sub1", "n", Prim::Sub1),
    ("isnum", "v", Prim::IsNum),
    ("isbool", "v", Prim::IsBool),
    ("ischar", "v", Prim::IsChar),
    ("isstring", "v", Prim::IsString),
    ("isarray", "v", Prim::IsArray),
];

pub fn all() -> impl Iterator<Item = (&'static str, Prim)> {
    let core = CORE.iter().map(|&(name, _, prim)| (name, prim));
    core.chain(Builtin::ALL.iter().map(|&builtin| (builtin.signature().name, Prim::Library(builtin))))
}

pub fn named(name: &str) -> Option<Prim> {
    all().find(|&(candidate, _)| candidate == name).map(|(_, prim)| prim)
}

pub fn parameters(prim: Prim) -> Vec<&'static str> {
    match prim {
        Prim::Library(builtin) => builtin.signature().parameters.iter().map(|&(name, _)| name).collect(),
        _ => CORE.iter().filter(|row| row.2 == prim).map(|row| row.1).take(1).collect(),
    }
}
