//! What is known of how numbers compare with each other, as bounds of the form `a <= b + slack`.

use crate::ids::Table;
use crate::ir::{Arithmetic, BlockId, Combination, Dividend, Inst, Op, Operand, Test, Var};
use crate::opt::analysis::path::Path;
use crate::runtime::abi::tags::Tags;

/// A proof chains at most this many bounds, and tries only this many of each variable's latest.
const LONGEST_CHAIN: u8 = 3;
const MOST_TRIED: usize = 6;

pub struct Relations {
    latest: Table<Var, Option<u32>>,
    bounds: Vec<Bound>,
}

/// It holds in the blocks that `block` dominates.
#[derive(Clone, Copy)]
struct Bound {
    above: Operand,
    slack: i64,
    block: BlockId,
    earlier: Option<u32>,
}

impl Relations {
    pub fn new(var_count: usize) -> Relations {
        Relations { latest: Table::filled(var_count, None), bounds: Vec::new() }
    }

    /// Takes in that `a <= b + slack`.
    pub fn add(&mut self, path: &Path<'_>, a: Operand, b: Operand, slack: i64) {
        let ((a, a_offset), (above, b_offset)) = (path.split(a), path.split(b));
        // Ranges see to constants.
        if let (Some(var), Some(_)) = (a.var(), above.var()) {
            let earlier = self.latest[var].replace(self.bounds.len() as u32);
            self.bounds.push(Bound { above, slack: slack + b_offset - a_offset, block: path.block, earlier });
        }
    }

    /// Takes in that a test has held.
    pub fn assume(&mut self, path: &mut Path<'_>, test: Test, a: Operand, b: Operand) {
        match test {
            Test::Less | Test::Within => self.add(path, a, b, -1),
            Test::LessOrEqual => self.add(path, a, b, 0),
            Test::Greater => self.add(path, b, a, -1),
            Test::GreaterOrEqual => self.add(path, b, a, 0),
            Test::NotEqual if b.var().is_some() && are_numbers(path, a, b) => {
                for (a, b) in [(a, b), (b, a)] {
                    if self.proves(path, a, b, 0) {
                        self.add(path, a, b, -1);
                    }
                }
            }
            _ => {}
        }
    }

    /// Takes in what an instruction that has finished shows.
    pub fn note(&mut self, path: &mut Path<'_>, inst: &Inst) {
        let &[a, b, ..] = &inst.operands[..] else { return };
        let result = inst.result.map_or(Operand::ZERO, Operand::from);
        match inst.op {
            Op::Require(test, _) => self.assume(path, test, a, b),
            Op::Arithmetic(Arithmetic::Subtract, _) if b.var().is_some() => {
                let least = path.fact(b).range.low;
                if least >= 0 {
                    self.add(path, result, a, -least.min(1));
                }
                if let Some(gap) = [1, 0].into_iter().find(|&gap| self.proves(path, b, a, -gap)) {
                    path.assume(Test::GreaterOrEqual, result, Operand::of_number(gap));
                }
            }
            Op::Combine(Combination::Min) => [a, b].into_iter().for_each(|above| self.add(path, result, above, 0)),
            Op::Combine(Combination::Max) => [a, b].into_iter().for_each(|below| self.add(path, below, result, 0)),
            Op::Combine(Combination::And) => {
                for mask in [a, b] {
                    if path.fact(mask).range.low >= 0 {
                        self.add(path, result, mask, 0);
                    }
                }
            }
            Op::Divide(Dividend::Natural { .. }) => self.add(path, result, a, 0),
            Op::Remainder(_) if path.fact(b).range.low >= 0 => self.add(path, result, b, -1),
            _ => {}
        }
    }

    pub fn decide(&self, path: &mut Path<'_>, test: Test, a: Operand, b: Operand) -> Option<bool> {
        let mut holds = |test: Test| match test {
            Test::Less => self.proves(path, a, b, -1),
            Test::LessOrEqual => self.proves(path, a, b, 0),
            Test::Greater => self.proves(path, b, a, -1),
            Test::GreaterOrEqual => self.proves(path, b, a, 0),
            Test::Within => path.fact(a).range.low >= 0 && self.proves(path, a, b, -1),
            Test::Equal => a == b,
            _ => false,
        };
        if holds(test) { Some(true) } else { holds(test.negated()).then_some(false) }
    }

    /// Whether `a <= b + slack` is known, of two numbers.
    pub fn proves(&self, path: &mut Path<'_>, a: Operand, b: Operand, slack: i64) -> bool {
        let ((a, a_offset), (b, b_offset)) = (path.split(a), path.split(b));
        let least = path.fact(b).range.low;
        self.search(path, a, (b, least), i128::from(slack) + i128::from(b_offset - a_offset), LONGEST_CHAIN)
    }

    fn search(&self, path: &mut Path<'_>, a: Operand, goal: (Operand, i64), slack: i128, steps: u8) -> bool {
        let (b, least) = goal;
        if a == b {
            return slack >= 0;
        }
        if i128::from(path.fact(a).range.high - least) <= slack {
            return true;
        }
        let latest = a.var().filter(|_| steps > 0).and_then(|var| self.latest[var]);
        let bound = |index: u32| self.bounds[index as usize];
        std::iter::successors(latest.map(bound), |later| later.earlier.map(bound)).take(MOST_TRIED).any(|bound| {
            path.cfg.dominates(bound.block, path.block)
                && self.search(path, bound.above, goal, slack - i128::from(bound.slack), steps - 1)
        })
    }
}

pub fn are_numbers(path: &mut Path<'_>, a: Operand, b: Operand) -> bool {
    path.fact(a).tags | path.fact(b).tags == Tags::NUMBER
}
