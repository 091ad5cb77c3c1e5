//! Moves what is the same on every turn out of loops. Only what cannot fail is moved; [`super::peel`] sees to the rest.

use super::analysis::effects::Effects;
use crate::ids::Table;
use crate::ir::{BlockId, Fact, Function, Inst, Loop, Op, Program, Range, Var};
use crate::runtime::abi::tags::Tags;

/// An instruction leaves at most this many loops, which keeps a deep nest of them linear.
const MOST_LEVELS: usize = 8;

/// Moves globals, storages and lengths, whose facts do not depend on where they stand. One length for the whole loop is
/// what bounds checks are then compared with.
pub fn run_early(program: &mut Program) {
    let effects = Effects::of(program);
    for function in program.functions.values_mut().filter(|function| function.cfg.loops.len() > 0) {
        let written = effects.written_in_loops(function);
        hoist(function, |function, inst, out_of, _| match (inst.op, inst.result) {
            (Op::Length, Some(length)) if function.tags(inst.operands[0]).within(Tags::SEQUENCE) => {
                function.facts[length] = Fact::number(function.fact(inst.operands[0]).range.meet(Range::LENGTHS));
                true
            }
            (Op::Flat, Some(flat)) if function.tags(inst.operands[0]) == Tags::ARRAY => {
                function.facts[flat].sites = function.fact(inst.operands[0]).sites;
                !effects.of_inst(function, inst).reads.overlaps(written[out_of.header])
            }
            (op, _) => matches!(op, Op::Global(_)),
        });
    }
}

/// Moves arithmetic and tests that every turn does. They may then run on values that a check in the loop would have
/// refused, which is harmless: their results are not used then, and are never roots.
pub fn run(program: &mut Program) {
    for function in program.functions.values_mut() {
        hoist(function, |_, inst, _, on_every_turn| on_every_turn && inst.is_total());
    }
}

/// `may_move` is asked about each instruction and each loop in which it is invariant, from the innermost, with whether
/// every turn of that innermost one runs it.
fn hoist(function: &mut Function, may_move: impl Fn(&mut Function, &Inst, &Loop, bool) -> bool) {
    if function.cfg.loops.len() == 0 {
        return;
    }
    let mut homes: Table<Var, BlockId> = function.defining_blocks();
    for block in function.blocks.ids() {
        let Some(&innermost) = function.cfg.innermost_loop(block) else { continue };
        let on_every_turn = function.cfg.on_every_turn(&innermost, block);
        let mut body = std::mem::take(&mut function.blocks[block].body);
        body.retain(|inst| {
            let latest = inst.operands.iter().filter_map(|operand| operand.var()).map(|var| homes[var]).max();
            let mut target = block;
            for _ in 0..MOST_LEVELS {
                match function.cfg.innermost_loop(target).copied().filter(|around| latest < Some(around.header)) {
                    Some(around) if may_move(function, inst, &around, on_every_turn) => target = around.preheader,
                    _ => break,
                }
            }
            let stays = target == block;
            if !stays {
                inst.result.into_iter().for_each(|result| homes[result] = target);
                function.blocks[target].body.push(inst.clone());
            }
            stays
        });
        function.blocks[block].body = body;
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    const SOURCE: &str = "let s = read_all(), c = ord(s) in
        def f(i): if i >= length(s): 0 else: print(c * 3); print(100 / c); f(i + 1) in f(0)";

    #[test]
    fn a_length_is_read_before_the_loop() {
        across("hoist-lengths", SOURCE).counts_in_loop("length", 1, 0).counts("length", 1, 1);
    }

    #[test]
    fn arithmetic_that_cannot_fail_is_done_before_the_loop() {
        across("hoist", &SOURCE.replace("100 / c", "i")).counts_in_loop("multiply", 1, 0).counts("multiply", 1, 1);
    }
}
