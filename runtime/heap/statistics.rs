//! What `SUNBEAM_GC_STATS` prints.

use std::fmt;
use std::time::{Duration, Instant};

use crate::runtime::os::transfer::write_all;

#[derive(Default)]
pub struct Statistics {
    minor: Pauses,
    major: Pauses,
    allocated: usize,
    promoted: usize,
    largest_heap: usize,
    most_live: usize,
    frames: usize,
}

#[derive(Default)]
struct Pauses {
    count: usize,
    total: Duration,
    longest: Duration,
}

impl Pauses {
    fn add(&mut self, started: Option<Instant>) {
        let pause = started.map_or(Duration::ZERO, |started| started.elapsed());
        self.count += 1;
        self.total += pause;
        self.longest = self.longest.max(pause);
    }
}

impl fmt::Display for Pauses {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (total, longest) = (self.total.as_micros(), self.longest.as_micros());
        write!(out, "{}, total pause {total} us, longest pause {longest} us", self.count)
    }
}

impl Statistics {
    pub fn minor_count(&self) -> usize {
        self.minor.count
    }

    /// Counts bytes that were allocated outside the nursery.
    pub fn count_allocation(&mut self, bytes: usize) {
        self.allocated += bytes;
    }

    pub fn count_minor(&mut self, started: Option<Instant>, allocated: usize, promoted: usize, heap: usize) {
        self.minor.add(started);
        self.allocated += allocated;
        self.promoted += promoted;
        self.largest_heap = self.largest_heap.max(heap);
    }

    pub fn count_major(&mut self, started: Option<Instant>, live: usize, frames: usize) {
        self.major.add(started);
        self.frames += frames;
        self.most_live = self.most_live.max(live);
    }

    pub fn print(&self, young: usize, heap: usize) {
        let Statistics { minor, major, allocated, promoted, largest_heap, most_live, frames } = self;
        let (allocated, largest_heap) = (allocated + young, heap.max(*largest_heap));
        let text = format!(
            "gc: minor collections: {minor}\n\
             gc: major collections: {major}\n\
             gc: allocated: {allocated} bytes\n\
             gc: promoted: {promoted} bytes\n\
             gc: largest old generation: {largest_heap} bytes\n\
             gc: most alive after a major collection: {most_live} bytes\n\
             gc: frames visited by major collections: {frames}\n"
        );
        // There is nowhere left to report a failure of this.
        let _ = write_all(libc::STDERR_FILENO, text.as_bytes());
    }
}
