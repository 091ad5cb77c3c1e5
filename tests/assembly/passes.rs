//! A pass must earn its place, on more than one real program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::common::{project, sunbeam};
use super::stages::count_changes;
use super::stdout_of;

fn real_programs() -> impl Iterator<Item = PathBuf> {
    let files = ["benches", "examples"].into_iter().flat_map(|folder| walkdir::WalkDir::new(project(folder)));
    files.map(|file| file.unwrap().into_path()).filter(|path| path.extension().is_some_and(|it| it == "snek"))
}

#[test]
fn each_changes_several_of_the_benchmarks_and_examples() {
    let mut changes = BTreeMap::<String, usize>::new();
    for program in real_programs() {
        let stages = stdout_of(sunbeam().args(["asm", "--emit", "all"]).arg(program));
        count_changes(&stages, &mut changes);
    }
    assert!(changes.contains_key("prechecks"));
    changes.retain(|_, count| *count < 2);
    assert!(changes.is_empty(), "{changes:?}");
}
