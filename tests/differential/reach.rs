//! The generated programs reach all of the library and all of the optimiser.

use crate::batch::program;

/// Another test holds the reference to the table that defines the library.
const REFERENCE: &str = include_str!("../../docs/library.md");

pub fn every_library_function_is_called() {
    let rows = REFERENCE.lines().filter_map(|line| line.strip_prefix("| `"));
    let mut unknown: Vec<&str> = rows.filter_map(|row| Some(row.split_once('`')?.0.split_once('(')?.0)).collect();
    assert!(unknown.len() > 30, "the reference no longer has a row for each function");
    for program in (0..2000).map(program) {
        // The last line may be a mistake, and then it shows only that the function refuses something.
        let (code, _) = program.trim_end().rsplit_once('\n').expect("a program has several lines");
        let called: Vec<_> = code.split('(').filter_map(|before| before.rsplit(is_no_letter).next()).collect();
        unknown.retain(|name| !called.contains(name));
        if unknown.is_empty() {
            return;
        }
    }
    panic!("teach the generator to call {unknown:?}");
}

fn is_no_letter(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
