//! `equal`: the same content at any depth, in nearly linear time, whatever is shared or cyclic.
//!
//! This is Hopcroft and Karp's method: assume that two objects are equal while their elements are compared, and never
//! compare two whose equality follows from the assumptions so far. As Adams and Dybvig found, it is enough to record the
//! assumptions in short spells, which saves most of the time and the memory.

use std::collections::{HashMap, VecDeque};

use foldhash::fast::FixedState;

use super::Runtime;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Heap, Live, Operand, View};

/// So many elements are compared without recording anything. Most comparisons end before that.
const UNTRACKED_SPELL: usize = 4000;
/// Then pairs are recorded, until so many in a row were new.
const TRACKED_SPELL: usize = 40;
/// Pairs take turns, so that a difference near the top shows soon on whichever side the depth is. With more than this
/// many waiting, the newest goes first, which keeps a wide tree from filling the queue.
const MOST_TAKING_TURNS: usize = 1024;

#[inline]
pub fn equal(Runtime { heap, .. }: &mut Runtime, a: Operand, b: Operand) -> Outcome<Value> {
    are_equal(heap, heap.live(a), heap.live(b)).map(Value::boolean)
}

#[inline]
pub(super) fn are_equal<'heap>(heap: &'heap Heap, a: Live<'heap>, b: Live<'heap>) -> Outcome<bool> {
    match (a.string(), b.string()) {
        (Some(a), Some(b)) => Ok(*a == *b),
        _ if a == b || !a.value().is_on_heap() => Ok(a == b),
        _ => Comparison::default().run(heap, a, b),
    }
}

/// Two arrays or two tables of one size, whose elements before `position` have been seen to.
#[derive(Clone, Copy)]
struct Pair<'heap> {
    a: Live<'heap>,
    b: Live<'heap>,
    position: usize,
}

#[derive(Default)]
struct Comparison<'heap> {
    waiting: VecDeque<Pair<'heap>>,
    /// A union-find forest of the objects that are assumed to be equal.
    parents: HashMap<Value, Value, FixedState>,
    untracked_elements: usize,
    new_pairs: usize,
}

/// What a first look at two values shows.
#[derive(PartialEq)]
enum Look {
    Equal,
    Different,
    /// It depends on their elements.
    Inside,
}

impl<'heap> Comparison<'heap> {
    #[inline(never)]
    fn run(&mut self, heap: &'heap Heap, a: Live<'heap>, b: Live<'heap>) -> Outcome<bool> {
        let look = self.look(a, b);
        let mut next = (look == Look::Inside).then_some(Pair { a, b, position: 0 });
        while let Some(pair) = next {
            if !self.advance(heap, pair) {
                return Ok(false);
            }
            // A map that grows has its old table too.
            heap.check_scratch(self.waiting.len() * size_of::<Pair<'_>>() + self.parents.capacity() * 32)?;
            let is_crowded = self.waiting.len() > MOST_TAKING_TURNS;
            next = if is_crowded { self.waiting.pop_back() } else { self.waiting.pop_front() };
        }
        Ok(look != Look::Different)
    }

    /// Compares elements up to the first that must be looked into, and queues what is left. False on a difference.
    fn advance(&mut self, heap: &'heap Heap, pair: Pair<'heap>) -> bool {
        if let (Some(a), Some(b)) = (pair.a.table(), pair.b.table()) {
            let position = a.seek(pair.position);
            let rest = Some(Pair { position: position + 1, ..pair }).filter(|rest| rest.position < a.end());
            let same_key = || heap.position_of_same_key(b, a, position);
            return position == a.end()
                || same_key().is_some_and(|other| self.queue(a.value_at(position), b.value_at(other), rest));
        }
        let (a, b) = (pair.a.elements().unwrap_or_default(), pair.b.elements().unwrap_or_default());
        for (position, (&x, &y)) in a.iter().zip(b).enumerate().skip(pair.position).filter(|(_, (x, y))| x != y) {
            if !x.value().is_string() {
                return self.queue(
                    x,
                    y,
                    Some(Pair { position: position + 1, ..pair }).filter(|_| position + 1 < a.len()),
                );
            } else if self.look(x, y) == Look::Different {
                return false;
            }
        }
        true
    }

    fn queue(&mut self, a: Live<'heap>, b: Live<'heap>, rest: Option<Pair<'heap>>) -> bool {
        let look = self.look(a, b);
        self.waiting.extend(rest);
        self.waiting.extend((look == Look::Inside).then_some(Pair { a, b, position: 0 }));
        look != Look::Different
    }

    fn look(&mut self, a: Live<'heap>, b: Live<'heap>) -> Look {
        let size = match (a.view(), b.view()) {
            _ if a == b => return Look::Equal,
            (View::String(x), View::String(y)) if x.len() == y.len() => {
                let is_known = x.len() > 8 * UNTRACKED_SPELL && !self.unite(a.value(), b.value());
                return if is_known || *x == *y { Look::Equal } else { Look::Different };
            }
            (View::Array(x), View::Array(y)) if x.len() == y.len() => x.len(),
            (View::Table(x), View::Table(y)) if x.count() == y.count() => x.count(),
            _ => return Look::Different,
        };
        self.untracked_elements += 1 + size;
        if self.untracked_elements <= UNTRACKED_SPELL {
            return Look::Inside;
        }
        let is_new = self.unite(a.value(), b.value());
        self.new_pairs = if is_new { self.new_pairs + 1 } else { 0 };
        if self.new_pairs == TRACKED_SPELL {
            (self.untracked_elements, self.new_pairs) = (0, 0);
        }
        if is_new { Look::Inside } else { Look::Equal }
    }

    /// Whether the two were in different classes.
    fn unite(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    fn root(&mut self, mut object: Value) -> Value {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }
}
