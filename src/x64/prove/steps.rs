//! Follows every path through one step, with the places that it was given.
//!
//! The allocator takes a step's word for which inputs are late and which registers it changes. This does not: it sees
//! each instruction, so it finds an output that is written too early, or a register that is changed unannounced.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::holdings::Place;
use super::{Content, Verdict, require};
use crate::ids::Table;
use crate::ir::Var;
use crate::runtime::abi::service::Service;
use crate::x64::allocate::Placement;
use crate::x64::instr::{Arg, Instr, Label};
use crate::x64::reg::{CONTEXT, HEAP, RAX, RCX, RDX, RSP, Reg, RegSet, SCRATCH};
use crate::x64::step::{self, Input, Kind, OUTPUT, Selected, Step};

/// The places that a collection brings up to date, in order.
pub struct Roots(pub Vec<Place>);

impl Roots {
    pub fn keep(&self, place: Place, content: Content) -> bool {
        match content {
            Content::Immediate | Content::Untagged => true,
            Content::Pointer => self.0.binary_search(&place).is_ok(),
            Content::Interior => false,
        }
    }
}

/// What may have happened on the ways to some point of a step.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Passage {
    /// The registers that may no longer hold what they did when the step began.
    pub changed: RegSet,
    pub has_collected: bool,
    /// For each register, the name under which the step last wrote it: a placeholder, or its own.
    written_as: [Option<Reg>; Reg::COUNT],
    /// Those that it gave a constant, which no collection puts out of date.
    constants: RegSet,
}

pub fn collects(instr: Instr) -> bool {
    match instr {
        Instr::CallService(service) => !matches!(service, Service::Fail | Service::Copy),
        _ => matches!(instr, Instr::Call(_)),
    }
}

struct Follower<'a> {
    inputs: &'a [Input],
    placement: &'a Placement,
    contents: &'a Table<Var, Content>,
    roots: Option<&'a Roots>,
}

/// Gives what may have happened by the step's end. The inputs are in their places at its start.
pub fn follow(
    selected: &Selected,
    step: &Step,
    placement: &Placement,
    contents: &Table<Var, Content>,
    roots: Option<&Roots>,
) -> Verdict<Passage> {
    let follower = Follower { inputs: selected.inputs_of(step), placement, contents, roots };
    // None stands for the step's end, after which come its rare paths.
    let [hot, cold] = [selected.hot_of(step), selected.cold_of(step)].map(|it| it.iter().map(|line| Some(line.instr)));
    let code: SmallVec<[Option<Instr>; 16]> = hot.chain([None]).chain(cold).collect();
    let position_of = |label: Label| {
        code.iter().position(|&instr| instr == Some(Instr::Label(label))).ok_or("a jump leaves the step")
    };
    let mut before: SmallVec<[Option<Passage>; 16]> = SmallVec::from_elem(None, code.len());
    let mut pending: SmallVec<[(usize, Passage); 4]> = smallvec::smallvec![(0, Passage::default())];
    let mut at_end = Passage::default();
    while let Some((position, arriving)) = pending.pop() {
        let known = before.get_mut(position).ok_or("a rare path runs off its end")?;
        let mut passage = known.map_or(arriving, |known| known.or(arriving));
        if known.replace(passage) == Some(passage) {
            continue;
        }
        let Some(instr) = code[position] else {
            let is_written = step.output.is_none() || matches!(step.kind, Kind::Call(_));
            if !is_written {
                follower.read(OUTPUT, &passage)?;
            }
            at_end = passage;
            continue;
        };
        follower.run(instr, &mut passage).map_err(|problem| format!("{instr:?}: {problem}"))?;
        if let Instr::Jump(label) | Instr::JumpIf(_, label) = instr {
            pending.push((position_of(label)?, passage));
        }
        if !matches!(instr, Instr::Jump(_) | Instr::CallService(Service::Fail)) {
            pending.push((position + 1, passage));
        }
    }
    Ok(at_end)
}

impl Passage {
    fn or(self, other: Passage) -> Passage {
        Passage {
            changed: RegSet(self.changed.0 | other.changed.0),
            has_collected: self.has_collected || other.has_collected,
            written_as: std::array::from_fn(|i| self.written_as[i].filter(|&name| other.written_as[i] == Some(name))),
            constants: RegSet(self.constants.0 & other.constants.0),
        }
    }

    fn write(&mut self, reg: Reg, name: Option<Reg>) {
        self.changed.set(reg, true);
        self.constants.set(reg, false);
        self.written_as[reg.index()] = name;
    }
}

