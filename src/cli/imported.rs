//! The files that programs import, found without compiling anything, so a mistake in a program hides none of them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::syntax::imports::{Disk, Files, Identity, paths_imported_by};

/// `programs` and all that they import, at any depth, each once. An import that is missing is listed too.
pub fn with_imports(programs: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let (mut waiting, mut seen, mut files) = (Vec::from_iter(programs), FxHashSet::default(), Vec::new());
    while let Some(file) = waiting.pop() {
        if identity(&file).is_none_or(|identity| seen.insert(identity)) {
            waiting.extend(paths_imported_by(&file, &mut Disk));
            files.push(file);
        }
    }
    files
}

/// Which of `programs` are there for the sake of others. In a cycle that nothing else imports, none is.
pub fn only_imported(programs: &[PathBuf], stands_alone: impl Fn(&Path) -> bool) -> FxHashSet<PathBuf> {
    let mut doubtful: FxHashSet<PathBuf> = programs.iter().filter(|it| !stands_alone(it)).cloned().collect();
    if !doubtful.is_empty() {
        let imported = imported_by(programs.iter());
        let is_imported = |program: &PathBuf| identity(program).is_some_and(|it| imported.contains(&it));
        let reached = imported_by(programs.iter().filter(|it| !doubtful.contains(*it) || !is_imported(it)));
        doubtful.retain(|program| identity(program).is_some_and(|it| reached.contains(&it)));
    }
    doubtful
}

fn imported_by<'a>(programs: impl Iterator<Item = &'a PathBuf>) -> FxHashSet<Identity> {
    let direct = programs.flat_map(|program| paths_imported_by(program, &mut Disk));
    with_imports(direct).iter().filter_map(|file| identity(file)).collect()
}

fn identity(path: &Path) -> Option<Identity> {
    Disk.find(path).ok().map(|found| found.identity)
}
