//! Removes the instructions and parameters whose values nothing needs.

use smallvec::SmallVec;

use crate::ids::Table;
use crate::ir::{BlockId, ENTRY, ExitKind, Function, FunctionId, Op, Operands, Program, Var};
use crate::runtime::abi::tags::Tags;

type Kept = SmallVec<[bool; 16]>;

pub fn run(program: &mut Program) {
    let kept: Table<FunctionId, Kept> = program.functions.values_mut().map(sweep).collect();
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
        if function.cfg.loop_at(id).is_some() {
            pending.extend(block.parameters.iter().filter(|&&var| function.facts[var].tags.overlaps(Tags::ON_HEAP)));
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
