//! One test, from its files to its verdict.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use super::diff::ending;
use super::expectation::{Expectation, Problem};
use super::process::{Ending, MOST_OUTPUT};
use super::route::Runner;
use super::{sidecar, whereabouts};
use crate::cli::failure::shown;
use crate::cli::imported::with_imports;
use crate::cli::{Failure, output};

// How a run is judged. As a doc comment, this would replace the command's own summary.
#[derive(clap::Args, Clone, Copy)]
pub struct Judging {
    /// Record what each failing program does as its expectation
    #[arg(long)]
    bless: bool,
    /// Compare the newlines at the very end of the output too
    #[arg(long)]
    exact: bool,
}

pub struct Trial {
    pub name: String,
    pub verdict: Verdict,
    pub time: Duration,
}

pub enum Verdict {
    Passed,
    /// Its expectation was written anew.
    Blessed {
        status: i32,
    },
    /// There is at least one.
    Failed(Vec<Problem>),
}

impl Trial {
    pub fn of(program: &Path, runner: &Runner, judging: Judging) -> Trial {
        let started = Instant::now();
        let verdict = judge(program, runner, judging)
            .unwrap_or_else(|failure| Verdict::Failed(vec![Problem::new(failure.title(), String::new())]));
        Trial { name: shown(program), verdict, time: started.elapsed() }
    }

    pub fn was_blessed(&self) -> bool {
        matches!(self.verdict, Verdict::Blessed { .. })
    }

    pub fn failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed(_))
    }
}

fn judge(program: &Path, runner: &Runner, Judging { bless, exact }: Judging) -> Result<Verdict, Failure> {
    // The compiler's own complaint about a missing file would pass for an expected error.
    File::open(program).map_err(|error| Failure::io("read", program, &error))?;
    let expectation = Expectation::of(program, exact)?;
    // Alone, `-` would mean standard input.
    let path = if program == "-" { Path::new("./-") } else { program };
    let mut ran = runner
        .run(path, &sidecar::arguments_of(program)?, stdin_of(program)?)
        .map_err(|error| Failure::io("run", program, &error))?;

    let Some(status) = ran.status() else {
        let summary = match ran.ending {
            Ending::OutOfTime(limit) => {
                format!("timed out after {} s; `--timeout` sets the limit", limit.as_secs_f64())
            }
            Ending::TooMuchOutput => format!("stopped after {} MiB of output", MOST_OUTPUT >> 20),
            Ending::Exited(status) => format!("ended by {status}"),
        };
        let is_late = matches!(ran.ending, Ending::OutOfTime(_));
        let place = is_late.then(|| whereabouts::take(&mut ran.stderr, path, runner.level)).flatten();
        let place = place.map(|place| format!("it had reached:\n{place}")).unwrap_or_default();
        let details = ending("stdout", &ran.stdout) + &ending("stderr", &ran.stderr) + &place;
        return Ok(Verdict::Failed(vec![Problem::new(summary, details)]));
    };
    let problems = expectation.problems(status, &ran);
    Ok(if problems.is_empty() {
        Verdict::Passed
    } else if bless {
        let sources = with_imports([program.to_owned()]);
        for extension in sidecar::EXPECTED {
            output::refuse_if_among(&program.with_extension(extension), sources.iter().cloned())?;
        }
        expectation.bless(status, &ran)?;
        Verdict::Blessed { status }
    } else {
        Verdict::Failed(problems)
    })
}

fn stdin_of(program: &Path) -> Result<Stdio, Failure> {
    let path = program.with_extension("in");
    match File::open(&path) {
        Ok(file) => Ok(file.into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Stdio::null()),
        Err(error) => Err(Failure::io("read", &path, &error)),
    }
}
