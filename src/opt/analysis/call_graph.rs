//! Which functions call which.

use crate::ids::Table;
use crate::ir::{ExitKind, FunctionId, MAIN, Op, Program};

/// The functions that the top level can reach, each after those that it calls, as far as recursion allows.
pub fn callees_first(program: &Program) -> Vec<FunctionId> {
    let mut seen: Table<FunctionId, bool> = Table::filled(program.functions.len(), false);
    let mut order: Vec<FunctionId> = Vec::with_capacity(program.functions.len());
    let mut path = vec![(MAIN, program.functions[MAIN].callees())];
    while let Some((function, callees)) = path.last_mut() {
        match callees.find(|&callee| !std::mem::replace(&mut seen[callee], true)) {
            Some(callee) => path.push((callee, program.functions[callee].callees())),
            None => {
                order.push(*function);
                path.pop();
            }
        }
    }
    order
}

impl Program {
    /// Removes the functions that nothing calls any more, and renumbers the rest.
    pub fn drop_uncalled_functions(&mut self) {
        let mut kept = callees_first(self);
        if kept.len() == self.functions.len() {
            return;
        }
        kept.sort_unstable();
        let mut new_ids: Table<FunctionId, FunctionId> = Table::filled(self.functions.len(), MAIN);
        kept.iter().zip(0..).for_each(|(&old, new)| new_ids[old] = FunctionId(new));
        self.functions = kept.iter().map(|&old| std::mem::take(&mut self.functions[old])).collect();
        for block in self.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            for inst in &mut block.body {
                if let Op::Call(callee) = &mut inst.op {
                    *callee = new_ids[*callee];
                }
            }
            if let ExitKind::TailCall(callee) = &mut block.exit.kind {
                *callee = new_ids[*callee];
            }
        }
    }

    /// Adds to each function's entry of `own` those of all the functions that it can reach.
    pub fn close_over_calls<T>(&self, mut own: Table<FunctionId, T>) -> Table<FunctionId, T>
    where
        T: Copy + PartialEq + std::ops::BitOr<Output = T>,
    {
        let callers = self.callers();
        let mut pending: Vec<FunctionId> = callees_first(self);
        pending.reverse();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let both = own[caller] | own[callee];
                if std::mem::replace(&mut own[caller], both) != both {
                    pending.push(caller);
                }
            }
        }
        own
    }
}
