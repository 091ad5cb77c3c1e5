//! The files beside a program that make it a test.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::cli::Failure;
use crate::cli::failure::shown;
use crate::cli::output::{self, Kind};

/// The extensions of those that say what the program must do.
pub const EXPECTED: [&str; 3] = ["out", "err", "status"];
pub const ALL: [&str; 5] = ["in", "args", "out", "err", "status"];

pub struct Sidecar {
    path: PathBuf,
    /// `None` if there is no such file.
    pub content: Option<Vec<u8>>,
}

impl Sidecar {
    pub fn read(program: &Path, extension: &str) -> Result<Sidecar, Failure> {
        let path = program.with_extension(extension);
        match fs::read(&path) {
            Ok(content) => Ok(Sidecar { path, content: Some(content) }),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Sidecar { path, content: None }),
            Err(error) => Err(Failure::io("read", &path, &error)),
        }
    }

    pub fn name(&self) -> String {
        shown(self.path.file_name().unwrap_or_default().as_ref())
    }

    pub fn exists(&self) -> bool {
        self.content.is_some()
    }

    pub fn text(&self) -> Option<Vec<u8>> {
        self.content.as_deref().map(as_meant)
    }

    pub fn save(&self, content: &[u8]) -> Result<(), Failure> {
        output::save(&self.path, content, Kind::Text)
    }

    pub fn remove(&self) -> Result<(), Failure> {
        if self.exists() { fs::remove_file(&self.path) } else { Ok(()) }
            .map_err(|error| Failure::io("remove", &self.path, &error))
    }
}

pub fn has_any(program: &Path) -> bool {
    ALL.iter().any(|extension| program.with_extension(extension).symlink_metadata().is_ok())
}

/// The lines of `x.args`.
pub fn arguments_of(program: &Path) -> Result<Vec<OsString>, Failure> {
    let file = Sidecar::read(program, "args")?;
    let text = file.text().unwrap_or_default();
    if text.contains(&0) {
        return Err(Failure::new(format!("`{}` contains a NUL, which no argument can", file.name())));
    }
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    Ok(lines.map(|line| OsString::from_vec(line.strip_suffix(b"\n").unwrap_or(line).to_vec())).collect())
}

/// Undoes what editors and shells do to a file: a byte-order mark, UTF-16 and CRLF. Output may be any bytes, so unlike
/// a source it need not be UTF-8, and a lone CR stays.
fn as_meant(saved: &[u8]) -> Vec<u8> {
    let from_utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok()
    };
    let decoded = match saved {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => None,
    };
    let text = decoded.as_ref().map_or(saved.strip_prefix("\u{feff}".as_bytes()).unwrap_or(saved), String::as_bytes);
    let mut meant = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_suffix(b"\r\n") {
            Some(content) => meant.extend(content.iter().chain(b"\n")),
            None => meant.extend(line),
        }
    }
    meant
}
