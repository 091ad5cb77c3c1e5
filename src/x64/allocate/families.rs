//! The variables that are passed to one another's parameters, as the values of one variable of the source are.
//!
//! When there are more of them than registers, each jump would copy the rest from slot to slot. So the members of a
//! family take turns in one slot, as far as their spans allow.

use std::ops::Range;

use super::liveness::{Liveness, Position};
use crate::ids::{Id, Table};
use crate::ir::{ExitKind, Function, Var};

/// If no block has more parameters than this, they all find registers.
const FEW_PARAMETERS: usize = 6;

#[derive(Default)]
pub struct Families {
    /// Each variable leads to the head of its family, which leads to itself.
    elders: Table<Var, Var>,
    /// By the head.
    families: Table<Var, Option<Family>>,
}

#[derive(Clone)]
pub struct Family {
    pub span: Range<Position>,
    pub slot: Option<u32>,
    /// The end of the span of the last member to get the slot.
    pub taken_until: Position,
}

impl Families {
    pub fn new(function: &Function, liveness: &Liveness) -> Families {
        if function.blocks.values().skip(1).all(|block| block.parameters.len() <= FEW_PARAMETERS) {
            return Families::default();
        }
        let mut it =
            Families { elders: function.facts.ids().collect(), families: Table::filled(function.facts.len(), None) };
        for block in function.blocks.values() {
            let ExitKind::Jump(target) = block.exit.kind else { continue };
            for (argument, &parameter) in block.exit.operands.iter().zip(&function.blocks[target].parameters) {
                // One that lives on is a copy's source, and not an earlier value.
                if let Some(var) = argument.var().filter(|&var| !liveness.is_live_in(target, var)) {
                    it.unite(var, parameter, liveness);
                }
            }
        }
        it
    }

    fn unite(&mut self, a: Var, b: Var, liveness: &Liveness) {
        let heads = [self.head(a), self.head(b)];
        if heads[0] != heads[1] && !liveness.is_parked(a) && !liveness.is_parked(b) {
            let [a, b] =
                heads.map(|head| self.families[head].take().map_or(liveness.spans[head].clone(), |it| it.span));
            let span = a.start.min(b.start)..a.end.max(b.end);
            (self.elders[heads[1]], self.families[heads[0]]) =
                (heads[0], Some(Family { span, slot: None, taken_until: 0 }));
        }
    }

    fn head(&mut self, mut var: Var) -> Var {
        while self.elders[var] != var {
            self.elders[var] = self.elders[self.elders[var]];
            var = self.elders[var];
        }
        var
    }

    pub fn of(&mut self, var: Var) -> Option<&mut Family> {
        let head = (var.index() < self.elders.len()).then(|| self.head(var))?;
        self.families[head].as_mut()
    }
}
