//! A function's tail calls of itself become jumps, so that its loop is a loop to every later pass.

use crate::ir::{ENTRY, Exit, ExitKind, Function, FunctionId, Operands, Program};
use crate::notes::{Decision, Journal};

pub fn run(program: &mut Program) {
    program.functions.change_each_noting(&program.journal, |id, function, journal| make_loop(function, id, journal));
}

pub fn make_loop(function: &mut Function, id: FunctionId, journal: &Journal) {
    if !function.blocks.values().any(|block| block.exit.kind == ExitKind::TailCall(id)) {
        return;
    }
    let body = function.blocks[ENTRY].take();
    let origin = body.body.first().map_or(body.exit.origin, |first| first.origin);
    function.blocks[ENTRY].parameters = body.parameters.iter().map(|&var| function.copy_var(var)).collect();
    let arguments: Operands = function.parameters().iter().map(|&var| var.into()).collect();
    let header = function.blocks.push(body);
    function.blocks[ENTRY].exit = Exit::new(ExitKind::Jump(header), &arguments, origin);
    for block in function.blocks.values_mut().filter(|block| block.exit.kind == ExitKind::TailCall(id)) {
        journal.record(block.exit.origin, || Decision::Looped);
        block.exit.kind = ExitKind::Jump(header);
    }
    function.tidy();
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_self_tail_call_becomes_a_loop_over_only_what_changes() {
        let change = across("tail-calls", "def up(i, n): if i == n: i else: up(i + 1, n) in up(0, 9)");
        change.counts("tail call", 1, 0).counts("loop b1(i.0: any):", 0, 1);
    }

    #[test]
    fn a_call_whose_result_is_used_stays() {
        across("tail-calls", "def f(n): if n == 0: 0 else: 1 + f(n - 1) in f(9)").counts("call f", 2, 2);
    }
}
