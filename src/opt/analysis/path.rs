//! What is known of each variable at one point, during a walk over a function's blocks in order.
//!
//! A check that has passed, or a branch that was taken, says more about a variable than its definition does. That
//! holds in every block that the place dominates. Each variable has a stack of such findings, and those that do not
//! dominate the walk any more are dropped when they are next met.

use smallvec::SmallVec;

use super::evaluate::{arithmetic, evaluate};
use crate::ids::Table;
use crate::ir::{
    Arithmetic, Block, BlockId, Cfg, ENTRY, ExitKind, Fact, Inst, Literals, Op, Operand, Range, Test, Var,
};
use crate::runtime::abi::library::Returns;
use crate::runtime::abi::tags::Tags;

pub struct Path<'a> {
    pub cfg: &'a Cfg,
    literals: &'a Literals,
    /// What holds of each variable from its definition on.
    pub facts: Table<Var, Fact>,
    /// Each variable as another plus a constant, or as itself plus 0. What is found of one tells of the other.
    offsets: Table<Var, (Var, i32)>,
    /// The top of each variable's stack in `findings`.
    latest: Table<Var, Option<u32>>,
    findings: Vec<Finding>,
    pub block: BlockId,
    is_looking_back: bool,
}

struct Finding {
    var: Var,
    block: BlockId,
    below: Option<u32>,
    fact: Fact,
}

impl<'a> Path<'a> {
    pub fn new(blocks: &Table<BlockId, Block>, cfg: &'a Cfg, literals: &'a Literals, facts: Table<Var, Fact>) -> Self {
        let mut offsets: Table<Var, (Var, i32)> = facts.ids().map(|var| (var, 0)).collect();
        for inst in blocks.values().flat_map(|block| &block.body) {
            if let (Some(sum), Some((var, constant))) = (inst.result, inst.as_offset()) {
                let (base, offset) = offsets[var];
                offsets[sum] = i32::try_from(constant + i64::from(offset)).map_or((sum, 0), |offset| (base, offset));
            }
        }
        Path {
            cfg,
            literals,
            latest: Table::filled(facts.len(), None),
            facts,
            offsets,
            findings: Vec::with_capacity(blocks.len().min(64)),
            block: ENTRY,
            is_looking_back: false,
        }
    }

    /// Moves on to `block`, and takes in the branch that leads there. False if that cannot be taken.
    pub fn enter(&mut self, blocks: &Table<BlockId, Block>, block: BlockId) -> bool {
        self.block = block;
        self.way_in(blocks).is_none_or(|(test, a, b)| self.assume(test, a, b))
    }

    /// The test that has held if a branch leads to the current block.
    pub fn way_in(&self, blocks: &Table<BlockId, Block>) -> Option<(Test, Operand, Operand)> {
        let &[from] = self.cfg.predecessors(self.block) else { return None };
        let exit = &blocks[from].exit;
        let ExitKind::Branch { test, then, .. } = exit.kind else { return None };
        Some((if self.block == then { test } else { test.negated() }, exit.operands[0], exit.operands[1]))
    }

    /// Takes in that `inst` has not failed. False if it is sure to.
    #[inline]
    pub fn survive(&mut self, inst: &Inst) -> bool {
        match (inst.op, &inst.operands[..]) {
            (Op::Require(Test::Is(tags), _), &[a, ..]) => self.narrow(a, tags),
            (Op::Require(test, _), &[a, b, ..]) => self.assume(test, a, b),
            (Op::RequireWhen(given, wanted, _), &[a, b]) => !self.fact(a).tags.within(given) || self.narrow(b, wanted),
            (Op::Get | Op::Put, &[container, key, ref stored @ ..]) => {
                let tags = self.fact(container).tags & Tags::INDEXABLE;
                self.narrow(container, Tags::INDEXABLE)
                    && (tags.overlaps(Tags::TABLE) || self.assume(Test::GreaterOrEqual, key, Operand::ZERO))
                    && (tags != Tags::STRING || stored.iter().all(|&char| self.narrow(char, Tags::CHAR)))
            }
            (Op::Plus { .. }, &[a, b]) if !self.always_has(a, Tags::NUMBER) || !self.always_has(b, Tags::NUMBER) => {
                let (left, right) = (self.fact(a).tags, self.fact(b).tags);
                let shared = |tags: Tags| if left.overlaps(tags) && right.overlaps(tags) { tags } else { Tags::NONE };
                let tags = shared(Tags::NUMBER) | shared(Tags::TEXT);
                self.narrow(a, tags) && self.narrow(b, tags)
            }
            (Op::Library(builtin), _) => builtin.signature().returns != Returns::Never,
            _ => true,
        }
    }

    #[inline]
    pub fn facts_of(&mut self, operands: &[Operand]) -> SmallVec<[Fact; 4]> {
        let mut facts = SmallVec::new();
        operands.iter().for_each(|&operand| facts.push(self.fact(operand)));
        facts
    }

    pub fn evaluate(&mut self, inst: &Inst) -> Fact {
        let operands = self.facts_of(&inst.operands);
        self.evaluate_with(inst, &operands)
    }

