//! A pass must earn its place, on more than one real program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::common::{project, sunbeam};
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
        for heading in stages.lines().filter_map(|line| line.strip_prefix("=== ")) {
            let (stage, remark) = heading.split_once(' ').unwrap_or((heading, ""));
            *changes.entry(stage.trim_end_matches(':').into()).or_default() += usize::from(remark.is_empty());
        }
    }
    assert!(changes.contains_key("prechecks"));
    changes.retain(|_, count| *count < 2);
    assert!(changes.is_empty(), "{changes:?}");
}
