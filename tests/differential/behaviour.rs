//! What a run did, and whether two runs agree.

use std::fmt;
use std::process::ExitStatus;

#[derive(Clone, PartialEq)]
pub struct Behaviour {
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Returned(u8),
    Crashed(ExitStatus),
    /// It was stopped for taking too long or printing too much.
    Endless,
}

impl Behaviour {
    /// The fixed words of the error, without the values that follow them.
    pub fn phrase(&self) -> Option<&str> {
        self.stderr.split_once("error: ")?.1.split([':', ',', '\n']).next()
    }

    /// The routes need not agree on when a limit is reached.
    pub fn reached_a_limit(&self) -> bool {
        self.ending == Ending::Endless || matches!(self.phrase(), Some("out of memory" | "stack overflow"))
    }

    /// An error must be the same to the letter, with its values, its place, its calls and its advice.
    pub fn difference_from(&self, expected: &Behaviour) -> Option<String> {
        let panic = self.stderr.split_once("panicked at ").and_then(|(_, rest)| rest.lines().next());
        match (self.ending, panic) {
            (_, Some(place)) => Some(format!("a panic at {}", place.trim_end_matches(':'))),
            (Ending::Crashed(status), _) => Some(format!("a crash with {status}")),
            (Ending::Endless, _) => Some("no end".into()),
            _ if self.stdout != expected.stdout || self.ending != expected.ending => Some("another result".into()),
            _ => (self.stderr != expected.stderr).then(|| "another message".into()),
        }
    }
}

impl fmt::Display for Behaviour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = &self.stdout[self.stdout.len().saturating_sub(300)..];
        let status = match self.ending {
            Ending::Returned(status) => format!("status {status}"),
            Ending::Crashed(status) => format!("crashed with {status}"),
            Ending::Endless => "did not end".into(),
        };
        write!(out, "{status}; stdout ends with \"{}\"", end.escape_ascii())?;
        self.stderr.trim_start().lines().take(12).try_for_each(|line| write!(out, "\n    {line}"))
    }
}
