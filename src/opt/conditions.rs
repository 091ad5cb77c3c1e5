//! A branch on a boolean becomes a branch on the test that made it, and one on `&&` or `||` becomes two branches.
//!
//! Both sides of `&&` and `||` have been evaluated and checked by then, so only the last comparison is ever skipped.

use crate::ids::Table;
use crate::ir::{Block, BlockId, Exit, ExitKind, Function, Op, Operand, Origin, Program, Test, Var};

pub fn run(program: &mut Program) {
    program.functions.values_mut().for_each(fuse);
}

/// The boolean that a block branches on, if it does.
fn condition(block: &Block) -> Option<Var> {
    let is_on_boolean = matches!(block.exit.kind, ExitKind::Branch { test: Test::Equal, .. });
    (is_on_boolean && block.exit.operands[1] == Operand::TRUE).then(|| block.exit.operands[0].var())?
}

pub fn fuse(function: &mut Function) {
    let mut pending: Vec<BlockId> =
        function.blocks.ids().filter(|&id| condition(&function.blocks[id]).is_some()).collect();
    if pending.is_empty() {
        return;
    }
    let mut makers: Table<Var, Option<(Op, [Operand; 2], Origin)>> = Table::filled(function.facts.len(), None);
    for inst in function.insts() {
        if let (Op::Test(_) | Op::And | Op::Or | Op::Not, Some(result)) = (inst.op, inst.result) {
            makers[result] = Some((inst.op, [inst.operands[0], inst.operands[inst.operands.len() - 1]], inst.origin));
        }
    }
    let block_count = function.blocks.len();
    while let Some(id) = pending.pop() {
        let kind = function.blocks[id].exit.kind;
        let (Some(var), ExitKind::Branch { then, otherwise, .. }) = (condition(&function.blocks[id]), kind) else {
            continue;
        };
        // A boolean is taken apart once, or one that is used twice at each of many levels would explode.
        let Some((op, [a, b], origin)) = makers[var].take() else { continue };
        let on = |boolean: Operand, then: BlockId, otherwise: BlockId| {
            Exit::new(ExitKind::Branch { test: Test::Equal, then, otherwise }, &[boolean, Operand::TRUE], origin)
        };
        let mut add = |exit: Exit| function.blocks.push(Block { exit, ..Block::new(origin) });
        function.blocks[id].exit = match op {
            Op::Test(test) => Exit::new(ExitKind::Branch { test, then, otherwise }, &[a, b], origin),
            Op::Not => on(a, otherwise, then),
            _ => {
                // Two ways now lead to one of the blocks, and a branch may not lead straight to a join.
                let join = if op == Op::And { otherwise } else { then };
                let [early, late] = [(); 2].map(|()| add(Exit::new(ExitKind::Jump(join), &[], origin)));
                let second = add(if op == Op::And { on(b, then, late) } else { on(b, late, otherwise) });
                pending.push(second);
                if op == Op::And { on(a, second, early) } else { on(a, early, second) }
            }
        };
        pending.push(id);
    }
    if function.blocks.len() > block_count {
        function.tidy();
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn logic_becomes_branches_on_the_comparisons() {
        let change = across("conditions", "let n = length(args()) in if !(n < 1) && (n < 5 || n == 9): 1 else: 2");
        change.counts("== true", 1, 0).counts("    if ", 1, 3);
    }
}
