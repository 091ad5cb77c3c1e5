//! Putting off Ctrl-C and its like, so that they cannot strand a temporary file.

use std::sync::Mutex;
use std::sync::atomic::{AtomicI32, Ordering};

use libc::{SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int, sighandler_t};

/// The signal that has been put off, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// A signal that comes during `work` takes effect after it. Blocking the signals would not do: a tool that `work`
/// starts would inherit that, and it must still stop at once.
pub fn put_off<R>(work: impl FnOnce() -> R) -> R {
    extern "C" fn remember(signal: c_int) {
        PENDING.store(signal, Ordering::Relaxed);
    }
    // Handlers belong to the whole process.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();

    // SAFETY: each handler is one that the process had, or `remember`, which only stores to an atomic.
    let set = |signal, handler| unsafe { libc::signal(signal, handler) };
    let before = [SIGHUP, SIGINT, SIGTERM].map(|signal| {
        let handler = set(signal, remember as extern "C" fn(c_int) as sighandler_t);
        // Under `nohup`, tools must ignore it too.
        if handler == SIG_IGN {
            set(signal, SIG_IGN);
        }
        (signal, handler)
    });
    let result = work();
    for (signal, handler) in before {
        set(signal, handler);
    }
    if let signal @ 1.. = PENDING.swap(0, Ordering::Relaxed) {
        // SAFETY: this does only what the signal would have done.
        unsafe { libc::raise(signal) };
    }
    result
}
