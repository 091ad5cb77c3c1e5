//! What each variable may hold, and each function give, for a reader.
//!
//! The optimiser infers more, but only of a program with no errors, and only of the code that can run. This needs just
//! a tree. A type starts empty and grows: an expression is looked at again whenever a [`Cell`] that it read has grown.

mod rules;

use std::collections::VecDeque;
use std::ops::BitOr;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::analysis::Analysis;
use crate::ids::{Id, Table};
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::{Exp, ExpId, FunId, Parsed, PatternId, VarId};

/// Stands for the places where arrays and tables are made. A large program has several to each, which only blurs them.
type Site = u32;
/// That of what comes from outside.
const UNKNOWN: Site = 0;
const SITES: Site = u128::BITS;

#[derive(Clone, Copy, Default, PartialEq)]
struct Type {
    tags: Tags,
    /// A bit for each [`Site`].
    sites: u128,
}

impl Type {
    const ANY: Type = Type { tags: Tags::ANY, sites: 1 << UNKNOWN };

    fn sites(self) -> impl Iterator<Item = Site> {
        let rest = std::iter::successors(Some(self.sites), |&sites| Some(sites & sites.wrapping_sub(1)));
        rest.take_while(|&sites| sites != 0).map(u128::trailing_zeros)
    }

    fn within(self, tags: Tags) -> Type {
        Type { tags: self.tags & tags, sites: if tags.overlaps(Tags::COLLECTION) { self.sites } else { 0 } }
    }
}

impl From<Tags> for Type {
    fn from(tags: Tags) -> Type {
        Type { tags, sites: 0 }
    }
}

impl BitOr for Type {
    type Output = Type;

    fn bitor(self, other: Type) -> Type {
        Type { tags: self.tags | other.tags, sites: self.sites | other.sites }
    }
}

/// What has a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    Value(ExpId),
    Variable(VarId),
    Result(FunId),
    Elements(Site),
    Keys(Site),
}

/// Where the value of an expression goes. It is sent there at once, so that one pass settles a chain of `let`s.
#[derive(Clone, Copy)]
enum Destination {
    Caller(FunId),
    Pattern(PatternId),
}

pub struct Types<'a> {
    analysis: &'a Analysis,
    /// Each with the expressions that have read it.
    cells: Vec<(Type, SmallVec<[ExpId; 4]>)>,
    /// An expression reads more sites as its types grow. Any other cell it reads every time.
    reads_of_sites: FxHashSet<(Cell, ExpId)>,
    is_first_pass: bool,
    destinations: Table<ExpId, Option<Destination>>,
    sites: FxHashMap<(ExpId, usize), Site>,
    stale: VecDeque<ExpId>,
    is_stale: Table<ExpId, bool>,
    current: ExpId,
}

impl<'a> Types<'a> {
    pub fn of(analysis: &'a Analysis) -> Self {
        let tree = &analysis.tree;
        let mut types = Types {
            analysis,
            cells: vec![
                Default::default();
                2 * SITES as usize + tree.exps.len() + tree.variables.len() + tree.functions.len()
            ],
            reads_of_sites: FxHashSet::default(),
            is_first_pass: true,
            destinations: destinations(tree),
            sites: FxHashMap::default(),
            stale: VecDeque::new(),
            is_stale: Table::filled(tree.exps.len(), false),
            current: tree.root,
        };
        [Cell::Elements, Cell::Keys].into_iter().for_each(|cell| types.grow(cell(UNKNOWN), Type::ANY));
        tree.exps.ids().for_each(|id| types.look_at(id));
        types.is_first_pass = false;
        types.settle();
        // A function that nothing calls may be given anything. Callers come later in a file, so they go first.
        for &parameter in tree.functions.values().rev().flat_map(|function| &function.parameters) {
            if types.peek(Cell::Variable(parameter)).tags == Tags::NONE {
                types.grow(Cell::Variable(parameter), Type::ANY);
                types.settle();
            }
        }
        types
    }

    fn settle(&mut self) {
        while let Some(id) = self.stale.pop_front() {
            self.is_stale[id] = false;
            self.look_at(id);
        }
    }

