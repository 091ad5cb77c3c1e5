//! Arrays that may have moved to a storage, and containers that may be tables.

use super::builder::Builder;
use super::containers::ELEMENTS;
use crate::ir::{Operand, Test, Var};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, MOVED_BIT, TABLE_COUNT, WORD};
use crate::x64::instr::{Condition, Instr, Label, Mem};
use crate::x64::reg::{Reg, SCRATCH};
use crate::x64::step::{Kind, OUTPUT};

/// From a tagged pointer to an array's length, and to a storage's room and front.
const LENGTH: i32 = -(ARRAY_TAG as i32);
const ROOM: i32 = LENGTH - WORD as i32;
const FRONT: i32 = ROOM - WORD as i32;

impl Builder<'_, '_> {
    pub fn flat(&mut self, sequence: Operand, result: Option<Var>) {
        self.find_elements(OUTPUT, sequence);
        self.end_step(Kind::Pure, result);
    }

    fn find_elements(&mut self, to: Reg, sequence: Operand) {
        let first_word = self.length_word(sequence);
        self.emit(Instr::mov(SCRATCH, first_word));
        self.move_to(to, sequence);
        self.remark(Instr::TakeBit(SCRATCH, MOVED_BIT), &"has the array outgrown itself?");
        self.remark(Instr::Cmov(Condition::Below, to, SCRATCH), &"then its elements are in this storage");
    }

    /// The length of what may be a table.
    pub fn size(&mut self, container: Operand, result: Option<Var>) {
        let count = |this: &mut Self| {
            let table = this.reg(container);
            this.remark(Instr::mov(OUTPUT, Mem::at(table, TABLE_COUNT)), &"how many keys the table has");
        };
        if self.tags(container).overlaps(Tags::SEQUENCE) {
            let (table, done) = (self.label("table"), self.label("measured"));
            let is_sequence = self.has_tags(container, Tags::SEQUENCE);
            self.emit(Instr::JumpIf(is_sequence.negated(), table));
            self.find_elements(OUTPUT, container);
            self.remark(Instr::and(OUTPUT, -(WORD as i32)), &"without either tag");
            self.remark(Instr::mov(OUTPUT, Mem::at(OUTPUT, 0)), &"the length");
            self.remark(Instr::add(OUTPUT, OUTPUT), &"as a number");
            self.emit(Instr::Label(done));
            self.rare_path(table, Some(done), count);
        } else {
            count(self);
        }
        self.end_step(Kind::Pure, result);
    }

