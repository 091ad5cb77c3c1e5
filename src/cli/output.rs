//! Writing what a command makes, so that nothing is lost: a reader sees the old file or the new one, never a part.

use std::ffi::CString;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anstream::adapter::strip_str;
use anstream::{AutoStream, ColorChoice};

use super::failure::{reason, shown};
use super::input::is_standard_stream;
use super::{Failure, interruption};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Object,
    Executable,
}

/// Writes what was made from the file `source` to `path`, or to standard output for `-`. It never replaces a source.
pub fn write(path: &Path, bytes: &[u8], kind: Kind, source: &Path) -> Result<(), Failure> {
    write_pieces(path, &[bytes], kind, Some(source))
}

/// The same, for what was not made from one source.
pub fn save(path: &Path, bytes: &[u8], kind: Kind) -> Result<(), Failure> {
    write_pieces(path, &[bytes], kind, None)
}

/// The same, for content that would take a copy to bring together.
pub fn write_pieces(path: &Path, pieces: &[&[u8]], kind: Kind, source: Option<&Path>) -> Result<(), Failure> {
    let print_all = || match kind {
        Kind::Object | Kind::Executable if io::stdout().is_terminal() => {
            Err(Failure::with_hint("machine code would garble the terminal", "name a file with `-o`, or use a pipe"))
        }
        _ => pieces.iter().try_for_each(|piece| print(piece)),
    };
    if is_standard_stream(path) {
        return print_all();
    }
    let written = match fs::metadata(path) {
        Ok(old) if old.is_file() && is_source(path, &old, source) => {
            let title = format!("the output would overwrite the source file `{}`", shown(path));
            let hint = if source.is_some() { "choose another name with `-o`" } else { "choose another name" };
            return Err(Failure::with_hint(title, hint));
        }
        // `/dev/stdout` may lead to a regular file, to which the shell is appending.
        Ok(old) if path.is_symlink() && is_same_file(&old, metadata_of(io::stdout())) => return print_all(),
        // A device or a pipe is written to. To replace `/dev/null` would break the machine.
        Ok(old) if !old.is_file() => File::create(path).and_then(|file| write_all(&file, pieces)),
        // A loop of links must not be broken by replacing one.
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => replace(&follow_links(path), pieces, kind),
    };
    written.map_err(|error| Failure::io("write", path, &error))
}

/// Fails if to write `path` would replace one of `inputs`.
pub fn refuse_if_among(path: &Path, mut inputs: impl Iterator<Item = PathBuf>) -> Result<(), Failure> {
    let Some(old) = fs::metadata(path).ok().filter(Metadata::is_file) else { return Ok(()) };
    inputs.find(|input| is_same_file(&old, fs::metadata(input))).map_or(Ok(()), |input| {
        Err(Failure::with_hint(format!("the output would overwrite `{}`", shown(&input)), "choose another name"))
    })
}

/// Whether `path` is the file `source` under any name, or is some other program.
fn is_source(path: &Path, metadata: &Metadata, source: Option<&Path>) -> bool {
    let source = source.map(|it| if is_standard_stream(it) { metadata_of(io::stdin()) } else { fs::metadata(it) });
    let is_snek = |path: &Path| path.extension().is_some_and(|extension| extension == "snek");
    source.is_some_and(|source| is_same_file(metadata, source)) || is_snek(path) || is_snek(&follow_links(path))
}

/// Writes text to standard output, without its colours where they are not wanted.
pub fn print_styled(text: &str) -> Result<(), Failure> {
    match AutoStream::choice(&io::stdout()) {
        ColorChoice::Never => print(strip_str(text).to_string().as_bytes()),
        _ => print(text.as_bytes()),
    }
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
fn replace(path: &Path, pieces: &[&[u8]], kind: Kind) -> io::Result<()> {
    let permissions = Permissions::from_mode(match kind {
        Kind::Text | Kind::Object => 0o666,
        Kind::Executable => 0o777,
    });
    let folder = path.parent().unwrap_or(Path::new("."));
    // A write past `ulimit -f` then fails, and does not end the process.
    // SAFETY: ignoring a signal breaks no invariant.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    interruption::put_off(|| {
        let file = tempfile::Builder::new().prefix(".sunbeam-").permissions(permissions).tempfile_in(folder)?;
        write_all(file.as_file(), pieces)?;
        // Linux will not run a file that is open for writing, so it is closed before it gets its name.
        let finished = file.into_temp_path();
        if kind == Kind::Executable && exchange(&finished, path) {
            // The temporary name now leads to the old file.
            return finished.close();
        }
        Ok(finished.persist(path)?)
    })
}

/// Swaps two files in one step, if both exist and the file system can. Renaming one over the other would make ext4
/// start writing it to disk there and then, which for an executable takes longer than compiling a small program.
fn exchange(one: &Path, other: &Path) -> bool {
    let [Ok(one), Ok(other)] = [one, other].map(|path| CString::new(path.as_os_str().as_bytes())) else { return false };
    let here = libc::AT_FDCWD;
    // SAFETY: both names end with NUL, and outlive the call.
    unsafe { libc::syscall(libc::SYS_renameat2, here, one.as_ptr(), here, other.as_ptr(), libc::RENAME_EXCHANGE) == 0 }
}

fn write_all(mut file: &File, pieces: &[&[u8]]) -> io::Result<()> {
    pieces.iter().try_for_each(|piece| file.write_all(piece))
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
