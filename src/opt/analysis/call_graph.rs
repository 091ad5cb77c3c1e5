//! Which functions call which.

use std::ops::Range;

use smallvec::SmallVec;

use crate::ids::Table;
use crate::ir::{ExitKind, FunctionId, MAIN, Op, Program};

/// The callee of each call, by caller. It takes one look at the code, where a search would take several.
struct CallGraph {
    callees: Vec<FunctionId>,
    calls: Table<FunctionId, Range<usize>>,
}

impl CallGraph {
    fn of(program: &Program) -> CallGraph {
        let mut callees: Vec<FunctionId> = Vec::new();
        let calls = program.functions.values().map(|function| {
            let first = callees.len();
            function.callees().for_each(|callee| callees.push(callee));
            first..callees.len()
        });
        CallGraph { calls: calls.collect(), callees }
    }

    fn called_by(&self, caller: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.callees[self.calls[caller].clone()].iter().copied()
    }

    fn callers(&self) -> Table<FunctionId, SmallVec<[FunctionId; 4]>> {
        let mut callers: Table<FunctionId, SmallVec<[FunctionId; 4]>> =
            Table::filled(self.calls.len(), SmallVec::new());
        for caller in self.calls.ids() {
            for callee in self.called_by(caller) {
                if callers[callee].last() != Some(&caller) {
                    callers[callee].push(caller);
                }
            }
        }
        callers
    }

    fn callees_first(&self) -> Vec<FunctionId> {
        let mut seen: Table<FunctionId, bool> = Table::filled(self.calls.len(), false);
        let mut order: Vec<FunctionId> = Vec::with_capacity(self.calls.len());
        let mut path = vec![(MAIN, self.called_by(MAIN))];
        while let Some((function, callees)) = path.last_mut() {
            match callees.find(|&callee| !std::mem::replace(&mut seen[callee], true)) {
                Some(callee) => path.push((callee, self.called_by(callee))),
                None => {
                    order.push(*function);
                    path.pop();
                }
            }
        }
        order
    }
}

/// The functions that the top level can reach, each after those that it calls, as far as recursion allows.
pub fn callees_first(program: &Program) -> Vec<FunctionId> {
    CallGraph::of(program).callees_first()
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
        let graph = CallGraph::of(self);
        let (callers, mut pending) = (graph.callers(), graph.callees_first());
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
