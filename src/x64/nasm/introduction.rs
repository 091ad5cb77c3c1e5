//! The top of the text: what a reader must know first, and names for the offsets that the code uses.

use std::collections::BTreeMap;

use super::names::{self, IMAGE, SECTION};
use super::{Printer, RowKind};
use crate::runtime::abi::context::service_offset;
use crate::x64::instr::Instr;

const CONVENTIONS: &str = "\
A value is one word. A number is twice its value; the low bits 001 mark an array,
011 a string, 101 a char and 111 a boolean.

Arguments go in rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp and r12, and a result in rax.
r14 is the next free byte of the heap, and r11 is scratch. r15 points at the runtime:
a call through it takes its operands from there. Most library functions give their result
in rax and may change any register, as a function does. Other calls change only r11.

To run this file, as x.s:
  sunbeam runtime && nasm -f elf64 x.s && cc x.o sunbeam-runtime.o -o x && ./x";

const DIRECTIVES: &str = "\
%use smartalign
alignmode p6, nojmp
section .note.GNU-stack noalloc noexec nowrite progbits";

impl Printer<'_> {
    pub(super) fn introduction(&mut self) {
        let title = format!("{}, compiled by Sunbeam {}.", self.source.name, env!("CARGO_PKG_VERSION"));
        [&title, ""].into_iter().chain(CONVENTIONS.lines()).for_each(|line| self.row(RowKind::Other, "", line));
        self.blank();
        for (offset, (name, meaning)) in self.context_words() {
            self.row(RowKind::Definition, &format!("{name:19} equ {offset}"), meaning);
        }
        self.blank();
        DIRECTIVES.lines().for_each(|directive| self.row(RowKind::Other, directive, ""));
        self.row(RowKind::Other, &format!("section {SECTION} progbits alloc exec nowrite align=64"), "");
        self.row(RowKind::Other, &format!("global {IMAGE}"), "");
    }

    fn context_words(&self) -> BTreeMap<i32, (String, &'static str)> {
        let word_of = |instr: Instr| match instr {
            Instr::CallService(service) => Some((service_offset(service), names::service(service))),
            _ => instr.address().and_then(|mem| Some((mem.offset, self.names.context_word(mem)?))),
        };
        let lines = self.assembly.functions.iter().flat_map(|code| &code.lines);
        let mut words = BTreeMap::new();
        for (offset, word) in lines.filter_map(|line| word_of(line.instr)) {
            words.entry(offset).or_insert_with(|| (word.name.into_owned(), word.meaning));
        }
        words
    }
}
