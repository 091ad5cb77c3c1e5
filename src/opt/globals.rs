//! Code that was inlined into the top level uses the variables there, and not the globals that stand for them.

use crate::ids::Table;
use crate::ir::{GlobalId, MAIN, Op, Operand, Program, Substitution};

pub fn run(program: &mut Program) {
    let main = &mut program.functions[MAIN];
    let mut values: Table<GlobalId, Operand> = Table::filled(program.globals.len(), Operand::ZERO);
    let mut substitution = Substitution::default();
    for block in main.blocks.values_mut() {
        block.body.retain(|inst| {
            match (inst.op, inst.result) {
                (Op::SetGlobal(global), _) => values[global] = inst.operands[0],
                // A global is in scope only where its one assignment has run.
                (Op::Global(global), Some(result)) => substitution.replace(result, values[global]),
                _ => {}
            }
            !matches!(inst.op, Op::Global(_))
        });
    }
    main.substitute(&substitution);
    drop_unread(program);
}

/// Removes the assignments of globals that nothing reads.
pub fn drop_unread(program: &mut Program) {
    let mut is_read: Table<GlobalId, bool> = Table::filled(program.globals.len(), false);
    for inst in program.functions.values().flat_map(|function| function.insts()) {
        if let Op::Global(global) = inst.op {
            is_read[global] = true;
        }
    }
    for block in program.functions[MAIN].blocks.values_mut() {
        block.body.retain(|inst| !matches!(inst.op, Op::SetGlobal(global) if !is_read[global]));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_global_that_only_inlined_code_reads_is_a_variable() {
        across("globals", "let line = read_all() in def size(): length(line) in size()").counts("global", 2, 0);
    }

    #[test]
    fn a_global_that_a_function_still_reads_stays() {
        let change = across("globals", "let n = read_all() in def f(i): if i == 0: n else: [f(i - 1)] in f(9)");
        change.counts("set global", 1, 1);
    }
}
