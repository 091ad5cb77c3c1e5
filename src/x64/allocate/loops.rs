//! What each loop asks of the registers, and which variables it gets in them as it starts.

use smallvec::SmallVec;

use super::{Allocator, Hint};
use crate::ids::Table;
use crate::ir::{BlockId, Loop, Var};
use crate::x64::reg::{ALLOCATABLE, RegSet};
use crate::x64::step::Kind;

/// Of a block, or of a loop with all those inside it.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// The most registers that would be in use at once, if there were no end of them.
    registers: u32,
    clobbered: RegSet,
    calls: bool,
    always_calls: bool,
}

impl Allocator<'_, '_> {
    /// That of each loop, by its header.
    pub(super) fn demands(&self) -> Table<BlockId, Demand> {
        let cfg = &self.function.cfg;
        let mut demands =
            Table::filled(if cfg.loops.len() > 0 { self.function.blocks.len() } else { 0 }, Demand::default());
        // Backwards, so that a loop is complete before it is added to the one around it.
        for block in demands.ids().rev() {
            let Some(innermost) = cfg.innermost_loop(block) else { continue };
            let mut part = self.demand_of(block);
            let (calls, outer) =
                (part.calls, cfg.innermost_loop(innermost.preheader).filter(|_| block == innermost.header));
            for around in [innermost].into_iter().chain(outer) {
                let whole: Demand = demands[around.header];
                part = Demand {
                    registers: whole.registers.max(part.registers),
                    clobbered: RegSet(whole.clobbered.0 | part.clobbered.0),
                    calls: whole.calls || part.calls,
                    always_calls: whole.always_calls || calls && cfg.on_every_turn(around, block),
                };
                demands[around.header] = part;
            }
        }
        demands
    }

    fn demand_of(&self, block: BlockId) -> Demand {
        let (liveness, selected, info) = (&self.liveness, self.selected, &self.liveness.blocks[block]);
        let parameters = self.function.blocks[block].parameters.iter().filter(|&&var| liveness.is_read(var));
        let mut live = liveness.live_in(block).len() + parameters.count();
        let (mut most, mut clobbered) = (live, RegSet::default());
        let steps = selected.blocks[block].steps.clone().zip(info.start..);
        for (index, position) in steps.filter(|&(index, _)| liveness.wanted[index]) {
            let step = &selected.steps[index];
            let mut dying: SmallVec<[Var; 4]> = SmallVec::new();
            for (var, _) in selected.reads(step) {
                if !liveness.is_parked(var) && !liveness.is_live_after(self.function, block, position, var) {
                    dying.push(var);
                }
            }
            dying.sort_unstable();
            dying.dedup();
            let reuses = matches!(step.kind, Kind::Widening | Kind::Dividing)
                || selected.inputs_of(step).iter().any(|input| !input.late && dying.contains(&input.var));
            let extra = step.kind.clobbers().members().count() + usize::from(step.output.is_some() && !reuses);
            most = most.max(live + usize::from(step.temporaries) + extra);
            let lasts = step.output.is_some_and(|output| liveness.is_read(output) && !liveness.is_parked(output));
            live = (live + usize::from(lasts)).saturating_sub(dying.len());
            clobbered.0 |= step.kind.clobbers().0;
        }
        Demand { registers: most as u32, clobbered, calls: info.first_call.is_some(), always_calls: false }
    }

    /// Gives the registers to what the loop reads most, and sees that nothing that it leaves unchanged is stored in it.
    pub(super) fn choose_for_loop(&mut self, entered: &Loop) {
        let (liveness, Demand { registers, clobbered: avoided, calls, always_calls }) =
            (&self.liveness, self.demands[entered.header]);
        let positions = liveness.blocks[entered.header].start..liveness.blocks[entered.last].end + 1;
        let invariants = liveness.live_in(entered.header);
        let weighted = invariants.iter().map(|&var| (liveness.reads_in(var, positions.clone()).count(), var));
        let mut wanted: Vec<(usize, Var)> = weighted
            .filter(|&(reads, var)| !always_calls && (reads > 0 || !calls && self.state.reg_of(var).is_some()))
            .collect();
        wanted.sort_by_key(|&(reads, _)| std::cmp::Reverse(reads));
        let room = ALLOCATABLE.len().saturating_sub((registers as usize).saturating_sub(invariants.len()));
        let may_be_displaced = calls || wanted.len() > room;
        wanted.truncate(room);

        let before = self.state;
        for (reg, var) in before.contents() {
            if avoided.contains(reg) || !wanted.iter().any(|&(_, kept)| kept == var) {
                self.state.clear(reg);
            } else if may_be_displaced {
                self.state.unsaved.set(reg, false);
            }
        }
        self.place_parameters(entered.preheader, avoided);
        for (_, var) in wanted {
            if let (None, Some(reg)) = (self.state.reg_of(var), self.free_register(None, avoided)) {
                self.state.put(reg, var, !may_be_displaced && before.is_unsaved(var));
            }
        }
        self.state.contents().for_each(|(reg, var)| self.hints[var] = Hint::Reg(reg));
    }
}
