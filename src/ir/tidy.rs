//! Puts a function into the form that every pass expects, after one has changed its jumps.

use smallvec::SmallVec;

use super::{BlockId, Cfg, ENTRY, ExitKind, Function, Operand, Substitution};
use crate::ids::Table;

pub type Predecessors = Table<BlockId, SmallVec<[BlockId; 4]>>;

impl Function {
    /// Afterwards:
    ///
    /// - every block is reachable, and none could simply be joined to the one before it;
    /// - no parameter always gets the same value;
    /// - a block comes after all that lead to it, apart from jumps back to a loop's header;
    /// - the blocks of a loop are side by side;
    /// - `cfg` is up to date.
    pub fn tidy(&mut self) {
        let mut order = self.reverse_postorder();
        let mut predecessors = self.predecessors(&order);
        self.remove_constant_parameters(&order, &predecessors);
        if self.join_straight_lines(&mut order, &predecessors) {
            predecessors = self.predecessors(&order);
        }
        let order = gather_loops(order, &predecessors);

        let new_ids = self.blocks.rearrange(&order);
        let new_id = |old: BlockId| new_ids[old].expect("a reachable block leads to reachable ones");
        self.blocks.values_mut().for_each(|block| block.exit.map_successors(new_id));
        self.cfg = Cfg::of(&self.blocks);
    }

    /// The blocks that can be reached, whether or not the function is tidy.
    pub fn reverse_postorder(&self) -> Vec<BlockId> {
        let mut seen: Table<BlockId, bool> = Table::filled(self.blocks.len(), false);
        let mut order: Vec<BlockId> = Vec::with_capacity(self.blocks.len());
        let mut path = Vec::with_capacity(self.blocks.len().min(32));
        path.push((ENTRY, self.blocks[ENTRY].exit.successors()));
        while let Some((block, successors)) = path.last_mut() {
            // What is visited last comes first in the result, so a `then` stays before its `else`.
            match successors.rfind(|&successor| !std::mem::replace(&mut seen[successor], true)) {
                Some(successor) => path.push((successor, self.blocks[successor].exit.successors())),
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    pub fn predecessors(&self, order: &[BlockId]) -> Predecessors {
        let mut predecessors: Predecessors = Table::filled(self.blocks.len(), SmallVec::new());
        for &block in order {
            self.blocks[block].exit.successors().for_each(|successor| predecessors[successor].push(block));
        }
        predecessors
    }

    fn remove_constant_parameters(&mut self, order: &[BlockId], predecessors: &Predecessors) {
        let mut substitution = Substitution::default();
        // A value that an inner loop passes round unchanged shows the outer loop's to be unchanged too.
        let mut joins: Vec<BlockId> = order[1..].to_vec();
        joins.retain(|&block| !self.blocks[block].parameters.is_empty());
        let mut again = true;
        while std::mem::take(&mut again) {
            for &block in &joins {
                let mut kept: SmallVec<[bool; 16]> = SmallVec::new();
                for (position, &parameter) in self.blocks[block].parameters.iter().enumerate() {
                    let arguments = predecessors[block]
                        .iter()
                        .map(|&from| substitution.apply(self.blocks[from].exit.operands[position]));
                    let only = only_one(arguments.filter(|&argument| argument != parameter.into()));
                    if let Some(only) = only {
                        substitution.replace(parameter, only);
                        only.var()
                            .filter(|&var| self.names[var].end == 0)
                            .inspect(|&var| self.names[var] = self.names[parameter]);
                    }
                    kept.push(only.is_none());
                }
                if kept.contains(&false) {
                    again |= predecessors[block].len() > 1;
                    self.retain_parameters(block, &predecessors[block], &kept);
                }
            }
            // Each round goes the other way, so that a deep nest takes one and not one for each level.
            joins.reverse();
        }
        self.substitute(&substitution);
    }

    /// Drops the parameters of `block` that are not to be kept, and the arguments for them.
    pub fn retain_parameters(&mut self, block: BlockId, predecessors: &[BlockId], kept: &[bool]) {
        let keeper = || {
            let mut kept = kept.iter();
            move || kept.next() == Some(&true)
        };
        let mut keep = keeper();
        self.blocks[block].parameters.retain(|_| keep());
        for &from in predecessors {
            let mut keep = keeper();
            self.blocks[from].exit.operands.retain(|_| keep());
        }
    }

    /// Whether any blocks were joined. Those that were taken in leave `order`.
    fn join_straight_lines(&mut self, order: &mut Vec<BlockId>, predecessors: &Predecessors) -> bool {
        let count = order.len();
        let mut taken: Table<BlockId, bool> = Table::filled(self.blocks.len(), false);
        order.retain(|&block| {
            while let ExitKind::Jump(target) = self.blocks[block].exit.kind
                && predecessors[target].len() == 1
            {
                let next = self.blocks[target].take();
                match &mut self.blocks[block].body {
                    body if body.is_empty() => *body = next.body,
                    body => body.extend(next.body),
                }
                self.blocks[block].exit = next.exit;
                taken[target] = true;
            }
            !taken[block]
        });
        order.len() < count
    }
}

fn only_one(mut operands: impl Iterator<Item = Operand>) -> Option<Operand> {
    operands.next().filter(|&first| operands.all(|operand| operand == first))
}

/// Moves the blocks that leave a loop to after its end, and otherwise keeps the reverse postorder.
fn gather_loops(order: Vec<BlockId>, predecessors: &Predecessors) -> Vec<BlockId> {
    let mut positions: Table<BlockId, usize> = Table::filled(predecessors.len(), 0);
    order.iter().enumerate().for_each(|(position, &block)| positions[block] = position);

    // The header of the innermost loop around each block, not counting the block's own.
    let mut around: Table<BlockId, Option<BlockId>> = Table::filled(predecessors.len(), None);
    // That of some loop around it, which saves going out level by level.
    let mut further_out = around.clone();
    let mut pending: Vec<BlockId> = Vec::new();
    for &header in order.iter().rev() {
        pending.extend(predecessors[header].iter().filter(|&&latch| positions[latch] >= positions[header]));
        while let Some(mut block) = pending.pop() {
            while let Some(outer) = further_out[block] {
                further_out[block] = further_out[outer].or(Some(outer));
                block = outer;
            }
            if block != header {
                (around[block], further_out[block]) = (Some(header), Some(header));
                pending.extend(&predecessors[block]);
            }
        }
    }
    if around.values().all(Option::is_none) {
        return order;
    }

    // Lay the forest of loops out in preorder, with each loop's members in their present order.
    let mut sizes: Table<BlockId, usize> = Table::filled(predecessors.len(), 1);
    order.iter().rev().for_each(|&block| around[block].into_iter().for_each(|header| sizes[header] += sizes[block]));
    let (mut gathered, mut next_outermost) = (order.clone(), 0);
    for block in order {
        // From here on `positions` holds where a header's next member goes.
        let next = around[block].map_or(&mut next_outermost, |header| &mut positions[header]);
        let position = std::mem::replace(next, *next + sizes[block]);
        (gathered[position], positions[block]) = (block, position + 1);
    }
    gathered
}
