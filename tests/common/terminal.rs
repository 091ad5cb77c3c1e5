//! A pseudo-terminal with a command running in it, as if someone sat at its keyboard.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::Duration;

/// Only a test that is about to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    child: Child,
    /// Writing to this types, and reading from it gives what the command shows.
    user: File,
    unread: Vec<u8>,
}

impl Terminal {
    pub fn start(mut command: Command) -> Terminal {
        // Unlike `openpty`, this gives descriptors that the commands of other tests do not inherit.
        let user = File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open("/dev/ptmx").unwrap();
        // SAFETY: neither call touches our memory, and the descriptor that the second gives has no other owner.
        let device = unsafe {
            assert_eq!(libc::unlockpt(user.as_raw_fd()), 0);
            let device =
                libc::ioctl(user.as_raw_fd(), libc::TIOCGPTPEER, libc::O_RDWR | libc::O_NOCTTY | libc::O_CLOEXEC);
            assert!(device >= 0, "{}", io::Error::last_os_error());
            File::from_raw_fd(device)
        };
        // Only a controlling terminal turns Ctrl-C into a signal.
        let take_control = || {
            // SAFETY: neither call touches memory.
            let failed = unsafe { libc::setsid() < 0 || libc::ioctl(libc::STDIN_FILENO, libc::TIOCSCTTY, 0) < 0 };
            if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
        };
        // SAFETY: both are system calls that may be made between `fork` and `exec`.
        unsafe { command.pre_exec(take_control) };
        command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
        if command.get_envs().all(|(name, _)| name != "TERM") {
            command.env("TERM", "xterm");
        }
        Terminal { child: command.spawn().unwrap(), user, unread: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) {
        self.user.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for `mark` to show, and gives what showed before it, with LF for CRLF.
    #[track_caller]
    pub fn read_until(&mut self, mark: &str) -> String {
        loop {
            if let Some(start) = memchr::memmem::find(&self.unread, mark.as_bytes()) {
                let shown = String::from_utf8_lossy(&self.unread[..start]).replace('\r', "");
                self.unread.drain(..start + mark.len());
                return shown;
            }
            assert!(self.read_more(), "{mark:?} never came after {:?}", String::from_utf8_lossy(&self.unread));
        }
    }

    /// Waits for the command to end, and gives all that it showed.
    pub fn read_to_end(mut self) -> String {
        while self.read_more() {}
        String::from_utf8_lossy(&self.unread).into_owned()
    }

    /// Waits for the command to end.
    pub fn status(mut self) -> Option<i32> {
        while self.read_more() {}
        self.child.wait().unwrap().code()
    }

    /// False once the command has ended.
    fn read_more(&mut self) -> bool {
        let mut waiting = libc::pollfd { fd: self.user.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the list holds one descriptor, as the count says.
        let ready = unsafe { libc::poll(&mut waiting, 1, PATIENCE.as_millis() as i32) };
        assert_eq!(ready, 1, "nothing came after {:?}", String::from_utf8_lossy(&self.unread));
        let mut bytes = [0; 1 << 12];
        let count = self.user.read(&mut bytes).unwrap_or(0);
        self.unread.extend(&bytes[..count]);
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
