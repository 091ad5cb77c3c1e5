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
mod step;
mod tables;

use assembly::{Assembly, FunctionCode, LabelName, Labels};

use crate::ids::Table;
use crate::ir::Program;
use crate::syntax::{Diagnostic, Source};

/// Thousands of variables that stay live across thousands of branches cost their product in time and memory.
const MOST_LIVE_PAIRS: usize = 100_000_000;

impl<'program> select::Shared<'program> {
    fn new(program: &'program Program) -> Self {
        let mut labels = Labels::default();
        let entries = program.functions.ids().map(|id| labels.push(LabelName::Function(id))).collect();
        let literals = Table::filled(program.literals.len(), None);
        Self { program, labels, entries, literals, liveness_budget: MOST_LIVE_PAIRS }
    }
}

pub fn generate(program: &Program, source: &Source) -> Result<Assembly, Diagnostic> {
    let mut shared = select::Shared::new(program);
    let mut tables = tables::Tables::new(program);
    let mut functions: Vec<FunctionCode> = Vec::with_capacity(program.functions.len());
    for (id, function) in program.functions.iter() {
        let selected = select::compile_with_env(function, &mut shared);
        let mut allocated =
            allocate::allocate(function, &selected, &mut shared, tables.next_point).ok_or_else(|| {
                let title = "This program is too large: too many variables stay live across too many branches";
                Diagnostic::error(title, function.name)
                    .hint("keep such values in an array, or split the code into functions")
            })?;
        debug_assert_eq!(prove::allocation(function, &selected, &allocated, &shared), Ok(()), "in function {}", id.0);
        drop(selected);
        let (next_point, root_ranges) = (allocated.next_point, std::mem::take(&mut allocated.root_ranges));
        let mut code = layout::lay_out(function, shared.entries[id], allocated, &mut shared.labels);
        debug_assert_eq!(prove::frames::check(&code, &root_ranges), Ok(()), "in function {}", id.0);
        tables.begin_function(next_point, root_ranges);
        tables.add_sites(&mut code, &mut shared.labels);
        functions.push(code);
    }
    let data = tables.finish(source, &shared.literals, &mut shared.labels, functions[0].entry);
    Ok(Assembly {
        header: data.header,
        functions,
        data: data.blocks,
        labels: shared.labels,
        globals: program.globals.values().copied().collect(),
        places: program.places.clone(),
        inlined_calls: program.inlined_calls.clone(),
        locals: program.locals.clone(),
    })
}
