//! What each parameter of a loop is for, judged by how the next turn's value comes from this one's.

use rustc_hash::FxHashMap;

use super::effects::{Memory, accesses};
use crate::ir::{Arithmetic, BlockId, ExitKind, Function, Loop, Op, Operand, Test, Var};
use crate::runtime::abi::tags::Tags;

/// With at most this stride, a counter stays far from overflow while it goes through any container.
pub const LONGEST_STRIDE: i64 = 1 << 10;
pub const MOST_PARAMETERS: usize = u16::BITS as usize;
/// How far from its counter the number that is compared with a limit may be.
const FARTHEST_OFFSET: i64 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Each turn adds this to it.
    Counter(i64),
    /// It only tells a turn something about the one before.
    Previous,
    /// It gathers the turns: a sum, a greatest and the like.
    Fold,
    /// Most turns leave it alone, as they do the best so far of a search.
    Steady,
}

/// How a variable in the loop comes from the parameters. A set of them has a bit for each.
#[derive(Clone, Copy, Default)]
struct Descent {
    /// The parameter that it is a constant away from, on every path.
    offset: Option<(usize, i64)>,
    /// Those that it may simply be.
    copied: u16,
    computed: u16,
}

pub struct Roles {
    pub of: Vec<Role>,
    may_be_steady: Vec<bool>,
    descents: FxHashMap<Var, Descent>,
}

/// A test on every turn that ends the loop, or fails, once a counter has got to a bound.
#[derive(Clone, Copy)]
pub struct Limit {
    pub block: BlockId,
    /// The position of the check, unless it is the block's branch.
    pub check: Option<usize>,
    /// The loop goes on while this holds of the two operands.
    pub test: Test,
    pub tested: Operand,
    pub bound: Operand,
    /// `tested` is this parameter plus `offset`.
    pub counter: usize,
    pub offset: i64,
    pub goes_up: bool,
    /// Whether the turn has stored nothing by then, and so could start again.
    pub comes_first: bool,
}

/// How a number that is linear in the counters changes from turn to turn.
#[derive(Clone, Copy, PartialEq)]
pub enum Slope {
    Known(i64),
    /// It is a multiple of a variable from before the loop.
    Unknown,
}

pub struct Slopes<'a> {
    roles: &'a Roles,
    in_loop: FxHashMap<Var, Slope>,
}

impl Slopes<'_> {
    pub fn of(&self, operand: Operand) -> Option<Slope> {
        if self.roles.is_from_before(operand) {
            Some(Slope::Known(0))
        } else {
            self.in_loop.get(&operand.var()?).copied()
        }
    }

    fn of_result(&self, operation: Arithmetic, a: Operand, b: Operand) -> Option<Slope> {
        use Slope::*;
        let known = match (operation, self.of(a)?, self.of(b)?) {
            (_, Known(0), Known(0)) => Some(0),
            (Arithmetic::Add, Known(a), Known(b)) => a.checked_add(b),
            (Arithmetic::Subtract, Known(a), Known(b)) => a.checked_sub(b),
            (Arithmetic::Multiply, Known(slope), Known(0)) => b.number().and_then(|factor| slope.checked_mul(factor)),
            (Arithmetic::Multiply, Known(0), Known(slope)) => a.number().and_then(|factor| slope.checked_mul(factor)),
            (Arithmetic::Multiply, Known(0), _) | (Arithmetic::Multiply, _, Known(0)) => None,
            (Arithmetic::Multiply, ..) => return None,
            _ => None,
        };
        Some(known.map_or(Unknown, Known))
    }
}

impl Roles {
    pub fn of(function: &Function, found: &Loop) -> Roles {
        let parameters = &function.blocks[found.header].parameters;
        let own = |position: usize| Descent { offset: Some((position, 0)), copied: 1 << position, computed: 0 };
        let descents = parameters.iter().enumerate().map(|(position, &var)| (var, own(position))).collect();
        let mut roles = Roles { of: Vec::new(), may_be_steady: Vec::new(), descents };
        for id in found.blocks() {
            for (position, &var) in function.blocks[id].parameters.iter().enumerate().filter(|_| id != found.header) {
                roles.descents.insert(var, roles.passed(function, function.cfg.predecessors(id), position));
            }
            for (inst, result) in function.blocks[id].body.iter().filter_map(|inst| Some((inst, inst.result?))) {
                let operands = || inst.operands.iter().map(|&operand| roles.descent(operand));
                let copied = operands().fold(0, |all, it| all | it.copied);
                let computed = operands().fold(0, |all, it| all | it.computed);
                let offset = inst.as_offset().and_then(|(base, constant)| {
                    let (position, earlier) = roles.descent(base.into()).offset?;
                    Some((position, earlier.checked_add(constant)?))
                });
                let descent = match inst.op {
                    Op::And | Op::Or => Descent { offset, copied, computed },
                    _ => Descent { offset, copied: 0, computed: computed | copied },
                };
                roles.descents.insert(result, descent);
            }
        }
        for (position, &var) in parameters.iter().enumerate() {
            let (next, fact) = (roles.passed(function, function.cfg.latches(found), position), function.facts[var]);
            let [is_copied, is_computed] = [next.copied, next.computed].map(|set| set >> position & 1 == 1);
            // Such a flag is often passed on only where a test has shown which it is.
            let is_flag = fact.tags.within(Tags::BOOLEAN) || fact.range.high - fact.range.low <= 1;
            roles.may_be_steady.push(is_copied && !is_computed);
            roles.of.push(match next.offset {
                Some((base, stride)) if base == position && (1..=LONGEST_STRIDE).contains(&stride.saturating_abs()) => {
                    Role::Counter(stride)
                }
                _ if !is_computed && (!is_copied || is_flag) => Role::Previous,
                _ => Role::Fold,
            });
        }
        roles
    }

