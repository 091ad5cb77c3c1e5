//! Where imported files come from.

use std::fs::{self, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crate::syntax::tree::Parsed;
use crate::syntax::{Diagnostic, File, Input, limits, parse_file};

pub trait Files {
    /// Looks a file up without opening it, and refuses what cannot be a source.
    fn find(&mut self, path: &Path) -> io::Result<Found>;

    /// The content of a file that has been found.
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>>;

    /// An editor puts a more forgiving parser here.
    fn parse(&mut self, input: Input, tree: &mut Parsed) -> Result<File, Box<Diagnostic>> {
        parse_file(input, tree)
    }
}

#[derive(Clone, Debug)]
pub struct Found {
    pub identity: Identity,
    /// Where the paths of its own imports start.
    pub folder: PathBuf,
}

/// What all the paths to one file have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Inode {
        device: u64,
        number: u64,
    },
    /// For a file that is only in memory.
    Path(PathBuf),
}

pub struct Disk;

impl Files for Disk {
    fn find(&mut self, path: &Path) -> io::Result<Found> {
        let metadata = fs::metadata(path)?;
        match metadata.file_type() {
            kind if kind.is_file() => {}
            kind if kind.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            kind if kind.is_fifo() => return Err(io::Error::other("it is a pipe, not a file")),
            kind if kind.is_socket() => return Err(io::Error::other("it is a socket, not a file")),
            _ => return Err(io::Error::other("it is a device, not a file")),
        }
        // A file means the same by whatever link it is reached.
        let mut folder = if path.is_symlink() { fs::canonicalize(path)? } else { path.to_owned() };
        folder.pop();
        Ok(Found { identity: Identity::Inode { device: metadata.dev(), number: metadata.ino() }, folder })
    }

    /// Some of the system's own files look regular, and yet wait for content or never end.
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let file = OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
        let most = limits::MAX_BYTES as u64 + 1;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Refuses every import.
pub struct NoFiles;

impl Files for NoFiles {
    fn find(&mut self, _: &Path) -> io::Result<Found> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
