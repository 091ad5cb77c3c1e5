//! The ways to run a program, each by the very commands that a user would type.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::process::{Process, Ran};
use crate::cli::failure::reason;
use crate::cli::input::is_standard_stream;
use crate::cli::{Failure, streams};
use crate::opt::Level;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Route {
    /// Machine code in memory
    Run,
    /// A stand-alone executable
    Build,
    /// An executable made by nasm and the system's linker
    Nasm,
    /// The reference interpreter
    Interp,
}

pub struct Runner {
    sunbeam: PathBuf,
    route: Route,
    pub level: Level,
    time_limit: Duration,
}

impl Runner {
    pub fn new(route: Route, level: Level, time_limit: Duration) -> Result<Runner, Failure> {
        let cannot = |error| {
            let place = if matches!(route, Route::Build | Route::Nasm) { " from the temporary folder" } else { "" };
            Failure::new(format!("cannot start a program{place}: {}", reason(&error)))
        };
        let sunbeam = std::env::current_exe().map_err(|error| Failure::io("find", "sunbeam".as_ref(), &error))?;
        let runner = Runner { sunbeam, route, level, time_limit: Duration::MAX };

        // A missing nasm or a bad SUNBEAM_HEAP gives status 1 for every program. That must not pass for an expected
        // error, or be blessed as one.
        let probe = runner.run_trivial_program().map_err(cannot)?;
        if probe.status() != Some(0) {
            streams::tell(&probe.stderr);
            return Err(Failure::new("no program can run by this route, so no test was tried"));
        }
        Ok(Runner { time_limit, ..runner })
    }

    fn run_trivial_program(&self) -> io::Result<Ran> {
        let (program, mut text) = io::pipe()?;
        text.write_all(b"0")?;
        drop(text);
        self.run("-".as_ref(), &[], program.into())
    }

    /// Runs a program in its own folder. One that does not compile gives what the compiler said, as it does by `run`.
    pub fn run(&self, program: &Path, arguments: &[OsString], stdin: Stdio) -> io::Result<Ran> {
        let started = Instant::now();
        let folder = program.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let process = match self.route {
            Route::Run | Route::Interp => {
                Process::start(self.sunbeam("--folder=", folder, program).args(arguments).stdin(stdin))?
            }
            Route::Build | Route::Nasm => {
                // The folder goes as soon as the executable has started, so Ctrl-C in a long test leaves nothing.
                let scratch = tempfile::Builder::new().prefix("sunbeam-").tempdir()?;
                let executable = scratch.path().join("program");
                let mut build = self.sunbeam("--output=", &executable, program);
                let stdin = if is_standard_stream(program) {
                    build.stdin(stdin);
                    Stdio::null()
                } else {
                    stdin
                };
                let built = Process::start(build.env("TMPDIR", scratch.path()))?.finish(started, self.time_limit)?;
                if built.status() != Some(0) {
                    return Ok(built);
                }
                Process::start(Command::new(executable).current_dir(folder).args(arguments).stdin(stdin))?
            }
        };
        process.finish(started, self.time_limit)
    }

    fn sunbeam(&self, option: &str, value: &Path, program: &Path) -> Command {
        let mut command = Command::new(&self.sunbeam);
        command.args::<&[&str], _>(match self.route {
            Route::Run => &["run"],
            Route::Build => &["build"],
            Route::Nasm => &["build", "--nasm"],
            Route::Interp => &["interp"],
        });
        if self.level == Level::Plain && self.route != Route::Interp {
            command.arg("-O0");
        }
        command
            .arg(OsString::from_iter([option.as_ref(), value.as_os_str()]))
            .arg("--")
            .arg(program)
            .stdin(Stdio::null());
        command
    }
}
