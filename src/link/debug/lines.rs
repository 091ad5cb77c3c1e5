//! The line table: which line of the source each address came from.

use std::iter::successors;

use gimli::LineEncoding;
use gimli::write::{Address, FileId, LineProgram, LineString};
use rustc_hash::FxHashSet;

use super::{ENCODING, Placed, PlacedFunction, Stretch};
use crate::ir::{InlinedId, Origin};

/// A line in one copy of its function. Each copy needs a row, or a breakpoint would miss it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stop {
    line: (u32, u32),
    copy: Option<InlinedId>,
}

/// Where a line starts.
struct Row {
    offset: u32,
    line: (u32, u32),
    rare: bool,
}

/// It gives the number of each file of the source too.
pub fn program(placed: &Placed<'_>) -> (LineProgram, Vec<FileId>) {
    let (folder, name) = (LineString::String(".".into()), |index: usize| LineString::String(placed.file_name(index)));
    let mut program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name(0), None);
    let add = |index: usize| program.add_file(name(index), program.default_directory(), None);
    let files: Vec<FileId> = (0..=placed.source.imports.len()).map(add).collect();
    program.begin_sequence(Some(Address::Constant(placed.address)));
    for Row { offset, line: (file, line), rare } in placed.map_functions(|it| rows(placed, it)).into_iter().flatten() {
        let row = program.row();
        (row.file, row.line, row.address_offset) = (files[file as usize], line.into(), offset.into());
        // Neither a breakpoint nor `next` should stop on a rare path.
        row.is_statement = !rare;
        program.generate_row();
    }
    program.end_sequence(placed.end_of_code().into());
    (program, files)
}

fn rows(placed: &Placed<'_>, function: &PlacedFunction) -> Vec<Row> {
    let stop_at = |origin: Origin| Stop { line: placed.line_of(origin), copy: origin.inlined };
    let mut starts: Vec<(&Stretch, Stop)> = function.stretches.iter().map(|it| (it, stop_at(it.origin))).collect();
    starts.dedup_by_key(|(stretch, stop)| (stretch.rare, *stop));

    let has_copies = starts.iter().any(|(_, stop)| stop.copy.is_some());
    let mut stops: FxHashSet<Stop> =
        starts.iter().filter(|(stretch, _)| has_copies && !stretch.rare).map(|&(_, stop)| stop).collect();
    let call_around = |origin: &Origin| origin.inlined.map(|call| placed.inlined_calls[call]);
    let mut rows: Vec<Row> = Vec::with_capacity(starts.len());
    for (stretch, stop) in starts {
        // A line that is only an inlined call has no code of its own. A breakpoint on it stops where the callee starts.
        let calls = successors(call_around(&stretch.origin), call_around).map(stop_at);
        let row = |stop: Stop| Row { offset: stretch.offsets.start, line: stop.line, rare: stretch.rare };
        rows.extend(calls.filter(|&call| stops.insert(call)).chain([stop]).map(row));
    }
    rows
}
