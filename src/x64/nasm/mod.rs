//! The image as NASM text, written to be read.

mod names;
mod syntax;

use std::collections::BTreeMap;
use std::fmt::Write;

use names::Names;
use syntax::Nasm;

use super::assembly::{Assembly, Content, Data, Field, FunctionCode, LabelName, Line, Note};
use super::encode::measure;
use super::instr::{Arg, Instr, Label, Mem};
use crate::ids::Table;
use crate::ir::Origin;
use crate::runtime::context::service_offset;
use crate::runtime::display::Quoted;
use crate::runtime::value::{LONG_STRING, View};
use crate::syntax::Source;

const COMMENT_COLUMN: usize = 40;
/// How many characters of a source line a comment shows, and how many bytes a `db` holds.
const WIDTH: usize = 100;

const INTRODUCTION: [&str; 7] = [
    "A value is one word. A number is twice its value; the low bits 001 mark an array,",
    "011 a string, 101 a char and 111 a boolean.",
    "",
    "Arguments go in rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp and r12, and a result in rax.",
    "r14 is the next free byte of the heap, and r11 is scratch. r15 points at the runtime:",
    "a call through it takes its operands from there, and changes only r11.",
    "",
];

/// A line of the text.
pub struct Row<'a> {
    pub kind: RowKind,
    pub code: &'a str,
    /// Without its `;`. It has no control character, and does not end in a backslash.
    pub comment: &'a str,
    /// The line of the source that the row belongs to, counted from 1.
    pub source_line: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RowKind {
    /// A directive, a heading or an empty line.
    Other,
    /// A comment that quotes the source.
    Source,
    Label,
    Instruction,
    Data,
}

impl Row<'_> {
    pub fn write_to(&self, text: &mut String) {
        let indent = if matches!(self.kind, RowKind::Other | RowKind::Label) { "" } else { "    " };
        let _ = match (self.code, self.comment) {
            (code, "") => writeln!(text, "{indent}{code}"),
            ("", comment) => writeln!(text, "{indent}; {comment}"),
            (code, comment) => {
                writeln!(text, "{indent}{code:width$} ; {comment}", width = COMMENT_COLUMN - indent.len())
            }
        };
    }
}

pub fn text(assembly: &Assembly, source: &Source) -> String {
    let mut text = String::new();
    rows(assembly, source, &mut |row| row.write_to(&mut text));
    text
}

/// Calls `visit` on each line of the text.
pub fn rows(assembly: &Assembly, source: &Source, visit: &mut dyn FnMut(Row<'_>)) {
    let line_starts =
        [0].into_iter().chain(memchr::memchr_iter(b'\n', source.text.as_bytes()).map(|end| end + 1)).collect();
    let mut printer = Printer {
        assembly,
        source,
        line_starts,
        names: Names::new(assembly, source),
        positions: Table::filled(assembly.labels.len(), None),
        owners: Table::filled(assembly.labels.len(), None),
        visit,
    };
    printer.introduction();
    printer.data(&assembly.header);
    assembly.functions.iter().for_each(|code| printer.function(code));
    assembly.data.iter().for_each(|data| printer.data(data));
}

struct Printer<'a> {
    assembly: &'a Assembly,
    source: &'a Source,
    line_starts: Vec<usize>,
    names: Names<'a>,
    positions: Table<Label, Option<u32>>,
    /// For each local label that something refers to, the entry of its function.
    owners: Table<Label, Option<Label>>,
    visit: &'a mut dyn FnMut(Row<'_>),
}

