//! The top of the text, which is short so that the code is on the first screen, and the key at its end.

use std::collections::BTreeMap;

use super::names::{self, IMAGE, SECTION};
use super::{Printer, RowKind};
use crate::runtime::abi::context::service_offset;
use crate::x64::instr::Instr;

const FIRST_WORDS: &str = "\
A number is twice its value. The low bits 001 mark an array, 011 a string, 101 a char,
and 111 a boolean or a table. The key at the end of this text has the rest.";

const KEY: &str = "\
The key.

An array or a string is an address plus its tag. There lies its length, with no tag, and then
a word for each element or a byte for each char. An array that has outgrown itself has bit 62 set
in its first word, and the other bits are its storage: an array with spare room. A table is an
address plus 7. The runtime looks its keys up, and the code reads only how many there are.

Arguments go in rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp and r12, and a result in rax.
r14 is the next free byte of the heap, and r11 is scratch. r15 points at the runtime:
a call through it takes its operands from there. Most library functions give their result
in rax and may change any register, as a function does. Other calls change only r11.

To run this file, as x.s:
  sunbeam runtime && nasm -f elf64 x.s && cc x.o sunbeam-runtime.o -o x && ./x";

impl Printer<'_> {
    pub(super) fn introduction(&mut self) {
        let title = format!("{}, compiled by Sunbeam {}.", self.source.name, env!("CARGO_PKG_VERSION"));
        [&title[..]].into_iter().chain(FIRST_WORDS.lines()).for_each(|line| self.row(RowKind::Other, "", line));
        self.row(RowKind::Other, "%use smartalign", "");
        self.row(RowKind::Other, "alignmode p6, nojmp", "");
        self.row(RowKind::Other, &format!("section {SECTION} progbits alloc exec nowrite align=64"), "");
        self.row(RowKind::Other, &format!("global {IMAGE}"), "");
    }

    pub(super) fn key(&mut self) {
        self.blank();
        KEY.lines().for_each(|line| self.row(RowKind::Other, "", line));
        self.blank();
        for (offset, (name, meaning)) in self.context_words() {
            self.row(RowKind::Other, &format!("{name:19} equ {offset}"), meaning);
        }
        self.blank();
        self.header_fields();
        self.blank();
        self.row(RowKind::Other, "section .note.GNU-stack noalloc noexec nowrite progbits", "");
    }

    pub(super) fn context_words(&self) -> BTreeMap<i32, (String, &'static str)> {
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
