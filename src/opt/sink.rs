//! Steps a counter at the end of a turn, wherever the source has it.
//!
//! In `f(i + 1, sum + a[i])` the old `i` is read after the new one is made, so the two could not share a register.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, ExitKind, Function, Inst, Program, Var};

pub fn run(program: &mut Program) {
    program.functions.values_mut().filter(|function| function.cfg.loops.len() > 0).for_each(sink);
}

fn sink(function: &mut Function) {
    let uses = function.use_counts();
    let Function { blocks, cfg, .. } = function;
    let header_around = |block: BlockId| cfg.innermost_loop(block).map(|around| around.header);
    let mut latches: FxHashMap<Var, BlockId> = FxHashMap::default();
    for (id, block) in blocks.iter() {
        if matches!(block.exit.kind, ExitKind::Jump(target) if target <= id) {
            let arguments = block.exit.operands.iter().filter_map(|argument| argument.var());
            latches.extend(arguments.filter(|&var| uses[var] == 1).map(|var| (var, id)));
        }
    }
    let mut steps: Vec<(BlockId, Inst)> = Vec::new();
    for (id, block) in blocks.ids().zip(blocks.values_mut()) {
        block.body.retain(|inst| {
            let stepped = inst.result.filter(|_| inst.is_total() && inst.as_offset().is_some());
            let latch = stepped.and_then(|var| latches.get(&var)).filter(|&&to| header_around(to) == header_around(id));
            steps.extend(latch.map(|&latch| (latch, inst.clone())));
            latch.is_none()
        });
    }
    steps.into_iter().for_each(|(latch, step)| blocks[latch].body.push(step));
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_counter_steps_after_its_last_use() {
        let source = "def f(s, i, last): if i == length(s): last else: f(s, i + 1, s[i]) in f(read_all(), 0, ' ')";
        let change = across("sink", source);
        let steps_last = |code: &str| code.find("= add").unwrap() > code.find("load").unwrap();
        assert_eq!([steps_last(&change.before), steps_last(&change.after)], [false, true]);
    }
}
