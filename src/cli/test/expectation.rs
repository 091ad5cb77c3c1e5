//! What a program must do: the files `x.out`, `x.err` and `x.status` beside `x.snek`.

use std::path::Path;

use memchr::memmem;

use super::diff::{diff, excerpt};
use super::process::Ran;
use super::sidecar::Sidecar;
use crate::cli::Failure;

pub struct Expectation {
    /// All of standard output.
    out: Sidecar,
    /// Lines that standard error must contain.
    err: Sidecar,
    /// Without this file, the status must be 1 if there is an `err`, and otherwise 0.
    status: Sidecar,
    expected_status: i32,
    /// Whether the newlines at the very end of `out` count.
    is_exact: bool,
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

impl Expectation {
    pub fn of(program: &Path, is_exact: bool) -> Result<Expectation, Failure> {
        let read = |extension| Sidecar::read(program, extension);
        let (out, err, status) = (read("out")?, read("err")?, read("status")?);
        let expected_status = match status.text() {
            None => err.exists().into(),
            Some(text) => String::from_utf8_lossy(&text)
                .trim()
                .parse::<u8>()
                .map(i32::from)
                .map_err(|_| Failure::new(format!("`{}` must hold one number from 0 to 255", status.name())))?,
        };
        Ok(Expectation { out, err, status, expected_status, is_exact })
    }

    /// All that is wrong with a program that ended by itself, with `status`.
    pub fn problems(&self, status: i32, ran: &Ran) -> Vec<Problem> {
        if ![&self.out, &self.err, &self.status].into_iter().any(Sidecar::exists) {
            let summary = format!("no expectation: there is no `{}` or `{}`", self.out.name(), self.err.name());
            let details = excerpt("stdout", &ran.stdout) + &excerpt("stderr", &ran.stderr);
            return vec![Problem::new(summary, details + "if this is right, `--bless` records it\n")];
        }
        let ending = if status == self.expected_status {
            self.wrong_stderr(&ran.stderr)
        } else {
            let summary = format!("exit status {status}, but {} was expected", self.expected_status);
            Some(Problem::new(summary, excerpt("stderr", &ran.stderr)))
        };
        ending.into_iter().chain(self.wrong_stdout(&ran.stdout)).collect()
    }

    fn wrong_stdout(&self, stdout: &[u8]) -> Option<Problem> {
        let holds = |expected: &[u8]| {
            if self.is_exact {
                expected == stdout
            } else {
                without_last_newlines(expected) == without_last_newlines(stdout)
            }
        };
        // The bytes as they are come first, for a program that really prints CRLF or a byte-order mark.
        if holds(self.out.content.as_deref()?) {
            return None;
        }
        let expected = self.out.text()?;
        (!holds(&expected))
            .then(|| Problem::new(format!("stdout differs from `{}`", self.out.name()), diff(&expected, stdout)))
    }

    fn wrong_stderr(&self, stderr: &[u8]) -> Option<Problem> {
        let expected = self.err.text()?;
        let lines = expected.split_inclusive(|&byte| byte == b'\n');
        let is_missing = |line: &&[u8]| memmem::find(stderr, line.trim_ascii_end()).is_none();
        let missing = lines.filter(is_missing).collect::<Vec<_>>().concat();
        (!missing.is_empty()).then(|| {
            let summary = format!("stderr lacks a line of `{}`", self.err.name());
            Problem::new(summary, excerpt("missing", &missing) + &excerpt("stderr", stderr))
        })
    }

    /// Makes a run that ended with `status` the expected one. A file that already holds is left alone.
    pub fn bless(&self, status: i32, ran: &Ran) -> Result<(), Failure> {
        let wants_out = match self.out.content {
            Some(_) => self.wrong_stdout(&ran.stdout).is_some(),
            None => status != 1 || !ran.stdout.is_empty(),
        };
        if wants_out {
            self.out.save(&ran.stdout)?;
        }
        let has_err = self.bless_stderr(status, &ran.stderr)?;
        if self.status.exists() && status == self.expected_status {
            Ok(())
        } else if status == i32::from(has_err) {
            self.status.remove()
        } else {
            self.status.save(format!("{status}\n").as_bytes())
        }
    }

    /// Tells whether there is an `x.err` afterwards.
    fn bless_stderr(&self, status: i32, stderr: &[u8]) -> Result<bool, Failure> {
        let is_as_expected = status == self.expected_status;
        let says_something = self.err.text().is_some_and(|text| !text.trim_ascii().is_empty());
        if self.wrong_stderr(stderr).is_none() && (is_as_expected || says_something) {
            return Ok(self.err.exists());
        }
        if status != 1 {
            return self.err.remove().map(|()| false);
        }
        // Of an error only the headline: the rest holds paths, which depend on where the tests are run from.
        let headlines = stderr.split_inclusive(|&byte| byte == b'\n').filter(|line| line.starts_with(b"error:"));
        let headlines = headlines.collect::<Vec<_>>().concat();
        self.err.save(if headlines.is_empty() { stderr } else { &headlines }).map(|()| true)
    }
}

fn without_last_newlines(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|&byte| byte != b'\n').map_or(0, |last| last + 1)]
}
