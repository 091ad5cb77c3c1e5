//! The line table: which line of the source each address came from.

use gimli::LineEncoding;
use gimli::write::{Address, FileId, LineProgram, LineString};

use super::{ENCODING, Placed};

pub fn program(placed: &Placed<'_>) -> (LineProgram, FileId) {
    let (folder, name) = (LineString::String(".".into()), LineString::String(placed.file_name()));
    let mut program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name.clone(), None);
    let file = program.add_file(name, program.default_directory(), None);
    program.begin_sequence(Some(Address::Constant(placed.address)));
    for function in &placed.functions {
        let mut previous = None;
        for stretch in &function.stretches {
            let (origin, rare) = (stretch.first.origin, stretch.first.rare);
            let line = placed.line_of(origin);
            // Each inlined copy of a line needs a row, or a breakpoint would miss it.
            if previous.replace((line, rare, origin.inlined)) == Some((line, rare, origin.inlined)) {
                continue;
            }
            let row = program.row();
            (row.file, row.line, row.address_offset) = (file, line, stretch.offsets.start.into());
            // Neither a breakpoint nor `next` should stop on a rare path.
            row.is_statement = !rare;
            program.generate_row();
        }
    }
    program.end_sequence(placed.end_of_code().into());
    (program, file)
}
