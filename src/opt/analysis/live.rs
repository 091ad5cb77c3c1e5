//! Which of some chosen variables are still to be used, during a backward walk over a block.

use rustc_hash::FxHashMap;

use crate::ids::Table;
use crate::ir::{BlockId, Function, LiveFinder, LiveIn, Operand, Var};

#[derive(Clone, Copy, PartialEq)]
enum Tracking {
    No,
    /// It is live if it was marked during the walk with this number.
    MarkedIn(u32),
    /// It was past the budget.
    AlwaysLive,
}

pub struct LiveSets {
    at_start: LiveIn,
    tracking: Table<Var, Tracking>,
    walk: u32,
}

impl LiveSets {
    pub fn of(function: &Function, is_tracked: impl Fn(Var) -> bool) -> LiveSets {
        let mut uses: Vec<(Var, BlockId)> = Vec::new();
        for (id, block) in function.blocks.iter() {
            uses.extend(block.operands().filter_map(Operand::var).filter(|&var| is_tracked(var)).map(|var| (var, id)));
        }
        uses.sort_unstable();
        let (homes, mut finder) = (function.defining_blocks(), LiveFinder::new(function));
        let mut tracking = Table::filled(function.facts.len(), Tracking::No);
        for uses in uses.chunk_by(|(a, _), (b, _)| a == b) {
            let (var, blocks) = (uses[0].0, uses.iter().map(|&(_, block)| block));
            tracking[var] = finder.add(var, homes[var], blocks).map_or(Tracking::AlwaysLive, |_| Tracking::MarkedIn(0));
        }
        LiveSets { at_start: finder.finish(), tracking, walk: 0 }
    }

    /// Begins a walk at the end of a block with these successors.
    pub fn start_at_end(&mut self, successors: impl Iterator<Item = BlockId>) {
        self.walk += 1;
        for &var in successors.flat_map(|successor| self.at_start.at(successor)) {
            if let Tracking::MarkedIn(walk) = &mut self.tracking[var] {
                *walk = self.walk;
            }
        }
    }

    /// What is live as those blocks start. Once the budget is spent it lacks some.
    pub fn at_starts(&self, blocks: impl Iterator<Item = BlockId>) -> impl Iterator<Item = Var> {
        blocks.flat_map(|block| self.at_start.at(block)).copied()
    }

    /// Whether a variable was past the budget.
    pub fn is_always_live(&self, var: Var) -> bool {
        self.tracking[var] == Tracking::AlwaysLive
    }

    pub fn contains(&self, var: Var) -> bool {
        [Tracking::AlwaysLive, Tracking::MarkedIn(self.walk)].contains(&self.tracking[var])
    }

    /// Steps back over the use of `operands`. Gives those at the `chosen` positions that are not on their last use: they
    /// are used later, or are among the operands twice.
    pub fn pass(&mut self, operands: &[Operand], chosen: impl Fn(usize) -> bool) -> Vec<Var> {
        let mut seen: FxHashMap<Var, (bool, bool)> = FxHashMap::default();
        let mut lasting: Vec<Var> = Vec::new();
        for (position, var) in
            operands.iter().enumerate().filter_map(|(position, operand)| Some((position, operand.var()?)))
        {
            if self.tracking[var] == Tracking::No {
                continue;
            }
            // Marking it at once makes a second mention look like a later use.
            let (is_chosen, is_listed) = seen.entry(var).or_default();
            *is_chosen |= chosen(position);
            if *is_chosen && self.contains(var) && !std::mem::replace(is_listed, true) {
                lasting.push(var);
            }
            if let Tracking::MarkedIn(walk) = &mut self.tracking[var] {
                *walk = self.walk;
            }
        }
        lasting
    }
}