    fn descent(&self, operand: Operand) -> Descent {
        operand.var().and_then(|var| self.descents.get(&var)).copied().unwrap_or_default()
    }

    fn passed(&self, function: &Function, from: &[BlockId], position: usize) -> Descent {
        let either = |a: Descent, b: Descent| Descent {
            offset: a.offset.filter(|_| a.offset == b.offset),
            copied: a.copied | b.copied,
            computed: a.computed | b.computed,
        };
        let arguments = from.iter().map(|&from| self.descent(function.blocks[from].exit.operands[position]));
        arguments.reduce(either).unwrap_or_default()
    }

    /// For a parameter that has turned out not to be what it seemed. False if there is nothing else to try.
    pub fn demote(&mut self, position: usize) -> bool {
        self.of[position] = Role::Steady;
        std::mem::take(&mut self.may_be_steady[position])
    }

    pub fn is_from_before(&self, operand: Operand) -> bool {
        operand.var().is_none_or(|var| !self.descents.contains_key(&var))
    }

    pub fn slopes(&self, function: &Function, found: &Loop) -> Slopes<'_> {
        let counters = function.blocks[found.header].parameters.iter().zip(&self.of).filter_map(|(&var, &role)| {
            if let Role::Counter(stride) = role { Some((var, Slope::Known(stride))) } else { None }
        });
        let mut slopes = Slopes { roles: self, in_loop: counters.collect() };
        let written = accesses(function, found).fold(Memory::NONE, |all, (_, access)| all | access.writes);
        for (inst, access) in accesses(function, found) {
            let slope = match (inst.op, &inst.operands[..]) {
                (Op::Arithmetic(operation, _), &[a, b]) => slopes.of_result(operation, a, b),
                (Op::Load | Op::Flat | Op::Length, operands) if !access.reads.overlaps(written) => {
                    Some(Slope::Known(0)).filter(|&flat| operands.iter().all(|&it| slopes.of(it) == Some(flat)))
                }
                _ => None,
            };
            slopes.in_loop.extend(inst.result.zip(slope));
        }
        slopes
    }

    /// The first that the loop has.
    pub fn limit(&self, function: &Function, found: &Loop) -> Option<Limit> {
        let mut comes_first = true;
        for block in found.blocks() {
            let limit = |check: Option<usize>, test: Test, operands: &[Operand], comes_first: bool| {
                let is_swapped = self.is_from_before(operands[0]);
                let (tested, bound) = (operands[usize::from(is_swapped)], operands[usize::from(!is_swapped)]);
                let test = if is_swapped { test.swapped()? } else { test };
                let (counter, offset) = self.descent(tested).offset?;
                let goes_up = match (self.of[counter], test) {
                    (Role::Counter(1), Test::Less | Test::LessOrEqual | Test::Within | Test::NotEqual) => true,
                    (Role::Counter(-1), Test::Greater | Test::GreaterOrEqual | Test::NotEqual) => false,
                    _ => return None,
                };
                let numbers = [bound, function.blocks[found.header].parameters[counter].into()];
                let is_usable = self.is_from_before(bound)
                    && offset.saturating_abs() <= FARTHEST_OFFSET
                    && numbers.into_iter().all(|number| function.tags(number) == Tags::NUMBER)
                    && function.cfg.on_every_turn(found, block);
                is_usable.then_some(Limit { block, check, test, tested, bound, counter, offset, goes_up, comes_first })
            };
            for (position, inst) in function.blocks[block].body.iter().enumerate() {
                match inst.op {
                    Op::Require(test, _)
                        if let Some(limit) = limit(Some(position), test, &inst.operands, comes_first) =>
                    {
                        return Some(limit);
                    }
                    op => comes_first &= op != Op::Store,
                }
            }
            let exit = &function.blocks[block].exit;
            if let Some(limit) =
                staying_test(exit.kind, found).and_then(|it| limit(None, it, &exit.operands, comes_first))
            {
                return Some(limit);
            }
        }
        None
    }
}

/// If one way of a branch leaves the loop, the test under which it takes the other.
pub fn staying_test(exit: ExitKind, found: &Loop) -> Option<Test> {
    match exit {
        ExitKind::Branch { test, then, .. } if !found.contains(then) => Some(test.negated()),
        ExitKind::Branch { test, otherwise, .. } if !found.contains(otherwise) => Some(test),
        _ => None,
    }
}
