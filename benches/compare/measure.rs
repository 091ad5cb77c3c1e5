//! The time and memory of whole processes.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;
use std::{fmt, mem};

use crate::Outcome;

const MOST_SECONDS: u32 = 60;

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    /// Exact only for a command that is [`isolated`].
    pub megabytes: f64,
}

/// Stands for an output. Holding the output itself would add to the peak memory of every child.
#[derive(Clone, Copy, PartialEq)]
pub struct Digest(u64);

impl Digest {
    pub fn of(bytes: impl Read) -> io::Result<Digest> {
        let (mut bytes, mut hasher) = (BufReader::new(bytes), DefaultHasher::new());
        while let block @ [_, ..] = bytes.fill_buf()? {
            hasher.write(block);
            let length = block.len();
            bytes.consume(length);
        }
        Ok(Digest(hasher.finish()))
    }
}

/// A command, what it reads, and all that it must print.
pub struct Trial {
    pub command: Command,
    pub input: Option<PathBuf>,
    pub output: Digest,
}

/// A trial runs again until it reaches either limit.
#[derive(Clone, Copy)]
pub struct Effort {
    runs: u32,
    seconds: f64,
}

impl Effort {
    pub const USUAL: Effort = Effort { runs: 5, seconds: 0.6 };

    pub fn exactly(runs: u16) -> Effort {
        Effort { runs: runs.into(), seconds: f64::INFINITY }
    }

    /// The shorter a command, the more runs it takes to see its best time.
    pub fn times(self, factor: u32) -> Effort {
        Effort { runs: self.runs * factor, ..self }
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} run{}", self.runs, if self.runs == 1 { "" } else { "s" })?;
        if self.seconds.is_finite() {
            write!(out, ", or of as many as start within {} s", self.seconds)
        } else {
            Ok(())
        }
    }
}

/// The least that each trial uses. They take turns, so that a busy spell of the machine hits them all alike.
pub fn best_of(effort: Effort, trials: &mut [Trial]) -> Outcome<Vec<Usage>> {
    let mut best = vec![Usage { seconds: f64::INFINITY, megabytes: f64::INFINITY }; trials.len()];
    let mut spent = vec![0.0; trials.len()];
    for _ in 0..effort.runs {
        for ((trial, best), spent) in trials.iter_mut().zip(&mut best).zip(&mut spent) {
            if *spent >= effort.seconds {
                continue;
            }
            let (usage, output) = run(&mut trial.command, trial.input.as_deref())?;
            if output != trial.output {
                return Err(format!("{:?} printed the wrong output", trial.command).into());
            }
            *spent += usage.seconds;
            *best = Usage { seconds: best.seconds.min(usage.seconds), megabytes: best.megabytes.min(usage.megabytes) };
        }
    }
    Ok(best)
}

/// Gives the command a time limit, and a peak of memory that is its own.
///
/// The hook makes `spawn` fork. Otherwise the child shares our memory until it starts, and our peak counts as its.
pub fn isolated(mut command: Command) -> Command {
    let set_alarm = || {
        // SAFETY: `alarm` touches no memory.
        unsafe { libc::alarm(MOST_SECONDS) };
        Ok(())
    };
    // SAFETY: `alarm` may be called between `fork` and `exec`.
    unsafe { command.pre_exec(set_alarm) };
    command
}

/// Runs a command that must succeed, and gives what it used and what it printed.
pub fn run(command: &mut Command, input: Option<&Path>) -> Outcome<(Usage, Digest)> {
    let mut output = tempfile::tempfile()?;
    let usage = run_into(command, input, &output)?;
    output.rewind()?;
    Ok((usage, Digest::of(output)?))
}

pub fn run_into(command: &mut Command, input: Option<&Path>, output: &File) -> Outcome<Usage> {
    let input = input.map(File::open).transpose()?.map_or_else(Stdio::null, Stdio::from);
    // Cargo sets a library path, which would make each dynamically linked program search its folders first.
    command.env_remove("LD_LIBRARY_PATH").stdin(input).stdout(output.try_clone()?);
    let started = Instant::now();
    let child = command.spawn().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let (status, megabytes) = wait(child)?;
    let usage = Usage { seconds: started.elapsed().as_secs_f64(), megabytes };
    match status.signal() {
        _ if status.success() => Ok(usage),
        Some(libc::SIGALRM) => Err(format!("{command:?} did not end in {MOST_SECONDS} s").into()),
        _ => Err(format!("{command:?} failed with {status}").into()),
    }
}

/// Like [`Child::wait`], with the most megabytes that were resident.
fn wait(child: Child) -> io::Result<(ExitStatus, f64)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and `wait4` writes only that and the status.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    if waited < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as f64 * 1024.0 / 1e6))
}
