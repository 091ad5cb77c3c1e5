//! The major collection: marks the old and large objects, and slides the old ones together. The nursery is empty.
//!
//! Objects have no header to hold a mark or a new address. Instead a bitmap has a bit for every live *word*, so an
//! object's new position is the number of bits before its own: a running total, and one population count.

use super::layout::{elements, extent};
use super::{Heap, LEAST_HEADROOM, Roots};
use crate::runtime::fault::{Outcome, Stop};
use crate::runtime::frames::Depth;
use crate::runtime::mapping::PAGE;
use crate::runtime::value::{TAG_MASK, Value, WORD};

/// What is known of 64 words of the old space.
#[derive(Clone, Copy, Default)]
struct Group {
    live: u64,
    /// The words that are the length of a live array.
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
pub fn collect(heap: &mut Heap, roots: &mut Roots<'_>, request: usize, refused: bool) -> Outcome<()> {
    let mut marks = mark(heap, roots);
    let live_words = marks.groups.iter_mut().fold(0, |total, group| {
        group.live_before = total;
        total + group.live.count_ones() as usize
    });
    let large_arrays = heap.large.sweep();
    heap.old_bytes = live_words * WORD;

    // A deep stack is scanned each time too, so it earns headroom as live data does.
    let work = heap.used_bytes() + roots.frames.bytes_in_use(roots.context);
    let free = heap.ceiling.saturating_sub(heap.used_bytes());
    let request = request.min(free);
    let mut headroom =
        (work.max(LEAST_HEADROOM) / if refused { 8 } else { 1 }).max(request + LEAST_HEADROOM / 8).min(free);
    if refused {
        heap.large.trim_spares(0);
    }
    // The old space may move only now, when every pointer to it is about to be rewritten.
    let capacity = |headroom: usize| live_words * WORD + headroom + heap.nursery_bytes + PAGE;
    while capacity(headroom) > heap.old.len() && !heap.old.resize(capacity(headroom)) && headroom > 0 {
        heap.large.trim_spares(0);
        headroom /= 2;
    }

    let start = heap.old.start();
    roots.visit(Depth::All, |root| marks.relocate(root, start));
    for array in large_arrays {
        // SAFETY: the array is alive, and large objects stay where they are.
        unsafe { elements(array) }.iter_mut().for_each(|element| marks.relocate(element, start));
    }
    marks.slide(heap.old.words(), start);

    let fits = capacity(headroom) <= heap.old.len() && heap.old.resize(capacity(headroom));
    heap.threshold = heap.used_bytes() + headroom;
    // Short of address space, a program that could go on only by collecting all the time has run out.
    if fits && headroom >= request.max(work / 16).min(free) { Ok(()) } else { Err(Stop::memory_refused()) }
}

fn mark(heap: &mut Heap, roots: &mut Roots<'_>) -> Marks {
    let groups = vec![Group::default(); heap.old_bytes.div_ceil(64 * WORD)];
    let mut marks = Marks { groups, start: heap.old.start(), bytes: heap.old_bytes };
    let mut pending: Vec<Value> = Vec::new();
    let mut reach = |value: Value, pending: &mut Vec<Value>| {
        // What is neither old nor large is a literal in the image.
        let newly_marked = value.is_on_heap()
            && match marks.word_of(value) {
                Some(word) => marks.mark(value, word),
                None => heap.large.mark(value),
            };
        if newly_marked && value.is_array() {
            pending.push(value);
        }
    };
    roots.visit(Depth::All, |root| {
        reach(*root, &mut pending);
        while let Some(array) = pending.pop() {
            // SAFETY: the array is reachable, and nothing moves during marking.
            unsafe { elements(array) }.iter().for_each(|&element| reach(element, &mut pending));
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
        group.arrays |= u64::from(object.is_array()) << (word % 64);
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
        if let Some(word) = self.word_of(*slot).filter(|_| slot.is_on_heap()) {
            let group = &self.groups[word / 64];
            let new_word = group.live_before + (group.live & ((1 << (word % 64)) - 1)).count_ones() as usize;
            *slot = Value((new_start + new_word * WORD) as u64 | slot.0 & TAG_MASK);
        }
    }

    /// Relocates the elements of the live arrays in `words`, and moves the live words to its start.
    fn slide(&self, words: &mut [u64], new_start: usize) {
        for (index, group) in self.groups.iter().enumerate() {
            let first = index * 64;
            // An array may reach into later groups, which have not moved yet.
            for bit in set_bits(group.arrays) {
                let (length, rest) = words[first + bit..].split_first_mut().expect("a marked word is in the space");
                for word in &mut rest[..*length as usize] {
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
