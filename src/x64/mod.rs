//! From the middle form to one list of x86-64 instructions, and the two ways to write that list out.
//!
//! [`select`] picks instructions, with placeholders for registers. [`allocate`] fills those in. [`layout`] orders the
//! blocks and adds the frames, and [`tables`] describes the result for the runtime. [`nasm`] prints it, and [`encode`]
//! turns it into bytes. [`reg`] has the register convention, and [`prove`] checks the allocation.

mod allocate;
pub mod assembly;
pub mod avx;
pub mod encode;
pub mod instr;
mod labels;
mod landmarks;
mod layout;
pub mod nasm;
mod prove;
pub mod reg;
mod select;
mod spool;
mod step;
mod tables;

use assembly::{Assembly, FunctionCode};
use labels::Labeller;

use crate::ir::{Function, FunctionId, Program};
use crate::runtime::abi::image::RootRange;
use crate::syntax::Source;
use crate::workers;

/// What the stages share as they work on one function.
struct Shared<'program> {
    program: &'program Program,
    labels: Labeller,
}

impl<'program> Shared<'program> {
    fn new(program: &'program Program) -> Self {
        Self { program, labels: Labeller::new(program) }
    }
}

/// One function by itself: its labels and its calls are numbered as if it came first.
struct Piece {
    code: FunctionCode,
    labels: Labeller,
    root_ranges: Vec<RootRange>,
    point_count: u32,
}

pub fn generate(mut program: Program, source: &Source) -> Assembly {
    let (mut labels, size) = (labels::common_labels(&program), program.functions.rough_size());
    let most_arguments = program.functions.values().map(|function| function.parameters().len()).max().unwrap_or(0);
    // Each is used up in its turn, so that its memory can serve for the code.
    let ids = program.functions.ids();
    let bodies = Vec::from_iter(ids.zip(program.functions.values_mut().map(std::mem::take)));
    let pieces = workers::map(bodies.into_iter(), size, |(id, function)| piece(id, function, &program));

    let mut tables = tables::Tables::new(&program);
    let join = |mut piece: Piece| {
        piece.labels.join(&mut labels, &mut piece.code.lines);
        tables.add_function(&piece.code, &labels, piece.root_ranges, piece.point_count);
        piece.code
    };
    let functions: Vec<FunctionCode> = pieces.into_iter().map(join).collect();
    let data = tables.finish(source, &mut labels, most_arguments);
    Assembly {
        header: data.header,
        functions,
        data: data.blocks,
        labels,
        globals: program.globals.into_values().collect(),
        places: program.places,
        inlined_calls: program.inlined_calls,
        locals: program.locals,
    }
}

fn piece(id: FunctionId, mut function: Function, program: &Program) -> Piece {
    let mut shared = Shared::new(program);
    let mut selected = select::compile_with_env(&function, &mut shared);
    let landmarks = landmarks::Landmarks::of(&function);
    function.blocks.values_mut().for_each(|block| block.body = Vec::new());
    let mut allocated = allocate::allocate(&function, &mut selected, &shared);
    debug_assert_eq!(prove::allocation(&function, &selected, &allocated, &shared), Ok(()), "in function {}", id.0);
    drop(selected);
    let (root_ranges, point_count) = (std::mem::take(&mut allocated.root_ranges), allocated.point_count);
    let code = layout::lay_out(&function, labels::entry_of(id), landmarks, allocated, &mut shared.labels);
    debug_assert_eq!(prove::frames::check(&code, &root_ranges), Ok(()), "in function {}", id.0);
    Piece { code, labels: shared.labels, root_ranges, point_count }
}
