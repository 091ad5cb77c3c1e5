//! Lets `s + x` grow `s` in place where no program can tell, so that building a string takes linear time.
//!
//! The proof is half static and half at run time. Here, an append is marked `in_place` if its left variable is dead
//! afterwards. Such an append gives a string with spare *room*, which says that only one reference to it exists. Wherever
//! a second could come to be, this pass puts a `share`, which takes the room away. An append that finds no room copies.

use super::analysis::flow::{Flow, Node, Nodes};
use super::analysis::live::LiveSets;
use crate::ids::Table;
use crate::ir::{Block, BlockId, ExitKind, Function, FunctionId, Inst, MAIN, Op, Operand, Program, Var};
use crate::runtime::abi::tags::Tags;

struct Ownership {
    flow: Flow,
    /// What may be the result of a join. Appending in place to anything else would always find no room.
    is_joined: Nodes,
    may_have_room: Nodes,
    reaches_append: Nodes,
    reaches_return: Nodes,
    parameters: Table<FunctionId, Vec<Var>>,
}

pub fn run(program: &mut Program) {
    let joins: Vec<(FunctionId, Operand, Var)> = (program.functions.iter())
        .flat_map(|(id, function)| {
            function
                .insts()
                .filter_map(move |inst| Some((id, inst.operands.first().copied()?, joined(function, inst)?)))
        })
        .collect();
    if joins.is_empty() {
        return;
    }
    let flow = Flow::of(program);
    let is_joined = flow.downstream(joins.iter().map(|&(id, _, result)| flow.node(id, result)).collect());
    let appends =
        joins.iter().filter_map(|&(id, left, result)| Some((flow.node(id, left.var()?), flow.node(id, result))));
    let (lefts, results): (Vec<Node>, Vec<Node>) = appends.filter(|&(left, _)| is_joined[left]).unzip();
    let ownership = Ownership {
        may_have_room: flow.downstream(results),
        reaches_append: flow.upstream(lefts),
        reaches_return: flow
            .upstream(program.functions.ids().filter(|&id| id != MAIN).map(|id| flow.result(id)).collect()),
        parameters: program.functions.values().map(|function| function.parameters().to_vec()).collect(),
        is_joined,
        flow,
    };
    for (id, function) in program.functions.ids().zip(program.functions.values_mut()) {
        let is_tracked = |var: Var| ownership.is_joined[ownership.flow.node(id, var)];
        if function.facts.ids().any(is_tracked) {
            measure_before_appending(function);
            let mut live = LiveSets::of(function, is_tracked);
            function.blocks.ids().for_each(|block| ownership.mark(id, function, block, &mut live));
        }
    }
}

/// The result of an instruction that may join texts.
fn joined(function: &Function, inst: &Inst) -> Option<Var> {
    let joins = matches!(inst.op, Op::Plus { .. } | Op::Concat { .. }) && inst.operands.len() > 1;
    inst.result.filter(|&result| joins && function.facts[result].tags.overlaps(Tags::STRING))
}

/// In `next(s + x, length(s))` the length can be read first, and then the append is the last use.
fn measure_before_appending(function: &mut Function) {
    const REACH: usize = 16;
    for block in function.blocks.values_mut() {
        for position in 0..block.body.len() {
            let (Op::Length, Some(string)) = (block.body[position].op, block.body[position].operands.first().copied())
            else {
                continue;
            };
            let appends = |inst: &Inst| matches!(inst.op, Op::Concat { .. }) && inst.operands[0] == string;
            if string.var().is_some_and(|var| function.facts[var].tags == Tags::STRING)
                && let Some(append) =
                    (position.saturating_sub(REACH)..position).rfind(|&earlier| appends(&block.body[earlier]))
            {
                block.body[append..=position].rotate_right(1);
            }
        }
    }
}

impl Ownership {
    /// Goes through a block backwards, so that `live` always holds what is used later.
    fn mark(&self, id: FunctionId, function: &mut Function, block: BlockId, live: &mut LiveSets) {
        let Block { parameters, body, exit } = function.blocks[block].take();
        let mut backwards: Vec<Inst> = Vec::with_capacity(body.len());
        let share = |backwards: &mut Vec<Inst>, shared: Vec<Var>, origin| {
            let roomy = shared.into_iter().filter(|&var| self.may_have_room[self.flow.node(id, var)]);
            backwards.extend(roomy.map(|var| Inst::new(Op::Share, &[var.into()], None, origin)));
        };
        live.start_at_end(exit.successors());
        let shared = match exit.kind {
            ExitKind::Jump(_) => live.pass(&exit.operands, |_| true),
            ExitKind::TailCall(callee) => {
                live.pass(&exit.operands, |position| self.may_change_or_return(callee, position, true))
            }
            _ => live.pass(&exit.operands, |_| false),
        };
        share(&mut backwards, shared, exit.origin);
        for mut inst in body.into_iter().rev() {
            let shared = match (inst.op, joined(function, &inst)) {
                (Op::Call(callee), _) => {
                    let is_result_used = inst.result.is_some_and(|result| live.contains(result));
                    live.pass(&inst.operands, |position| self.may_change_or_return(callee, position, is_result_used))
                }
                (op, Some(_)) => {
                    let is_needed_again = !live.pass(&inst.operands, |position| position == 0).is_empty();
                    let in_place = !is_needed_again
                        && inst.operands[0].var().is_some_and(|left| self.is_joined[self.flow.node(id, left)]);
                    inst.op =
                        if matches!(op, Op::Plus { .. }) { Op::Plus { in_place } } else { Op::Concat { in_place } };
                    Vec::new()
                }
                _ => {
                    live.pass(&inst.operands, |_| false);
                    inst.stored_operands().iter().filter_map(|operand| operand.var()).collect()
                }
            };
            let origin = inst.origin;
            backwards.push(inst);
            share(&mut backwards, shared, origin);
        }
        backwards.reverse();
        function.blocks[block] = Block { parameters, body: backwards, exit };
    }

    /// A callee that only reads a string, or stores it and so shares it, leaves the caller's reference the only one.
    fn may_change_or_return(&self, callee: FunctionId, position: usize, is_result_used: bool) -> bool {
        let parameter = self.flow.node(callee, self.parameters[callee][position]);
        self.reaches_append[parameter] || is_result_used && self.reaches_return[parameter]
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn building(step: &str) -> String {
        format!("let kept = args() in def f(s, n): if n == 0: s else: {step} in f(read_all(), 999)")
    }

    #[test]
    fn an_accumulator_that_is_only_read_on_the_way_grows_in_place() {
        for step in ["f(s + s[0], n - 1)", "f(if n % 3 == 0: s + 'x' else: s, n - 1)", "f(s + 'x', n - length(s) % 2)"]
        {
            across("ownership", &building(step)).counts("append", 0, 1).counts("share", 0, 0);
        }
    }

    #[test]
    fn a_string_that_is_used_again_is_copied() {
        across("ownership", &building("let t = s + 'x' in print(s); f(t, n - 1)")).counts("append", 0, 0);
        across("ownership", &building("f(s + s, n - 1)")).counts("append", 0, 0);
    }

    #[test]
    fn a_string_that_is_stored_is_shared_first() {
        let change = across("ownership", &building("kept[n] := s; f(s + 'x', n - 1)"));
        change.counts_in_loop("append", 0, 1).counts_in_loop("share", 0, 1);
    }
}
