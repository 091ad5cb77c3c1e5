//! Writing what a command makes, and never over what it was made from.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::Failure;
use super::failure::shown;
use super::input::{imported, is_standard_stream};
pub use super::streams::{print, print_styled};
use crate::runtime::os::replace::{Purpose, descriptor_named, follow_links, replace};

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
    if is_standard_stream(path) {
        return print_pieces(pieces, kind);
    }
    if is_source(path, source) {
        let title = format!("the output would overwrite the source file `{}`", shown(path));
        let hint = if source.is_some() { "choose another name with `-o`" } else { "choose another name" };
        return Err(Failure::with_hint(title, hint));
    }
    if descriptor_named(&follow_links(path)) == Some(libc::STDOUT_FILENO) {
        return print_pieces(pieces, kind);
    }
    let purpose = if kind == Kind::Executable { Purpose::Executable } else { Purpose::Product };
    replace(path, pieces, purpose).map_err(|error| Failure::io("write", path, &error))
}

fn print_pieces(pieces: &[&[u8]], kind: Kind) -> Result<(), Failure> {
    if kind != Kind::Text && io::stdout().is_terminal() {
        return Err(Failure::with_hint(
            "machine code would garble the terminal",
            "name a file with `-o`, or use a pipe",
        ));
    }
    pieces.iter().try_for_each(|piece| print(piece))
}

/// Fails if to write `path` would replace one of `inputs`.
pub fn refuse_if_among(path: &Path, mut inputs: impl Iterator<Item = PathBuf>) -> Result<(), Failure> {
    let Some(old) = fs::metadata(path).ok().filter(Metadata::is_file) else { return Ok(()) };
    inputs.find(|input| is_same_file(&old, fs::metadata(input))).map_or(Ok(()), |input| {
        Err(Failure::with_hint(format!("the output would overwrite `{}`", shown(&input)), "choose another name"))
    })
}

/// Whether `path` is the file `source` or one of its imports under any name, or is some other program.
fn is_source(path: &Path, source: Option<&Path>) -> bool {
    let Some(old) = fs::metadata(path).ok().filter(Metadata::is_file) else { return false };
    let source = source.map(|it| if is_standard_stream(it) { metadata_of(io::stdin()) } else { fs::metadata(it) });
    let is_snek = |path: &Path| path.extension().is_some_and(|extension| extension == "snek");
    source.is_some_and(|source| is_same_file(&old, source))
        || imported().iter().any(|import| is_same_file(&old, fs::metadata(import)))
        || is_snek(path)
        || path.canonicalize().is_ok_and(|target| is_snek(&target))
}

fn metadata_of(stream: impl AsFd) -> io::Result<Metadata> {
    File::from(stream.as_fd().try_clone_to_owned()?).metadata()
}

fn is_same_file(one: &Metadata, other: io::Result<Metadata>) -> bool {
    other.is_ok_and(|other| (one.dev(), one.ino()) == (other.dev(), other.ino()))
}
