//! The shape of a function: predecessors, dominators and loops.
//!
//! Loops come from `while`, `for` and tail calls, so each has one way in. That makes every analysis here a single pass.

use smallvec::SmallVec;

use super::{Block, BlockId, ENTRY};
use crate::ids::{Id, Table, id};

id! { LoopId }

#[derive(Clone, Default)]
pub struct Cfg {
    nodes: Table<BlockId, Node>,
    /// Each block before those that it dominates, and after all that lead to it other than round a loop.
    pub dominator_order: Vec<BlockId>,
    /// Each loop before those inside it.
    pub loops: Table<LoopId, Loop>,
}

#[derive(Clone, Default)]
struct Node {
    predecessors: SmallVec<[BlockId; 4]>,
    /// How many blocks have this one as their nearest dominator.
    child_count: u32,
    /// The blocks that this one dominates are at these positions of the dominator order.
    first: u32,
    count: u32,
    innermost_loop: Option<LoopId>,
}

/// The blocks from `header` to `last`.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub header: BlockId,
    pub last: BlockId,
    /// The one block outside the loop that jumps to the header.
    pub preheader: BlockId,
    pub is_innermost: bool,
    /// The first and the last in the dominator order. What dominates these dominates all.
    outermost_latches: [BlockId; 2],
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.header <= block && block <= self.last
    }

    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (self.header.0..=self.last.0).map(BlockId)
    }
}

impl Cfg {
    /// The shape of blocks that are in tidy order.
    pub(super) fn of(blocks: &Table<BlockId, Block>) -> Cfg {
        let mut cfg = Cfg { nodes: Table::filled(blocks.len(), Node::default()), ..Cfg::default() };
        for (id, block) in blocks.iter() {
            block.exit.successors().for_each(|successor| cfg.nodes[successor].predecessors.push(id));
        }
        cfg.find_dominators();
        cfg.find_loops();
        cfg
    }

    fn find_dominators(&mut self) {
        let mut tree = Tree { links: vec![Link { parent: ENTRY, skip: ENTRY, depth: 0 }].into() };
        for id in self.nodes.ids().skip(1) {
            let forward = self.predecessors(id).iter().copied().filter(|&predecessor| predecessor < id);
            tree.add_child_of(forward.reduce(|a, b| tree.common_ancestor(a, b)).expect("every block is reachable"));
        }
        for id in self.nodes.ids().rev() {
            self.nodes[id].count += 1;
            if id != ENTRY {
                self.nodes[tree.links[id].parent].child_count += 1;
                self.nodes[tree.links[id].parent].count += self.nodes[id].count;
            }
        }
        let mut next_child: Table<BlockId, u32> = Table::filled(self.nodes.len(), 1);
        self.dominator_order = vec![ENTRY; self.nodes.len()];
        for id in self.nodes.ids().skip(1) {
            let first = next_child[tree.links[id].parent];
            next_child[tree.links[id].parent] += self.nodes[id].count;
            (self.nodes[id].first, next_child[id]) = (first, first + 1);
            self.dominator_order[first as usize] = id;
        }
    }

    fn find_loops(&mut self) {
        let mut open: Vec<LoopId> = Vec::new();
        for id in self.nodes.ids() {
            if let [preheader, ref latches @ .., last] = *self.predecessors(id)
                && last >= id
            {
                let by_dominators = || latches.iter().copied().chain([last]).map(|it| (self.nodes[it].first, it));
                let outermost_latches =
                    [by_dominators().min(), by_dominators().max()].map(|it| it.map_or(last, |it| it.1));
                open.last().inspect(|&&outer| self.loops[outer].is_innermost = false);
                open.push(self.loops.push(Loop { header: id, last, preheader, is_innermost: true, outermost_latches }));
            }
            self.nodes[id].innermost_loop = open.last().copied();
            // A loop ends with its last jump back, or with a loop inside it that leads there.
            while let Some(ended) = open.pop_if(|&mut innermost| self.loops[innermost].last <= id) {
                self.loops[ended].last = id;
            }
        }
    }

    /// In order, so those that jump back come last.
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.nodes[block].predecessors
    }

    /// In the dominator tree.
    pub fn child_count(&self, block: BlockId) -> usize {
        self.nodes[block].child_count as usize
    }

    /// Whether every path to `b` goes through `a`.
    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        self.nodes[b].first.wrapping_sub(self.nodes[a].first) < self.nodes[a].count
    }

    /// The block and all that it dominates, as they stand in the dominator order.
    pub fn dominated_by(&self, block: BlockId) -> &[BlockId] {
        &self.dominator_order[self.nodes[block].first as usize..][..self.nodes[block].count as usize]
    }

    pub fn innermost_loop(&self, block: BlockId) -> Option<&Loop> {
        self.nodes[block].innermost_loop.map(|id| &self.loops[id])
    }

    /// The loop that starts at `block`.
    pub fn loop_at(&self, block: BlockId) -> Option<&Loop> {
        self.innermost_loop(block).filter(|found| found.header == block)
    }

    /// The blocks that jump back to the header.
    pub fn latches(&self, of: &Loop) -> &[BlockId] {
        &self.predecessors(of.header)[1..]
    }

    /// Whether every turn of the loop goes through `block`.
    pub fn on_every_turn(&self, of: &Loop, block: BlockId) -> bool {
        of.outermost_latches.iter().all(|&latch| self.dominates(block, latch))
    }
}

/// A tree with skip links, which find a common ancestor in logarithmic time. A long `else: if` chain makes it deep.
struct Tree {
    links: Table<BlockId, Link>,
}

#[derive(Clone, Copy)]
struct Link {
    parent: BlockId,
    skip: BlockId,
    depth: u32,
}

impl Tree {
    fn add_child_of(&mut self, parent: BlockId) {
        let near = self.links[parent];
        let far = self.links[near.skip];
        let skip = if near.depth - far.depth == far.depth - self.links[far.skip].depth { far.skip } else { parent };
        self.links.push(Link { parent, skip, depth: near.depth + 1 });
    }

    fn common_ancestor(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            // An ancestor comes before its descendants, so the later of the two is not the answer, and nor is any
            // ancestor of it that is still later than the other.
            (a, b) = (a.min(b), a.max(b));
            let link = self.links[b];
            b = if link.skip.index() >= a.index() { link.skip } else { link.parent };
        }
        a
    }
}
