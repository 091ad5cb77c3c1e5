//! The major collection: marks the old and large objects, and slides the old ones together. The nursery is empty.
//!
//! Objects have no header to hold a mark or a new address. Instead a bitmap has a bit for every live *word*, so an
//! object's new position is the number of bits before its own: a running total, and one population count.

use super::frames::Depth;
use super::layout::{MOVED, extent, referent, slots, unmarked};
use super::spaces::{LEAST_HEADROOM, Roots, Spaces};
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{TAG_MASK, Value, WORD};
use crate::runtime::os::mapping::PAGE;

/// What is known of 64 words of the old space.
#[derive(Clone, Copy, Default)]
struct Group {
    live: u64,
    /// The words that are the first of a live array, storage or table.
    arrays: u64,
    /// How many live words the earlier groups have.
    live_before: usize,
}

struct Marks {
    groups: Vec<Group>,
    /// The old space as it was when it was marked.
    start: usize,
    bytes: usize,
}

/// Collects, and sets the next threshold so that `request` bytes fit. Fails if the system leaves no room for that.
#[inline(never)]
pub fn collect(spaces: &mut Spaces, roots: &mut Roots<'_>, request: usize, refused: bool) -> Outcome<()> {
    let mut marks = mark(spaces, roots);
    let live_words = marks.groups.iter_mut().fold(0, |total, group| {
        group.live_before = total;
        total + group.live.count_ones() as usize
    });
    let large_arrays = spaces.large.sweep();
    spaces.old_bytes = live_words * WORD;

    // A deep stack is scanned each time too, so it earns headroom as live data does.
    let work = spaces.used_bytes() + roots.frames.weight(roots.context);
    let free = spaces.ceiling.saturating_sub(spaces.used_bytes());
    let request = request.min(free);
    let mut headroom =
        (work.max(LEAST_HEADROOM) / if refused { 8 } else { 1 }).max(request + LEAST_HEADROOM / 8).min(free);
    if refused {
        spaces.large.trim_spares(0);
    }
    // The old space may move only now, when every pointer to it is about to be rewritten.
    let capacity = |headroom: usize| live_words * WORD + headroom + spaces.nursery_bytes + PAGE;
    while capacity(headroom) > spaces.old.len() && !spaces.old.resize(capacity(headroom)) && headroom > 0 {
        spaces.large.trim_spares(0);
        headroom /= 2;
    }

    let start = spaces.old.start();
    roots.visit(Depth::All, |root| marks.relocate(root, start));
    for array in large_arrays {
        // SAFETY: the array is alive, and large objects stay where they are.
        unsafe { &mut *slots(array) }.iter_mut().for_each(|element| marks.relocate(element, start));
    }
    marks.slide(spaces.old.words(), start);

    let fits = capacity(headroom) <= spaces.old.len() && spaces.old.resize(capacity(headroom));
    spaces.threshold = spaces.used_bytes() + headroom;
    // Short of address space, a program that could go on only by collecting all the time has run out.
    if fits && headroom >= request.max(work / 16).min(free) { Ok(()) } else { Err(Stop::memory_refused()) }
}

fn mark(spaces: &mut Spaces, roots: &mut Roots<'_>) -> Marks {
    let groups = vec![Group::default(); spaces.old_bytes.div_ceil(64 * WORD)];
    let mut marks = Marks { groups, start: spaces.old.start(), bytes: spaces.old_bytes };
    let mut pending: Vec<Value> = Vec::new();
    roots.visit(Depth::All, |root| {
        let mut unscanned: &[Value] = std::slice::from_ref(root);
        loop {
            for &slot in unscanned.iter().filter(|slot| slot.as_number().is_none()) {
                let value = referent(slot);
                // What is neither old nor large is a char, a boolean or a literal in the image.
                let newly_marked = match marks.word_of(value) {
                    Some(word) => marks.mark(value, word),
                    None => slot.is_on_heap() && spaces.large.mark(value),
                };
                if newly_marked && !value.is_string() {
                    pending.push(value);
                }
            }
            let Some(object) = pending.pop() else { break };
            // SAFETY: the object is reachable, and nothing moves during marking.
            unscanned = unsafe { &*slots(object) };
        }
    });
    marks
}

impl Marks {
    /// The position of a container's length in the old space, if it is there.
    #[inline]
    fn word_of(&self, object: Value) -> Option<usize> {
        let offset = (object.0 as usize).wrapping_sub(self.start);
        (offset < self.bytes).then_some(offset / WORD)
    }

    /// Whether the object at `word` had no mark before.
    #[inline]
    fn mark(&mut self, object: Value, word: usize) -> bool {
        let group = &mut self.groups[word / 64];
        if group.live >> (word % 64) & 1 == 1 {
            return false;
        }
        group.arrays |= u64::from(!object.is_string()) << (word % 64);
        // SAFETY: the object is reachable, and nothing moves during marking.
        let extent = unsafe { extent(object) };
        let (mut word, mut count) = ((extent.start - self.start) / WORD, extent.bytes / WORD);
        while count > 0 {
            let here = count.min(64 - word % 64);
            self.groups[word / 64].live |= u64::MAX >> (64 - here) << (word % 64);
            (word, count) = (word + here, count - here);
        }
        true
    }

    /// Makes `slot` hold what its value will be when the old space has slid together at `new_start`.
    #[inline]
    fn relocate(&self, slot: &mut Value, new_start: usize) {
        if let Some(word) = slot.as_number().map_or_else(|| self.word_of(referent(*slot)), |_| None) {
            let group = &self.groups[word / 64];
            let new_word = group.live_before + (group.live & ((1 << (word % 64)) - 1)).count_ones() as usize;
            *slot = Value((new_start + new_word * WORD) as u64 | slot.0 & (MOVED | TAG_MASK));
        }
    }

    /// Relocates the elements of the live arrays in `words`, and moves the live words to its start.
    fn slide(&self, words: &mut [u64], new_start: usize) {
        for (index, group) in self.groups.iter().enumerate() {
            let first = index * 64;
            // An array may reach into later groups, which have not moved yet.
            for bit in set_bits(group.arrays) {
                let (at, header) = (first + bit, words[first + bit]);
                let slots = if header & MOVED == 0 { at + 1..at + 1 + unmarked(header) } else { at..at + 1 };
                for word in &mut words[slots] {
                    let mut element = Value(*word);
                    self.relocate(&mut element, new_start);
                    *word = element.0;
                }
            }
            match group.live {
                u64::MAX if group.live_before == first => {}
                u64::MAX => words.copy_within(first..first + 64, group.live_before),
                live => set_bits(live)
                    .enumerate()
                    .for_each(|(rank, bit)| words[group.live_before + rank] = words[first + bit]),
            }
        }
    }
}

fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
