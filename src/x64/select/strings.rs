//! Making strings. A join allocates once, and then copies each part in; a short part is a single move.

use smallvec::SmallVec;

use super::builder::{Builder, service_operand};
use super::containers::CHARS;
use crate::ir::{Operand, Operands, Var};
use crate::runtime::abi::context::{GROWING, GROWING_ROOM, HEAP_LIMIT};
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{COPY_BLOCK, LONG_STRING, STRING_TAG, WORD};
use crate::x64::assembly::Note;
use crate::x64::instr::{Arg, Condition, Instr, Mem, Scale, Shift};
use crate::x64::reg::{HEAP, Reg, SCRATCH};
use crate::x64::step::{Kind, Need, OUTPUT};

/// From a tagged pointer to a string's length, and to a long string's room.
pub const LENGTH: i32 = -(STRING_TAG as i32);
pub const ROOM: i32 = LENGTH - WORD as i32;
/// A literal up to this length is written by the instructions themselves.
const INLINE_LITERAL: usize = 24;

/// How a part of a join is copied.
#[derive(Clone, Copy)]
enum Part<'program> {
    Char,
    Short(&'program [u8]),
    /// The variable has the untagged length.
    String(Var),
}

/// Where the next part of a join goes: the sum of all three.
#[derive(Clone, Copy)]
struct Cursor {
    /// The string, or an address inside it. That is no root, so it must not live across a step that can collect.
    base: Var,
    index: Option<Var>,
    offset: i32,
}

