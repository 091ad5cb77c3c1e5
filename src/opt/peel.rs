//! Gives a loop's first turn a copy of its own, if every turn repeats a check or a load on the same values.
//!
//! The copy then comes before the loop on every path, so the loop can reuse its results. Unlike hoisting, this moves
//! nothing: an error still comes exactly when the source says.

use super::analysis::effects::{Effects, Memory};
use super::duplicate::{Duplicator, MOST_BLOCKS};
use super::{reuse, simplify};
use crate::ids::Table;
use crate::ir::{BlockId, Function, Loop, Op, Operand, Program, Var};

/// In instructions and blocks.
const LARGEST_LOOP: usize = 80;

pub fn run(program: &mut Program) {
    let effects = Effects::of(program);
    for function in program.functions.values_mut() {
        if function.cfg.loops.len() == 0 || function.blocks.len() > MOST_BLOCKS {
            continue;
        }
        let homes = function.defining_blocks();
        let (loops, written) = (function.cfg.loops.values().copied(), effects.written_in_loops(function));
        let repeats = |found: &Loop| repeats_work(function, found, &homes, &effects, written[found.header]);
        let chosen: Vec<Loop> = loops.filter(repeats).collect();
        if chosen.is_empty() {
            continue;
        }
        let mut duplicator = Duplicator::new(function);
        chosen.iter().for_each(|found| duplicator.peel(function, found));
        duplicator.finish(function);
        reuse::reuse(function, &effects);
        simplify::simplify(function, &program.literals, true);
    }
}

fn repeats_work(
    function: &Function,
    found: &Loop,
    homes: &Table<Var, BlockId>,
    effects: &Effects,
    written: Memory,
) -> bool {
    if !found.is_innermost {
        return false;
    }
    let size: usize = found.blocks().map(|block| 1 + function.blocks[block].body.len()).sum();
    if size > LARGEST_LOOP {
        return false;
    }
    let mut invariant_results: Vec<Var> = Vec::new();
    for block in found.blocks().filter(|&block| function.cfg.on_every_turn(found, block)) {
        for inst in &function.blocks[block].body {
            let is_invariant = |operand: &Operand| {
                operand.var().is_none_or(|var| !found.contains(homes[var]) || invariant_results.contains(&var))
            };
            let decisive = if let Op::Require(..) = inst.op { &inst.operands[..2] } else { &inst.operands[..] };
            match inst.op {
                _ if !decisive.iter().all(is_invariant) => {}
                _ if inst.is_total() => invariant_results.extend(inst.result),
                Op::Require(..) | Op::Length | Op::Arithmetic(..) | Op::Divide(_) | Op::Remainder(_) => return true,
                Op::Load | Op::Flat if !effects.of_inst(function, inst).reads.overlaps(written) => return true,
                _ => {}
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    const SUM_OF_ROW: &str = "let rows = array(length(args()), array(9, 1)) in
        def sum(i, total): if i == 9: total else: rows[0][i] := i; sum(i + 1, total + i) in sum(0, 0)";

    #[test]
    fn a_repeated_check_and_load_leave_the_loop() {
        across("peel", SUM_OF_ROW).counts_in_loop("within", 1, 0).counts_in_loop("load", 1, 0).counts("within", 1, 1);
    }

    #[test]
    fn a_load_that_the_loop_may_change_stays() {
        let source = SUM_OF_ROW.replace("rows[0][i] := i", "rows[0][i] := i; rows[0] := array(9, 2)");
        across("peel", &source).counts_in_loop("load", 1, 1);
    }
}
