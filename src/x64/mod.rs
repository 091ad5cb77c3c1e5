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
mod layout;
pub mod nasm;
mod prove;
pub mod reg;
mod select;
mod spool;
mod step;
mod tables;

use assembly::{Assembly, FunctionCode, LabelName, Labels};

use crate::ids::Table;
use crate::ir::Program;
use crate::syntax::Source;

impl<'program> select::Shared<'program> {
    fn new(program: &'program Program) -> Self {
        let mut labels = Labels::default();
        let entries = program.functions.ids().map(|id| labels.push(LabelName::Function(id))).collect();
        let literals = Table::filled(program.literals.len(), None);
        Self { program, labels, entries, literals }
    }
}

pub fn generate(program: &Program, source: &Source) -> Assembly {
    let mut shared = select::Shared::new(program);
    let mut tables = tables::Tables::new(program);
    let mut functions: Vec<FunctionCode> = Vec::with_capacity(program.functions.len());
    let mut next_point = 0;
    for (id, function) in program.functions.iter() {
        let mut selected = select::compile_with_env(function, &mut shared);
        let mut allocated = allocate::allocate(function, &mut selected, &mut shared, next_point);
        debug_assert_eq!(prove::allocation(function, &selected, &allocated, &shared), Ok(()), "in function {}", id.0);
        drop(selected);
        next_point = allocated.next_point;
        let root_ranges = std::mem::take(&mut allocated.root_ranges);
        let code = layout::lay_out(function, shared.entries[id], allocated, &mut shared.labels);
        debug_assert_eq!(prove::frames::check(&code, &root_ranges), Ok(()), "in function {}", id.0);
        tables.add_function(&code, root_ranges);
        functions.push(code);
    }
    let data = tables.finish(source, &shared.literals, &mut shared.labels, functions[0].entry);
    Assembly {
        header: data.header,
        functions,
        data: data.blocks,
        labels: shared.labels,
        globals: program.globals.values().copied().collect(),
        places: program.places.clone(),
        inlined_calls: program.inlined_calls.clone(),
        locals: program.locals.clone(),
    }
}
