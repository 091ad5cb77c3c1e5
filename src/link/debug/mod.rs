//! What debuggers and profilers need to know of the code: its symbols, and DWARF's [`lines`], [`scopes`],
//! [`variables`] and [`unwind`] data.
//!
//! It is all worked out from where each line of the assembly has ended up, so it serves dynasmrt's bytes and nasm's alike.

mod copies;
mod expression;
mod lines;
mod scopes;
mod types;
mod unwind;
mod values;
mod variables;
mod variants;

use std::ops::Range;

use gimli::write::{Address, AttributeValue, DwarfUnit, EndianVec, Sections};
use gimli::{Encoding, Format, LittleEndian};
use rustc_hash::FxHashMap;

use crate::ids::Table;
use crate::ir::{InlinedId, LocalId, Locals, Origin, Place};
use crate::syntax::tree::ExpId;
use crate::syntax::{Positions, Source, Span};
use crate::workers;
use crate::x64::assembly::{Assembly, FunctionCode, Line, Note};
use crate::x64::instr::Instr;
use crate::x64::nasm::function_names;

/// Version 4 is the last that every tool reads.
const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// A program at its place in an executable.
pub struct Placed<'a> {
    places: Table<ExpId, Place>,
    inlined_calls: Table<InlinedId, Origin>,
    locals: Locals,
    source: &'a Source,
    positions: Positions<'a>,
    /// Where the image starts. All offsets are from here.
    address: u64,
    functions: Vec<PlacedFunction>,
}

struct PlacedFunction {
    name: Span,
    frame_bytes: u32,
    offsets: Range<u32>,
    /// They cover the function, with no gaps.
    stretches: Vec<Stretch>,
    /// The offset of the instruction that first fills each home.
    fillings: FxHashMap<LocalId, u32>,
}

/// Neighbouring instructions that look the same to a debugger.
struct Stretch {
    origin: Origin,
    framed: bool,
    rare: bool,
    offsets: Range<u32>,
}

impl<'a> Placed<'a> {
    /// `offsets` has, for each function, the offset of each line and then of its end.
    pub fn new(assembly: Assembly, source: &'a Source, address: u64, offsets: Vec<Vec<u32>>) -> Self {
        let Assembly { functions, places, inlined_calls, locals, .. } = assembly;
        let line_count = offsets.iter().map(Vec::len).sum();
        let place = |(code, offsets): (FunctionCode, Vec<u32>)| PlacedFunction::new(&code, &offsets);
        let functions = workers::map(functions.into_iter().zip(offsets), line_count, place);
        Placed { places, inlined_calls, locals, source, positions: Positions::new(source), address, functions }
    }

    fn map_functions<R: Send>(&self, work: impl Fn(&PlacedFunction) -> R + Sync) -> Vec<R> {
        workers::map(self.functions.iter(), self.functions.iter().map(|it| it.stretches.len()).sum(), work)
    }

    /// The name and the addresses of each function. The first is the top level.
    pub fn symbols(&self) -> Vec<(String, Range<u64>)> {
        let names = function_names(self.functions.iter().map(|function| function.name), self.source);
        let addresses = |offsets: &Range<u32>| self.address_at(offsets.start)..self.address_at(offsets.end);
        names.into_iter().zip(self.functions.iter().map(|function| addresses(&function.offsets))).collect()
    }

    /// Calls `visit` with the name and the content of each DWARF section.
    pub fn sections(&self, mut visit: impl FnMut(&'static str, &[u8])) {
        let mut dwarf = DwarfUnit::new(ENCODING);
        let (program, files) = lines::program(self);
        dwarf.unit.line_program = program;
        let root = dwarf.unit.get_mut(dwarf.unit.root());
        root.set(gimli::DW_AT_producer, AttributeValue::String(concat!("Sunbeam ", env!("CARGO_PKG_VERSION")).into()));
        // DWARF has no code for Sunbeam. With Rust's, gdb prints arrays in brackets and a variant without its type.
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_Rust));
        root.set(gimli::DW_AT_name, AttributeValue::String(self.file_name(0)));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(self.address)));
        root.set(gimli::DW_AT_high_pc, AttributeValue::Udata(self.end_of_code().into()));
        scopes::add(self, &mut dwarf.unit, &files);

        let mut sections = Sections::new(EndianVec::new(LittleEndian));
        dwarf.write(&mut sections).expect("the unit is valid");
        unwind::table(self).write_debug_frame(&mut sections.debug_frame).expect("the table is valid");
        let Ok(()) = sections.for_each(|id, content| {
            if !content.slice().is_empty() {
                visit(id.name(), content.slice());
            }
            Ok::<(), std::convert::Infallible>(())
        });
    }

    /// As the user gave it. The folder of the build is left out, so that the same input gives the same bytes anywhere.
    fn file_name(&self, index: usize) -> Vec<u8> {
        // DWARF can hold neither a NUL nor an empty name.
        Some(self.source.file(index).name.replace('\0', ""))
            .filter(|name| !name.is_empty())
            .unwrap_or("?".into())
            .into()
    }

    /// The index of the file, and the line in it.
    fn line_of(&self, origin: Origin) -> (u32, u32) {
        let line = self.positions.line_at(self.places[origin.exp].span.start);
        (line.file.index as u32, line.number as u32)
    }

    fn address_at(&self, offset: u32) -> u64 {
        self.address + u64::from(offset)
    }

    fn end_of_code(&self) -> u32 {
        self.functions.last().map_or(0, |last| last.offsets.end)
    }
}

impl PlacedFunction {
    fn new(code: &FunctionCode, offsets: &[u32]) -> Self {
        let entry = code.lines.iter().position(|line| line.instr == Instr::Label(code.entry));
        let (start, end) = (offsets[entry.expect("a function has an entry")], offsets[code.lines.len()]);
        let (mut stretches, mut fillings) = (Vec::<Stretch>::new(), FxHashMap::default());
        // Padding goes with what is before it. A breakpoint on the padding before a loop would stop only once.
        for (line, &offset) in code.lines.iter().zip(offsets).filter(|(line, _)| line.instr.does_something()) {
            let Line { origin, framed, rare, note, .. } = *line;
            match stretches.last_mut() {
                None => stretches.push(Stretch { origin, framed, rare, offsets: start..end }),
                Some(last) if (last.origin, last.framed, last.rare) == (origin, framed, rare) => {}
                Some(last) => {
                    last.offsets.end = offset;
                    stretches.push(Stretch { origin, framed, rare, offsets: offset..end });
                }
            }
            if let Note::Home(local) = note {
                fillings.entry(local).or_insert(offset);
            }
        }
        PlacedFunction { name: code.name, frame_bytes: code.frame_bytes, offsets: start..end, stretches, fillings }
    }
}
