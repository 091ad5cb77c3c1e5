//! For passes that give one variable several definitions: finds which of them reaches each use, and adds block
//! parameters where two meet. Many of those are needless, and [`Function::tidy`] takes them out again.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::ids::{Id, Table};
use crate::ir::{Block, BlockId, ExitKind, Function, Loop, Operand, Operands, Predecessors, Var};

/// A repair may walk from every use back to the definitions, so a function with more blocks than this is left as it is.
pub const MOST_BLOCKS: usize = 1500;

#[derive(Default)]
pub struct Repair {
    predecessors: Predecessors,
    at_end: FxHashMap<(BlockId, Var), Operand>,
    at_start: FxHashMap<(BlockId, Var), Operand>,
    /// The new parameters that have no arguments yet, in the order in which they were added.
    unfilled: VecDeque<(BlockId, Var)>,
}

impl Repair {
    /// Notes the last value that `block` gives to `var`. All of these come first.
    pub fn define(&mut self, block: BlockId, var: Var, value: Operand) {
        self.at_end.insert((block, var), value);
    }

    /// Takes in the function's jumps, which must not change from here on, and gives the blocks that can be reached.
    pub fn begin(&mut self, function: &Function) -> Vec<BlockId> {
        let order = function.reverse_postorder();
        self.predecessors = function.predecessors(&order);
        order
    }

    pub fn value_at_start(&mut self, function: &mut Function, start: BlockId, var: Var) -> Operand {
        let mut block = start;
        let value = loop {
            if let Some(&value) = self.at_start.get(&(block, var)) {
                break value;
            }
            let &[only] = &self.predecessors[block][..] else {
                let parameter = function.copy_var(var);
                function.blocks[block].parameters.push(parameter);
                self.unfilled.push_back((block, var));
                self.at_start.insert((block, var), parameter.into());
                break parameter.into();
            };
            match self.at_end.get(&(only, var)) {
                Some(&value) => break value,
                None => block = only,
            }
        };
        self.at_start.insert((start, var), value);
        value
    }

    pub fn finish(mut self, function: &mut Function) {
        while let Some((join, var)) = self.unfilled.pop_front() {
            for from in self.predecessors[join].clone() {
                let defined = self.at_end.get(&(from, var)).copied();
                let argument = defined.unwrap_or_else(|| self.value_at_start(function, from, var));
                function.blocks[from].exit.operands.push(argument);
            }
        }
    }
}

/// Copies blocks. Once the caller has wired the copies in, each use gets the original or a copy, whichever reaches it.
pub struct Duplicator {
    repair: Repair,
    /// The block of each original variable that has a copy.
    homes: Table<Var, Option<BlockId>>,
}

impl Duplicator {
    pub fn new(function: &Function) -> Duplicator {
        Duplicator { repair: Repair::default(), homes: Table::filled(function.facts.len(), None) }
    }

    /// The copy leads where the original does.
    pub fn copy(&mut self, function: &mut Function, original: BlockId) -> BlockId {
        let (mut copy, id) = (function.blocks[original].clone(), BlockId::new(function.blocks.len()));
        let mut renamed: FxHashMap<Operand, Operand> = FxHashMap::default();
        for var in copy.definitions_mut() {
            let fresh = function.copy_var(*var);
            self.homes[*var] = Some(original);
            self.repair.define(original, *var, Operand::from(*var));
            self.repair.define(id, *var, fresh.into());
            renamed.insert(Operand::from(std::mem::replace(var, fresh)), fresh.into());
        }
        copy.operands_mut().for_each(|operand| *operand = renamed.get(operand).copied().unwrap_or(*operand));
        function.blocks.push(copy)
    }

    /// Gives the header of the copy. Its ways round lead to `round`, or else to that header.
    pub fn copy_loop(&mut self, function: &mut Function, found: &Loop, round: Option<BlockId>) -> BlockId {
        let (first_copy, origin) = (function.blocks.len() as u32, function.blocks[found.header].exit.origin);
        let copy_of = |block: BlockId| BlockId(first_copy + block.0 - found.header.0);
        found.blocks().for_each(|block| _ = self.copy(function, block));
        for block in found.blocks() {
            let inside = |to: BlockId| round.filter(|_| to == found.header).unwrap_or(copy_of(to));
            function.blocks[copy_of(block)].exit.map_successors(|to| if found.contains(to) { inside(to) } else { to });
            // Each way out is a join now, and a branch may not lead straight to one.
            for way_out in function.blocks[block].exit.successors().filter(|&successor| !found.contains(successor)) {
                for from in [block, copy_of(block)] {
                    let between = function.blocks.push(Block::jump(way_out, &[], origin));
                    function.blocks[from].exit.map_successors(|to| if to == way_out { between } else { to });
                }
            }
        }
        copy_of(found.header)
    }

    /// Gives a loop's first turn a copy of its own.
    pub fn peel(&mut self, function: &mut Function, found: &Loop) {
        // That turn may have several ways round, and a loop has one way in.
        let mut parameters = function.blocks[found.header].parameters.clone();
        parameters.iter_mut().for_each(|parameter| *parameter = function.copy_var(*parameter));
        let arguments: Operands = parameters.iter().map(|&var| var.into()).collect();
        let way_in = Block::jump(found.header, &arguments, function.blocks[found.preheader].exit.origin);
        let way_in = function.blocks.push(Block { parameters, ..way_in });
        function.blocks[found.preheader].exit.kind = ExitKind::Jump(self.copy_loop(function, found, Some(way_in)));
    }

    pub fn finish(mut self, function: &mut Function) {
        for id in self.repair.begin(function) {
            let mut block = function.blocks[id].take();
            // A use may give this very block a parameter.
            function.blocks[id].parameters = std::mem::take(&mut block.parameters);
            for operand in block.operands_mut() {
                let is_ambiguous =
                    |&var: &Var| var.index() < self.homes.len() && self.homes[var].is_some_and(|home| home != id);
                if let Some(var) = operand.var().filter(is_ambiguous) {
                    *operand = self.repair.value_at_start(function, id, var);
                }
            }
            (function.blocks[id].body, function.blocks[id].exit) = (block.body, block.exit);
        }
        self.repair.finish(function);
        function.tidy();
    }
}
