//! An element that one turn stores and the next loads goes round the loop in a register.
//!
//! That is how each cell of a table of dynamic programming depends on the one to its left, and the trip through memory
//! would be most of the turn's time. The first turn has nothing to take over, so it gets a copy of its own.

use rustc_hash::FxHashMap;

use super::analysis::effects::{Memory, accesses};
use super::analysis::roles::{MOST_PARAMETERS, Roles, Slope};
use super::duplicate::{Duplicator, MOST_BLOCKS};
use crate::ir::{BlockId, Function, Inst, Loop, Op, Operand, Program, Var};
use crate::runtime::abi::tags::Tags;

/// In instructions.
const LARGEST_LOOP: usize = 80;

struct Carry {
    found: Loop,
    /// The load's block and result.
    block: BlockId,
    loaded: Var,
    stored: Operand,
}

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut().filter(|function| function.blocks.len() <= MOST_BLOCKS) {
        let loops = function.cfg.loops.values().filter(|found| found.is_innermost);
        let carries: Vec<Carry> = loops.filter_map(|found| find(function, found)).collect();
        if !carries.is_empty() {
            apply(function, &carries);
        }
    }
}

fn insts<'a>(function: &'a Function, found: &Loop) -> impl Iterator<Item = (BlockId, &'a Inst)> + use<'a> {
    found.blocks().flat_map(|block| function.blocks[block].body.iter().map(move |inst| (block, inst)))
}

fn find(function: &Function, found: &Loop) -> Option<Carry> {
    let with_op = |op: Op| insts(function, found).filter(move |(_, inst)| inst.op == op);
    with_op(Op::Store).next().and(with_op(Op::Load).next())?;
    if insts(function, found).count() > LARGEST_LOOP || function.blocks[found.header].parameters.len() > MOST_PARAMETERS
    {
        return None;
    }
    let roles = Roles::of(function, found);
    let slopes = roles.slopes(function, found);
    let mut offsets: FxHashMap<Operand, (Operand, i128)> = FxHashMap::default();
    let split = |offsets: &FxHashMap<_, _>, index: Operand| offsets.get(&index).copied().unwrap_or((index, 0));
    for (sum, (base, constant)) in insts(function, found).filter_map(|(_, inst)| inst.result.zip(inst.as_offset())) {
        let (base, earlier) = split(&offsets, base.into());
        offsets.insert(sum.into(), (base, earlier + i128::from(constant)));
    }
    with_op(Op::Store).filter(|&(block, _)| function.cfg.on_every_turn(found, block)).find_map(|(_, store)| {
        let &[container, index, stored] = &store.operands[..] else { return None };
        let Some(Slope::Known(stride @ (..=-1 | 1..))) = slopes.of(index) else { return None };
        let (base, offset) = split(&offsets, index);
        let (block, load) = with_op(Op::Load).find(|(_, load)| {
            load.operands[0] == container && split(&offsets, load.operands[1]) == (base, offset - i128::from(stride))
        })?;
        let loaded = load.result?;
        // Another name for a string would hide its uses from `ownership`.
        let is_plain = function.tags(stored).within(function.facts[loaded].tags - Tags::ON_HEAP);
        let can_carry = is_plain && roles.is_from_before(container) && is_only_writer(function, found, store);
        can_carry.then_some(Carry { found: *found, block, loaded, stored })
    })
}

fn is_only_writer(function: &Function, found: &Loop, store: &Inst) -> bool {
    let elements = Memory::of(function.fact(store.operands[0]));
    accesses(function, found).all(|(inst, access)| std::ptr::eq(inst, store) || !access.writes.overlaps(elements))
}

fn apply(function: &mut Function, carries: &[Carry]) {
    for &Carry { found, loaded, stored, .. } in carries {
        let parameter = function.copy_var(loaded);
        function.blocks[found.header].parameters.push(parameter);
        for &from in function.cfg.predecessors(found.header) {
            function.blocks[from].exit.operands.push(if from == found.preheader { Operand::ZERO } else { stored });
        }
    }
    let mut duplicator = Duplicator::new(function);
    for Carry { found, block, loaded, .. } in carries {
        duplicator.peel(function, found);
        // The first turn keeps its load, and ignores its parameter.
        function.blocks[*block].body.retain(|inst| inst.result != Some(*loaded));
        function.blocks[found.header].parameters.last_mut().into_iter().for_each(|parameter| *parameter = *loaded);
    }
    duplicator.finish(function);
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn looping(body: &str) -> String {
        format!("let n = length(args()), a = array(n, 1), b = array(n, 2) in for i in 1..n - 1: {body} end [a, b]")
    }

    #[test]
    fn what_the_last_turn_stored_is_not_loaded() {
        across("carry", &looping("a[i] := a[i - 1] + b[i]")).counts_in_loop("load a", 1, 0).counts("load a", 1, 1);
        across("carry", &looping("a[n - i - 1] := a[n - i] * 3")).counts_in_loop("load a", 1, 0);
    }

    #[test]
    fn it_is_if_that_turn_may_not_have_stored_it_or_something_else_may_have() {
        for body in ["when i % 3 == 0: a[i] := a[i - 1] + 1 end", "a[i] := a[i - 1] + 1; a[b[i]] := 0"] {
            across("carry", &looping(body)).counts_in_loop("load a", 1, 1);
        }
    }
}
