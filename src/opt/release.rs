//! Clears a global once no call that remains can read it, so that it keeps nothing alive.

use super::globals::drop_unread;
use crate::ids::Table;
use crate::ir::{BlockId, ExitKind, Function, FunctionId, GlobalId, Inst, MAIN, Op, Operand, Origin, Program};
use crate::runtime::abi::tags::Tags;

/// A set of globals. Each has one bit, which it shares with others in a large program; those go together.
type Globals = u64;

/// Many globals that die in many arms would cost their product, so a program gets this many clears for each, and some.
const CLEARS_PER_GLOBAL: usize = 8;
const FREE_CLEARS: usize = 1000;

pub fn run(program: &mut Program) {
    drop_unread(program);
    let main = &program.functions[MAIN];
    let on_heap = main.insts().filter_map(|inst| match inst.op {
        Op::SetGlobal(global) if main.tags(inst.operands[0]).overlaps(Tags::ON_HEAP) => Some(global),
        _ => None,
    });
    let on_heap: Vec<GlobalId> = on_heap.collect();
    if on_heap.is_empty() {
        return;
    }
    let mut bits: Table<GlobalId, Globals> = Table::filled(program.globals.len(), 0);
    // Neighbours tend to die together.
    let sharing = on_heap.len().div_ceil(Globals::BITS as usize);
    on_heap.iter().enumerate().for_each(|(index, &global)| bits[global] = 1 << (index / sharing));
    let own = |function: &Function| {
        function.insts().fold(0, |all, inst| if let Op::Global(global) = inst.op { all | bits[global] } else { all })
    };
    let reads: Table<FunctionId, Globals> = program.close_over_calls(program.functions.values().map(own).collect());

    let main = &mut program.functions[MAIN];
    let read_by = |inst: &Inst| if let Op::Call(callee) = inst.op { reads[callee] } else { 0 };
    let at_start = read_from_start(main, read_by);
    let at_end = |main: &Function, block: BlockId| {
        main.blocks[block].exit.successors().fold(0, |all, next| all | at_start[next])
    };
    let mut clears_left = FREE_CLEARS + CLEARS_PER_GLOBAL * on_heap.len();
    let mut clear = |body: &mut Vec<Inst>, mut dead: Globals, origin: Origin| {
        while dead != 0 && clears_left >= sharing {
            let group = on_heap.chunks(sharing).nth(dead.trailing_zeros() as usize).unwrap_or_default();
            body.extend(group.iter().map(|&global| Inst::new(Op::SetGlobal(global), &[Operand::ZERO], None, origin)));
            (dead, clears_left) = (dead & (dead - 1), clears_left - sharing);
        }
    };
    for id in main.blocks.ids() {
        let (mut later, exit) = (at_end(main, id), main.blocks[id].exit.clone());
        let mut backwards: Vec<Inst> = Vec::with_capacity(main.blocks[id].body.len());
        for inst in std::mem::take(&mut main.blocks[id].body).into_iter().rev() {
            // After the last instruction of all, nothing is allocated.
            if !backwards.is_empty() || exit.successors().next().is_some() {
                clear(&mut backwards, read_by(&inst) & !later, inst.origin);
            }
            later |= read_by(&inst);
            if !matches!(inst.op, Op::SetGlobal(global) if bits[global] & !later != 0) {
                backwards.push(inst);
            }
        }
        if let &[from] = main.cfg.predecessors(id)
            && exit.kind != ExitKind::Unreachable
            && (!backwards.is_empty() || exit.kind != ExitKind::Return)
        {
            clear(&mut backwards, at_end(main, from) & !later, exit.origin);
        }
        backwards.reverse();
        main.blocks[id].body = backwards;
    }
}

/// The globals that may be read from the start of each block on.
fn read_from_start(main: &Function, read_by: impl Fn(&Inst) -> Globals) -> Table<BlockId, Globals> {
    let mut at_start: Table<BlockId, Globals> =
        main.blocks.values().map(|block| block.body.iter().fold(0, |all, inst| all | read_by(inst))).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (id, block) in main.blocks.iter().rev() {
            let all = block.exit.successors().fold(at_start[id], |all, successor| all | at_start[successor]);
            has_grown |= std::mem::replace(&mut at_start[id], all) != all;
        }
    }
    at_start
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_global_is_cleared_after_the_last_call_that_reads_it() {
        let source = "let big = read_all() in def f(n): if n == 0: big else: [f(n - 1)] in f(8); f(9); read_all()";
        let change = across("release", source);
        change.counts("set global big to 0", 0, 1).counts("(9)\n    set global big to 0", 0, 1);
    }
}