impl Follower<'_> {
    fn run(&self, instr: Instr, passage: &mut Passage) -> Verdict {
        let (reads, writes) = registers_of(instr);
        reads.into_iter().try_for_each(|name| self.read(name, passage))?;
        if collects(instr) {
            self.collect(passage)?;
        }
        let filled = instr.map_regs(|name| self.placement.place_of(name));
        match filled {
            Instr::Call(_) => passage.changed = RegSet(u16::MAX),
            Instr::CallService(service) if !service.keeps_registers() => passage.changed = RegSet(u16::MAX),
            Instr::Mov(Arg::Mem(_), Arg::Mem(_)) => passage.write(SCRATCH, None),
            _ => {}
        }
        for name in writes {
            require(self.input(name).is_none(), || "it writes to an input".into())?;
            let Arg::Reg(reg) = self.placement.place_of(name) else { return Err("it writes to no register".into()) };
            if matches!(filled, Instr::Mov(to, from) if to == from) {
                passage.written_as[reg.index()] = Some(name);
            } else {
                passage.write(reg, Some(name));
                passage.constants.set(reg, matches!(instr, Instr::MovConstant(..) | Instr::LeaLabel(..)));
            }
        }
        Ok(())
    }

    fn read(&self, name: Reg, passage: &Passage) -> Verdict {
        if [RSP, HEAP, CONTEXT].contains(&name) {
            return Ok(());
        }
        let place = Place::of(self.placement.place_of(name))?;
        let Some(var) = self.input(name) else {
            let is_written =
                matches!(place, Place::Reg(number) if passage.written_as[usize::from(number)] == Some(name));
            return require(is_written, || format!("{place} does not hold what the step put there"));
        };
        let is_changed = matches!(place, Place::Reg(number) if passage.changed.contains(Reg(number)));
        require(!is_changed, || format!("v{} in {place} has been overwritten", var.0))?;
        let is_stale = passage.has_collected && !self.roots.is_some_and(|roots| roots.keep(place, self.contents[var]));
        require(!is_stale, || format!("v{} in {place} is not listed, so it may have moved", var.0))
    }

    fn collect(&self, passage: &mut Passage) -> Verdict {
        let roots = self.roots.ok_or("it is not in the frame table")?;
        for reg in passage.changed.members() {
            require(!roots.0.contains(&Place::Reg(reg.0)), || format!("{} is listed, but overwritten", reg.name()))?;
        }
        // What the step has worked out may be a pointer or an address.
        RegSet(!passage.constants.0).members().for_each(|reg| passage.written_as[reg.index()] = None);
        passage.has_collected = true;
        Ok(())
    }

    fn input(&self, name: Reg) -> Option<Var> {
        name.index().checked_sub(step::input(0).index()).map(|index| self.inputs[index].var)
    }
}

type Registers = SmallVec<[Reg; 4]>;

/// Those that an instruction reads, and those that it writes, whether or not it names them.
fn registers_of(instr: Instr) -> (Registers, Registers) {
    use Instr::*;
    let named = RefCell::new(Registers::new());
    instr.map_regs(|reg| {
        named.borrow_mut().push(reg);
        reg.into()
    });
    let (mut reads, destination) = (named.into_inner(), instr.destination());
    let updates = matches!(
        instr,
        Alu(..)
            | Shift(..)
            | ShiftByCount(..)
            | SetBit(..)
            | TakeBit(..)
            | Neg(_)
            | FlipSign(_)
            | Cmov(..)
            | Imul(..)
            | LowestBit(_)
    );
    if let Some(position) = reads.iter().position(|&reg| Some(reg) == destination && !updates) {
        reads.remove(position);
    }
    let (also_reads, also_writes): (&[Reg], &[Reg]) = match instr {
        ShiftByCount(..) => (&[RCX], &[]),
        Cqo => (&[RAX], &[RDX]),
        ImulWide(_) => (&[RAX], &[RAX, RDX]),
        Idiv(_) | Div32(_) => (&[RAX, RDX], &[RAX, RDX]),
        CallService(Service::Remember) => (&[SCRATCH], &[SCRATCH]),
        CallService(_) => (&[], &[SCRATCH]),
        _ => (&[], &[]),
    };
    reads.extend_from_slice(also_reads);
    (reads, destination.into_iter().filter(|&reg| reg != HEAP).chain(also_writes.iter().copied()).collect())
}
