//! Whether Ctrl-C has asked the running program to stop. Whatever can wait or work for long looks here.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::runtime::abi::fault::{Outcome, Stop};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

pub fn set_interrupted(interrupted: bool) {
    INTERRUPTED.store(interrupted, Relaxed);
}

pub fn stop_if_interrupted() -> Outcome<()> {
    if interrupted() { Err(Box::new(Stop::Interrupted)) } else { Ok(()) }
}

/// Comes just before a system call that may wait, which only a Ctrl-C during the call would end. One that falls in the
/// few instructions between the two must be pressed again.
pub fn refuse_to_wait_if_interrupted() -> io::Result<()> {
    if interrupted() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
}
