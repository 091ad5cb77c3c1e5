//! Splits a loop over two counters into one loop inside another.
//!
//! A grid is walked by one function that either steps the column, or steps the row and starts the column afresh. As two
//! loops, all that depends on the row alone can leave the inner one.

use crate::ids::Table;
use crate::ir::{Block, BlockId, ExitKind, Function, Inst, Loop, Operand, Operands, Program, Var};

/// Each round finds one more level.
const ROUNDS: usize = 2;
/// A loop with more parameters or ways round than this is not looked into.
const MOST_EXAMINED: usize = 12;

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut() {
        for _ in 0..ROUNDS {
            if function.cfg.loops.values().all(|found| function.cfg.latches(found).len() == 1) {
                break;
            }
            let definitions = function.definitions();
            let loops = function.cfg.loops.values();
            let splits: Vec<(Loop, Vec<BlockId>)> =
                loops.filter_map(|found| Some((*found, outer_latches(function, found, &definitions)?))).collect();
            if splits.is_empty() {
                break;
            }
            splits.into_iter().for_each(|(found, latches)| split(function, &found, &latches));
            function.tidy();
        }
    }
}

/// The latches that start a counter afresh, if all the others step it and leave alone something that these change.
fn outer_latches(function: &Function, found: &Loop, definitions: &Table<Var, Option<&Inst>>) -> Option<Vec<BlockId>> {
    let (parameters, latches) = (&function.blocks[found.header].parameters, function.cfg.latches(found));
    if parameters.len().max(latches.len()) > MOST_EXAMINED {
        return None;
    }
    let passed = |latch: BlockId, position: usize| function.blocks[latch].exit.operands[position];
    let keeps = |latch: BlockId, position: usize| passed(latch, position) == Operand::from(parameters[position]);
    let steps = |latch: BlockId, position: usize| {
        let offset = passed(latch, position).var().and_then(|next| definitions[next]?.as_offset());
        offset.is_some_and(|(base, _)| base == parameters[position])
    };
    (0..parameters.len()).find_map(|column| {
        let (inner, outer): (Vec<BlockId>, Vec<BlockId>) = latches.iter().partition(|&&latch| steps(latch, column));
        let is_row =
            |row: usize| inner.iter().all(|&latch| keeps(latch, row)) && outer.iter().all(|&latch| steps(latch, row));
        let restarts = !inner.is_empty() && !outer.is_empty() && !outer.iter().any(|&latch| keeps(latch, column));
        (restarts && (0..parameters.len()).any(is_row)).then_some(outer)
    })
}

fn split(function: &mut Function, found: &Loop, outer_latches: &[BlockId]) {
    let origin = function.blocks[found.preheader].exit.origin;
    let mut parameters = function.blocks[found.header].parameters.clone();
    parameters.iter_mut().for_each(|parameter| *parameter = function.copy_var(*parameter));
    let arguments: Operands = parameters.iter().map(|&parameter| parameter.into()).collect();
    let outer = function.blocks.push(Block { parameters, ..Block::jump(found.header, &arguments, origin) });
    for &from in outer_latches.iter().chain([&found.preheader]) {
        function.blocks[from].exit.kind = ExitKind::Jump(outer);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn rows_and_columns_get_a_loop_each() {
        let source =
            "def f(y, x): if y == 9: 0 else: if x == 9: f(y + 1, 0) else: print(y * 9 + x); f(y, x + 1) in f(0, 0)";
        across("nest", source).counts("loop", 1, 2);
    }

    #[test]
    fn two_counters_that_take_turns_share_one() {
        let source = "def f(a, b): if a == 9: 0 else: if a < b: f(a + 1, b) else: f(a, b + 1) in f(0, 0)";
        across("nest", source).counts("loop", 1, 1);
    }
}
