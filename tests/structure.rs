//! The shape of the source that the architecture page describes.

mod common;

use std::fs;
use std::path::Path;

const FLOORS: [&str; 6] = ["abi", "os", "text", "heap", "library", "machine"];

/// The floors that the code in `folder` names, where `depth` times `super::` leads to the runtime's root.
fn floors_named(folder: &Path, depth: usize) -> Vec<usize> {
    let mut named: Vec<usize> = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            named.extend(floors_named(&path, depth + 1));
            continue;
        }
        let up = "super::".repeat(depth + usize::from(!path.ends_with("mod.rs")));
        let text = fs::read_to_string(&path).unwrap();
        let code = || text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let names = |floor: &str| [format!("runtime::{floor}"), format!(" {up}{floor}")];
        let is_named = |floor: &str| names(floor).iter().any(|name| code().any(|line| line.contains(name)));
        named.extend((0..FLOORS.len()).filter(|&floor| is_named(FLOORS[floor])));
    }
    named
}

#[test]
fn each_floor_of_the_runtime_imports_only_those_before_it() {
    for (floor, name) in FLOORS.into_iter().enumerate() {
        let named = floors_named(&common::project("runtime").join(name), 1);
        assert!(named.iter().all(|&other| other <= floor), "{name} names the floors {named:?}");
        assert!(floor == 0 || named.iter().any(|&other| other < floor), "no import of {name} was found");
    }
}
