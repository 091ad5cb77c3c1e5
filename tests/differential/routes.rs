//! Runs one program by the interpreter and by each way of compiling it, and compares what they do.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use tempfile::TempDir;

/// The standard input of every program.
pub const INPUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/differential/input.txt");
const FILE_NAME: &str = "program.snek";
const MOST_OUTPUT: u64 = 1 << 20;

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
    /// Nothing if it was killed for taking too long or printing too much.
    pub status: Option<ExitStatus>,
}

impl Behaviour {
    /// The fixed words of the error, without the values that follow them.
    pub fn phrase(&self) -> Option<&str> {
        self.stderr.strip_prefix("error: ")?.split([':', ',', '\n']).next()
    }

    /// The phrase with its values.
    fn message(&self) -> Option<&str> {
        self.stderr.split("--> ").next().map(str::trim_end)
    }

    fn place(&self) -> Option<&str> {
        self.stderr.lines().find_map(|line| line.trim_start().strip_prefix("--> "))
    }

    /// The routes need not agree on when a limit is reached.
    pub fn reached_a_limit(&self) -> bool {
        self.status.is_none() || matches!(self.phrase(), Some("out of memory" | "stack overflow"))
    }

    pub fn agrees_with(&self, other: &Behaviour) -> bool {
        (self.status, &self.stdout, self.message(), self.place())
            == (other.status, &other.stdout, other.message(), other.place())
    }
}

impl fmt::Display for Behaviour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = &self.stdout[self.stdout.len().saturating_sub(300)..];
        let status = self.status.map_or("did not end".into(), |status| status.to_string());
        write!(out, "{status}; stdout ends with \"{}\"", end.escape_ascii())?;
        self.stderr.trim_start().lines().take(2).try_for_each(|line| write!(out, "; {}", line.trim()))
    }
}

/// Runs programs in a folder of its own.
pub struct Runner {
    binary: PathBuf,
    folder: TempDir,
}

impl Runner {
    pub fn new(binary: PathBuf) -> Runner {
        Runner { binary, folder: TempDir::new().unwrap() }
    }

    pub fn load(&self, program: &str) {
        let path = self.folder.path().join(FILE_NAME);
        // Some file systems write a file to the disk at once if it is cut short and filled again.
        let _ = fs::remove_file(&path);
        fs::write(path, program).unwrap();
    }

    /// Runs the loaded program, and kills it if it is silent for longer than `patience`.
    pub fn run(&self, route: Route, patience: Duration) -> Behaviour {
        // Unlike a pipe, a socket can be read with a time limit.
        let (reader, writer) = UnixStream::pair().unwrap();
        reader.set_read_timeout(Some(patience)).unwrap();
        let arguments: &[&str] = match route {
            Route::Interpreted => &["interp"],
            Route::Plain => &["run", "-O0"],
            Route::Optimised | Route::Stressed => &["run"],
        };
        let mut child = Command::new(&self.binary)
            .args(arguments)
            .arg(self.folder.path().join(FILE_NAME))
            .env_clear()
            .envs([("SUNBEAM_HEAP", "64M"), ("SUNBEAM_STACK", "8M")])
            .env("SUNBEAM_GC_STRESS", if route == Route::Stressed { "1" } else { "0" })
            .stdin(File::open(INPUT).unwrap())
            .stdout(OwnedFd::from(writer))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        let mut stdout = Vec::new();
        let ended = reader.take(MOST_OUTPUT).read_to_end(&mut stdout).is_ok_and(|count| (count as u64) < MOST_OUTPUT);
        if !ended {
            child.kill().unwrap();
        }
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Behaviour { stdout, stderr, status: ended.then_some(output.status) }
    }
}