    /// As [`Path::evaluate`], given the facts of the operands.
    pub fn evaluate_with(&self, inst: &Inst, operands: &[Fact]) -> Fact {
        let fact = evaluate(inst.op, operands);
        let is_square =
            matches!(inst.op, Op::Arithmetic(Arithmetic::Multiply, _)) && inst.operands[0] == inst.operands[1];
        if is_square { fact.meet(Fact::number(Range { low: 0, ..Range::ALL })) } else { fact }
    }

    /// Most operands are numbers, or variables of which nothing has been found. Those take no call.
    #[inline(always)]
    pub fn fact(&mut self, operand: Operand) -> Fact {
        match (operand.number(), operand.var()) {
            (Some(number), _) => Fact { tags: Tags::NUMBER, range: Range::exactly(number), sites: 0 },
            (_, Some(var)) if self.latest[var].or(self.latest[self.offsets[var].0]).is_none() => self.facts[var],
            _ => self.any_fact(operand),
        }
    }

    #[inline(never)]
    fn any_fact(&mut self, operand: Operand) -> Fact {
        match (operand.var(), operand.constant()) {
            (Some(var), _) => match self.offsets[var] {
                (base, _) if base == var || self.latest[base].is_none() => self.own_fact(var),
                (base, offset) => self.own_fact(var).meet(shifted(self.own_fact(base), offset.into())),
            },
            (_, Some(constant)) => Fact::of_constant(constant),
            _ => {
                Fact::string(Range::exactly(operand.literal().map_or(0, |literal| self.literals[literal].len() as i64)))
            }
        }
    }

    /// A quick answer to most checks of tags, which looks at no finding.
    #[inline]
    pub fn always_has(&self, operand: Operand, tags: Tags) -> bool {
        let own = operand.var().map(|var| self.facts[var].tags).or(operand.number().map(|_| Tags::NUMBER));
        own.is_some_and(|own| own != Tags::NONE && own.within(tags))
    }

    #[inline]
    fn own_fact(&mut self, var: Var) -> Fact {
        let mut next = self.latest[var];
        while let Some(finding) = next.map(|index| &self.findings[index as usize]) {
            if self.cfg.dominates(finding.block, self.block) {
                return finding.fact;
            }
            next = finding.below;
            if !self.is_looking_back {
                self.latest[var] = next;
            }
        }
        self.facts[var]
    }

    /// Asks a question as at the end of a block that dominates the current one.
    pub fn as_in<R>(&mut self, earlier: BlockId, question: impl FnOnce(&mut Self) -> R) -> R {
        let here = std::mem::replace(&mut self.block, earlier);
        self.is_looking_back = true;
        let answer = question(self);
        (self.block, self.is_looking_back) = (here, false);
        answer
    }

    /// A number as a variable, unless it is constant, plus a constant.
    pub fn split(&self, number: Operand) -> (Operand, i64) {
        match (number.var().map(|var| self.offsets[var]), number.number()) {
            (Some((base, offset)), _) => (base.into(), offset.into()),
            (_, Some(constant)) => (Operand::ZERO, constant),
            _ => (number, 0),
        }
    }

    /// Takes in that a test has held. False if it cannot.
    pub fn assume(&mut self, test: Test, a: Operand, b: Operand) -> bool {
        // Two ranges cannot tell that they bound the same number.
        if a == b && matches!(test, Test::Less | Test::Greater | Test::NotEqual | Test::Within) {
            return false;
        }
        let (old_a, old_b) = (self.fact(a), self.fact(b));
        test.assume(old_a, old_b)
            .is_some_and(|(new_a, new_b)| self.learn(a, old_a, new_a) && self.learn(b, old_b, new_b))
    }

    #[inline]
    fn narrow(&mut self, operand: Operand, tags: Tags) -> bool {
        self.always_has(operand, tags) || self.assume(Test::Is(tags), operand, Operand::ZERO)
    }

    /// False if that contradicts what is known of the variable that the operand is an offset from.
    #[inline]
    fn learn(&mut self, operand: Operand, old: Fact, new: Fact) -> bool {
        let Some(var) = operand.var().filter(|_| new != old) else { return true };
        self.push(var, new);
        let (base, offset) = self.offsets[var];
        base == var || {
            let fact = self.own_fact(base).meet(shifted(new, -i64::from(offset)));
            self.push(base, fact);
            !fact.is_nothing()
        }
    }

    fn push(&mut self, var: Var, fact: Fact) {
        let below = self.latest[var].replace(self.findings.len() as u32);
        self.findings.push(Finding { var, block: self.block, below, fact });
    }

    /// A point to [`Path::rewind`] to.
    pub fn mark(&self) -> usize {
        self.findings.len()
    }

    /// Forgets all that was found since `mark`, so that a loop can be walked again.
    pub fn rewind(&mut self, mark: usize) {
        self.findings.drain(mark..).rev().for_each(|finding| self.latest[finding.var] = finding.below);
    }
}

fn shifted(number: Fact, offset: i64) -> Fact {
    Fact::number(arithmetic(Arithmetic::Add, number.range, Range::exactly(offset)).0)
}
