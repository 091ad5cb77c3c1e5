//! Checks the invariants of the middle form. Debug builds run it after every pass.

use super::{BlockId, ENTRY, ExitKind, Function, Operand, Program, Var};
use crate::ids::Table;

/// Panics, naming `pass`, unless every function is well formed.
pub fn verify(program: &Program, pass: &str) {
    for (id, function) in program.functions.iter() {
        if let Err(problem) = check(program, function) {
            panic!("after `{pass}`, in function {}: {problem}", id.0);
        }
    }
}

fn check(program: &Program, function: &Function) -> Result<(), String> {
    let cfg = &function.cfg;
    let require = |holds: bool, block: BlockId, problem: &str| {
        if holds { Ok(()) } else { Err(format!("b{}: {problem}", block.0)) }
    };
    require(cfg.dominator_order.len() == function.blocks.len(), ENTRY, "the graph is out of date")?;
    require(cfg.predecessors(ENTRY).is_empty(), ENTRY, "something jumps to the entry")?;

    let mut defined: Table<Var, Option<BlockId>> = Table::filled(function.facts.len(), None);
    for (id, block) in function.blocks.iter() {
        let available = |operands: &[Operand], defined: &Table<Var, Option<BlockId>>| {
            let undefined = operands
                .iter()
                .filter_map(|operand| operand.var())
                .find(|&var| !defined[var].is_some_and(|home| cfg.dominates(home, id)));
            undefined.map_or(Ok(()), |var| Err(format!("b{}: v{} is used where it is not defined", id.0, var.0)))
        };
        for &parameter in &block.parameters {
            require(defined[parameter].replace(id).is_none(), id, "a parameter is defined twice")?;
        }
        for inst in &block.body {
            available(&inst.operands, &defined)?;
            require(inst.result.is_some() == inst.op.result_tags().is_some(), id, "a result is missing or in excess")?;
            require(
                inst.result.is_none_or(|result| defined[result].replace(id).is_none()),
                id,
                "a result is defined twice",
            )?;
        }
        available(&block.exit.operands, &defined)?;

        for (callee, arguments) in block.calls() {
            require(arguments.len() == program.functions[callee].parameters().len(), id, "a call has the wrong arity")?;
        }
        for successor in block.exit.successors() {
            let (parameters, predecessors) = (&function.blocks[successor].parameters, cfg.predecessors(successor));
            require(predecessors.binary_search(&id).is_ok(), id, "the graph is out of date")?;
            if let ExitKind::Jump(_) = block.exit.kind {
                require(parameters.len() == block.exit.operands.len(), id, "a jump has the wrong arity")?;
            } else {
                require(parameters.is_empty() && predecessors.len() == 1, id, "a branch leads to a join")?;
            }
            require(successor > id || cfg.dominates(successor, id), id, "a loop has a second way in")?;
        }
        if let Some(found) = cfg.loop_at(id) {
            require(cfg.latches(found).iter().all(|&latch| latch >= id), id, "a loop has two preheaders")?;
        }
    }
    Ok(())
}