    fn look_at(&mut self, id: ExpId) {
        self.current = id;
        let value = self.evaluate(id);
        self.grow(Cell::Value(id), value);
        match self.destinations[id] {
            Some(Destination::Caller(function)) => self.grow(Cell::Result(function), value),
            Some(Destination::Pattern(pattern)) => self.bind(pattern, value),
            None => {}
        }
    }

    fn index_of(&self, cell: Cell) -> usize {
        let (tree, sites) = (&self.analysis.tree, 2 * SITES as usize);
        match cell {
            Cell::Elements(site) => site as usize,
            Cell::Keys(site) => (SITES + site) as usize,
            Cell::Value(exp) => sites + exp.index(),
            Cell::Variable(variable) => sites + tree.exps.len() + variable.index(),
            Cell::Result(function) => sites + tree.exps.len() + tree.variables.len() + function.index(),
        }
    }

    fn peek(&self, cell: Cell) -> Type {
        self.cells[self.index_of(cell)].0
    }

    fn read(&mut self, cell: Cell) -> Type {
        let is_new = match cell {
            Cell::Elements(_) | Cell::Keys(_) => self.reads_of_sites.insert((cell, self.current)),
            Cell::Value(_) | Cell::Variable(_) | Cell::Result(_) => self.is_first_pass,
        };
        let index = self.index_of(cell);
        let (known, readers) = &mut self.cells[index];
        if is_new {
            readers.push(self.current);
        }
        *known
    }

    fn grow(&mut self, cell: Cell, more: Type) {
        let index = self.index_of(cell);
        let (known, readers) = &mut self.cells[index];
        if *known | more != *known {
            *known = *known | more;
            self.stale.extend(readers.iter().filter(|&&reader| !std::mem::replace(&mut self.is_stale[reader], true)));
        }
    }

    /// As in `array of (number | false)`.
    pub fn describe(&self, cell: Cell) -> String {
        const DEEPEST: usize = 3;
        self.kinds(self.peek(cell), DEEPEST).join(" | ")
    }

    fn kinds(&self, of: Type, depth: usize) -> Vec<String> {
        let plain = |tags: Tags| Vec::from_iter(format!("{tags:?}").split('|').map(str::to_owned));
        let inside = |cell: fn(Site) -> Cell| {
            let all = of.sites().map(|site| self.peek(cell(site))).fold(Type::default(), Type::bitor);
            let is_worth_saying = depth > 0 && ![Tags::NONE, Tags::ANY].contains(&all.tags);
            is_worth_saying.then(|| match &self.kinds(all, depth - 1)[..] {
                [only] => only.clone(),
                several => format!("({})", several.join(" | ")),
            })
        };
        let in_full = |kind: String| match (&kind[..], inside(Cell::Keys), inside(Cell::Elements)) {
            ("array", _, Some(elements)) => format!("array of {elements}"),
            ("table", Some(keys), Some(values)) => format!("table of {keys} to {values}"),
            _ => kind,
        };
        match of.tags {
            Tags::TRUE | Tags::FALSE => plain(Tags::BOOLEAN),
            Tags::ANY => plain(Tags::ANY),
            tags => plain(tags).into_iter().map(in_full).collect(),
        }
    }
}

fn destinations(tree: &Parsed) -> Table<ExpId, Option<Destination>> {
    let mut destinations = Table::filled(tree.exps.len(), None);
    for exp in tree.exps.values() {
        if let Exp::Let(bindings, _) = exp {
            bindings.iter().for_each(|&(pattern, value)| destinations[value] = Some(Destination::Pattern(pattern)));
        }
    }
    for (id, function) in tree.functions.iter() {
        destinations[function.body] = Some(Destination::Caller(id));
        let mut pending = vec![function.body];
        while let Some(exp) = pending.pop() {
            if let Exp::Return(value) = tree.exps[exp] {
                destinations[value] = Some(Destination::Caller(id));
            }
            pending.extend(tree.exps[exp].parts());
        }
    }
    destinations
}
