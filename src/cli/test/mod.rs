//! `sunbeam test`
//!
//! ```text
//! paths ─ discover ─ programs ─ trial ─ verdicts ─ console, junit
//!                                 └ sidecar, route, process, expectation, diff, whereabouts
//! ```
//!
//! Each program runs in a process of its own, so none can harm the harness or another test.

mod console;
mod diff;
pub(super) mod discover;
mod expectation;
mod junit;
mod process;
mod route;
mod sidecar;
mod trial;
mod whereabouts;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::compile::Optimisation;
use super::imported::{only_imported, with_imports};
use super::{Failure, output};
use console::Console;
use route::{Route, Runner};
use trial::{Judging, Trial};

#[derive(clap::Args)]
pub struct Test {
    /// Programs, and folders to search for `.snek` files [default: `tests` if there is one, or else `.`]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the programs whose path contains this text
    #[arg(short, long, value_name = "TEXT")]
    filter: Option<String>,
    /// List the tests that pass too
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    judging: Judging,
    /// How to run the programs
    #[arg(long, value_enum, default_value_t = Route::Run)]
    route: Route,
    #[command(flatten)]
    optimisation: Optimisation,
    /// The time limit for each program, compiling included
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// How many programs run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl Test {
    pub fn execute(mut self) -> Result<ExitCode, Failure> {
        if self.paths.is_empty() {
            self.paths.push(if Path::new("tests").is_dir() { "tests" } else { "." }.into());
        }
        let mut programs = discover::programs(&self.paths)?;
        if let Some(report) = &self.junit {
            let sidecars = programs.iter().flat_map(|program| sidecar::ALL.map(|end| program.with_extension(end)));
            output::refuse_if_among(report, sidecars.chain(with_imports(programs.clone())))?;
        }
        let libraries = only_imported(&programs, sidecar::has_any);
        programs.retain(|program| !libraries.contains(program));
        let found = programs.len();
        if let Some(filter) = &self.filter {
            programs.retain(|program| program.to_string_lossy().contains(filter));
        }
        let runner = Runner::new(self.route, self.optimisation.level(), self.timeout)?;

        let mut console = Console::new(programs.len(), self.verbose);
        let trials = self.try_all(&programs, &runner, &mut console)?;
        let failed = trials.iter().filter(|trial| trial.failed()).count();

        let mut status = if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE };
        if programs.is_empty() {
            let hint = match found {
                0 => "a test is a file `x.snek`, with an `x.out` or an `x.err` beside it".to_owned(),
                _ => format!("the filter matches none of the {found} found"),
            };
            status = Failure::with_hint("no tests found", hint).report();
        }
        if let Some(path) = &self.junit
            && let Err(failure) = output::save(path, junit::report(&trials).as_bytes(), output::Kind::Text)
        {
            status = failure.report();
        }
        console.summary()?;
        Ok(status)
    }

    /// Tries the programs side by side, but shows and gives their trials in order, so that two runs read the same.
    fn try_all(&self, programs: &[PathBuf], runner: &Runner, console: &mut Console) -> Result<Vec<Trial>, Failure> {
        let jobs = self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let next = &AtomicUsize::new(0);
        thread::scope(|scope| {
            let (sender, finished) = mpsc::channel();
            for job in 0..jobs.min(programs.len()).min(process::most_at_once()) {
                let sender = sender.clone();
                let started = thread::Builder::new().spawn_scoped(scope, move || {
                    loop {
                        let index = next.fetch_add(1, Ordering::Relaxed);
                        let Some(program) = programs.get(index) else { break };
                        if sender.send((index, Trial::of(program, runner, self.judging))).is_err() {
                            break;
                        }
                    }
                });
                // Fewer threads than were asked for only take longer.
                if let (0, Err(error)) = (job, started) {
                    return Err(Failure::new(format!("cannot start a thread: {error}")));
                }
            }
            drop(sender);

            let mut waiting: Vec<Option<Trial>> = programs.iter().map(|_| None).collect();
            let mut trials = Vec::new();
            for (index, trial) in finished {
                console.count(&trial);
                waiting[index] = Some(trial);
                while let Some(trial) = waiting.get_mut(trials.len()).and_then(Option::take) {
                    console.show(&trial)?;
                    trials.push(trial);
                }
                console.progress(programs.get(trials.len()));
            }
            Ok(trials)
        })
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a number of seconds above 0, such as 30 or 0.5")
}
