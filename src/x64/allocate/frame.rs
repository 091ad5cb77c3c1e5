//! A function's frame: which slot each variable has, and at which calls a slot is a root.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::families::Families;
use super::liveness::{Liveness, Position};
use crate::ids::Table;
use crate::ir::{BlockId, Function, Var};
use crate::runtime::abi::image::RootRange;
use crate::x64::step::Selected;

pub struct Frame {
    slots: Table<Var, Option<u32>>,
    families: Families,
    /// Every slot, by the last position at which it is taken.
    taken_until: BinaryHeap<Reverse<(Position, u32)>>,
    /// The numbers of each block's calls. They follow the dominator order, so those where a variable exists are in a row.
    points: Table<BlockId, Range<u32>>,
    /// The number that the next call gets.
    pub next_point: u32,
    /// For each slot that is a root now, the first call at which it was.
    root_since: Vec<Option<u32>>,
    roots: Vec<u32>,
    /// Each slot's last entry in `ranges`.
    last_range: Vec<Option<usize>>,
    ranges: Vec<RootRange>,
}

impl Frame {
    /// The first slots are the function's homes, which are not for the allocator.
    pub fn new(function: &Function, selected: &Selected, liveness: &Liveness) -> Frame {
        let (mut points, mut next_point) = (Table::filled(function.blocks.len(), 0..0), 0);
        for &block in &function.cfg.dominator_order {
            let calls = selected.steps[selected.blocks[block].steps.clone()].iter().filter(|it| it.kind.may_collect());
            points[block] = next_point..next_point + calls.count() as u32;
            next_point = points[block].end;
        }
        let homes = function.homes;
        Frame {
            slots: Table::filled(selected.var_count, None),
            families: Families::new(function, selected, liveness),
            taken_until: BinaryHeap::new(),
            points,
            next_point,
            root_since: vec![None; homes as usize],
            roots: Vec::new(),
            last_range: vec![None; homes as usize],
            ranges: Vec::new(),
        }
    }

    /// A variable keeps one slot for all of its `span`.
    #[inline]
    pub fn slot(&mut self, var: Var, span: &Range<Position>) -> u32 {
        self.slots[var].unwrap_or_else(|| {
            let slot = match self.families.of(var).cloned() {
                Some(family) => family.slot.unwrap_or_else(|| self.take_slot(&family.span)),
                None => self.take_slot(span),
            };
            self.families.of(var).into_iter().for_each(|family| family.slot = Some(slot));
            *self.slots[var].insert(slot)
        })
    }

    fn take_slot(&mut self, span: &Range<Position>) -> u32 {
        let free =
            self.taken_until.peek().filter(|Reverse((until, _))| *until < span.start).map(|Reverse((_, slot))| *slot);
        let slot = free.inspect(|_| _ = self.taken_until.pop()).unwrap_or_else(|| {
            self.root_since.push(None);
            self.last_range.push(None);
            self.root_since.len() as u32 - 1
        });
        self.taken_until.push(Reverse((span.end, slot)));
        slot
    }

    pub fn slot_count(&self) -> u32 {
        self.root_since.len() as u32
    }

    /// Whether the block has any call.
    pub fn enter(&mut self, block: BlockId) -> bool {
        self.next_point = self.points[block].start;
        !self.points[block].is_empty()
    }

    /// Makes a slot a root from the next call to the last one in `last`.
    pub fn pin_root(&mut self, slot: u32, last: BlockId) {
        let range = RootRange { first: self.next_point, end: self.points[last].end, slot };
        self.ranges.extend((range.first < range.end).then_some(range));
    }

    /// From the next call on, the slot holds a live value that may be on the heap.
    pub fn begin_root(&mut self, slot: u32) {
        if self.root_since[slot as usize].is_none() {
            self.root_since[slot as usize] = Some(self.next_point);
            self.roots.push(slot);
        }
    }

    pub fn end_root_of(&mut self, var: Var) {
        self.slots[var].into_iter().for_each(|slot| self.end_root(slot));
    }

    pub fn end_all_roots(&mut self) {
        while let Some(slot) = self.roots.pop() {
            self.end_root(slot);
        }
    }

    fn end_root(&mut self, slot: u32) {
        let Some(first) = self.root_since[slot as usize].take().filter(|&first| first < self.next_point) else {
            return;
        };
        match self.last_range[slot as usize].map(|index| &mut self.ranges[index]) {
            Some(last) if last.end == first => last.end = self.next_point,
            _ => {
                self.last_range[slot as usize] = Some(self.ranges.len());
                self.ranges.push(RootRange { first, end: self.next_point, slot });
            }
        }
    }

    pub fn into_root_ranges(mut self) -> Vec<RootRange> {
        self.ranges.sort_by_key(|range| range.first);
        self.ranges
    }
}
