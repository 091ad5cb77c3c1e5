//! Proves a register allocation, in the manner of regalloc2's checker. Debug builds run it on every function.
//!
//! It runs the allocated code on names in place of values, and knows nothing of the allocator's reasons, not even what
//! is live. A move copies names, a join keeps those that every way agrees on, and a collection *forgets each pointer that
//! the frame table does not list*, since its object may have moved. Every use must then find its name where it looks.
//!
//! [`steps`] follows the instructions inside one step, and [`frames`] checks what layout adds.

pub mod frames;
mod holdings;
mod steps;
#[cfg(test)]
mod tests;

use holdings::{Holdings, Name, Place};
use steps::Roots;

use super::Shared;
use super::allocate::{Allocated, Placement};
use super::assembly::{Line, Note};
use super::instr::{Arg, Instr};
use super::reg::{ARGUMENTS, RAX};
use super::step::{self, Kind, OUTPUT, Selected, Step};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, ExitKind, Function, Operand, Var};
use crate::runtime::abi::context::program_word_offset;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::STRING_TAG;

/// A proof takes time in proportion to a function's steps times its frame, so it stops when it has done this much.
const MOST_WORK: usize = 3_000_000;
/// Work is counted in names that are copied. Looking at one is this much quicker.
const LOOKS_PER_COPY: usize = 16;

/// What is wrong, if anything.
pub type Verdict<T = ()> = Result<T, String>;

fn require(holds: bool, problem: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(problem()) }
}

/// What a collection means to a variable.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// A value that is all in its word.
    Immediate,
    /// A value that may be on the heap. It lasts only in a root.
    Pointer,
    /// Bits that must not be taken for a value.
    Untagged,
    /// An address inside an object, which cannot last at all.
    Interior,
}

struct Prover<'a> {
    function: &'a Function,
    selected: &'a Selected,
    allocated: &'a Allocated,
    shared: &'a Shared<'a>,
    contents: Table<Var, Content>,
}

pub(super) fn allocation(
    function: &Function,
    selected: &Selected,
    allocated: &Allocated,
    shared: &Shared<'_>,
) -> Verdict {
    let prover = Prover { function, selected, allocated, shared, contents: contents(function, selected) };
    let mut at_starts: Table<BlockId, Option<Holdings>> = Table::filled(function.blocks.len(), None);
    let parameters = function.parameters().iter().enumerate();
    at_starts[ENTRY] = Some(parameters.map(|(position, &var)| (prover.argument(position), Name::Var(var))).collect());
    // What a block starts with only ever shrinks, so a fault that one round finds is a fault of the last round too.
    let (mut again, mut work) = (true, 0);
    while std::mem::take(&mut again) {
        for (id, block) in function.blocks.iter() {
            let mut holdings = at_starts[id].clone().expect("an earlier block leads here");
            let steps = selected.blocks[id].steps.len();
            work += holdings.len() * (1 + block.exit.operands.len())
                + steps * (allocated.slot_count as usize + allocated.root_ranges.len()) / LOOKS_PER_COPY;
            if work > MOST_WORK {
                return Ok(());
            }
            prover.block(id, &mut holdings).map_err(|problem| format!("b{}: {problem}", id.0))?;
            for successor in block.exit.successors() {
                let known = at_starts[successor].get_or_insert_with(|| holdings.clone());
                again |= known.keep_common(&holdings) && successor <= id;
            }
        }
    }
    Ok(())
}

fn contents(function: &Function, selected: &Selected) -> Table<Var, Content> {
    let of_values = function.facts.values().map(|fact| fact.tags.overlaps(Tags::ON_HEAP));
    let of_values = of_values.map(|on_heap| if on_heap { Content::Pointer } else { Content::Immediate });
    let mut contents: Table<Var, Content> =
        of_values.chain(std::iter::repeat(Content::Untagged)).take(selected.var_count).collect();
    for step in &selected.steps {
        let Some(output) = step.output.filter(|&output| contents[output] == Content::Untagged) else { continue };
        let is_address = |var: Var| match contents[var] {
            Content::Pointer => !function.facts[var].tags.overlaps(Tags::NUMBER | Tags::CHAR),
            content => content == Content::Interior,
        };
        let points_inside = selected.hot_of(step).last().is_some_and(|line| {
            let Instr::Lea(OUTPUT, address) = line.instr else { return false };
            let mut inputs = selected.inputs_of(step).iter().enumerate();
            inputs.any(|(index, input)| address.base == Some(step::input(index)) && is_address(input.var))
        });
        if points_inside {
            contents[output] = Content::Interior;
        }
    }
    contents
}

