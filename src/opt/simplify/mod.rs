//! Acts on the facts: folds constants, drops the checks that cannot fail and the branches that cannot be taken, and
//! picks cheaper forms of what remains ([`rules`]).
//!
//! Run as `bounds`, it also tracks how numbers compare with each other ([`relations`], [`induction`]). That is what shows
//! an index to be below a length when neither is known.

mod induction;
mod relations;
mod rules;

use relations::Relations;

use super::analysis::path::Path;
use crate::ids::Table;
use crate::ir::{
    Block, BlockId, ENTRY, Exit, ExitKind, Fact, Function, Inst, Literals, Op, Operand, Program, Substitution, Test,
    Var,
};
use crate::notes::{Decision, Doubt, Journal};
use crate::runtime::abi::tags::Tags;

pub fn run(program: &mut Program) {
    program.functions.change_each(|function| simplify(function, &program.literals, false));
    program.drop_uncalled_functions();
}

pub fn run_with_relations(program: &mut Program) {
    let Program { functions, literals, journal, .. } = program;
    functions.change_each_noting(journal, |_, function, journal| walk(function, literals, true, journal));
    program.drop_uncalled_functions();
}

struct Simplifier<'a> {
    blocks: &'a mut Table<BlockId, Block>,
    journal: &'a Journal,
    path: Path<'a>,
    relations: Option<Relations>,
    substitution: Substitution,
    definitions: Table<Var, Definition>,
    is_reached: Table<BlockId, bool>,
    /// For each join, what the ways to it that have been walked pass to its parameters.
    arriving: Table<BlockId, Vec<Fact>>,
    /// The instructions of the current block so far.
    body: Vec<Inst>,
    has_changed_jumps: bool,
}

/// Where a variable that has been passed is defined, and by what.
#[derive(Clone, Copy)]
struct Definition {
    block: BlockId,
    /// None for a parameter.
    op: Option<Op>,
    first: Operand,
    last: Operand,
}

pub fn simplify(function: &mut Function, literals: &Literals, with_relations: bool) {
    walk(function, literals, with_relations, &Journal::default());
}

fn walk(function: &mut Function, literals: &Literals, with_relations: bool, journal: &Journal) {
    let (var_count, block_count) = (function.facts.len(), function.blocks.len());
    let unknown = Definition { block: ENTRY, op: None, first: Operand::ZERO, last: Operand::ZERO };
    let mut simplifier = Simplifier {
        path: Path::new(&function.blocks, &function.cfg, literals, std::mem::take(&mut function.facts)),
        is_reached: function.blocks.ids().map(|block| block == ENTRY).collect(),
        blocks: &mut function.blocks,
        journal,
        relations: with_relations.then(|| Relations::new(var_count)),
        substitution: Substitution::default(),
        definitions: Table::filled(var_count, unknown),
        arriving: Table::filled(block_count, Vec::new()),
        body: Vec::new(),
        has_changed_jumps: false,
    };
    simplifier.blocks.ids().for_each(|block| simplifier.block(block));
    simplifier.narrow_counters();
    let Simplifier { path, has_changed_jumps, .. } = simplifier;
    function.facts = path.facts;
    if has_changed_jumps {
        function.tidy();
    }
}

