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
    line: (usize, u64),
    copy: Option<InlinedId>,
}

/// It gives the number of each file of the source too.
pub fn program(placed: &Placed<'_>) -> (LineProgram, Vec<FileId>) {
    let (folder, name) = (LineString::String(".".into()), |index: usize| LineString::String(placed.file_name(index)));
    let mut program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name(0), None);
    let add = |index: usize| program.add_file(name(index), program.default_directory(), None);
    let files: Vec<FileId> = (0..=placed.source.imports.len()).map(add).collect();
    program.begin_sequence(Some(Address::Constant(placed.address)));
    for function in &placed.functions {
        rows(placed, function, |stretch, (file, line)| {
            let row = program.row();
            (row.file, row.line, row.address_offset) = (files[file], line, stretch.offsets.start.into());
            // Neither a breakpoint nor `next` should stop on a rare path.
            row.is_statement = !stretch.first.rare;
            program.generate_row();
        });
    }
    program.end_sequence(placed.end_of_code().into());
    (program, files)
}

/// Calls `add` for each line that starts at a stretch.
fn rows(placed: &Placed<'_>, function: &PlacedFunction<'_>, mut add: impl FnMut(&Stretch<'_>, (usize, u64))) {
    let stop_at =
        |origin: Origin| Stop { line: placed.line_of(placed.assembly.places[origin.exp].span), copy: origin.inlined };
    let mut starts: Vec<(&Stretch<'_>, Stop)> =
        function.stretches.iter().map(|stretch| (stretch, stop_at(stretch.first.origin))).collect();
    starts.dedup_by_key(|(stretch, stop)| (stretch.first.rare, *stop));

    let mut stops: FxHashSet<Stop> =
        starts.iter().filter(|(stretch, _)| !stretch.first.rare).map(|&(_, stop)| stop).collect();
    let call_around = |origin: &Origin| origin.inlined.map(|call| placed.assembly.inlined_calls[call]);
    for (stretch, stop) in starts {
        // A line that is only an inlined call has no code of its own. A breakpoint on it stops where the callee starts.
        let calls = successors(call_around(&stretch.first.origin), call_around).map(stop_at);
        calls.filter(|&call| stops.insert(call)).for_each(|call| add(stretch, call.line));
        add(stretch, stop.line);
    }
}
