//! The header before the code, and the literals and tables after it.

use std::fmt::Write;

use super::names::IMAGE;
use super::{Printer, RowKind};
use crate::runtime::abi::value::LONG_STRING;
use crate::x64::assembly::{Content, Data, Field};

const BYTES_IN_A_ROW: usize = 100;

impl Printer<'_> {
    pub(super) fn header(&mut self) {
        let header = &self.assembly.header;
        self.start(header, "the runtime finds all else from here");
        if let Content::Records(columns, fields) = &header.content {
            for (&field, column) in fields.iter().zip(*columns) {
                self.row(RowKind::Data, &format!("dd {}", self.field(field)), column);
            }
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
