//! Writing what a command makes, so that nothing is lost: a reader sees the old file or the new one, never a part.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::Failure;
use super::failure::{reason, shown};
use super::input::is_standard_stream;

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Executable,
}

/// Writes what was made from the file `source` to `path`, or to standard output for `-`. It never replaces a source.
pub fn write(path: &Path, bytes: &[u8], kind: Kind, source: &Path) -> Result<(), Failure> {
    if !is_standard_stream(path)
        && let Ok(old) = fs::metadata(path)
        && old.is_file()
    {
        let source = if is_standard_stream(source) { metadata_of(io::stdin()) } else { fs::metadata(source) };
        let is_snek = |path: &Path| path.extension().is_some_and(|extension| extension == "snek");
        if is_same_file(&old, source) || is_snek(path) || is_snek(&follow_links(path)) {
            let title = format!("the output would overwrite the source file `{}`", shown(path));
            return Err(Failure::with_hint(title, "choose another name with `-o`"));
        }
    }
    save(path, bytes, kind)
}

/// Writes to `path` whatever it holds now, or to standard output for `-`.
pub fn save(path: &Path, bytes: &[u8], kind: Kind) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        _ if is_standard_stream(path) => return print(bytes),
        // `/dev/stdout` may lead to a regular file, to which the shell is appending.
        Ok(old) if is_same_file(&old, metadata_of(io::stdout())) && path.is_symlink() => return print(bytes),
        // A device or a pipe is written to. To replace `/dev/null` would break the machine.
        Ok(old) if !old.is_file() => fs::write(path, bytes),
        _ => replace(&follow_links(path), bytes, kind),
    };
    written.map_err(|error| Failure::io("write", path, &error))
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}

/// Renames a finished file over `path`. The temporary name is random, so that commands can run side by side.
fn replace(path: &Path, bytes: &[u8], kind: Kind) -> io::Result<()> {
    let permissions = Permissions::from_mode(match kind {
        Kind::Text => 0o666,
        Kind::Executable => 0o777,
    });
    let folder = path.parent().unwrap_or(Path::new("."));
    without_interruption(|| {
        let mut file = tempfile::Builder::new().prefix(".sunbeam-").permissions(permissions).tempfile_in(folder)?;
        file.write_all(bytes)?;
        // Linux will not run a file that is open for writing, so it is closed before it gets its name.
        Ok(file.into_temp_path().persist(path)?)
    })
}

/// Holds signals back, so that Ctrl-C cannot strand a temporary file.
fn without_interruption<R>(work: impl FnOnce() -> R) -> R {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: both pointers are to room for a signal set, and `all` is filled before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_BLOCK, all.as_ptr(), before.as_mut_ptr());
    }
    let result = work();
    // SAFETY: the call above, which can fail only for a bad first argument, filled `before`.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut()) };
    result
}

/// The file that a symbolic link leads to, even if it does not exist yet. The link itself stays.
fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS).last().unwrap_or_default()
}

fn metadata_of(stream: impl AsFd) -> io::Result<Metadata> {
    File::from(stream.as_fd().try_clone_to_owned()?).metadata()
}

fn is_same_file(one: &Metadata, other: io::Result<Metadata>) -> bool {
    other.is_ok_and(|other| (one.dev(), one.ino()) == (other.dev(), other.ino()))
}
