//! Making arrays, and reading and writing elements.

use super::builder::{Builder, note_of};
use crate::ir::{Operand, Var};
use crate::runtime::abi::context::NURSERY_SPAN;
use crate::runtime::abi::context::{HEAP_LIMIT, NURSERY_START};
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, CHAR_SHIFT, CHAR_TAG, STRING_TAG, TAG_MASK, WORD};
use crate::x64::instr::{Condition, Instr, Mem, Shift};
use crate::x64::reg::{HEAP, Reg, SCRATCH};
use crate::x64::step::{Kind, Need, OUTPUT};

/// From a tagged pointer to the first element or char.
pub const ELEMENTS: i32 = WORD as i32 - ARRAY_TAG as i32;
pub const CHARS: i32 = WORD as i32 - STRING_TAG as i32;

impl Builder<'_, '_> {
    /// Where a container's length is. It may use the scratch register.
    pub fn length_word(&mut self, container: Operand) -> Mem {
        match self.tags(container) & Tags::SEQUENCE {
            Tags::ARRAY => Mem::at(self.reg(container), -(ARRAY_TAG as i32)),
            Tags::STRING => Mem::at(self.reg(container), -(STRING_TAG as i32)),
            _ => {
                self.move_to(SCRATCH, container);
                self.remark(Instr::and(SCRATCH, !TAG_MASK as i32), &"without either tag");
                Mem::at(SCRATCH, 0)
            }
        }
    }

    /// Takes `bytes` from the nursery. They end at `r14`.
    pub fn bump(&mut self, bytes: i32) {
        self.remark(Instr::add(HEAP, bytes), &"allocate");
        self.emit(Instr::cmp(HEAP, Mem::in_context(HEAP_LIMIT)));
        self.rarely(Condition::Above, "collect", |this| {
            this.call_service(Service::Collect, &[Operand::of_number(bytes.into())])
        });
    }

    pub fn new_array(&mut self, elements: &[Operand], result: Option<Var>) {
        let bytes = ((1 + elements.len()) * WORD) as i32;
        self.bump(bytes);
        self.remark(Instr::mov(Mem::at(HEAP, -bytes), elements.len() as i32), &"the length");
        for (&element, offset) in elements.iter().zip((WORD as i32 - bytes..).step_by(WORD)) {
            self.move_to(Mem::at(HEAP, offset), element);
        }
        self.emit(Instr::Lea(OUTPUT, Mem::at(HEAP, ARRAY_TAG as i32 - bytes)));
        self.end_step(Kind::Safepoint, result);
    }

    pub fn load(&mut self, container: Operand, index: Operand, result: Option<Var>) {
        match self.tags(container) & Tags::SEQUENCE {
            Tags::ARRAY => self.load_element(container, index),
            Tags::STRING => {
                self.share_index(index);
                self.share_literal(container);
                let address = self.char_address(container, index);
                self.emit(Instr::LoadByte(OUTPUT, address));
                let code = self.end_untagged_step(Kind::Pure);
                self.codes.extend(result.map(|result| (result, code)));
                let code = self.input(code, Need::Register, false);
                self.tag_char(code);
                self.narrow(result.map_or(Operand::ZERO, Operand::from), Tags::CHAR);
            }
            _ => self.by_container(
                container,
                |this| this.load_element(container, index),
                |this| {
                    let address = this.char_address(container, index);
                    this.emit(Instr::LoadByte(OUTPUT, address));
                    this.tag_char(OUTPUT);
                },
            ),
        }
        self.end_step(Kind::Pure, result);
    }

    fn load_element(&mut self, array: Operand, index: Operand) {
        let address = self.element_address(array, index);
        self.emit(Instr::mov(OUTPUT, address));
    }

    fn tag_char(&mut self, code: Reg) {
        self.remark(Instr::Lea(OUTPUT, Mem::scaled(code, 1 << CHAR_SHIFT, CHAR_TAG as i32)), &"as a char");
    }

    pub fn store(&mut self, container: Operand, index: Operand, value: Operand) {
        // The check before this has shown that a string gets only a char.
        let tags =
            if self.tags(value).overlaps(Tags::CHAR) { self.tags(container) & Tags::SEQUENCE } else { Tags::ARRAY };
        match tags {
            Tags::ARRAY => self.store_element(container, index, value),
            Tags::STRING => {
                self.share_index(index);
                self.store_char_at(container, index, value)
            }
            _ => self.by_container(
                container,
                |this| this.store_element(container, index, value),
                |this| this.store_char_at(container, index, value),
            ),
        }
        let has_barrier = tags != Tags::STRING && self.tags(value).overlaps(Tags::ON_HEAP);
        self.end_step(if has_barrier { Kind::Safepoint } else { Kind::Effect }, None);
    }

    fn store_element(&mut self, array: Operand, index: Operand, value: Operand) {
        let address = self.element_address(array, index);
        if value.var().is_none() {
            return self.move_to(address, value);
        }
        let reg = self.reg(value);
        if self.tags(value).overlaps(Tags::ON_HEAP) {
            self.barrier(address, reg, |_| {});
        }
        self.emit(Instr::mov(address, reg));
    }

    /// Tells the collector of a young value that is about to be stored. That may collect, so `afterwards` must work
    /// out anew any register of the slot that is no variable's.
    ///
    /// The slot is remembered first, so the heap is sound even if Ctrl-C stops the program before the store.
    pub fn barrier(&mut self, slot: Mem, value: Reg, afterwards: impl FnOnce(&mut Self)) {
        let remember = |this: &mut Self| {
            this.emit(Instr::Lea(SCRATCH, slot));
            this.emit(Instr::CallService(Service::Remember));
            afterwards(this);
        };
        // A slot that is listed in vain does no harm.
        if self.is_brief {
            return remember(self);
        }
        self.emit(Instr::mov(SCRATCH, value));
        self.emit(Instr::sub(SCRATCH, Mem::in_context(NURSERY_START)));
        self.remark(Instr::cmp(SCRATCH, NURSERY_SPAN as i32), &"is it within the nursery, and so young?");
        self.rarely(Condition::Below, "remember", remember);
    }

    fn store_char_at(&mut self, string: Operand, index: Operand, char: Operand) {
        let address = self.char_address(string, index);
        self.store_char(address, char);
    }

    pub fn store_char(&mut self, address: Mem, char: Operand) {
        if let Some(code) = char.constant().and_then(|constant| constant.as_char()) {
            return self.emit_noted(Instr::StoreByteImm(address, code), note_of(char));
        }
        let code = match self.code_of(char) {
            Some(code) => self.input(code, Need::Register, false),
            None => {
                let code = self.temporary();
                self.move_to(code, char);
                self.remark(Instr::Shift(Shift::Right, code, CHAR_SHIFT as u8), &"the char's code");
                code
            }
        };
        self.emit(Instr::StoreByte(address, code));
    }

    pub fn code_of(&self, char: Operand) -> Option<Var> {
        self.codes.get(&char.var()?).copied()
    }

    /// Dispatches on a container's tag.
    fn by_container(&mut self, container: Operand, array: impl FnOnce(&mut Self), string: impl FnOnce(&mut Self)) {
        let (is_string, done) = (self.label("string"), self.label("done"));
        let reg = self.reg(container);
        self.remark(Instr::TestByte(reg, (ARRAY_TAG ^ STRING_TAG) as u8), &"a string?");
        self.emit(Instr::JumpIf(Condition::NotEqual, is_string));
        array(self);
        self.emit(Instr::Label(done));
        self.rare_path(is_string, Some(done), string);
    }
}
