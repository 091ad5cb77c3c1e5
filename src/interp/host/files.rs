//! Files, by paths that may hold any bytes.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::runtime::os::replace::{Purpose, replace};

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
    replace(path_of(path)?, &[content], Purpose::Data)
}