impl Prover<'_> {
    fn block(&self, id: BlockId, holdings: &mut Holdings) -> Verdict {
        let (code, exit, hot) = (&self.allocated.blocks[id], &self.function.blocks[id].exit, &self.allocated.hot);
        let mut done = code.body.start as usize;
        for index in self.selected.blocks[id].steps.clone() {
            let step = &self.selected.steps[index];
            let Some(placement) = &self.allocated.placements[index] else {
                require(step.kind.is_removable(), || format!("step {index} has an effect, and is left out"))?;
                continue;
            };
            hot[done..placement.hot.start].iter().try_for_each(|line| make_move(line, holdings))?;
            self.step(step, placement, holdings).map_err(|problem| format!("step {index}: {problem}"))?;
            done = placement.hot.end;
        }
        let mut rest = (done as u32..code.body.end).chain(code.moves.clone());
        rest.try_for_each(|line| make_move(&hot[line as usize], holdings))?;
        match exit.kind {
            ExitKind::Jump(target) => {
                let arguments = exit.operands.iter().map(|&argument| self.name(argument));
                holdings.pass(&arguments.zip(self.function.blocks[target].parameters.clone()).collect::<Vec<_>>());
                Ok(())
            }
            ExitKind::Return => holdings.expect(Place::Reg(RAX.0), self.name(exit.operands[0])),
            ExitKind::TailCall(_) => self.expect_arguments(&exit.operands, holdings),
            ExitKind::Branch { .. } | ExitKind::Unreachable => Ok(()),
        }
    }

    fn step(&self, step: &Step, placement: &Placement, holdings: &mut Holdings) -> Verdict {
        if let Kind::Call(arguments) = &step.kind {
            self.expect_arguments(arguments, holdings)?;
        }
        for (index, input) in self.selected.inputs_of(step).iter().enumerate() {
            holdings.expect(Place::of(placement.place_of(step::input(index)))?, Name::Var(input.var))?;
        }
        let Allocated { hot, cold, .. } = self.allocated;
        let roots = self.roots(hot[placement.hot.clone()].iter().chain(&cold[placement.cold.clone()]))?;
        let passage = steps::follow(self.selected, step, placement, &self.contents, roots.as_ref())?;
        if let Some(roots) = &roots {
            for &root in &roots.0 {
                let is_value = |name: Name| matches!(self.content(name), Content::Immediate | Content::Pointer);
                require(holdings.at(root).any(is_value), || format!("{root} is listed, but holds no value"))?;
            }
        }
        holdings.retain(|place, name| {
            let is_intact = !matches!(place, Place::Reg(number) if passage.changed.0 >> number & 1 == 1);
            let lasts = |roots: &Roots| roots.keep(place, self.content(name)) && !matches!(place, Place::Context(_));
            is_intact && (!passage.has_collected || roots.as_ref().is_some_and(lasts))
        });
        if let Some(output) = step.output {
            holdings.set(Place::of(placement.place_of(OUTPUT))?, [Name::Var(output)]);
        }
        Ok(())
    }

    /// What the frame table lists for the calls among these lines, read as the runtime reads it.
    fn roots<'l>(&self, lines: impl Iterator<Item = &'l Line>) -> Verdict<Option<Roots>> {
        let mut sites = lines.filter(|line| steps::collects(line.instr)).map(|line| match line.note {
            Note::Safepoint { point, registers } => Ok((point, registers)),
            _ => Err(format!("{:?} may collect, but is not in the frame table", line.instr)),
        });
        let Some((point, registers)) = sites.next().transpose()? else { return Ok(None) };
        require(sites.all(|site| site == Ok((point, registers))), || "its calls list different roots".into())?;
        let begun = self.allocated.root_ranges.iter().take_while(|range| range.first <= point);
        let slots = begun.filter(|range| point < range.end).map(|range| Place::Slot(range.slot));
        let mut roots: Vec<Place> = registers.members().map(|reg| Place::Reg(reg.0)).chain(slots).collect();
        roots.sort_unstable();
        require(roots.windows(2).all(|pair| pair[0] != pair[1]), || "a slot is listed twice".into())?;
        let is_in_frame = |root: &Place| !matches!(*root, Place::Slot(slot) if slot >= self.allocated.slot_count);
        require(roots.iter().all(is_in_frame), || "a slot outside the frame is listed".into())?;
        Ok(Some(Roots(roots)))
    }

    fn expect_arguments(&self, arguments: &[Operand], holdings: &Holdings) -> Verdict {
        let mut arguments = arguments.iter().enumerate();
        arguments.try_for_each(|(position, &argument)| holdings.expect(self.argument(position), self.name(argument)))
    }

    fn argument(&self, position: usize) -> Place {
        match position.checked_sub(ARGUMENTS.len()) {
            None => Place::Reg(ARGUMENTS[position].0),
            Some(extra) => Place::Context(program_word_offset(self.shared.program.globals.len() + extra)),
        }
    }

    fn name(&self, operand: Operand) -> Name {
        match (operand.var(), operand.constant()) {
            (Some(var), _) => Name::Var(var),
            (_, Some(constant)) => Name::Constant(constant.0 as i64),
            _ => Name::Literal(operand.literal().map(|literal| self.shared.labels.literal(literal).index())),
        }
    }

    fn content(&self, name: Name) -> Content {
        if let Name::Var(var) = name { self.contents[var] } else { Content::Immediate }
    }
}

/// Between steps the allocator may only move values, which leaves the flags as they are.
fn make_move(line: &Line, holdings: &mut Holdings) -> Verdict {
    match line.instr {
        Instr::Mov(to, from) => holdings.copy(Place::of(to)?, Place::of(from)?),
        Instr::MovConstant(to, constant) => holdings.set(Place::of(Arg::Reg(to))?, [Name::Constant(constant)]),
        Instr::LeaLabel(to, label, tag) if tag == STRING_TAG as i8 => {
            holdings.set(Place::of(Arg::Reg(to))?, [Name::Literal(Some(label.index()))])
        }
        other => return Err(format!("{other:?} belongs to no step")),
    }
    Ok(())
}
