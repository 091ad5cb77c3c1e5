//! Whether Ctrl-C has asked the running program to stop. Whatever can wait or work for long looks here.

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