impl Simplifier<'_> {
    fn block(&mut self, id: BlockId) {
        if !self.is_reached[id] {
            return;
        }
        let mut goes_on = self.enter(id);
        let mut body = std::mem::take(&mut self.blocks[id].body);
        for inst in body.drain(..) {
            goes_on = goes_on && self.inst(inst);
        }
        self.blocks[id].body = std::mem::replace(&mut self.body, body);
        let origin = self.blocks[id].exit.origin;
        let exit = std::mem::replace(&mut self.blocks[id].exit, Exit::new(ExitKind::Unreachable, &[], origin));
        if goes_on {
            self.blocks[id].exit = self.exit(exit);
        } else {
            self.has_changed_jumps |= exit.successors().next().is_some();
        }
    }

    /// Inference widens a counter to the largest number. All that its loop passes round is known by now.
    fn narrow_counters(&mut self) {
        for header in self.path.cfg.loops.values().map(|found| found.header) {
            for (&parameter, &arriving) in self.blocks[header].parameters.iter().zip(&self.arriving[header]) {
                if self.path.facts[parameter].tags == Tags::NUMBER && arriving.tags == Tags::NUMBER {
                    self.path.facts[parameter] = self.path.facts[parameter].meet(arriving);
                }
            }
        }
    }

    /// False if the block turns out never to run.
    fn enter(&mut self, id: BlockId) -> bool {
        let mut is_possible = self.path.enter(self.blocks, id);
        if let (Some(relations), Some((test, a, b))) = (&mut self.relations, self.path.way_in(self.blocks)) {
            relations.assume(&mut self.path, test, a, b);
        }
        let entered = self.path.cfg.loop_at(id);
        for (position, &parameter) in self.blocks[id].parameters.iter().enumerate() {
            self.definitions[parameter].block = id;
            if let (None, Some(&arriving)) = (entered, self.arriving[id].get(position)) {
                self.path.facts[parameter] = self.path.facts[parameter].meet(arriving);
            }
            is_possible &= !self.path.facts[parameter].is_nothing();
        }
        entered.into_iter().for_each(|entered| self.bound_counters(entered));
        is_possible
    }

    /// Adds what is left of `inst` to the block. False if it never finishes.
    fn inst(&mut self, mut inst: Inst) -> bool {
        if matches!(inst.op, Op::Require(Test::Is(tags), _) if self.path.always_has(inst.operands[0], tags)) {
            return true;
        }
        inst.operands.iter_mut().for_each(|operand| *operand = self.best(*operand));
        let is_needed = match inst.op {
            Op::Require(test, _) => self.decide(test, inst.operands[0], inst.operands[1]) != Some(true),
            _ => self.apply_rules(&mut inst),
        };
        !is_needed || self.keep(inst)
    }

    fn keep(&mut self, inst: Inst) -> bool {
        if let (false, &[a, b, ..]) = (inst.is_removable(), &inst.operands[..]) {
            self.journal.record(inst.origin, || Decision::Checked(self.doubt(inst.op, a, b)));
        }
        let mut finishes = self.path.survive(&inst);
        if let Some(result) = inst.result {
            let fact = self.path.facts[result].meet(self.path.evaluate(&inst));
            self.path.facts[result] = fact;
            finishes &= !fact.is_nothing();
            if fact.constant().is_some() && inst.is_removable() {
                return true;
            }
            let operand = |operand: Option<&Operand>| operand.copied().unwrap_or(Operand::ZERO);
            let (first, last) = (operand(inst.operands.first()), operand(inst.operands.last()));
            self.definitions[result] = Definition { block: self.path.block, op: Some(inst.op), first, last };
        }
        if let Some(relations) = self.relations.as_mut().filter(|_| finishes) {
            relations.note(&mut self.path, &inst);
        }
        self.body.push(inst);
        finishes
    }

    fn exit(&mut self, mut exit: Exit) -> Exit {
        match exit.kind {
            // A parameter that always gets one variable can go, so a constant that is known only here would be worse.
            ExitKind::Jump(target) => {
                exit.operands.iter_mut().for_each(|operand| *operand = self.best_everywhere(*operand));
                let facts = self.path.facts_of(&exit.operands);
                self.arriving[target].resize(facts.len(), Fact::NOTHING);
                self.arriving[target].iter_mut().zip(facts).for_each(|(all, fact)| *all = all.join(fact));
            }
            _ => exit.operands.iter_mut().for_each(|operand| *operand = self.best(*operand)),
        }
        if let ExitKind::Branch { test, then, otherwise } = exit.kind {
            let test = self.better_test(test, &mut exit.operands);
            let test = self.as_inequality(test, &exit.operands, [then, otherwise]).unwrap_or(test);
            exit.kind = ExitKind::Branch { test, then, otherwise };
            if let Some(holds) = self.decide(test, exit.operands[0], exit.operands[1]) {
                exit = Exit::new(ExitKind::Jump(if holds { then } else { otherwise }), &[], exit.origin);
                self.has_changed_jumps = true;
            }
        }
        exit.successors().for_each(|successor| self.is_reached[successor] = true);
        exit
    }

    /// The constant that an operand is here, or else what stands for it.
    #[inline]
    fn best(&mut self, operand: Operand) -> Operand {
        let operand = self.best_everywhere(operand);
        if operand.var().is_none() {
            operand
        } else {
            self.path.fact(operand).constant().map_or(operand, Operand::from)
        }
    }

    #[inline]
    fn best_everywhere(&self, operand: Operand) -> Operand {
        let operand = self.substitution.apply(operand);
        operand.var().and_then(|var| self.path.facts[var].constant()).map_or(operand, Operand::from)
    }

    fn decide(&mut self, test: Test, a: Operand, b: Operand) -> Option<bool> {
        let by_facts = test.decide(self.path.fact(a), self.path.fact(b));
        by_facts.or_else(|| self.relations.as_ref()?.decide(&mut self.path, test, a, b))
    }

    fn doubt(&mut self, op: Op, a: Operand, b: Operand) -> Doubt {
        let is_below_end = matches!(op, Op::Require(Test::Within, _)) && self.decide(Test::Less, a, b) == Some(true);
        Doubt { op, operands: [a, b], facts: [a, b].map(|operand| self.path.fact(operand)), is_below_end }
    }

    fn definition(&self, operand: Operand) -> Option<(Op, Operand, Operand)> {
        let Definition { op, first, last, .. } = self.definitions[operand.var()?];
        Some((op?, first, last))
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn constants_fold_and_dead_branches_go() {
        let change = across("simplify", "let a = 6 * 7 in if a > 40: a - 2 else: print(0)");
        change.counts("return 40", 0, 1).counts("print", 1, 0).counts("multiply", 1, 0);
    }

    #[test]
    fn a_bounded_counter_needs_no_checks() {
        let change =
            across("simplify", "let a = array(9, 0) in def f(i): if i == 9: a else: a[i] := i; f(i + 1) in f(0)");
        change.counts_in_loop("require", 1, 0).counts("checked", 0, 0).counts("= add", 0, 1);
    }

    #[test]
    fn a_check_that_is_sure_to_fail_stays_and_ends_its_block() {
        across("simplify", "let x = [1][2] in print(x)").counts("within", 1, 1).counts("unreachable", 0, 1);
    }

    #[test]
    fn an_index_that_counts_up_to_the_length_is_in_bounds() {
        let source = "def f(s, i): if i == length(s): 0 else: write(s[i]); f(s, i + 1) in f(read_all(), 0)";
        across("bounds", source).counts("within", 1, 0).counts(" >= ", 0, 1);
    }

    #[test]
    fn an_index_that_counts_down_from_the_length_is_in_bounds() {
        let source = "let s = read_all() in def f(i): if i < 0: 0 else: write(s[i]); f(i - 1) in f(length(s) - 1)";
        across("bounds", source).counts("within", 1, 0);
    }

    #[test]
    fn an_index_that_may_step_over_the_length_is_checked() {
        let source = "def f(s, i): if i == length(s): 0 else: write(s[i]); f(s, i + 2) in f(read_all(), 0)";
        across("bounds", source).counts("within", 1, 1);
    }
}
