//! Finds the tags and the range of every variable in the whole program, and where each array may have been made.
//!
//! No function is a value, so every call's callee is known. Facts start as "no value" and grow as the walk finds ways to
//! reach the code. A loop is walked again until its parameters stop growing, and a function until the [`cells`] that it
//! has read do. This pass only writes the facts down; `simplify` acts on them.

mod cells;
mod heap;
pub mod outlines;
mod walk;

pub(super) use cells::Cells;
pub(super) use heap::Heap;
use walk::Walk;

use crate::ids::Table;
use crate::ir::{Fact, FunctionId, LocalId, MAIN, Program, Sites, Var};

struct Inference<'program> {
    program: &'program Program,
    cells: Cells,
    /// The state of each function that has been reached. While a function is being walked, it is taken out.
    walks: Table<FunctionId, Option<Box<Walk<'program>>>>,
    is_active: Table<FunctionId, bool>,
    /// For each function's parameters, the number that ends the recursion.
    limits: Table<FunctionId, Vec<Option<i64>>>,
    /// All that each variable of the source is bound to.
    bound: Table<LocalId, Fact>,
    site_count: u32,
    depth: usize,
}

pub fn run(program: &mut Program) {
    Inference::of(program).into_findings().write_to(program);
}

struct Findings {
    /// None for a function that is never reached.
    facts: Vec<Option<Table<Var, Fact>>>,
    resized: Sites,
}

impl Findings {
    fn write_to(self, program: &mut Program) {
        if !program.is_entry {
            program.resized &= self.resized;
        }
        for (function, facts) in program.functions.values_mut().zip(self.facts) {
            function.facts = facts.unwrap_or_else(|| Table::filled(function.facts.len(), Fact::NOTHING));
        }
    }
}

impl Inference<'_> {
    fn of(program: &Program) -> Inference<'_> {
        let mut inference = Inference {
            program,
            cells: Cells::new(program),
            walks: program.functions.values().map(|_| None).collect(),
            is_active: Table::filled(program.functions.len(), false),
            limits: program.functions.values().map(|function| vec![None; function.parameters().len()]).collect(),
            bound: Table::filled(program.locals.list.len(), Fact::NOTHING),
            site_count: 0,
            depth: 0,
        };
        inference.bring_up_to_date(MAIN);
        // In rounds, so that a function that reads many cells is not walked again for each.
        while !inference.cells.stale.is_empty() {
            std::mem::take(&mut inference.cells.stale).into_iter().for_each(|id| inference.bring_up_to_date(id));
        }
        inference
    }

    fn into_findings(mut self) -> Findings {
        let facts = self.walks.into_values().map(|walk| walk.map(|walk| walk.into_facts())).collect();
        Findings { facts, resized: self.cells.read(cells::RESIZED, MAIN).sites }
    }

    /// Walks a function until it has seen the latest of all that it reads, unless that is already under way.
    fn bring_up_to_date(&mut self, id: FunctionId) {
        if self.is_active[id] || !self.cells.is_stale[id] {
            return;
        }
        let mut walk = self.walks[id].take().unwrap_or_else(|| Box::new(Walk::new(self.program, id)));
        (self.is_active[id], self.depth) = (true, self.depth + 1);
        while std::mem::take(&mut self.cells.is_stale[id]) {
            crate::stack::descend(self.depth, || walk.run(self));
        }
        (self.is_active[id], self.depth, self.walks[id]) = (false, self.depth - 1, Some(walk));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[track_caller]
    fn assert_infers(source: &str, name: &str, fact: &str) {
        let code = across("infer", source).after;
        let definition = code
            .split(&format!("{name}."))
            .find_map(|rest| rest.split_once(": ").filter(|(id, _)| id.parse::<u32>().is_ok()));
        let inferred = definition.and_then(|(_, rest)| rest.split([',', ')', '=']).next()).map(str::trim);
        assert_eq!(inferred, Some(fact), "{name} in\n{code}");
    }

    #[test]
    fn a_counter_stays_between_its_start_and_its_limit() {
        assert_infers("def up(step): if step == 10: 0 else: up(step + 1) in up(0)", "step", "number 0..10");
    }

    #[test]
    fn a_running_hash_stays_below_its_modulus() {
        let source = "def f(s, i, hash): if i == length(s): hash else: f(s, i + 1, (hash * 31 + ord(s[i])) % 1000) in
                      f(read_all(), 0, 0)";
        assert_infers(source, "hash", "number 0..999");
    }

    #[test]
    fn facts_pass_through_recursion_and_the_fields_of_arrays() {
        let source = "def list(n): if n == 0: false else: ['x', list(n - 1)] in
                      let pair = list(length(args())), head = pair[0], tail = pair[1] in [head, tail]";
        assert_infers(source, "head", "char 120");
        assert_infers(source, "tail", "array|false 2");
    }

    #[test]
    fn a_store_anywhere_reaches_every_load() {
        let source = "let a = [1, 2], early = a[0] in fill(if length(args()) == 0: a else: [3], true); early";
        assert_infers(source, "early", "number|true 1");
    }
}
