//! From an index to an address. A constant that is added to an index becomes part of the address, and an index into
//! strings that several accesses share is untagged once. A block or a loop takes a literal's address only once.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::containers::{CHARS, ELEMENTS};
use crate::ids::Table;
use crate::ir::{BlockId, Function, Inst, Loop, Op, Operand, Overflow, Var};
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::WORD;
use crate::x64::instr::{Instr, Mem, Shift};
use crate::x64::reg::SCRATCH;
use crate::x64::step::{Kind, Need, OUTPUT};

/// An index below this fits in an address as a constant.
const SMALL_INDEX: i64 = 1 << 24;

pub struct Indices {
    /// How many uses each variable has, other than as the index of a load or a store.
    other_uses: Table<Var, u32>,
    /// How many accesses to strings are at a constant distance from each.
    string_accesses: FxHashMap<Var, u32>,
    /// Each untagged index and each address of a literal, with its block. A call ends them all, since making one again
    /// is cheaper than saving it.
    pub shared: FxHashMap<Operand, (Var, BlockId)>,
}

impl Indices {
    pub fn of(
        function: &Function,
        definitions: &Table<Var, Option<&Inst>>,
        mut other_uses: Table<Var, u32>,
    ) -> Indices {
        let mut string_accesses: FxHashMap<Var, u32> = FxHashMap::default();
        for access in function.insts().filter(|inst| matches!(inst.op, Op::Load | Op::Store)) {
            let Some(index) = access.operands[1].var() else { continue };
            other_uses[index] -= 1;
            if function.tags(access.operands[0]) == Tags::STRING {
                *string_accesses.entry(as_offset(definitions, index).0).or_default() += 1;
            }
        }
        Indices { other_uses, string_accesses, shared: FxHashMap::default() }
    }
}

/// A variable as another plus a small constant, or as itself plus 0.
fn as_offset(definitions: &Table<Var, Option<&Inst>>, index: Var) -> (Var, i32) {
    let sum = definitions[index].filter(|sum| matches!(sum.op, Op::Arithmetic(_, Overflow::Ignored)));
    let offset = sum.and_then(Inst::as_offset).filter(|(_, constant)| constant.abs() < SMALL_INDEX);
    offset.map_or((index, 0), |(base, constant)| (base, constant as i32))
}

impl Builder<'_, '_> {
    pub fn element_address(&mut self, array: Operand, index: Operand) -> Mem {
        let (array, (variable, constant)) = (self.reg(array), self.split_index(index));
        let offset = ELEMENTS + constant * WORD as i32;
        if let Some(untagged) = self.untagged_form(index) {
            return Mem::indexed(array, self.input(untagged, Need::Register, false), WORD as u8, offset);
        }
        // The index is twice its value already.
        variable.map_or(Mem::at(array, offset), |index| Mem::indexed(array, self.reg(index), WORD as u8 / 2, offset))
    }

    /// It may use the scratch register.
    pub fn char_address(&mut self, string: Operand, index: Operand) -> Mem {
        let string = self.literal_address(string).map_or(string, Operand::from);
        let (string, (variable, constant)) = (self.reg(string), self.split_index(index));
        if let Some((untagged, offset)) = self.untagged_form(index).map(|it| (it, 0)).or(self.untagged_index(index)) {
            return Mem::indexed(string, self.input(untagged, Need::Register, false), 1, CHARS + offset);
        }
        let Some(index) = variable else { return Mem::at(string, CHARS + constant) };
        self.move_to(SCRATCH, index);
        self.remark(Instr::Shift(Shift::SignedRight, SCRATCH, 1), &"untag the index");
        Mem::indexed(string, SCRATCH, 1, CHARS + constant)
    }

    /// Before an access to a string, untags its index in a step of its own if other accesses will want that too.
    pub fn share_index(&mut self, index: Operand) {
        let Some((base, _)) = index.var().map(|index| as_offset(&self.definitions, index)) else { return };
        let Some(accesses) = self.indices.string_accesses.get_mut(&base) else { return };
        *accesses = accesses.saturating_sub(1);
        if *accesses > 0 && self.untagged_index(index).is_none() {
            self.untag(base);
        }
    }

    /// The same for the check of an index, unless that is an offset from another.
    pub fn untag_for_access(&mut self, index: Operand) -> Option<Var> {
        let var = index.var().filter(|&var| as_offset(&self.definitions, var).0 == var)?;
        let known = self.untagged_form(index).or(self.untagged_index(index).map(|(untagged, _)| untagged));
        Some(known.unwrap_or_else(|| self.untag(var)))
    }

    fn untag(&mut self, index: Var) -> Var {
        self.move_to(OUTPUT, index.into());
        self.remark(Instr::Shift(Shift::SignedRight, OUTPUT, 1), &"untag the index");
        let untagged = self.end_untagged_step(Kind::Pure);
        self.indices.shared.insert(index.into(), (untagged, self.block));
        untagged
    }

    /// Likewise for the address of a literal.
    pub fn share_literal(&mut self, string: Operand) {
        if string.literal().is_some() && self.literal_address(string).is_none() {
            self.move_to(OUTPUT, string);
            let address = self.end_untagged_step(Kind::Pure);
            self.indices.shared.insert(string, (address, self.block));
        }
    }

    /// Before an innermost loop, for the first literal that it reads from.
    pub fn share_literal_with(&mut self, entered: &Loop) {
        let blocks = entered.blocks().take_while(|_| entered.is_innermost);
        let loads = blocks.flat_map(|block| &self.function.blocks[block].body).filter(|inst| inst.op == Op::Load);
        if let Some(literal) = loads.map(|load| load.operands[0]).find(|string| string.literal().is_some()) {
            self.share_literal(literal);
        }
    }

    fn literal_address(&self, string: Operand) -> Option<Var> {
        let &(address, home) = string.literal().and_then(|_| self.indices.shared.get(&string))?;
        let around = self.function.cfg.innermost_loop(self.block);
        (home == self.block || around.is_some_and(|around| around.preheader == home)).then_some(address)
    }

    /// One from before the loop would take up a register all through it.
    fn untagged_index(&self, index: Operand) -> Option<(Var, i32)> {
        let ((base, offset), cfg) = (as_offset(&self.definitions, index.var()?), &self.function.cfg);
        let &(untagged, home) = self.indices.shared.get(&base.into())?;
        let header = |block: BlockId| cfg.innermost_loop(block).map(|around| around.header);
        (cfg.dominates(home, self.block) && header(home) == header(self.block)).then_some((untagged, offset))
    }

    /// An index as the sum of a part for a register and a part for the address itself.
    fn split_index(&self, index: Operand) -> (Option<Operand>, i32) {
        match (index.number().filter(|number| number.abs() < SMALL_INDEX), index.var()) {
            (Some(constant), _) => (None, constant as i32),
            // A sum that is only ever an index is then never computed.
            (_, Some(sum)) if self.indices.other_uses[sum] == 0 => {
                let (base, constant) = as_offset(&self.definitions, sum);
                (Some(base.into()), constant)
            }
            _ => (Some(index), 0),
        }
    }
}
