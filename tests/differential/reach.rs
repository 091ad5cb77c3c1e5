//! The generated programs reach all of the library and all of the optimiser.

use std::collections::BTreeMap;

use crate::batch::{PATIENCE, program};
use crate::routes::Runner;
use crate::stages::count_changes;

/// Another test holds the reference to the table that defines the library.
const REFERENCE: &str = include_str!("../../docs/library.md");

pub fn every_library_function_is_called() {
    let rows = REFERENCE.lines().filter_map(|line| line.strip_prefix("| `"));
    let mut unknown: Vec<&str> = rows.filter_map(|row| Some(row.split_once('`')?.0.split_once('(')?.0)).collect();
    assert!(unknown.len() > 60, "the reference no longer has a row for each function");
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

/// A pass that no program makes use of is not being tested.
pub fn every_pass_changes_some_programs() {
    const ENOUGH: usize = 2;
    let (mut runner, mut changes) = (Runner::new(), BTreeMap::<String, usize>::new());
    for seed in 0..400 {
        runner.load(&program(seed));
        let stages = runner.run("sunbeam asm --emit all", PATIENCE).stdout;
        count_changes(&String::from_utf8_lossy(&stages), &mut changes);
        if changes.contains_key("asm") && changes.values().all(|&count| count >= ENOUGH) {
            return;
        }
    }
    changes.retain(|_, count| *count < ENOUGH);
    panic!("write an idiom for each of these passes: {changes:?}");
}

fn is_no_letter(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