impl<'program> Builder<'_, 'program> {
    pub fn concat(&mut self, texts: &[Operand], in_place: bool, format: bool, result: Option<Var>) {
        let is_plain = |&text: &Operand| {
            let tags = if format { self.tags(text) } else { self.tags(text) & Tags::TEXT };
            tags.within(Tags::STRING) || tags.within(Tags::CHAR)
        };
        let Some(string) = result.filter(|_| !self.is_brief && texts.iter().all(is_plain)) else {
            let operands: Operands =
                [Operand::of_number(texts.len() as i64)].into_iter().chain(texts.iter().copied()).collect();
            return self.service_step(
                if in_place { Service::ConcatInPlace } else { Service::Concat },
                &operands,
                result,
            );
        };
        let parts: SmallVec<[Part<'_>; 8]> = texts.iter().map(|&text| self.part(text)).collect();
        let (mut cursor, mut written) = (Cursor { base: string, index: None, offset: CHARS }, 0);
        match (self.total_length(&parts), parts[0]) {
            (Ok(length), _) => self.allocate_known_string(length, string),
            (Err(length), Part::String(old_length)) if in_place => {
                self.grow(texts[0], old_length, length, string);
                (cursor.index, written) = (Some(old_length), 1);
            }
            (Err(length), _) => self.allocate_string(length, string),
        }
        // Each copy may run past its end, so they go from left to right.
        for (&text, &part) in texts.iter().zip(&parts).skip(written) {
            let to = self.address_of(cursor);
            match part {
                Part::Char => {
                    self.store_char(to, text);
                    cursor.offset += 1;
                }
                Part::Short(chars) => {
                    self.store_chars(to, chars);
                    cursor.offset += chars.len() as i32;
                }
                Part::String(length) => {
                    let from = Mem::at(self.reg(text), CHARS);
                    self.copy_chars(to, from, length);
                }
            }
            self.end_step(Kind::Effect, None);
            if let Part::String(length) = part {
                cursor = self.advance(cursor, length);
            }
        }
    }

    fn part(&mut self, text: Operand) -> Part<'program> {
        let program = self.shared.program;
        match text.literal().map(|literal| &program.literals[literal]) {
            Some(chars) if chars.len() <= INLINE_LITERAL => Part::Short(chars),
            _ if !self.tags(text).overlaps(Tags::STRING) => Part::Char,
            _ => {
                let string = self.reg(text);
                self.remark(Instr::mov(OUTPUT, Mem::at(string, LENGTH)), &"the length");
                Part::String(self.end_untagged_step(Kind::Pure))
            }
        }
    }

    /// The length of a join if it is known and short, or else the variable that has it.
    fn total_length(&mut self, parts: &[Part<'_>]) -> Result<i32, Var> {
        let known = |part: &Part<'_>| match part {
            Part::Char => 1,
            Part::Short(chars) => chars.len() as i32,
            Part::String(_) => 0,
        };
        let known: i32 = parts.iter().map(known).sum();
        let mut lengths =
            parts.iter().filter_map(|part| if let Part::String(length) = part { Some(*length) } else { None });
        match lengths.next() {
            None if known < LONG_STRING as i32 => return Ok(known),
            None => self.emit(Instr::mov(OUTPUT, known)),
            Some(first) => {
                let first = self.input(first, Need::Register, false);
                let sum =
                    if known == 0 { Instr::mov(OUTPUT, first) } else { Instr::Lea(OUTPUT, Mem::at(first, known)) };
                self.remark(sum, &"the length of the join");
            }
        }
        for length in lengths {
            let length = self.input(length, Need::Anywhere, true);
            self.emit(Instr::add(OUTPUT, length));
        }
        Err(self.end_untagged_step(Kind::Pure))
    }

    fn address_of(&mut self, Cursor { base, index, offset }: Cursor) -> Mem {
        let mut reg = |var: Var| self.input(var, Need::Register, false);
        Mem { base: Some(reg(base)), index: index.map(|index| (reg(index), Scale::One)), offset }
    }

    fn advance(&mut self, mut cursor: Cursor, length: Var) -> Cursor {
        if cursor.index.is_some() {
            let address = self.address_of(Cursor { offset: 0, ..cursor });
            self.emit(Instr::Lea(OUTPUT, address));
            cursor.base = self.end_untagged_step(Kind::Pure);
        }
        Cursor { index: Some(length), ..cursor }
    }

    fn allocate_known_string(&mut self, length: i32, string: Var) {
        let bytes = (WORD + (length as usize).next_multiple_of(WORD)) as i32;
        self.bump(bytes);
        self.remark(Instr::mov(Mem::at(HEAP, -bytes), length), &"the length");
        self.emit(Instr::Lea(OUTPUT, Mem::at(HEAP, STRING_TAG as i32 - bytes)));
        self.end_step(Kind::Safepoint, Some(string));
    }

    fn allocate_string(&mut self, length: Var, string: Var) {
        let (slow, done) = (self.label("new_string"), self.label("allocated"));
        let length = self.input(length, Need::Register, false);
        self.remark(Instr::cmp(length, LONG_STRING as i32), &"the runtime makes long strings");
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, slow));
        self.emit(Instr::Lea(SCRATCH, Mem::indexed(HEAP, length, 1, 2 * WORD as i32 - 1)));
        self.remark(Instr::and(SCRATCH, -(WORD as i32)), &"where the string will end");
        self.emit(Instr::cmp(SCRATCH, Mem::in_context(HEAP_LIMIT)));
        self.emit(Instr::JumpIf(Condition::Above, slow));
        self.emit(Instr::mov(Mem::at(HEAP, 0), length));
        self.emit(Instr::Lea(OUTPUT, Mem::at(HEAP, STRING_TAG as i32)));
        self.remark(Instr::mov(HEAP, SCRATCH), &"allocate");
        self.emit(Instr::Label(done));
        self.rare_path(slow, Some(done), |this| this.call_with_length(Service::NewString, 0, length));
        self.end_step(Kind::Safepoint, Some(string));
    }

    fn grow(&mut self, old: Operand, old_length: Var, length: Var, string: Var) {
        let [short, fits, slow, done] = ["short", "fits", "grow", "grown"].map(|purpose| self.label(purpose));
        let old = self.reg(old);
        let (old_length, length) =
            (self.input(old_length, Need::Anywhere, false), self.input(length, Need::Register, false));
        self.remark(Instr::cmp(old_length, LONG_STRING as i32), &"only a long string has a word for its room");
        self.emit(Instr::JumpIf(Condition::Below, short));
        self.remark(Instr::cmp(length, Mem::at(old, ROOM)), &"its room, or 0 or less if it is shared");
        self.emit(Instr::JumpIf(Condition::Greater, slow));
        self.emit(Instr::Label(fits));
        self.remark(Instr::mov(Mem::at(old, LENGTH), length), &"append in place");
        self.emit(Instr::mov(OUTPUT, old));
        self.emit(Instr::Label(done));
        self.rare_path(short, Some(done), |this| {
            this.emit(Instr::cmp(old, Mem::in_context(GROWING)));
            this.emit(Instr::JumpIf(Condition::NotEqual, slow));
            this.emit(Instr::cmp(length, Mem::in_context(GROWING_ROOM)));
            this.emit(Instr::JumpIf(Condition::BelowOrEqual, fits));
            this.emit(Instr::Label(slow));
            this.emit(Instr::mov(service_operand(0), old));
            this.call_with_length(Service::Grow, 1, length);
        });
        self.end_step(Kind::Safepoint, Some(string));
    }

    fn call_with_length(&mut self, service: Service, position: usize, length: Reg) {
        self.emit(Instr::Lea(SCRATCH, Mem::indexed(length, length, 1, 0)));
        self.emit(Instr::mov(service_operand(position), SCRATCH));
        self.emit(Instr::CallService(service));
        self.emit(Instr::mov(OUTPUT, SCRATCH));
    }

    fn store_chars(&mut self, to: Mem, chars: &[u8]) {
        for (chunk, offset) in chars.chunks(WORD).zip((to.offset..).step_by(WORD)) {
            let word = chunk.iter().rev().fold(0, |word: i64, &code| word << 8 | i64::from(code));
            let from: Arg = self.constant(word);
            self.emit_noted(Instr::mov(Mem { offset, ..to }, from), Note::Chars(word as u64, chunk.len() as u8));
        }
    }

    /// `from` may use the scratch register.
    fn copy_chars(&mut self, to: Mem, from: Mem, count: Var) {
        let count = self.input(count, Need::Anywhere, false);
        self.emit(Instr::LoadBlock(from));
        self.remark(Instr::StoreBlock(to), &"copy up to 16 chars");
        self.emit(Instr::cmp(count, COPY_BLOCK as i32));
        self.rarely(Condition::Above, "copy", |this| {
            for (position, address) in [(1, from), (0, to)] {
                this.emit(Instr::Lea(SCRATCH, address));
                this.emit(Instr::mov(service_operand(position), SCRATCH));
            }
            this.emit(Instr::mov(service_operand(2), count));
            this.emit(Instr::CallService(Service::Copy));
        });
    }

    pub fn slice(&mut self, operands: &[Operand], result: Option<Var>) {
        let (Some(string), Tags::STRING, &[source, start, count]) =
            (result.filter(|_| !self.is_brief), self.tags(operands[0]), operands)
        else {
            return self.service_step(Service::Slice, operands, result);
        };
        self.move_to(OUTPUT, count);
        self.remark(Instr::Shift(Shift::Right, OUTPUT, 1), &"the length of the range");
        let length = self.end_untagged_step(Kind::Pure);
        self.allocate_string(length, string);
        let (to, from) = (Mem::at(self.reg(string.into()), CHARS), self.char_address(source, start));
        self.copy_chars(to, from, length);
        self.end_step(Kind::Effect, None);
        self.narrow(string.into(), Tags::STRING);
    }
}
