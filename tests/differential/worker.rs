//! A process that carries out one `sunbeam` command after another.
//!
//! Starting `sunbeam` costs more than compiling and running a generated program, so a worker calls the same code many
//! times over. It is a process and not a thread since wrong machine code may crash, or never end.

use std::env;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitCode};
use std::time::Duration;

use crate::behaviour::{Behaviour, Ending};
use crate::generator::{INPUT_FILE, SCRATCH_FILE};

/// In the environment, this makes the test's own executable a worker.
const MARK: &str = "DIFFERENTIAL_WORKER";
const MOST_OUTPUT: u64 = 1 << 20;
/// For a worker that is blocked, and so never uses up its share of the processor.
const LONGEST_WAIT: Duration = Duration::from_secs(600);

pub struct Worker {
    process: Child,
    /// A limit of time and a command go out as a line, and its status comes back as a byte.
    channel: UnixStream,
    stdout: File,
    stderr: File,
}

impl Worker {
    pub fn start(folder: &Path) -> Worker {
        let (channel, far_end) = UnixStream::pair().unwrap();
        channel.set_read_timeout(Some(LONGEST_WAIT)).unwrap();
        let [stdout, stderr] = [(); 2].map(|()| tempfile::tempfile_in(folder).unwrap());
        let process = Command::new(env::current_exe().unwrap())
            .current_dir(folder)
            .env_clear()
            .envs([(MARK, "1"), ("SUNBEAM_HEAP", "64M"), ("SUNBEAM_STACK", "8M")])
            .stdin(OwnedFd::from(far_end))
            .stdout(stdout.try_clone().unwrap())
            .stderr(stderr.try_clone().unwrap())
            .spawn()
            .unwrap();
        Worker { process, channel, stdout, stderr }
    }

    /// Takes a command as a shell would, but without quoting. Unless it [`Ending::Returned`], the worker is spent.
    pub fn run(&mut self, command: &str, patience: Duration) -> Behaviour {
        self.channel.write_all(format!("{} {command}\n", patience.as_micros()).as_bytes()).unwrap();
        let mut status = [0];
        let ending = match self.channel.read(&mut status) {
            Ok(1) => Ending::Returned(status[0]),
            Ok(_) => match self.process.wait().unwrap() {
                status if status.signal() == Some(libc::SIGPROF) => Ending::Endless,
                status => Ending::Crashed(status),
            },
            Err(_) => {
                self.stop();
                Ending::Endless
            }
        };
        let (stdout, stderr) = (drain(&mut self.stdout), drain(&mut self.stderr));
        // A write past the limit is an ordinary error, at a place that depends on how the route buffers.
        let ending = if stdout.len().max(stderr.len()) as u64 >= MOST_OUTPUT { Ending::Endless } else { ending };
        Behaviour { stdout, stderr: String::from_utf8_lossy(&stderr).into_owned(), ending }
    }

    fn stop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Reads and empties a file whose position the worker shares.
fn drain(file: &mut File) -> Vec<u8> {
    let mut bytes = vec![0; file.stream_position().unwrap() as usize];
    file.rewind().and_then(|()| file.read_exact(&mut bytes)).and_then(|()| file.rewind()).unwrap();
    bytes
}

pub fn is_this_process() -> bool {
    env::var_os(MARK).is_some()
}

/// The worker's side.
///
/// # Safety
/// The process has no other thread.
pub unsafe fn serve() {
    let channel = UnixStream::from(std::io::stdin().as_fd().try_clone_to_owned().unwrap());
    let mut input = File::open(INPUT_FILE).unwrap();
    let output_limit = libc::rlimit { rlim_cur: MOST_OUTPUT, rlim_max: MOST_OUTPUT };
    // SAFETY: `dup2` replaces a descriptor that has no owner, `setrlimit` only reads the limit, and `prctl` takes numbers.
    unsafe {
        assert_eq!(libc::dup2(input.as_raw_fd(), libc::STDIN_FILENO), libc::STDIN_FILENO);
        assert_eq!(libc::setrlimit(libc::RLIMIT_FSIZE, &output_limit), 0);
        // A worker in an endless loop would outlive a test that is killed.
        assert_eq!(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL), 0);
    }
    for command in BufReader::new(&channel).lines().map(Result::unwrap) {
        let mut words = command.split(' ').peekable();
        limit_time(words.next().and_then(|microseconds| microseconds.parse().ok()).expect("a limit comes first"));
        let settings: Vec<_> =
            std::iter::from_fn(|| words.next_if(|word| word.contains('='))?.split_once('=')).collect();
        // SAFETY: no other thread can be reading the environment.
        settings.iter().for_each(|(name, value)| unsafe { env::set_var(name, value) });
        input.rewind().unwrap();
        _ = fs::remove_file(SCRATCH_FILE);
        let code = sunbeam::cli::execute(words);
        // SAFETY: likewise.
        settings.iter().for_each(|(name, _)| unsafe { env::remove_var(name) });
        limit_time(0);
        let status = (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).expect("a status is a byte");
        (&channel).write_all(&[status]).unwrap();
    }
}

/// Ends this process after so much of the processor's time, which is the same on a busy machine. 0 is no limit.
fn limit_time(microseconds: i64) {
    let time = |microseconds| libc::timeval { tv_sec: microseconds / 1_000_000, tv_usec: microseconds % 1_000_000 };
    let timer = libc::itimerval { it_interval: time(0), it_value: time(microseconds) };
    // SAFETY: it only reads the timer.
    assert_eq!(unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) }, 0);
}
