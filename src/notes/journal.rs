//! What the passes write down as they decide. It is plain data: the words come later, for the code that is left.

use std::sync::{Mutex, MutexGuard};

use super::Obstacle;
use crate::ir::{Fact, Op, Operand, Origin};
use crate::syntax::Span;

/// It is closed unless someone has asked for notes, and a pass then does not even work out what it would have said.
#[derive(Default)]
pub struct Journal(Option<Mutex<Entries>>);

type Entries = Vec<(Origin, Decision)>;

impl Journal {
    pub fn open() -> Journal {
        Journal(Some(Mutex::default()))
    }

    #[inline]
    pub fn record(&self, origin: Origin, decision: impl FnOnce() -> Decision) {
        if let Some(entries) = &self.0 {
            let decision = decision();
            locked(entries).push((origin, decision));
        }
    }

    /// In the order in which they were made.
    pub fn entries(&self) -> Entries {
        self.0.as_ref().map(|entries| locked(entries).clone()).unwrap_or_default()
    }

    /// An empty one that is open if this is. Work on another thread takes one, so that chance does not order the entries.
    pub fn blank(&self) -> Journal {
        Journal(self.0.as_ref().map(|_| Mutex::default()))
    }

    pub fn append(&self, later: &Journal) {
        self.0.iter().for_each(|entries| locked(entries).extend(later.entries()));
    }
}

impl Clone for Journal {
    fn clone(&self) -> Journal {
        Journal(self.0.as_ref().map(|_| self.entries().into()))
    }
}

fn locked(entries: &Mutex<Entries>) -> MutexGuard<'_, Entries> {
    entries.lock().expect("nothing panics while it holds the entries")
}

#[derive(Clone, Copy)]
pub enum Decision {
    /// The call is replaced by the body of the function with this name.
    Inlined(Span),
    Called(Reluctance),
    /// A function's tail call of itself has become a jump.
    Looped,
    /// A check stays.
    Checked(Doubt),
    /// A check is made once before its loop. Only a copy of the loop, for when that fails, still has it.
    Hoisted,
    /// An append makes a new string.
    Copied(Copying),
    /// The loop takes this many turns at once.
    Vector {
        lanes: u8,
    },
    /// The loop takes one turn at a time, because of the code at `culprit`.
    Scalar {
        obstacle: Obstacle,
        culprit: Origin,
    },
}

/// Why a call is not inlined.
#[derive(Clone, Copy)]
pub enum Reluctance {
    Recursive,
    /// Both count operations.
    Large {
        size: usize,
        limit: usize,
    },
    /// It is at the top level, and in no loop.
    RunsOnce,
    /// The caller, or the whole program, has grown as much as it may.
    NoRoom,
}

/// What was known where a check could not be answered.
#[derive(Clone, Copy)]
pub struct Doubt {
    pub op: Op,
    /// The first two.
    pub operands: [Operand; 2],
    pub facts: [Fact; 2],
    /// For an index, whether it is known to be below the length. Its fact tells of the other end.
    pub is_below_end: bool,
}

/// Why an append cannot grow its left side, although that may have room.
#[derive(Clone, Copy)]
pub enum Copying {
    UsedAgain,
    /// It is an element, or in a variable's cell, and the result does not go back there.
    Borrowed,
}