    /// `container[key]`, where that may be a table. If it may be an array too, an index that is in bounds needs no call.
    pub fn get(&mut self, operands: &[Operand], result: Option<Var>) {
        let (container, key) = (operands[0], operands[1]);
        if self.is_brief || !self.tags(container).overlaps(Tags::ARRAY) || !self.tags(key).overlaps(Tags::NUMBER) {
            return self.service_step(Service::Get, operands, result);
        }
        let (slow, done, flat) = (self.label("get"), self.label("got"), self.temporary());
        self.unless_it_is(container, Tags::ARRAY, slow);
        self.unless_it_is(key, Tags::NUMBER, slow);
        let (array, index) = (self.reg(container), self.reg(key));
        self.emit(Instr::mov(flat, Mem::at(array, LENGTH)));
        self.remark(Instr::TakeBit(flat, MOVED_BIT), &"has the array outgrown itself?");
        self.remark(Instr::Cmov(Condition::AboveOrEqual, flat, array), &"if not, it holds its own elements");
        self.remark(Instr::mov(SCRATCH, Mem::at(flat, LENGTH)), &"the length");
        self.remark(Instr::add(SCRATCH, SCRATCH), &"as a number");
        self.emit(Instr::cmp(index, SCRATCH));
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, slow));
        self.emit(Instr::mov(OUTPUT, Mem::indexed(flat, index, WORD as u8 / 2, ELEMENTS)));
        self.emit(Instr::Label(done));
        self.rare_path(slow, Some(done), |this| {
            this.call_service(Service::Get, operands);
            this.emit(Instr::mov(OUTPUT, SCRATCH));
        });
        self.end_step(Kind::Safepoint, result);
    }

    fn unless_it_is(&mut self, operand: Operand, tags: Tags, otherwise: Label) {
        if self.tags(operand) != tags {
            let holds = self.test(Test::Is(tags), &[operand, Operand::ZERO]);
            self.emit(Instr::JumpIf(holds.negated(), otherwise));
        }
    }

    /// The runtime sees to an array that has no room.
    pub fn push(&mut self, operands: &[Operand]) {
        if self.is_brief {
            return self.service_step(Service::Library(Builtin::Push), operands, None);
        }
        let [slow, done] = ["push", "pushed"].map(|purpose| self.label(purpose));
        let (array, value, storage) = (self.reg(operands[0]), self.reg(operands[1]), self.temporary());
        let needs_barrier = operands[1].var().is_some() && self.tags(operands[1]).overlaps(Tags::ON_HEAP);
        let length = if needs_barrier { self.temporary() } else { SCRATCH };
        let slot = Mem::indexed(storage, length, WORD as u8, ELEMENTS);
        let find_storage = |this: &mut Self| {
            this.emit(Instr::mov(storage, Mem::at(array, LENGTH)));
            this.remark(Instr::TakeBit(storage, MOVED_BIT), &"has the array a storage?");
        };
        let find_length = |this: &mut Self| this.remark(Instr::mov(length, Mem::at(storage, LENGTH)), &"the length");
        find_storage(self);
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, slow));
        find_length(self);
        self.remark(Instr::cmp(length, Mem::at(storage, ROOM)), &"its room");
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, slow));
        if needs_barrier {
            self.barrier(slot, value, |this| {
                find_storage(this);
                find_length(this);
            });
        }
        self.emit(Instr::mov(slot, value));
        self.emit(Instr::Lea(length, Mem::at(length, 1)));
        self.remark(Instr::mov(Mem::at(storage, LENGTH), length), &"push in place");
        self.emit(Instr::Label(done));
        self.rare_path(slow, Some(done), |this| this.call_service(Service::Library(Builtin::Push), operands));
        self.end_step(Kind::Safepoint, None);
    }

    /// `pop(a)` and `remove(a, 0)` on a storage. At every 256th length, 0 included, the runtime has its say, and may
    /// shrink the storage.
    pub fn take_out(&mut self, builtin: Builtin, operands: &[Operand], result: Option<Var>) {
        let service = Service::Library(builtin);
        // In a session, Ctrl-C could come between the stores that move a storage's front.
        let is_queue = operands.get(1) == Some(&Operand::ZERO) && !self.shared.program.is_entry;
        if self.tags(operands[0]) != Tags::ARRAY || builtin == Builtin::Remove && !is_queue {
            return self.service_step(service, operands, result);
        }
        let [slow, done] = ["take_out", "taken_out"].map(|purpose| self.label(purpose));
        let (array, storage) = (self.reg(operands[0]), self.temporary());
        self.emit(Instr::mov(storage, Mem::at(array, LENGTH)));
        self.remark(Instr::TakeBit(storage, MOVED_BIT), &"has the array a storage?");
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, slow));
        self.remark(Instr::mov(SCRATCH, Mem::at(storage, LENGTH)), &"the length");
        self.remark(Instr::TestByte(SCRATCH, u8::MAX), &"a multiple of 256?");
        self.emit(Instr::JumpIf(Condition::Equal, slow));
        self.remark(Instr::sub(SCRATCH, 1), &"one element fewer");
        if is_queue {
            let next = |offset: i32| Mem::at(storage, offset + WORD as i32);
            self.remark(Instr::add(Mem::at(array, LENGTH), WORD as i32), &"the storage will start a word later");
            self.remark(Instr::mov(OUTPUT, Mem::at(storage, ELEMENTS)), &"the first element");
            self.emit(Instr::mov(next(LENGTH), SCRATCH));
            for (word, change, remark) in [(ROOM, -1, &"its room"), (FRONT, 1, &"the free words before it")] {
                self.remark(Instr::mov(SCRATCH, Mem::at(storage, word)), remark);
                self.emit(Instr::Lea(SCRATCH, Mem::at(SCRATCH, change)));
                self.emit(Instr::mov(next(word), SCRATCH));
            }
        } else {
            self.emit(Instr::mov(Mem::at(storage, LENGTH), SCRATCH));
            self.remark(Instr::mov(OUTPUT, Mem::indexed(storage, SCRATCH, WORD as u8, ELEMENTS)), &"the last element");
        }
        self.emit(Instr::Label(done));
        self.rare_path(slow, Some(done), |this| {
            this.call_service(service, operands);
            this.emit(Instr::mov(OUTPUT, SCRATCH));
        });
        self.end_step(Kind::Safepoint, result);
    }
}
