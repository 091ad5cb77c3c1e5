//! Where each variable is live, and where it is read.
//!
//! The steps and the block ends are numbered in the order of the blocks, which gives each a *position*.
//!
//! A variable that is past the budget of [`LiveFinder`] is *parked*: it is stored as soon as it is made, and keeps its slot
//! for good. It then need not count as live from one block to the next.

use std::ops::Range;

use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, ExitKind, Function, LiveFinder, LiveIn, Operand, Var};
use crate::x64::step::{Kind, Need, Selected};

pub type Position = u32;

/// Where the span of a parked variable ends.
const FOR_GOOD: Position = Position::MAX;

pub struct Liveness {
    pub blocks: Table<BlockId, BlockLiveness>,
    live_in: LiveIn,
    /// Whether each step is still wanted. One that only computes an unused value is not.
    pub wanted: Vec<bool>,
    /// From a variable's definition to the last position at which it is live. Empty if nothing reads it.
    pub spans: Table<Var, Range<Position>>,
    /// The reads of each variable are `reads[first_read[var]..first_read[var + 1]]`, in order.
    first_read: Vec<u32>,
    reads: Vec<Read>,
}

#[derive(Clone, Default)]
pub struct BlockLiveness {
    /// The position of the first step, and that of the block's exit.
    pub start: Position,
    pub end: Position,
    /// The position of the first call of a function.
    pub first_call: Option<Position>,
}

#[derive(Clone, Copy)]
struct Read {
    position: Position,
    block: BlockId,
    rare: bool,
}

/// The operands of a block's exit that the allocator moves. Those of a branch are inputs of the last step.
pub fn moved_operands(function: &Function, block: BlockId) -> &[Operand] {
    let exit = &function.blocks[block].exit;
    if matches!(exit.kind, ExitKind::Branch { .. }) { &[] } else { &exit.operands }
}

impl Liveness {
    pub fn of(function: &Function, selected: &Selected) -> Liveness {
        let mut liveness = Liveness {
            blocks: Table::filled(function.blocks.len(), BlockLiveness::default()),
            live_in: LiveIn::default(),
            wanted: vec![true; selected.steps.len()],
            spans: Table::filled(selected.var_count, 0..0),
            first_read: vec![0; selected.var_count + 1],
            reads: Vec::new(),
        };
        let mut next = 0;
        for (block, info) in selected.blocks.values().zip(liveness.blocks.values_mut()) {
            (info.start, info.end) = (next + 1, next + 1 + block.steps.len() as Position);
            next = info.end + 1;
        }
        let homes = liveness.find_reads(function, selected);
        liveness.find_live_sets(function, &homes);
        liveness
    }

    /// Also gives the block that defines each variable.
    fn find_reads(&mut self, function: &Function, selected: &Selected) -> Table<Var, BlockId> {
        let mut homes: Table<Var, BlockId> = Table::filled(selected.var_count, ENTRY);
        let mut backwards: Vec<(Var, Read)> = Vec::with_capacity(selected.inputs.len());
        for block in function.blocks.ids().rev() {
            let info = &mut self.blocks[block];
            let mut note = |var: Var, position: Position, need: Need, counts: &mut [u32]| {
                counts[var.index()] += 1;
                backwards.push((var, Read { position, block, rare: need == Need::Rarely }));
            };
            for var in moved_operands(function, block).iter().filter_map(|operand| operand.var()) {
                note(var, info.end, Need::Anywhere, &mut self.first_read);
            }
            for (index, position) in selected.blocks[block].steps.clone().rev().zip((0..info.end).rev()) {
                let step = &selected.steps[index];
                // Every read of a variable comes later than its definition, so all have been counted.
                let unread = step.output.is_some_and(|output| self.first_read[output.index()] == 0);
                if unread && step.kind.is_removable() {
                    self.wanted[index] = false;
                    continue;
                }
                if let Some(output) = step.output {
                    (homes[output], self.spans[output]) = (block, position..position);
                }
                if let Kind::Call(_) = step.kind {
                    info.first_call = Some(position);
                }
                selected.reads(step).for_each(|(var, need)| note(var, position, need, &mut self.first_read));
            }
            for &parameter in &function.blocks[block].parameters {
                (homes[parameter], self.spans[parameter]) = (block, info.start - 1..info.start - 1);
            }
        }
        // Turn the counts into the end of each variable's reads, and fill those in from the end.
        self.first_read.iter_mut().fold(0, |total, count| {
            *count += total;
            *count
        });
        self.reads = vec![Read { position: 0, block: ENTRY, rare: false }; backwards.len()];
        for (var, read) in backwards {
            self.first_read[var.index()] -= 1;
            self.reads[self.first_read[var.index()] as usize] = read;
        }
        homes
    }

    fn find_live_sets(&mut self, function: &Function, homes: &Table<Var, BlockId>) {
        let mut finder = LiveFinder::new(function);
        for (var, &home) in homes.iter() {
            let Some(&Read { position, .. }) = self.reads_of(var).last() else { continue };
            self.spans[var].end = match finder.add(var, home, self.reads_of(var).iter().map(|read| read.block)) {
                Some(last) => last.map_or(position, |last| position.max(self.blocks[last].end)),
                None => FOR_GOOD,
            };
        }
        self.live_in = finder.finish();
    }

    fn reads_of(&self, var: Var) -> &[Read] {
        &self.reads[self.first_read[var.index()] as usize..self.first_read[var.index() + 1] as usize]
    }

    pub fn is_read(&self, var: Var) -> bool {
        !self.spans[var].is_empty()
    }

    pub fn is_parked(&self, var: Var) -> bool {
        self.spans[var].end == FOR_GOOD
    }

    /// In order, and without the block's parameters.
    pub fn live_in(&self, block: BlockId) -> &[Var] {
        self.live_in.at(block)
    }

    pub fn is_live_in(&self, block: BlockId, var: Var) -> bool {
        self.live_in(block).binary_search(&var).is_ok()
    }

    /// Whether `var`, which is live at `position` in `block`, is still live after it.
    pub fn is_live_after(&self, function: &Function, block: BlockId, position: Position, var: Var) -> bool {
        if self.spans[var].end <= position {
            return false;
        }
        let reads = self.reads_of(var);
        reads.get(reads.partition_point(|read| read.position <= position)).is_some_and(|read| read.block == block)
            || function.blocks[block].exit.successors().any(|successor| self.is_live_in(successor, var))
    }

    /// The positions in `range` at which a common path reads `var`.
    pub fn reads_in(&self, var: Var, range: Range<Position>) -> impl Iterator<Item = Position> {
        let reads = self.reads_of(var);
        let from_start = &reads[reads.partition_point(|read| read.position < range.start)..];
        // A long run of rare reads is as good as none.
        from_start
            .iter()
            .take(64)
            .take_while(move |read| read.position < range.end)
            .filter(|read| !read.rare)
            .map(|read| read.position)
    }
}
