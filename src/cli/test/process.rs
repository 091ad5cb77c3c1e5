//! A child process, held to limits of time and output.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// The most that a program may write to either stream. One that prints for ever would fill the memory in seconds.
pub const MOST_OUTPUT: usize = 256 << 20;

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
        // An endless program must not outlive a harness that is killed.
        // SAFETY: the closure makes one system call, which is allowed between `fork` and `exec`.
        unsafe { command.pre_exec(|| Ok(_ = libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL))) };
        command.env("NO_COLOR", "1").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map(Process)
    }

    /// Collects the output until the process ends, or until `limit` has passed since `started`.
    pub fn finish(mut self, started: Instant, limit: Duration) -> io::Result<Ran> {
        let pipes = [self.0.stdout.take().map(OwnedFd::from), self.0.stderr.take().map(OwnedFd::from)];
        let mut pipes = pipes.map(|pipe| pipe.map(File::from));
        let mut outputs = [Vec::new(), Vec::new()];
        let mut buffer = vec![0; 64 << 10];
        let ending = loop {
            // A program cannot close its streams, except by ending.
            if pipes.iter().all(Option::is_none) {
                break Ending::Exited(self.0.wait()?);
            }
            if outputs.iter().any(|output| output.len() > MOST_OUTPUT) {
                break Ending::TooMuchOutput;
            }
            let Some(time_left) = limit.checked_sub(started.elapsed()) else { break Ending::OutOfTime(limit) };
            for (index, is_ready) in wait_for_either(&pipes, time_left).into_iter().enumerate() {
                if is_ready && let Some(pipe) = &mut pipes[index] {
                    match pipe.read(&mut buffer)? {
                        0 => pipes[index] = None,
                        count => outputs[index].extend_from_slice(&buffer[..count]),
                    }
                }
            }
        };
        let [stdout, stderr] = outputs;
        Ok(Ran { ending, stdout, stderr })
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
