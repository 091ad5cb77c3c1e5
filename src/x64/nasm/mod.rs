//! The image as NASM text, written to be read.
//!
//! The text is a sequence of [`Row`]s, so that a terminal, a page and nasm all get the same one. A user's text enters it
//! in three ways, each of which leaves it no meaning: a name gets a prefix ([`names`]), a comment is kept to its line
//! ([`row`]), and data is escaped ([`data`]).

#[cfg(test)]
mod agreement;
mod code;
mod comments;
mod data;
mod holdings;
mod key;
mod names;
mod row;
mod steps;
mod syntax;
mod tokens;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

pub use holdings::Holdings;
use names::Names;
pub use names::{SECTION, TOP_LEVEL, function_names};
pub use row::{LineId, Row, RowKind};
pub use steps::selected_text;
pub use tokens::Token;

use super::assembly::{Assembly, Content};
use super::instr::Label;
use crate::syntax::{Positions, Source};

pub fn text(assembly: &Assembly, source: &Source) -> String {
    let mut text = String::new();
    rows(assembly, source, &mut |row| row.write_to(&mut text));
    text
}

/// The functions alone.
pub fn code_text(assembly: &Assembly, source: &Source) -> String {
    let mut text = String::new();
    code_rows(assembly, source, &mut |row| row.write_to(&mut text));
    text
}

/// Calls `visit` on each line of the text.
pub fn rows(assembly: &Assembly, source: &Source, visit: &mut dyn FnMut(Row<'_>)) {
    let mut printer = Printer::new(assembly, source, visit);
    printer.introduction();
    printer.header();
    printer.functions();
    printer.tables();
    printer.key();
}

pub fn code_rows(assembly: &Assembly, source: &Source, visit: &mut dyn FnMut(Row<'_>)) {
    Printer::new(assembly, source, visit).functions();
}

/// The name and the meaning of each offset from `r15` that the code uses.
pub fn context_words(assembly: &Assembly, source: &Source) -> BTreeMap<i32, (String, &'static str)> {
    Printer::new(assembly, source, &mut |_| {}).context_words()
}

struct Printer<'a> {
    assembly: &'a Assembly,
    source: &'a Source,
    lines: Positions<'a>,
    names: Names,
    literals: FxHashMap<Label, &'a [u8]>,
    visit: &'a mut dyn FnMut(Row<'_>),
}

impl<'a> Printer<'a> {
    fn new(assembly: &'a Assembly, source: &'a Source, visit: &'a mut dyn FnMut(Row<'_>)) -> Self {
        let functions = assembly.functions.iter().map(|code| code.name);
        let mut printer = Printer {
            assembly,
            source,
            lines: Positions::new(source),
            names: Names::new(&assembly.labels, functions, &assembly.globals, source),
            literals: FxHashMap::default(),
            visit,
        };
        for data in &assembly.data {
            if let Content::String(chars) = &data.content {
                printer.literals.insert(data.label, chars);
                printer.names.set(data.label, format!("literal{}", printer.literals.len()));
            }
        }
        printer
    }

    fn functions(&mut self) {
        (0..self.assembly.functions.len()).for_each(|index| self.function(index));
    }

    /// A row that stands for no line of a function.
    fn row(&mut self, kind: RowKind, code: &str, comment: &str) {
        (self.visit)(Row::new(kind, code, comment));
    }

    fn blank(&mut self) {
        self.row(RowKind::Other, "", "");
    }
}
