//! Which variable is in which register.
//!
//! The allocator says so for the start of each block, and for each instruction that makes or moves a variable. This
//! follows the instructions in between, and forgets a name rather than risk a wrong one.

use rustc_hash::FxHashMap;

use super::names::shortened;
use crate::ir::{BlockId, ENTRY};
use crate::runtime::abi::service::Service;
use crate::syntax::{Source, Span};
use crate::x64::assembly::{FunctionCode, LabelName, Labels, Line};
use crate::x64::instr::{Arg, Instr, Label, Mem};
use crate::x64::reg::{ARGUMENTS, RAX, RDX, Reg, SCRATCH};

#[derive(Clone, Copy, Default)]
pub struct Holdings {
    names: [Span; Reg::COUNT],
    /// The variable whose tag the scratch register is about to show.
    tested: Span,
}

impl Holdings {
    pub fn variable_in<'a>(&self, reg: Reg, source: &'a Source) -> Option<&'a str> {
        Some(shortened(self.names[reg.index()], source)).filter(|name| !name.is_empty())
    }

    /// The variable that a test of this register's low bits is about.
    pub(super) fn tested_in<'a>(&self, reg: Reg, source: &'a Source) -> Option<&'a str> {
        let by_scratch = Some(shortened(self.tested, source)).filter(|name| reg == SCRATCH && !name.is_empty());
        self.variable_in(reg, source).or(by_scratch)
    }

    /// As in `word in rdi, i in rsi`.
    pub(super) fn describe(&self, source: &Source) -> String {
        let others = (0..Reg::COUNT as u8).map(Reg).filter(|reg| !ARGUMENTS.contains(reg));
        let describe = |reg: Reg| Some(format!("{} in {}", self.variable_in(reg, source)?, reg.name()));
        ARGUMENTS.into_iter().chain(others).filter_map(describe).collect::<Vec<String>>().join(", ")
    }

    fn shared_with(&self, other: &Holdings) -> Holdings {
        let agreed =
            |index: usize| if self.names[index] == other.names[index] { self.names[index] } else { Span::default() };
        Holdings { names: std::array::from_fn(agreed), ..Holdings::default() }
    }

    fn after(mut self, line: &Line) -> Holdings {
        let before = self.names;
        self.tested = Span::default();
        match line.instr {
            Instr::Call(_) => self = Holdings::default(),
            Instr::CallService(service) if !service.keeps_registers() => self = Holdings::default(),
            Instr::CallService(_) => self.names[SCRATCH.index()] = Span::default(),
            Instr::ImulWide(_) | Instr::Cqo | Instr::Idiv(_) | Instr::Div32(_) => {
                [RAX, RDX].iter().for_each(|reg| self.names[reg.index()] = Span::default());
            }
            Instr::Lea(SCRATCH, Mem { base: Some(base), index: None, .. }) => self.tested = before[base.index()],
            _ => {}
        }
        if let Some(to) = line.instr.destination() {
            self.names[to.index()] = match line.instr {
                Instr::Mov(_, Arg::Reg(from)) if line.variable.span().end == 0 => before[from.index()],
                _ => line.variable.span(),
            };
        }
        self
    }
}

/// Goes through the lines of one function in order.
pub(super) struct Tracker<'a> {
    code: &'a FunctionCode,
    labels: &'a Labels,
    /// None after a jump that always leaves.
    now: Option<Holdings>,
    /// What the jumps so far to each label inside a step have in common.
    at_jumps: FxHashMap<Label, Holdings>,
}

impl<'a> Tracker<'a> {
    pub fn new(code: &'a FunctionCode, labels: &'a Labels) -> Self {
        Tracker { code, labels, now: None, at_jumps: FxHashMap::default() }
    }

    /// Moves past `line`, and gives what held when it started.
    pub fn step(&mut self, line: &Line) -> Holdings {
        if let Instr::Label(label) = line.instr {
            self.now = match (self.labels[label], self.now, self.at_jumps.remove(&label)) {
                (LabelName::Function(_), ..) => Some(self.at_start_of(ENTRY)),
                (LabelName::Block(block), ..) => Some(self.at_start_of(block)),
                (_, Some(fallen), Some(jumped)) => Some(fallen.shared_with(&jumped)),
                (_, fallen, jumped) => fallen.or(jumped),
            };
        }
        let before = self.now.unwrap_or_default();
        if let Instr::Jump(label) | Instr::JumpIf(_, label) = line.instr
            && let LabelName::Local(_) = self.labels[label]
        {
            self.at_jumps.entry(label).and_modify(|earlier| *earlier = earlier.shared_with(&before)).or_insert(before);
        }
        self.now = match line.instr {
            Instr::Jump(_) | Instr::Ret | Instr::Trap => None,
            Instr::CallService(Service::Fail) => None,
            _ => self.now.map(|now| now.after(line)),
        };
        before
    }

    fn at_start_of(&self, block: BlockId) -> Holdings {
        let residents = &self.code.residents;
        let from_block = &residents[residents.partition_point(|resident| resident.block < block)..];
        let mut holdings = Holdings::default();
        for resident in from_block.iter().take_while(|resident| resident.block == block) {
            holdings.names[resident.reg.index()] = resident.name;
        }
        holdings
    }
}
