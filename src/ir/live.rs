//! Which variables are live as each block starts.
//!
//! Thousands of variables that live across thousands of branches would cost their product. So there is a budget, and
//! whoever asks must make do without an answer for a variable that is past it.

use super::{BlockId, Cfg, ENTRY, Function, Var};
use crate::ids::{Id, Table};

/// The budget, in pairs of a variable and a block. A function has some, and more for each block, up to a limit.
const FREE_PAIRS: usize = 100_000;
const PAIRS_PER_BLOCK: usize = 64;
const MOST_PAIRS: usize = 1_000_000;
/// Each use of a variable pays for this many more, so one that is short-lived or busy is never past the budget.
const PAIRS_PER_USE: usize = 16;

#[derive(Default)]
pub struct LiveIn {
    /// Those of each block are `vars[starts[block]..starts[block + 1]]`.
    starts: Vec<u32>,
    vars: Vec<Var>,
}

impl LiveIn {
    /// In order, and without the block's parameters.
    pub fn at(&self, block: BlockId) -> &[Var] {
        &self.vars[self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize]
    }
}

/// Is told of the variables in their order.
pub struct LiveFinder<'a> {
    cfg: &'a Cfg,
    budget: usize,
    pairs: Vec<(BlockId, Var)>,
    /// The last variable that was found to be live in each block.
    latest: Table<BlockId, Option<Var>>,
    pending: Vec<BlockId>,
}

impl<'a> LiveFinder<'a> {
    pub fn new(function: &'a Function) -> Self {
        LiveFinder {
            cfg: &function.cfg,
            budget: MOST_PAIRS.min(FREE_PAIRS + PAIRS_PER_BLOCK * function.blocks.len()),
            pairs: Vec::new(),
            latest: Table::filled(function.blocks.len(), None),
            pending: Vec::new(),
        }
    }

    /// Follows a variable back from the blocks that use it to its `home`. Gives the last block at whose end it is live,
    /// if any, or None if it is past the budget and so is left out.
    #[inline]
    pub fn add(&mut self, var: Var, home: BlockId, uses: impl Iterator<Item = BlockId>) -> Option<Option<BlockId>> {
        self.pending.extend(uses.filter(|&block| block != home));
        if self.pending.is_empty() { Some(None) } else { self.follow(var, home).map(Some) }
    }

    fn follow(&mut self, var: Var, home: BlockId) -> Option<BlockId> {
        let (first, own, mut last) = (self.pairs.len(), PAIRS_PER_USE * self.pending.len(), ENTRY);
        while let Some(block) = self.pending.pop() {
            if self.latest[block].replace(var) == Some(var) {
                continue;
            }
            if self.pairs.len() - first >= own + self.budget {
                self.pairs.truncate(first);
                self.pending.clear();
                self.budget = 0;
                return None;
            }
            self.pairs.push((block, var));
            for &predecessor in self.cfg.predecessors(block) {
                last = last.max(predecessor);
                self.pending.extend((predecessor != home).then_some(predecessor));
            }
        }
        self.budget -= (self.pairs.len() - first).saturating_sub(own);
        Some(last)
    }

    pub fn finish(self) -> LiveIn {
        // Count, turn the counts into the end of each block's list, and fill those in from the end.
        let mut starts: Vec<u32> = vec![0; self.latest.len() + 1];
        self.pairs.iter().for_each(|(block, _)| starts[block.index()] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut vars: Vec<Var> = vec![Var(0); self.pairs.len()];
        for &(block, var) in self.pairs.iter().rev() {
            starts[block.index()] -= 1;
            vars[starts[block.index()] as usize] = var;
        }
        LiveIn { starts, vars }
    }
}
