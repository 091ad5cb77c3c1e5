//! A child process, held to limits of time and output.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::runtime::os::limits::limit_on;

/// The most that a program may write to either stream. One that prints for ever would fill the memory in seconds.
pub const MOST_OUTPUT: usize = 256 << 20;
/// How long a program that is out of time gets to deliver its output and say where it was.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// How many can be started and watched side by side within `ulimit -n`, `-d` and `-v`.
pub fn most_at_once() -> usize {
    // Each has a thread, for which the C library reserves a great deal of address space.
    let needs = [(libc::RLIMIT_NOFILE, 10), (libc::RLIMIT_DATA, 16 << 20), (libc::RLIMIT_AS, 256 << 20)];
    let room = needs.map(|(resource, each)| limit_on(resource) / each);
    room.into_iter().fold(usize::MAX, usize::min).max(1)
}

/// It is killed when it is dropped.
pub struct Process(Child);

pub struct Ran {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Exited(ExitStatus),
    OutOfTime(Duration),
    TooMuchOutput,
}

impl Ran {
    /// `None` if the program did not end by itself.
    pub fn status(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Process> {
        // SAFETY: the closure makes only system calls, which are allowed between `fork` and `exec`. All zeros is the
        // empty set of signals.
        unsafe {
            command.pre_exec(|| {
                // An endless program must not outlive a harness that is killed.
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), std::ptr::null_mut());
                libc::signal(libc::SIGALRM, libc::SIG_DFL);
                Ok(())
            })
        };
        command.env("NO_COLOR", "1").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map(Process)
    }

    /// Collects the output until the process ends, or until `limit` has passed since `started`.
    pub fn finish(mut self, started: Instant, limit: Duration) -> io::Result<Ran> {
        let pipes = [self.0.stdout.take().map(OwnedFd::from), self.0.stderr.take().map(OwnedFd::from)];
        let mut streams = Streams { pipes: pipes.map(|pipe| pipe.map(File::from)), outputs: Default::default() };
        let ending = match streams.collect(started, limit)? {
            None => Ending::Exited(self.0.wait()?),
            Some(ending) => ending,
        };
        if let Ending::OutOfTime(_) = ending {
            // SAFETY: the child has not been waited for, so the number is still its own.
            unsafe { libc::kill(self.0.id() as libc::pid_t, libc::SIGALRM) };
            streams.collect(Instant::now(), LAST_WORDS)?;
        }
        let [stdout, stderr] = streams.outputs;
        Ok(Ran { ending, stdout, stderr })
    }
}

/// Standard output and standard error.
struct Streams {
    pipes: [Option<File>; 2],
    outputs: [Vec<u8>; 2],
}

impl Streams {
    /// Reads both to their ends, which a program can bring about only by ending, or else gives the limit that it met.
    fn collect(&mut self, started: Instant, limit: Duration) -> io::Result<Option<Ending>> {
        let mut buffer = vec![0; 64 << 10];
        while self.pipes.iter().any(Option::is_some) {
            if self.outputs.iter().any(|output| output.len() > MOST_OUTPUT) {
                return Ok(Some(Ending::TooMuchOutput));
            }
            let Some(left) = limit.checked_sub(started.elapsed()) else { return Ok(Some(Ending::OutOfTime(limit))) };
            for (index, is_ready) in wait_for_either(&self.pipes, left).into_iter().enumerate() {
                if is_ready && let Some(pipe) = &mut self.pipes[index] {
                    match pipe.read(&mut buffer)? {
                        0 => self.pipes[index] = None,
                        count => self.outputs[index].extend_from_slice(&buffer[..count]),
                    }
                }
            }
        }
        Ok(None)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Neither does anything to a process that has been waited for.
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Which pipes can be read without blocking. Neither, if the time ran out or a signal came.
fn wait_for_either(pipes: &[Option<File>; 2], time: Duration) -> [bool; 2] {
    let mut requests = pipes.each_ref().map(|pipe| libc::pollfd {
        // `poll` passes over a negative descriptor.
        fd: pipe.as_ref().map_or(-1, File::as_raw_fd),
        events: libc::POLLIN,
        revents: 0,
    });
    let milliseconds = (time.as_millis() + 1).try_into().unwrap_or(libc::c_int::MAX);
    // SAFETY: the pointer and the count are those of `requests`.
    unsafe { libc::poll(requests.as_mut_ptr(), requests.len() as libc::nfds_t, milliseconds) };
    requests.map(|request| request.revents != 0)
}
