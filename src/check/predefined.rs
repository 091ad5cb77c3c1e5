//! The functions that a program can call without defining them. Any of them can be shadowed.

use crate::runtime::abi::library::Builtin;
use crate::syntax::tree::Prim;

/// The functions of the core language, each with the name of its one argument and its description.
const CORE: &[(&str, &str, Prim, &str)] = &[
    ("length", "c", Prim::Length, "How many chars a string has, elements an array, or keys a table."),
    ("Length", "c", Prim::Length, "Another name for `length`."),
    ("add1", "n", Prim::Add1, "`n + 1`."),
    ("sub1", "n", Prim::Sub1, "`n - 1`."),
    ("isnum", "v", Prim::IsNum, "Whether `v` is a number."),
    ("isbool", "v", Prim::IsBool, "Whether `v` is `true` or `false`."),
    ("ischar", "v", Prim::IsChar, "Whether `v` is a char."),
    ("isstring", "v", Prim::IsString, "Whether `v` is a string."),
    ("isarray", "v", Prim::IsArray, "Whether `v` is an array."),
];

pub fn all() -> impl Iterator<Item = (&'static str, Prim)> {
    let core = CORE.iter().map(|&(name, _, prim, _)| (name, prim));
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

/// What a predefined function gives, in one line.
pub fn doc(prim: Prim) -> &'static str {
    match prim {
        Prim::Library(builtin) => builtin.signature().doc,
        _ => CORE.iter().find(|row| row.2 == prim).map_or("", |row| row.3),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use snapbox::{Data, assert_data_eq};

    use super::*;

    fn row(builtin: Builtin) -> String {
        let signature = builtin.signature();
        let takes = signature.parameters.iter().map(|(_, accepts)| format!("{accepts:?}").to_lowercase());
        let (names, takes) = (parameters(Prim::Library(builtin)).join(", "), takes.collect::<Vec<_>>().join(", "));
        format!("| `{}({names})` | {takes} | {} |\n", signature.name, signature.doc)
    }

    /// `SNAPSHOTS=overwrite` writes the rows anew. That of a new function follows the one before it in the table.
    #[test]
    fn the_reference_has_the_rows_of_the_table() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/library.md");
        let page = std::fs::read_to_string(&path).unwrap();
        let start_of_row = |builtin: &Builtin| format!("| `{}(", builtin.signature().name);
        let rewrite = |line: &str| match Builtin::ALL.iter().position(|it| line.starts_with(&start_of_row(it))) {
            Some(index) => {
                let new = Builtin::ALL[index + 1..].iter().take_while(|next| !page.contains(&start_of_row(next)));
                std::iter::once(&Builtin::ALL[index]).chain(new).copied().map(row).collect()
            }
            None if line.starts_with("| `") => String::new(),
            None => line.to_owned(),
        };
        let rewritten: String = page.split_inclusive('\n').map(rewrite).collect();
        assert_eq!(rewritten.matches("\n| `").count(), Builtin::ALL.len());
        assert_data_eq!(rewritten, Data::read_from(&path, None).raw());
    }
}
