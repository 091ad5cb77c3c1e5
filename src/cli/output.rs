//! Writing what a command makes, so that nothing is lost.

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::Failure;

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Executable,
}

/// Replaces `path` with `bytes` in one step, unless it is the file `source`.
pub fn write(path: &Path, bytes: &[u8], kind: Kind, source: &Path) -> Result<(), Failure> {
    if path.canonicalize().is_ok_and(|path| source.canonicalize().is_ok_and(|source| path == source)) {
        return Err(Failure::with_hint("the output would overwrite the source", "choose another name with `-o`"));
    }
    replace(path, bytes, kind).map_err(|error| Failure::io("write", path, &error))
}

fn replace(path: &Path, bytes: &[u8], kind: Kind) -> io::Result<()> {
    let mode = match kind {
        Kind::Text => 0o666,
        Kind::Executable => 0o777,
    };
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
