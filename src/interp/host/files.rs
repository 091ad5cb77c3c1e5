//! Files, by paths that may hold any bytes.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::runtime::os::transfer::write_all;

fn path_of(bytes: &[u8]) -> io::Result<&Path> {
    if bytes.contains(&0) {
        Err(io::Error::other("the path contains a NUL"))
    } else {
        Ok(Path::new(OsStr::from_bytes(bytes)))
    }
}

pub fn exists(path: &[u8]) -> bool {
    path_of(path).is_ok_and(Path::exists)
}

/// A folder is refused now, though the system would wait for the first read.
pub fn open(path: &[u8]) -> io::Result<File> {
    let file = File::open(path_of(path)?)?;
    if file.metadata()?.is_dir() { Err(io::Error::from_raw_os_error(libc::EISDIR)) } else { Ok(file) }
}

pub fn write(path: &[u8], content: &[u8]) -> io::Result<()> {
    let path = path_of(path)?;
    if let Some(descriptor) = standard_stream(path) {
        return write_all(descriptor, content);
    }
    // Opening it changes nothing, and proves that it may be written.
    match File::options().write(true).open(path) {
        Ok(mut old) => match old.metadata()? {
            metadata if metadata.is_file() => replace(&behind_links(path), content, Some(metadata)),
            _ => old.write_all(content),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => replace(&behind_links(path), content, None),
        Err(error) => Err(error),
    }
}

/// `/dev/stdout` may lead to a regular file, which must keep what the program has printed.
fn standard_stream(path: &Path) -> Option<libc::c_int> {
    let target = fs::metadata(path).ok().filter(|_| path.is_symlink())?;
    let is_target = |stream: &dyn AsFd| {
        let metadata = stream.as_fd().try_clone_to_owned().and_then(|stream| File::from(stream).metadata());
        metadata.is_ok_and(|stream| (stream.dev(), stream.ino()) == (target.dev(), target.ino()))
    };
    let output = is_target(&io::stdout()).then_some(libc::STDOUT_FILENO);
    output.or(is_target(&io::stderr()).then_some(libc::STDERR_FILENO))
}

/// The new file gets its name only when all of it is on the disk.
fn replace(path: &Path, content: &[u8], old: Option<Metadata>) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let mut builder = tempfile::Builder::new();
    // Its own way to make a file would put the temporary name into the reason for a failure.
    let new = builder
        .prefix(".sunbeam-")
        .make_in(folder, |name| File::options().write(true).create_new(true).mode(mode).open(name))?;
    without_size_signal(|| new.as_file().write_all(content))?;
    if let Some(old) = old {
        // Only some users may give a file away.
        _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
        new.as_file().set_permissions(Permissions::from_mode(old.mode()))?;
    }
    new.as_file().sync_all()?;
    Ok(new.persist(path).map(drop)?)
}

/// Makes a write past `ulimit -f` fail, where it would end the process.
fn without_size_signal<R>(write: impl FnOnce() -> R) -> R {
    // SAFETY: ignoring a signal breaks no invariant.
    let before = unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let result = write();
    // SAFETY: this is the action that was there before.
    unsafe { libc::signal(libc::SIGXFSZ, before) };
    result
}

/// Where the symbolic links lead, even if nothing is there yet. Opening the path has shown that they end.
fn behind_links(path: &Path) -> PathBuf {
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), target).last().unwrap_or_default()
}
