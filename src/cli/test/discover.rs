//! Finding the programs to test.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::sidecar;
use crate::cli::Failure;

/// The programs at and under `paths`, each once: in the order of the paths, and by name within a folder.
pub fn programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut programs = Vec::new();
    for path in paths {
        if fs::metadata(path).map_err(|error| Failure::io("read", path, &error))?.is_dir() {
            search(path, &mut programs)?;
        } else if !has_extension(path, &sidecar::ALL) {
            // A named file may have any name, but `tests/*` names the expectations too.
            programs.push(path.clone());
        }
    }
    // Two links to one program are two tests, since each has its own expectation. So only the folder is resolved.
    let identity = |program: &Path| {
        let folder = Path::new(".").join(program).parent().and_then(|folder| folder.canonicalize().ok());
        (folder, program.file_name().map(OsStr::to_owned))
    };
    let mut seen = FxHashSet::default();
    programs.retain(|program| seen.insert(identity(program)));
    Ok(programs)
}

fn search(folder: &Path, programs: &mut Vec<PathBuf>) -> Result<(), Failure> {
    // Hidden names are an editor's locks and a version control system's copies.
    let is_hidden = |name: &OsStr| name.as_bytes().starts_with(b".");
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.file_name())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && has_extension(entry.path(), &["snek"]) => {
                programs.push(entry.into_path());
            }
            Ok(_) => {}
            Err(error) => match (error.path().unwrap_or(folder), error.io_error()) {
                // A link back to a folder that is being searched.
                (_, None) => {}
                (path, _) if path.file_name().is_some_and(is_hidden) && path != folder => {}
                // A broken link matters only if it stands for a test, which will then fail.
                (path, _) if path.is_symlink() && !path.exists() => {
                    programs.extend(has_extension(path, &["snek"]).then(|| path.to_owned()));
                }
                (path, Some(cause)) => return Err(Failure::io("read", path, cause)),
            },
        }
    }
    Ok(())
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found == *extension))
}
