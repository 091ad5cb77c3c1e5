//! One test, from its files to its verdict.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use super::diff::excerpt;
use super::expectation::{Expectation, Problem};
use super::process::{Ending, MOST_OUTPUT};
use super::route::Runner;
use crate::cli::Failure;
use crate::cli::failure::shown;

pub struct Trial {
    pub name: String,
    pub verdict: Verdict,
    pub time: Duration,
}

pub enum Verdict {
    Passed,
    /// Its expectation was written anew.
    Blessed {
        as_error: bool,
    },
    /// There is at least one.
    Failed(Vec<Problem>),
}

impl Trial {
    pub fn of(program: &Path, runner: &Runner, bless: bool) -> Trial {
        let started = Instant::now();
        let verdict = judge(program, runner, bless)
            .unwrap_or_else(|failure| Verdict::Failed(vec![Problem::new(failure.title(), String::new())]));
        Trial { name: shown(program), verdict, time: started.elapsed() }
    }

    pub fn failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed(_))
    }
}

fn judge(program: &Path, runner: &Runner, bless: bool) -> Result<Verdict, Failure> {
    // The compiler's own complaint about a missing file would pass for an expected error.
    File::open(program).map_err(|error| Failure::io("read", program, &error))?;
    let expectation = Expectation::of(program)?;
    // Alone, `-` would mean standard input.
    let path = if program == "-" { Path::new("./-") } else { program };
    let ran = runner.run(path, stdin_of(program)?).map_err(|error| Failure::io("run", program, &error))?;

    let Some(status) = ran.status() else {
        let summary = match ran.ending {
            Ending::OutOfTime(limit) => {
                format!("timed out after {} s; `--timeout` sets the limit", limit.as_secs_f64())
            }
            Ending::TooMuchOutput => format!("stopped after {} MiB of output", MOST_OUTPUT >> 20),
            Ending::Exited(status) => format!("ended by {status}"),
        };
        let details = excerpt("stdout", &ran.stdout) + &excerpt("stderr", &ran.stderr);
        return Ok(Verdict::Failed(vec![Problem::new(summary, details)]));
    };
    let problems = expectation.problems(status, &ran);
    Ok(match status {
        _ if problems.is_empty() => Verdict::Passed,
        0 | 1 if bless => {
            expectation.bless(&ran)?;
            Verdict::Blessed { as_error: status == 1 }
        }
        _ if bless => {
            let summary = format!("exit status {status} cannot be blessed: a test ends with 0 or 1");
            Verdict::Failed(vec![Problem::new(summary, excerpt("stderr", &ran.stderr))])
        }
        _ => Verdict::Failed(problems),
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
