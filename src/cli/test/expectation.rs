//! What a program must do: the files `x.out` and `x.err` beside `x.snek`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::diff::{diff, excerpt};
use super::process::Ran;
use crate::cli::Failure;
use crate::cli::failure::shown;
use crate::cli::output::{self, Kind};

pub struct Expectation {
    /// All of standard output.
    out: Sidecar,
    /// Lines that standard error must contain. If this file exists, the status must be 1.
    err: Sidecar,
}

/// One way in which a run fell short.
pub struct Problem {
    pub summary: String,
    /// Whole lines, or nothing.
    pub details: String,
}

impl Problem {
    pub fn new(summary: impl Into<String>, details: String) -> Problem {
        Problem { summary: summary.into(), details }
    }
}

struct Sidecar {
    path: PathBuf,
    content: Option<Vec<u8>>,
}

impl Expectation {
    pub fn of(program: &Path) -> Result<Expectation, Failure> {
        Ok(Expectation { out: Sidecar::read(program, "out")?, err: Sidecar::read(program, "err")? })
    }

    /// All that is wrong with a program that ended by itself, with `status`.
    pub fn problems(&self, status: i32, ran: &Ran) -> Vec<Problem> {
        if self.out.content.is_none() && self.err.content.is_none() {
            let summary = format!("no expectation: there is no `{}` or `{}`", self.out.name(), self.err.name());
            let details = excerpt("stdout", &ran.stdout) + &excerpt("stderr", &ran.stderr);
            return vec![Problem::new(summary, details + "if this is right, `--bless` records it\n")];
        }
        let expected_status = i32::from(self.err.content.is_some());
        let ending = if status == expected_status {
            self.wrong_stderr(&ran.stderr)
        } else {
            let summary = format!("exit status {status}, but {expected_status} was expected");
            Some(Problem::new(summary, excerpt("stderr", &ran.stderr)))
        };
        ending.into_iter().chain(self.wrong_stdout(&ran.stdout)).collect()
    }

    fn wrong_stdout(&self, stdout: &[u8]) -> Option<Problem> {
        // The bytes as they are come first, for a program that really prints CRLF or a byte-order mark.
        let expected = as_meant(self.out.content.as_deref().filter(|&saved| saved != stdout)?);
        (expected != stdout)
            .then(|| Problem::new(format!("stdout differs from `{}`", self.out.name()), diff(&expected, stdout)))
    }

    fn wrong_stderr(&self, stderr: &[u8]) -> Option<Problem> {
        let expected = as_meant(self.err.content.as_deref()?);
        let lines = expected.split_inclusive(|&byte| byte == b'\n');
        let is_missing = |line: &&[u8]| memmem::find(stderr, line.trim_ascii_end()).is_none();
        let missing = lines.filter(is_missing).collect::<Vec<_>>().concat();
        (!missing.is_empty()).then(|| {
            let summary = format!("stderr lacks a line of `{}`", self.err.name());
            Problem::new(summary, excerpt("missing", &missing) + &excerpt("stderr", stderr))
        })
    }

    /// Makes a run that succeeded, or ended with an error, the expected one. A file that already holds is left alone.
    pub fn bless(&self, ran: &Ran) -> Result<(), Failure> {
        let failed = ran.status() != Some(0);
        let wants_out = match self.out.content {
            Some(_) => self.wrong_stdout(&ran.stdout).is_some(),
            None => !failed || !ran.stdout.is_empty(),
        };
        if wants_out {
            output::save(&self.out.path, &ran.stdout, Kind::Text)?;
        }
        match (failed, &self.err.content) {
            (false, None) => Ok(()),
            (false, Some(_)) => {
                fs::remove_file(&self.err.path).map_err(|error| Failure::io("remove", &self.err.path, &error))
            }
            (true, Some(_)) if self.wrong_stderr(&ran.stderr).is_none() => Ok(()),
            (true, _) => {
                // Only the headlines: the rest holds paths, which depend on where the tests are run from.
                let lines = ran.stderr.split_inclusive(|&byte| byte == b'\n');
                let headlines: Vec<_> = lines.filter(|line| line.starts_with(b"error:")).collect();
                output::save(&self.err.path, &headlines.concat(), Kind::Text)
            }
        }
    }
}

impl Sidecar {
    fn read(program: &Path, extension: &str) -> Result<Sidecar, Failure> {
        let path = program.with_extension(extension);
        match fs::read(&path) {
            Ok(content) => Ok(Sidecar { path, content: Some(content) }),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Sidecar { path, content: None }),
            Err(error) => Err(Failure::io("read", &path, &error)),
        }
    }

    fn name(&self) -> String {
        shown(self.path.file_name().unwrap_or_default().as_ref())
    }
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