impl Printer<'_> {
    fn introduction(&mut self) {
        self.row(
            RowKind::Other,
            "",
            &format!("{}, compiled by Sunbeam {}.", self.source.name, env!("CARGO_PKG_VERSION")),
            None,
        );
        self.row(RowKind::Other, "", "", None);
        INTRODUCTION.iter().for_each(|line| self.row(RowKind::Other, "", line, None));

        let mut offsets: BTreeMap<i32, String> = BTreeMap::new();
        for line in self.assembly.functions.iter().flat_map(|code| &code.lines) {
            match line.instr {
                Instr::CallService(service) => {
                    drop(offsets.entry(service_offset(service)).or_insert_with(|| names::service(service).into()))
                }
                Instr::Mov(Arg::Mem(mem), _) | Instr::Mov(_, Arg::Mem(mem)) | Instr::Alu(_, _, Arg::Mem(mem)) => {
                    offsets.extend(self.name_of(mem))
                }
                _ => {}
            }
        }
        for (offset, name) in offsets {
            self.row(RowKind::Other, &format!("{name:19} equ {offset}"), "", None);
        }
        for directive in [
            "",
            "%use smartalign",
            "alignmode p6, nojmp",
            "section .note.GNU-stack noalloc noexec nowrite progbits",
            "section .text align=64",
            "global sunbeam_image",
        ] {
            self.row(RowKind::Other, directive, "", None);
        }
        let literals = self.assembly.data.iter().filter(|data| matches!(data.content, Content::String(_)));
        literals.zip(1..).for_each(|(data, number)| self.names.numbers[data.label] = number);
    }

    fn name_of(&self, mem: Mem) -> Option<(i32, String)> {
        Some((mem.offset, syntax::context_word(mem).or_else(|| self.names.global_at(mem))?))
    }

    fn function(&mut self, code: &FunctionCode) {
        self.number_labels(code);
        let measured = measure(code, &mut self.positions);
        let symbol = self.names.label(code.entry).into_owned();
        self.row(RowKind::Other, "", "", None);
        self.row(RowKind::Other, &format!("global {symbol}:function ({symbol}.end - {symbol})"), "", None);
        let (mut quoted, mut text) = (None, String::new());
        for (index, line) in code.lines.iter().enumerate() {
            text.clear();
            let _ = write!(
                text,
                "{}",
                Nasm { instr: line.instr, short: measured.is_short_jump(index), names: &self.names }
            );
            let source_line = Some(self.line_of(line.origin));
            match line.instr {
                Instr::Label(label) if label == code.entry => {
                    self.row(RowKind::Label, &text, &self.signature(code), None)
                }
                Instr::Label(label) if self.owners[label].is_none() => {}
                Instr::Label(_) => self.row(RowKind::Label, &text, "", None),
                Instr::Align(_) => self.row(RowKind::Data, &text, "", None),
                _ => {
                    if let Some(number) = source_line.filter(|_| quoted != source_line) {
                        quoted = source_line;
                        self.row(RowKind::Source, "", &format!("{number}: {}", self.source_line(number)), source_line);
                    }
                    self.row(RowKind::Instruction, &text, &self.comment(line), source_line);
                }
            }
        }
        self.row(RowKind::Label, ".end:", "", None);
    }

    /// Finds the labels that are worth printing, and numbers them.
    fn number_labels(&mut self, code: &FunctionCode) {
        for line in &code.lines {
            match line.instr {
                Instr::Jump(label) | Instr::JumpIf(_, label) => self.owners[label] = Some(code.entry),
                Instr::Label(label) if matches!(self.assembly.labels[label], LabelName::Local("site")) => {
                    self.owners[label] = Some(code.entry)
                }
                _ => {}
            }
        }
        let mut counts: BTreeMap<&str, u32> = BTreeMap::new();
        for line in &code.lines {
            if let Instr::Label(label) = line.instr
                && let (LabelName::Local(purpose), Some(_)) = (self.assembly.labels[label], self.owners[label])
            {
                self.names.numbers[label] = *counts.entry(purpose).and_modify(|count| *count += 1).or_insert(1);
            }
        }
    }

    fn signature(&self, code: &FunctionCode) -> String {
        let parameters = code
            .parameters
            .iter()
            .zip(super::reg::ARGUMENTS)
            .map(|(&name, reg)| format!("{} in {}", self.source.slice(name), reg.name()));
        parameters.collect::<Vec<String>>().join(", ")
    }

    fn comment(&self, line: &Line) -> String {
        match line.note {
            Note::None | Note::Safepoint { .. } => self.source.slice(line.variable).into(),
            Note::Constant(value) => View::of_constant(value).map_or(String::new(), |view| Quoted(view).to_string()),
            Note::Chars(word, count) => Quoted(View::String(&word.to_le_bytes()[..count.into()])).to_string(),
            Note::Remark(remark) => (*remark).into(),
            Note::Fault(fault) => fault.phrase(),
        }
    }

    fn line_of(&self, origin: Origin) -> usize {
        self.line_starts.partition_point(|&start| start <= self.assembly.places[origin.exp].span.start as usize)
    }

    fn source_line(&self, number: usize) -> String {
        let end = self.line_starts.get(number).map_or(self.source.text.len(), |next| next - 1);
        let mut characters = self.source.text[self.line_starts[number - 1]..end].trim_start().chars();
        let shown: String = characters.by_ref().take(WIDTH).collect();
        if characters.next().is_some() { shown + "..." } else { shown }
    }

    fn data(&mut self, data: &Data) {
        self.row(RowKind::Other, "", "", None);
        if data.content.alignment() > 1 {
            self.row(RowKind::Data, &format!("align {}, db 0", data.content.alignment()), "", None);
        }
        if matches!(&data.content, Content::String(chars) if chars.len() >= LONG_STRING) {
            self.row(RowKind::Data, "dq 0", "no room to grow", None);
        }
        let columns = if let Content::Records(columns, _) = data.content { columns.join(", ") } else { String::new() };
        self.row(RowKind::Label, &format!("{}:", self.names.label(data.label)), &columns, None);
        match &data.content {
            Content::Bytes(bytes) => self.bytes(bytes),
            Content::String(chars) => {
                self.row(RowKind::Data, &format!("dq {}", chars.len()), "the length", None);
                self.bytes(chars);
            }
            Content::Records(columns, fields) if data.label == self.assembly.header.label => {
                fields.iter().zip(*columns).for_each(|(&field, column)| {
                    self.row(RowKind::Data, &format!("dd {}", self.field(field)), column, None)
                });
            }
            Content::Records(columns, fields) => {
                for record in fields.chunks(columns.len()) {
                    let record: Vec<String> = record.iter().map(|&field| self.field(field)).collect();
                    self.row(RowKind::Data, &format!("dd {}", record.join(", ")), "", None);
                }
            }
        }
    }

    fn field(&self, field: Field) -> String {
        match field {
            Field::Number(number) => number.to_string(),
            Field::Offset(label) => {
                let owner = self.owners[label].filter(|_| matches!(self.assembly.labels[label], LabelName::Local(_)));
                format!(
                    "{}{} - sunbeam_image",
                    owner.map_or("".into(), |owner| self.names.label(owner)),
                    self.names.label(label)
                )
            }
        }
    }

    /// In backquotes, with an escape for every byte that could mean anything.
    fn bytes(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(WIDTH)) {
            let mut text = String::from("db `");
            for &byte in piece {
                let _ = match byte {
                    b'\n' => write!(text, "\\n"),
                    b'`' | b'\\' => write!(text, "\\{}", byte as char),
                    b' '..=b'~' => write!(text, "{}", byte as char),
                    _ => write!(text, "\\x{byte:02x}"),
                };
            }
            self.row(RowKind::Data, &(text + "`"), "", None);
        }
    }

    fn row(&mut self, kind: RowKind, code: &str, comment: &str, source_line: Option<usize>) {
        let mut comment = comment.trim_end().replace(|c: char| c.is_control(), " ");
        comment.truncate(comment.trim_end().len());
        // A backslash would join the next line to the comment.
        if comment.ends_with('\\') {
            comment += " ;";
        }
        (self.visit)(Row { kind, code, comment: &comment, source_line });
    }
}
