//! The variables that are passed to one another's parameters, as the values of one variable of the source are.
//!
//! When there are more of them than registers, each jump would copy the rest from slot to slot. So the members of a
//! family take turns in one slot, apart from any that is made while another is live.

use std::ops::Range;

use super::liveness::{Liveness, Position};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ExitKind, Function, Var};
use crate::x64::step::Selected;

/// If no block has more parameters than this, they all find registers.
const FEW_PARAMETERS: usize = 6;

#[derive(Default)]
pub struct Families {
    /// For each variable that shares a slot, the head of its family.
    heads: Table<Var, Option<Var>>,
    by_head: Table<Var, Option<Family>>,
}

#[derive(Clone)]
pub struct Family {
    /// It includes that of each member.
    pub span: Range<Position>,
    pub slot: Option<u32>,
}

impl Families {
    pub fn new(function: &Function, selected: &Selected, liveness: &Liveness) -> Families {
        if function.blocks.values().skip(1).all(|block| block.parameters.len() <= FEW_PARAMETERS) {
            return Families::default();
        }
        let (kin, count) = (kin(function, selected.var_count, liveness), selected.var_count);
        let mut it = Families { heads: Table::filled(count, None), by_head: Table::filled(count, None) };
        // The member that each family's slot was last for, and in which block.
        let mut holders: Table<Var, Option<(BlockId, Var)>> = Table::filled(count, None);
        for (id, block) in function.blocks.iter() {
            for &var in liveness.live_in(id) {
                it.heads[var].into_iter().for_each(|head| holders[head] = Some((id, var)));
            }
            let start = liveness.blocks[id].start;
            let outputs = selected.steps[selected.blocks[id].steps.clone()].iter().zip(start..);
            let outputs = outputs.filter_map(|(step, position)| Some((step.output?, position)));
            for (var, position) in block.parameters.iter().map(|&var| (var, start - 1)).chain(outputs) {
                let Some(head) = kin[var].filter(|_| liveness.is_read(var) && !liveness.is_parked(var)) else {
                    continue;
                };
                let is_live = |(block, holder)| block == id && liveness.is_live_after(function, id, position, holder);
                if !holders[head].is_some_and(is_live) {
                    (it.heads[var], holders[head]) = (Some(head), Some((id, var)));
                    let own = &liveness.spans[var];
                    let Family { span, .. } = it.by_head[head].get_or_insert(Family { span: own.clone(), slot: None });
                    span.end = span.end.max(own.end);
                }
            }
        }
        it
    }

    /// The family whose slot the variable shares.
    pub fn of(&mut self, var: Var) -> Option<&mut Family> {
        let head = (var.index() < self.heads.len()).then(|| self.heads[var])??;
        self.by_head[head].as_mut()
    }
}

/// For each variable that a jump gives or takes, one that stands for all that are linked to it so.
fn kin(function: &Function, var_count: usize, liveness: &Liveness) -> Table<Var, Option<Var>> {
    fn head(elders: &mut Table<Var, Option<Var>>, mut var: Var) -> Var {
        while let Some(elder) = elders[var].filter(|&elder| elder != var) {
            (elders[var], var) = (elders[elder], elder);
        }
        *elders[var].insert(var)
    }
    let mut elders = Table::filled(var_count, None);
    for block in function.blocks.values() {
        let ExitKind::Jump(target) = block.exit.kind else { continue };
        for (argument, &parameter) in block.exit.operands.iter().zip(&function.blocks[target].parameters) {
            // One that lives on is the source of a copy, and not an earlier value.
            if let Some(var) = argument.var().filter(|&var| !liveness.is_live_in(target, var)) {
                let (younger, elder) = (head(&mut elders, var), head(&mut elders, parameter));
                elders[younger] = Some(elder);
            }
        }
    }
    elders.ids().map(|var| elders[var].is_some().then(|| head(&mut elders, var))).collect()
}
