//! Removes the instructions and parameters whose values nothing needs.

use smallvec::SmallVec;

use crate::ids::Table;
use crate::ir::{BlockId, ENTRY, ExitKind, Function, FunctionId, MAIN, Op, Operand, Operands, Program, Var};
use crate::runtime::abi::tags::Tags;

type Kept = SmallVec<[bool; 16]>;

pub fn run(program: &mut Program) {
    drop_unused_results(program);
    let kept: Table<FunctionId, Kept> = program.functions.change_each(sweep);
    if kept.values().all(|kept| !kept.contains(&false)) {
        return;
    }
    let retain = |arguments: &mut Operands, callee: FunctionId| {
        let mut kept = kept[callee].iter();
        arguments.retain(|_| kept.next() == Some(&true));
    };
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for inst in &mut block.body {
            if let Op::Call(callee) = inst.op {
                retain(&mut inst.operands, callee);
            }
        }
        if let ExitKind::TailCall(callee) = block.exit.kind {
            retain(&mut block.exit.operands, callee);
        }
    }
}

/// A function whose result no call uses returns 0, so that what it ends with is not needed for its value.
fn drop_unused_results(program: &mut Program) {
    let mut is_used: Table<FunctionId, bool> = Table::filled(program.functions.len(), false);
    let mut pending: Vec<FunctionId> = vec![MAIN];
    for function in program.functions.values().filter(|function| function.callees().next().is_some()) {
        let uses = function.use_counts();
        pending.extend(function.insts().filter_map(|inst| match (inst.op, inst.result) {
            (Op::Call(callee), Some(result)) if uses[result] > 0 => Some(callee),
            _ => None,
        }));
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_used[id], true) {
            let exits = program.functions[id].blocks.values().map(|block| block.exit.kind);
            pending.extend(
                exits.filter_map(|exit| if let ExitKind::TailCall(callee) = exit { Some(callee) } else { None }),
            );
        }
    }
    for (id, function) in program.functions.ids().zip(program.functions.values_mut()) {
        let returns = function.blocks.values_mut().filter(|block| !is_used[id] && block.exit.kind == ExitKind::Return);
        returns.for_each(|block| block.exit.operands[0] = Operand::ZERO);
    }
}

#[derive(Clone, Copy)]
enum Source {
    Parameter(BlockId, u32),
    Inst(BlockId, u32),
}

/// Gives which of the function's own parameters are left.
fn sweep(function: &mut Function) -> Kept {
    let is_needed = needed_variables(function);
    let mut own = Kept::new();
    for id in function.blocks.ids() {
        function.blocks[id]
            .body
            .retain(|inst| !inst.is_removable() || inst.result.is_some_and(|result| is_needed[result]));
        let kept: Kept = function.blocks[id].parameters.iter().map(|&parameter| is_needed[parameter]).collect();
        if kept.contains(&false) {
            let predecessors = function.cfg.predecessors(id).to_vec();
            function.retain_parameters(id, &predecessors, &kept);
        }
        if id == ENTRY {
            own = kept;
        }
    }
    own
}

fn needed_variables(function: &Function) -> Table<Var, bool> {
    let mut sources: Table<Var, Source> = Table::filled(function.facts.len(), Source::Parameter(ENTRY, 0));
    let mut pending: Vec<Var> = Vec::new();
    for (id, block) in function.blocks.iter() {
        block.parameters.iter().zip(0..).for_each(|(&var, position)| sources[var] = Source::Parameter(id, position));
        // A loop that hoards objects should still end in `out of memory`, and not run for ever.
        if let Some(found) = function.cfg.loop_at(id) {
            let is_passed_on = |argument: Operand| {
                argument.var().is_some_and(|var| matches!(sources[var], Source::Parameter(home, _) if home == id))
            };
            let latches = || function.cfg.latches(found).iter().map(|&latch| &function.blocks[latch].exit.operands);
            for (position, &var) in block.parameters.iter().enumerate() {
                let on_heap = function.facts[var].tags.overlaps(Tags::ON_HEAP);
                pending
                    .extend((on_heap && !latches().all(|arguments| is_passed_on(arguments[position]))).then_some(var));
            }
        }
        for (inst, position) in block.body.iter().zip(0..) {
            match inst.result {
                Some(result) if inst.is_removable() => sources[result] = Source::Inst(id, position),
                _ => pending.extend(inst.operands.iter().filter_map(|operand| operand.var())),
            }
        }
        if !matches!(block.exit.kind, ExitKind::Jump(_)) {
            pending.extend(block.exit.operands.iter().filter_map(|operand| operand.var()));
        }
    }
    let mut is_needed: Table<Var, bool> = Table::filled(function.facts.len(), false);
    while let Some(var) = pending.pop() {
        match sources[var] {
            _ if std::mem::replace(&mut is_needed[var], true) => {}
            Source::Parameter(block, position) => {
                let jumps = function.cfg.predecessors(block).iter().map(|&from| &function.blocks[from].exit);
                pending.extend(jumps.filter_map(|jump| jump.operands[position as usize].var()));
            }
            Source::Inst(block, position) => {
                pending.extend(
                    function.blocks[block].body[position as usize].operands.iter().filter_map(|operand| operand.var()),
                );
            }
        }
    }
    is_needed
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn an_unused_value_goes_unless_it_may_fail() {
        let change = across("dead-code", "let s = read_all(), a = upper(s), b = to_number(s) * 3 in 0");
        change.counts("upper", 1, 0).counts("multiply", 1, 1);
    }

    #[test]
    fn a_value_that_only_goes_round_a_loop_goes() {
        let change = across("dead-code", "def f(i, n): if i == 9: 0 else: f(i + 1, (n + i) % 7) in f(0, 0)");
        change.counts("remainder", 1, 0);
    }
}
