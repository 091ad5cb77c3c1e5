//! The header before the code, and the literals and tables after it.

use std::fmt::Write;

use super::names::IMAGE;
use super::{Printer, RowKind};
use crate::runtime::abi::value::LONG_STRING;
use crate::x64::assembly::{Content, Data, Field};

const BYTES_IN_A_ROW: usize = 100;
const FIELDS_IN_A_ROW: usize = 5;

impl<'a> Printer<'a> {
    /// It has only the names of its fields here, to be short.
    pub(super) fn header(&mut self) {
        self.row(RowKind::Label, &format!("{IMAGE}:"), "the runtime finds all else from here");
        for names in self.header_content().0.chunks(FIELDS_IN_A_ROW) {
            self.row(RowKind::Data, &format!("dd .{}", names.join(", .")), "");
        }
    }

    pub(super) fn header_fields(&mut self) {
        let (names, fields) = self.header_content();
        for (name, &field) in names.iter().zip(fields) {
            self.row(RowKind::Other, &format!("{IMAGE}.{name} equ {}", self.field(field)), "");
        }
    }

    fn header_content(&self) -> (&'static [&'static str], &'a [Field]) {
        match &self.assembly.header.content {
            Content::Records(names, fields) => (names, fields),
            _ => unreachable!("the header is a record"),
        }
    }

    pub(super) fn tables(&mut self) {
        self.blank();
        self.row(RowKind::Other, "", "Data: string literals, and the tables for the collector and for error messages.");
        for data in &self.assembly.data {
            match &data.content {
                Content::Bytes(bytes) => {
                    self.start(data, "");
                    self.bytes(bytes);
                }
                Content::String(chars) => {
                    self.start(data, "");
                    self.row(RowKind::Data, &format!("dq {}", chars.len()), "the length");
                    self.bytes(chars);
                }
                Content::Records(columns, fields) => {
                    self.start(data, &columns.join(", "));
                    for record in fields.chunks(columns.len()) {
                        let record: Vec<String> = record.iter().map(|&field| self.field(field)).collect();
                        self.row(RowKind::Data, &format!("dd {}", record.join(", ")), "");
                    }
                }
            }
        }
    }

    /// All up to the label.
    fn start(&mut self, data: &Data, comment: &str) {
        self.blank();
        if data.content.alignment() > 1 {
            self.row(RowKind::Data, &format!("align {}, db 0", data.content.alignment()), "");
        }
        if matches!(&data.content, Content::String(chars) if chars.len() >= LONG_STRING) {
            self.row(RowKind::Data, "dq 0", "no room to grow");
        }
        self.row(RowKind::Label, &format!("{}:", self.names.label(data.label)), comment);
    }

    fn field(&self, field: Field) -> String {
        match field {
            Field::Number(number) => number.to_string(),
            Field::Offset(label) => format!("{} - {IMAGE}", self.names.label(label)),
        }
    }

    /// In backquotes, with an escape for every byte that could mean anything.
    fn bytes(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(BYTES_IN_A_ROW)) {
            let mut text = String::from("db `");
            for &byte in piece {
                match byte {
                    b'\n' => text += "\\n",
                    b'`' | b'\\' => text.extend(['\\', byte.into()]),
                    b' '..=b'~' => text.push(byte.into()),
                    _ => _ = write!(text, "\\x{byte:02x}"),
                }
            }
            self.row(RowKind::Data, &(text + "`"), "");
        }
    }
}
