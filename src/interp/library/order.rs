//! `equal`, `compare` and `sort`. Both comparisons stop at the first difference that they meet.

use std::cmp::Ordering;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::interp::heap::Heap;
use crate::interp::key::DEEPEST;
use crate::interp::stop::{Outcome, Stop};
use crate::interp::value::{Collection, Value};

/// Two collections are taken to be equal from when they first meet: any difference will show from that meeting.
pub fn equal(heap: &Heap, a: Value, b: Value) -> Outcome<bool> {
    // The pairs that are being compared, each with the position or the rank to go on from. They take turns, so a
    // difference near the top shows soon, on whichever side the depth is.
    let mut open: VecDeque<(Collection, Collection, usize)> = VecDeque::new();
    let mut assumed = Classes::default();
    let mut next = Some((a, b));
    loop {
        if let Some((a, b)) = next {
            if !look_alike(heap, a, b) {
                return Ok(false);
            }
            if let Some((a, b)) = a.collection().zip(b.collection()).filter(|&(a, b)| assumed.unite(a, b)) {
                open.push_back((a, b, 0));
                heap.room_for(open.len() * size_of_val(&open[0]) + assumed.bytes())?;
            }
        }
        let Some((a, b, from)) = open.pop_front() else { return Ok(true) };
        let (pair, onward) = match (a, b) {
            (Collection::Array(a), Collection::Array(b)) => {
                let pair = heap[a].get(from).map(|&element| (element, heap[b][from]));
                (pair, Some(from + 1).filter(|&onward| onward < heap[a].len()))
            }
            (Collection::Table(a), Collection::Table(b)) => match heap[a].first_from(from) {
                Some((rank, key, value)) => {
                    let Some(other) = heap[b].get(key) else { return Ok(false) };
                    (Some((value, other)), Some(rank + 1))
                }
                None => (None, None),
            },
            _ => unreachable!("they look alike"),
        };
        open.extend(onward.map(|onward| (a, b, onward)));
        next = pair;
    }
}

/// Whether two values are equal, leaving aside what they hold.
fn look_alike(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::String(a), Value::String(b)) => a == b || heap.chars(a) == heap.chars(b),
        (Value::Array(a), Value::Array(b)) => heap[a].len() == heap[b].len(),
        (Value::Table(a), Value::Table(b)) => heap[a].len() == heap[b].len(),
        _ => a == b,
    }
}

/// Collections that are taken to be equal lead to the same representative.
#[derive(Default)]
struct Classes(FxHashMap<Collection, Collection>);

impl Classes {
    /// Tells whether the two were apart.
    fn unite(&mut self, a: Collection, b: Collection) -> bool {
        let (a, b) = (self.representative(a), self.representative(b));
        a != b && self.0.insert(a, b).is_none()
    }

    /// Shortens the way for the next time.
    fn representative(&mut self, mut member: Collection) -> Collection {
        let last = std::iter::successors(Some(member), |step| self.0.get(step).copied()).last().unwrap_or(member);
        while let Some(next) = self.0.get_mut(&member) {
            member = std::mem::replace(next, last);
        }
        last
    }

    /// With the old map that is still there while it grows.
    fn bytes(&self) -> usize {
        self.0.capacity() * 2 * size_of::<(Collection, Collection)>()
    }
}

pub fn compare(heap: &Heap, a: Value, b: Value) -> Outcome<Ordering> {
    let mut open: Vec<[std::slice::Iter<'_, Value>; 2]> = Vec::new();
    let mut next = (Some(a), Some(b));
    loop {
        let order = match next {
            (Some(Value::Array(_)), Some(Value::Array(_))) if open.len() == DEEPEST => {
                return Err(Stop::error("nested too deeply to compare"));
            }
            (Some(Value::Array(a)), Some(Value::Array(b))) => {
                open.push([heap[a].iter(), heap[b].iter()]);
                Ordering::Equal
            }
            (Some(a), Some(b)) => rank(heap, &a).cmp(&rank(heap, &b)),
            (a, b) => {
                open.pop();
                a.is_some().cmp(&b.is_some())
            }
        };
        match open.last_mut() {
            Some([a, b]) if order.is_eq() => next = (a.next().copied(), b.next().copied()),
            _ => return Ok(order),
        }
    }
}

/// The order of values, leaving aside what arrays hold.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Boolean(bool),
    Number(i64),
    Text(&'a [u8]),
    Array,
    Table,
}

fn rank<'a>(heap: &'a Heap, value: &'a Value) -> Rank<'a> {
    match value {
        Value::Boolean(truth) => Rank::Boolean(*truth),
        Value::Number(number) => Rank::Number(*number),
        Value::Char(code) => Rank::Text(std::slice::from_ref(code)),
        Value::String(string) => Rank::Text(heap.chars(*string)),
        Value::Array(_) => Rank::Array,
        Value::Table(_) => Rank::Table,
    }
}

/// Merges ever longer runs. The standard library's sort has no way to stop at a comparison that fails.
pub fn sort(heap: &Heap, elements: &[Value]) -> Outcome<Vec<Value>> {
    heap.room_for(2 * size_of_val(elements))?;
    let (mut runs, mut merged) = (heap.copy(elements)?, heap.copy(elements)?);
    let mut width = 1;
    while width < runs.len() {
        merged.clear();
        for pair in runs.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                let lesser = if compare(heap, *a, *b)?.is_le() { &mut left } else { &mut right };
                merged.extend(lesser.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut runs, &mut merged);
        width *= 2;
    }
    Ok(runs)
}
