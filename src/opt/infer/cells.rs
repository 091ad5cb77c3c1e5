//! The facts that functions share: of parameters, results, globals, and what arrays and tables hold.

use smallvec::SmallVec;

use crate::ids::{Id, Table, id};
use crate::ir::{Fact, FunctionId, GlobalId, Program, Range, Sites};
use crate::runtime::abi::value::{MAX_NUMBER, MIN_NUMBER};

id! { CellId }

/// The first few elements of an array each have a cell, since small arrays serve as records. The rest share one.
const FIELDS: i64 = 4;
/// A table's keys and its values are its first two fields.
pub const KEYS: Range = Range { low: 0, high: 0 };
pub const VALUES: Range = Range { low: 1, high: 1 };
/// An array that may come from more sites than this counts as any array.
const MOST_SITES: u32 = 12;
/// How often a range grows by just what it must before it is widened.
pub const EXACT_GROWTHS: u8 = 2;

pub struct Cells {
    cells: Table<CellId, Cell>,
    /// Each function's result. Its parameters follow.
    results: Table<FunctionId, CellId>,
    /// The functions that have read a cell that has grown since.
    pub is_stale: Table<FunctionId, bool>,
    pub stale: Vec<FunctionId>,
}

#[derive(Clone)]
struct Cell {
    fact: Fact,
    growths: u8,
    /// Who has read it since it last grew.
    readers: SmallVec<[FunctionId; 2]>,
}

/// The arrays whose length may change.
pub const RESIZED: CellId = CellId(0);
/// What was stored into arrays of which too little is known. The cells of the sites follow, and then the globals.
const IN_ANY_ARRAY: CellId = CellId(1);
const FIRST_GLOBAL: usize = 2 + Sites::BITS as usize * (FIELDS as usize + 1);

impl Cells {
    pub fn new(program: &Program) -> Cells {
        let mut count = FIRST_GLOBAL + program.globals.len();
        let results = program.functions.values().map(|function| {
            count += 1 + function.parameters().len();
            CellId::new(count - 1 - function.parameters().len())
        });
        Cells {
            results: results.collect(),
            cells: Table::filled(count, Cell { fact: Fact::NOTHING, growths: 0, readers: SmallVec::new() }),
            is_stale: Table::filled(program.functions.len(), true),
            stale: Vec::new(),
        }
    }

    pub fn result(&self, function: FunctionId) -> CellId {
        self.results[function]
    }

    pub fn parameter(&self, function: FunctionId, position: usize) -> CellId {
        CellId::new(self.results[function].index() + 1 + position)
    }

    pub fn global(&self, global: GlobalId) -> CellId {
        CellId::new(FIRST_GLOBAL + global.index())
    }

    pub fn read(&mut self, id: CellId, reader: FunctionId) -> Fact {
        let cell = &mut self.cells[id];
        if cell.readers.last() != Some(&reader) {
            cell.readers.push(reader);
        }
        cell.fact
    }

    /// `limit` is as for [`widen`].
    pub fn add(&mut self, id: CellId, fact: Fact, limit: Option<i64>) {
        let cell = &mut self.cells[id];
        let mut grown = cell.fact.join(fact);
        if grown == cell.fact {
            return;
        }
        // Growth that nobody has read yet cannot be part of a cycle.
        if !cell.readers.is_empty() && !cell.fact.range.is_empty() && grown.range != cell.fact.range {
            cell.growths = cell.growths.saturating_add(1);
            if cell.growths > EXACT_GROWTHS {
                grown = widen(cell.fact, grown, limit);
            }
        }
        cell.fact = grown;
        for reader in cell.readers.drain(..) {
            if !std::mem::replace(&mut self.is_stale[reader], true) {
                self.stale.push(reader);
            }
        }
    }

    /// What the arrays or tables of `sites` hold at these indices.
    pub fn load(&mut self, sites: Sites, indices: Range, reader: FunctionId) -> Fact {
        match sites.count_ones() {
            0 => Fact::NOTHING,
            1..=MOST_SITES => element_cells(sites, indices)
                .chain([IN_ANY_ARRAY])
                .fold(Fact::NOTHING, |all, cell| all.join(self.read(cell, reader))),
            _ => Fact::ANY,
        }
    }

    pub fn store(&mut self, sites: Sites, indices: Range, value: Fact) {
        if sites.count_ones() > MOST_SITES {
            return self.add(IN_ANY_ARRAY, value, None);
        }
        element_cells(sites, indices).for_each(|cell| self.add(cell, value, None));
    }
}

fn element_cells(mut sites: Sites, indices: Range) -> impl Iterator<Item = CellId> {
    let sites = std::iter::from_fn(move || {
        let site = (sites != 0).then(|| i64::from(sites.trailing_zeros()));
        sites &= sites.wrapping_sub(1);
        site
    });
    let fields = indices.low.clamp(0, FIELDS)..=indices.high.clamp(0, FIELDS);
    sites.flat_map(move |site| fields.clone().map(move |field| CellId((2 + site * (FIELDS + 1) + field) as u32)))
}

/// Moves each end of a range that has grown on to the next of a few stops, so that it can grow only a few more times.
/// One stop is `limit`, the number that the variable is compared with to end a loop or a recursion.
pub fn widen(old: Fact, grown: Fact, limit: Option<i64>) -> Fact {
    let Range { mut low, mut high } = grown.range;
    if low < old.range.low {
        low = limit.into_iter().chain([0, -1]).filter(|&stop| stop <= low).max().unwrap_or(MIN_NUMBER);
    }
    if high > old.range.high {
        high = limit.filter(|&stop| stop >= high).unwrap_or(MAX_NUMBER);
    }
    Fact::new(grown.tags, Range::new(low, high), grown.sites)
}
