//! What each variable of the source may hold, for a debugger's types and for notes.
//!
//! `-O0` otherwise leaves what inference finds unused. A large program does get the facts, for [`trim`](crate::opt::trim).

use rustc_hash::FxHashMap;

use super::Inference;
use super::cells::{Cells, KEYS, RESIZED, VALUES};
use crate::ir::{Fact, Function, MAIN, Outline, Program, Range, Role};
use crate::runtime::abi::tags::Tags;

/// How many containers deep an outline looks.
const DEEPEST: u8 = 3;
/// In instructions. That is about two thousand lines.
const LARGE_PROGRAM: usize = 10_000;

pub fn is_large(program: &Program) -> bool {
    program.functions.values().map(Function::size).sum::<usize>() >= LARGE_PROGRAM
}

pub fn run(program: &mut Program) {
    if program.locals.list.len() == 0 {
        return;
    }
    let mut inference = Inference::of(program);
    let Inference { cells, bound, .. } = &mut inference;
    let mut outlines = FxHashMap::default();
    for (id, local) in program.locals.list.iter() {
        let fact = if local.in_cell { cells.load(bound[id].sites, Range::exactly(0), MAIN) } else { bound[id] };
        if matches!(local.role, Role::Bound | Role::Parameter(_)) && !fact.is_nothing() {
            outlines.insert(local.variable, outline(fact, cells, program.kinds, DEEPEST));
        }
    }
    if is_large(program) {
        inference.into_findings().write_to(program);
    }
    program.locals.outlines = outlines;
}

fn outline(fact: Fact, cells: &mut Cells, kinds: Tags, depth: u8) -> Outline {
    let mut fact = fact.only(kinds);
    let [arrays, tables] = [Tags::ARRAY, Tags::TABLE].map(|kind| fact.only(kind).sites);
    let is_resized = tables != 0 || arrays & cells.read(RESIZED, MAIN).sites != 0;
    // An array that never changes its length has nothing past its end.
    let positions = if is_resized { Range::LENGTHS } else { Range::new(0, (fact.range.high - 1).max(0)) };
    if is_resized {
        fact.range = fact.range.join(Range::LENGTHS);
    }
    let elements = cells.load(arrays, positions, MAIN).join(cells.load(tables, VALUES, MAIN));
    let [elements, keys] = [elements, cells.load(tables, KEYS, MAIN)]
        .map(|part| (depth > 0 && !part.is_nothing()).then(|| Box::new(outline(part, cells, kinds, depth - 1))));
    Outline { fact, elements, keys }
}
