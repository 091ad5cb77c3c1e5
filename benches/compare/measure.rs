//! The time and memory of whole processes.

use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::Outcome;

const MOST_SECONDS: u32 = 60;

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    /// Exact only for a command that is [`isolated`].
    pub peak_bytes: f64,
}

/// A command, and all that it must print.
pub struct Trial<'a> {
    pub command: Command,
    pub output: &'a str,
}

/// The least that each trial uses. They take turns, so that a busy spell of the machine hits them all alike.
pub fn best_of(runs: usize, trials: &mut [Trial<'_>]) -> Outcome<Vec<Usage>> {
    let mut best = vec![Usage { seconds: f64::INFINITY, peak_bytes: f64::INFINITY }; trials.len()];
    for _ in 0..runs {
        for (Trial { command, output: expected }, best) in trials.iter_mut().zip(&mut best) {
            let (usage, output) = run(command)?;
            if output != *expected {
                return Err(format!("{command:?} printed {output:?}, and not {expected:?}").into());
            }
            best.seconds = best.seconds.min(usage.seconds);
            best.peak_bytes = best.peak_bytes.min(usage.peak_bytes);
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
pub fn run(command: &mut Command) -> Outcome<(Usage, String)> {
    // Cargo sets a library path, which would make each dynamically linked program search its folders first.
    command.env_remove("LD_LIBRARY_PATH").stdin(Stdio::null()).stdout(Stdio::piped());
    let mut output = String::new();
    let started = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
    let (status, peak_bytes) = wait(child)?;
    let usage = Usage { seconds: started.elapsed().as_secs_f64(), peak_bytes };
    match status.signal() {
        _ if status.success() => Ok((usage, output)),
        Some(libc::SIGALRM) => Err(format!("{command:?} did not end in {MOST_SECONDS} s").into()),
        _ => Err(format!("{command:?} failed with {status}").into()),
    }
}

/// Like [`Child::wait`], with the most bytes that were resident.
fn wait(child: Child) -> io::Result<(ExitStatus, f64)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and `wait4` writes only that and the status.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    if waited < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as f64 * 1024.0))
}
