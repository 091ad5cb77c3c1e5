//! A branch on a boolean becomes a branch on the test that made it, and one on `&&` or `||` becomes two branches.
//!
//! Both sides of `&&` and `||` have been evaluated and checked by then, so only the last comparison is ever skipped.
//!
//! A test of what may be a string does not move past an append. That would keep the old string alive, and so copy it.

use crate::ids::Table;
use crate::ir::{Block, BlockId, Exit, ExitKind, Function, Op, Operand, Origin, Program, Test, Var};
use crate::runtime::abi::tags::Tags;

pub fn run(program: &mut Program) {
    program.functions.values_mut().for_each(fuse);
}

/// The boolean that a block branches on, if it does.
fn condition(block: &Block) -> Option<Var> {
    let is_on_boolean = matches!(block.exit.kind, ExitKind::Branch { test: Test::Equal, .. });
    (is_on_boolean && block.exit.operands[1] == Operand::TRUE).then(|| block.exit.operands[0].var())?
}

/// The instruction that makes a boolean.
#[derive(Clone, Copy)]
struct Maker {
    op: Op,
    operands: [Operand; 2],
    origin: Origin,
    /// For a test of what may be a string, how many instructions before it may append.
    appends_before: Option<usize>,
}

/// Also gives how many instructions may append up to the end of each block. A loop counts as one, at its header.
fn makers(function: &Function) -> (Table<Var, Option<Maker>>, Table<BlockId, usize>) {
    let may_be_string = |operand: Operand| function.tags(operand).overlaps(Tags::STRING);
    let (mut makers, mut at_ends, mut appends) = (Table::filled(function.facts.len(), None), Table::default(), 0);
    for (id, block) in function.blocks.iter() {
        appends += usize::from(function.cfg.loop_at(id).is_some());
        for (inst, result) in block.body.iter().filter_map(|inst| Some((inst, inst.result?))) {
            match inst.op {
                Op::Test(_) | Op::And | Op::Or | Op::Not => {
                    let operands = [inst.operands[0], inst.operands[inst.operands.len() - 1]];
                    let takes_any = matches!(inst.op, Op::Test(Test::Equal | Test::NotEqual | Test::Is(_)));
                    let appends_before = (takes_any && operands.into_iter().any(may_be_string)).then_some(appends);
                    makers[result] = Some(Maker { op: inst.op, operands, origin: inst.origin, appends_before });
                }
                Op::Plus { .. } | Op::Concat { .. } => {
                    appends += usize::from(inst.operands.len() > 1 && may_be_string(result.into()))
                }
                op => appends += usize::from(matches!(op, Op::Call(_))),
            }
        }
        at_ends.push(appends);
    }
    (makers, at_ends)
}

pub fn fuse(function: &mut Function) {
    let branching: Vec<BlockId> =
        function.blocks.ids().filter(|&id| condition(&function.blocks[id]).is_some()).collect();
    if branching.is_empty() {
        return;
    }
    let (mut makers, appends_at_end) = makers(function);
    let mut pending: Vec<(BlockId, usize)> = branching.into_iter().map(|id| (id, appends_at_end[id])).collect();
    let block_count = function.blocks.len();
    while let Some((id, appends)) = pending.pop() {
        let kind = function.blocks[id].exit.kind;
        let (Some(var), ExitKind::Branch { then, otherwise, .. }) = (condition(&function.blocks[id]), kind) else {
            continue;
        };
        // A boolean is taken apart once, or one that is used twice at each of many levels would explode.
        let Some(Maker { op, operands: [a, b], origin, appends_before }) = makers[var].take() else { continue };
        if appends_before.is_some_and(|before| before != appends) {
            continue;
        }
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
                pending.push((second, appends));
                if op == Op::And { on(a, second, early) } else { on(a, early, second) }
            }
        };
        pending.push((id, appends));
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
