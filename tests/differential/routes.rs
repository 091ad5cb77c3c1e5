//! Runs one program by the interpreter and by each way of compiling it, and compares what they do.

use std::process::ExitStatus;
use std::time::Duration;
use std::{fmt, fs};

use tempfile::TempDir;

use crate::worker::Worker;

/// The standard input of every program.
pub const INPUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/differential/input.txt");
const FILE_NAME: &str = "program.snek";
/// A command need not free what it has used, since its process would end.
const RUNS_PER_WORKER: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Interpreted,
    Plain,
    Optimised,
    Stressed,
}

impl Route {
    pub const COMPILED: [Route; 3] = [Route::Plain, Route::Optimised, Route::Stressed];
}

impl fmt::Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Route::Interpreted => "sunbeam interp",
            Route::Plain => "sunbeam run -O0",
            Route::Optimised => "sunbeam run",
            Route::Stressed => "SUNBEAM_GC_STRESS=1 sunbeam run",
        })
    }
}

/// What a run did.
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
        self.stderr.strip_prefix("error: ")?.split([':', ',', '\n']).next()
    }

    /// The phrase with its values.
    fn message(&self) -> &str {
        self.stderr.split("--> ").next().unwrap_or_default().trim_end()
    }

    fn place(&self) -> Option<&str> {
        self.stderr.lines().find_map(|line| line.trim_start().strip_prefix("--> "))
    }

    /// The routes need not agree on when a limit is reached.
    pub fn reached_a_limit(&self) -> bool {
        self.ending == Ending::Endless || matches!(self.phrase(), Some("out of memory" | "stack overflow"))
    }

    pub fn agrees_with(&self, other: &Behaviour) -> bool {
        (self.ending, &self.stdout, self.message(), self.place())
            == (other.ending, &other.stdout, other.message(), other.place())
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
        self.stderr.trim_start().lines().take(2).try_for_each(|line| write!(out, "; {}", line.trim()))
    }
}

/// Runs programs in a folder of its own.
pub struct Runner {
    folder: TempDir,
    worker: Worker,
    runs: usize,
}

impl Runner {
    pub fn new() -> Runner {
        let folder = TempDir::new().unwrap();
        Runner { worker: Worker::start(folder.path()), folder, runs: 0 }
    }

    pub fn load(&self, program: &str) {
        let path = self.folder.path().join(FILE_NAME);
        // Some file systems write a file to the disk at once if it is cut short and filled again.
        _ = fs::remove_file(&path);
        fs::write(path, program).unwrap();
    }

    /// Runs the loaded program, for no longer than `patience`.
    pub fn run(&mut self, route: Route, patience: Duration) -> Behaviour {
        let behaviour = self.worker.run(&format!("{route} {FILE_NAME}"), patience);
        self.runs += 1;
        if !matches!(behaviour.ending, Ending::Returned(_)) || self.runs.is_multiple_of(RUNS_PER_WORKER) {
            self.worker = Worker::start(self.folder.path());
        }
        behaviour
    }
}
