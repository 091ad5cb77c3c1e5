//! `i < length(c) && c[i] == x`, where the test does not protect the index, since `&&` evaluates both of its sides.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::facts::Facts;
use crate::runtime::abi::library::Builtin;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Exp, ExpId, Prim, VarId};

/// So that the time stays linear: how many tests back a guard may be, and how many nodes of an operand are looked at.
const MOST_GUARDS: usize = 8;
const MOST_NODES: usize = 32;
/// How deep a guard may lie in the parentheses of an operand.
const MOST_LEVELS: usize = 3;

/// What a test has made sure of, were it a guard.
#[derive(Clone, Copy)]
enum Assurance {
    /// `index + room` is no more than the length of the container.
    Within {
        index: ExpId,
        room: i64,
        container: ExpId,
    },
    /// A value is below a variable that might hold a length.
    Below(ExpId),
    /// A value is at least this.
    AtLeast(ExpId, i64),
    NotZero(ExpId),
    Has {
        container: ExpId,
        key: ExpId,
    },
    /// A value is a container, or at least is not `false`.
    Usable(ExpId),
}

pub fn find(facts @ Facts { tree, .. }: &Facts) -> Vec<Diagnostic> {
    let indices = tree.exps.ids().filter_map(|id| facts.variable(facts.indexing(id)?.1)).collect();
    let search = Search { facts, indices };
    // The operators that go on with a run. Top down, the run's head comes first.
    let mut inner = FxHashSet::default();
    // Those whose meaning would change if they bound more loosely.
    let mut tight = FxHashSet::default();
    let mut warnings = Vec::new();
    for (id, exp) in tree.exps.iter().rev() {
        match *exp {
            Exp::Lazy(Prim::And, sides) => tight.extend(sides),
            Exp::Prim(prim @ (Prim::And | Prim::Or), _) if !inner.remove(&id) => {
                let (mut run, mut last) = (Vec::new(), id);
                while let Exp::Prim(same, sides) = &tree.exps[last]
                    && *same == prim
                    && tree.spans[last].end == tree.spans[id].end
                {
                    inner.extend((last != id).then_some(last));
                    run.push([sides[0], sides[1]]);
                    last = sides[1];
                }
                let is_mixed = matches!(tree.exps[last], Exp::Prim(Prim::And | Prim::Or, _))
                    && tree.spans[last].end == tree.spans[id].end;
                tight.extend(is_mixed.then_some(last));
                warnings.extend(search.run(prim, &run, !is_mixed && !tight.contains(&id)));
            }
            _ => {}
        }
    }
    warnings
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    /// The variables that are an index somewhere, and so are hardly a length.
    indices: FxHashSet<VarId>,
}

impl Search<'_> {
    /// `run` has the two sides of each operator.
    fn run(&self, prim: Prim, run: &[[ExpId; 2]], may_mend: bool) -> Option<Diagnostic> {
        let facts = self.facts;
        let operands: Vec<_> = run.iter().map(|sides| sides[0]).chain(run.last().map(|sides| sides[1])).collect();
        let assurances: Vec<_> =
            operands.iter().map(|&test| self.assurances(test, prim == Prim::And, MOST_LEVELS)).collect();
        let (guard, risk) = (1..operands.len()).find_map(|later| {
            let mut guards = (later.saturating_sub(MOST_GUARDS)..later).filter(|&guard| !assurances[guard].is_empty());
            guards.find_map(|guard| {
                let is_guarded = |&exp: &ExpId| assurances[guard].iter().any(|&it| self.needs(exp, it));
                Some((guard, self.nodes(operands[later]).find(is_guarded)?))
            })
        })?;
        let (eager, lazy) = if prim == Prim::And { ("&&", "and") } else { ("||", "or") };
        let operator = |&[left, right]: &[ExpId; 2]| facts.operator(left, right);
        let title = format!("`{eager}` evaluates both of its sides, so it guards nothing");
        let warning = Diagnostic::warning(title, operator(&run[guard]))
            .related(
                facts.tree.spans[risk],
                format!("this runs even when `{}` is {}", facts.quote(operands[guard]), prim != Prim::And),
            )
            .hint(format!("write `{lazy}`, which stops as soon as the result is settled"));
        let operators = run.iter().filter(|_| may_mend).map(operator);
        Some(operators.fold(warning, |warning, span| {
            let (before, after) = (&facts.source.text[..span.start as usize], &facts.source.text[span.end as usize..]);
            let blank = |is_there| if is_there { "" } else { " " };
            let [before, after] =
                [before.ends_with(char::is_whitespace), after.starts_with(char::is_whitespace)].map(blank);
            warning.mend(span, [before, lazy, after].concat())
        }))
    }

    /// What holds if `test` has the `outcome`.
    fn assurances(&self, test: ExpId, outcome: bool, levels: usize) -> SmallVec<[Assurance; 2]> {
        use Prim::*;
        let (test, outcome) = match &self.facts.tree.exps[test] {
            Exp::Prim(Not, operand) => (operand[0], !outcome),
            _ => (test, outcome),
        };
        let Exp::Prim(prim, operands) = &self.facts.tree.exps[test] else { return SmallVec::new() };
        match (*prim, outcome, &operands[..]) {
            (And, true, sides) | (Or, false, sides) if levels > 0 => {
                sides.iter().flat_map(|&side| self.assurances(side, outcome, levels - 1)).collect()
            }
            (Library(Builtin::Has), true, &[container, key]) => [Assurance::Has { container, key }][..].into(),
            (IsArray | IsString | Library(Builtin::IsTable), true, &[value])
            | (IsBool | IsNum | IsChar, false, &[value]) => [Assurance::Usable(value)][..].into(),
            (Less, true, &[low, high]) | (GreaterOrEqual, false, &[low, high]) => self.order(low, high, 1),
            (Greater, true, &[high, low]) | (LessOrEqual, false, &[high, low]) => self.order(low, high, 1),
            (LessOrEqual, true, &[low, high]) | (Greater, false, &[low, high]) => self.order(low, high, 0),
            (GreaterOrEqual, true, &[high, low]) | (Less, false, &[high, low]) => self.order(low, high, 0),
            (NotEqual, true, &[left, right]) | (Equal, false, &[left, right]) => {
                self.difference(left, right).into_iter().chain(self.difference(right, left)).collect()
            }
            (Equal, true, &[length, index]) | (NotEqual, false, &[length, index]) => {
                self.within(index, 0, length).into_iter().collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// `low + gap <= high`
    fn order(&self, low: ExpId, high: ExpId, gap: i64) -> SmallVec<[Assurance; 2]> {
        let assurance = match (self.within(low, gap, high), self.facts.number(low), &self.facts.tree.exps[high]) {
            (Some(within), ..) => within,
            (_, Some(least), _) => Assurance::AtLeast(high, least + gap),
            (.., Exp::Var(bound)) if gap == 1 && !self.indices.contains(bound) => Assurance::Below(low),
            _ => return SmallVec::new(),
        };
        [assurance][..].into()
    }

    /// `index + gap <= limit`, if that is a length.
    fn within(&self, index: ExpId, gap: i64, limit: ExpId) -> Option<Assurance> {
        Some(Assurance::Within { index, room: gap - self.offset(limit).1, container: self.length_in(limit)? })
    }

    /// `value != other`
    fn difference(&self, value: ExpId, other: ExpId) -> SmallVec<[Assurance; 2]> {
        match (self.within(other, 1, value), &self.facts.tree.exps[other]) {
            (Some(within), _) => [within][..].into(),
            (_, Exp::Bool(false)) => [Assurance::Usable(value)][..].into(),
            (_, Exp::Num(0)) => [Assurance::NotZero(value), Assurance::AtLeast(value, 1)].into(),
            (_, Exp::Num(-1)) => [Assurance::AtLeast(value, 0)][..].into(),
            _ => SmallVec::new(),
        }
    }

    /// Whether `exp` could fail but for the assurance.
    fn needs(&self, exp: ExpId, assurance: Assurance) -> bool {
        let facts = self.facts;
        let (operation, indexing) = (&facts.tree.exps[exp], facts.indexing(exp));
        let divides_by = |value| matches!(operation, Exp::Prim(Prim::Divide | Prim::Remainder, sides) if facts.are_alike(sides[1], value));
        match (assurance, indexing) {
            (Assurance::Within { index, room, container }, Some((indexed, at))) => {
                let is_fixed = |exp| facts.number(exp).is_some() || self.length_in(exp).is_some();
                let ((base, added), (at_base, offset)) = (self.offset(index), self.offset(at));
                let is_that_index = facts.are_alike(base, at_base) && offset + 1 >= added.saturating_add(room);
                facts.are_alike(container, indexed) && (is_that_index || (is_fixed(index) && is_fixed(at)))
            }
            (Assurance::Below(index), Some((_, at))) => facts.number(at).is_none() && facts.are_alike(index, at),
            (Assurance::AtLeast(value, least), Some((_, at))) => {
                let ((value, added), (at, offset)) = (self.offset(value), self.offset(at));
                facts.are_alike(value, at) && least.saturating_sub(added).saturating_add(offset) == 0
            }
            (Assurance::AtLeast(value, 1) | Assurance::NotZero(value), None) => divides_by(value),
            (Assurance::Has { container, key }, Some((indexed, at))) => {
                facts.are_alike(container, indexed) && facts.are_alike(key, at)
            }
            (Assurance::Usable(value), Some((indexed, _))) => facts.are_alike(value, indexed),
            (Assurance::Usable(value), None) => {
                matches!(operation, Exp::Prim(Prim::Length, operand) if facts.are_alike(operand[0], value))
            }
            _ => false,
        }
    }

    /// Takes `i - 1` apart into `i` and -1.
    fn offset(&self, exp: ExpId) -> (ExpId, i64) {
        match &self.facts.tree.exps[exp] {
            Exp::Prim(prim @ (Prim::Plus | Prim::Minus), sides) if let Some(number) = self.facts.number(sides[1]) => {
                (sides[0], if *prim == Prim::Plus { number } else { -number })
            }
            _ => (exp, 0),
        }
    }

    /// The container whose length this is, give or take a constant.
    fn length_in(&self, exp: ExpId) -> Option<ExpId> {
        self.facts.measured_by(self.offset(exp).0)
    }

    /// The first few operations that evaluating `root` is sure to make.
    fn nodes(&self, root: ExpId) -> impl Iterator<Item = ExpId> {
        let mut pending = vec![root];
        let next = move || {
            let id = pending.pop()?;
            if let Exp::Prim(_, operands) | Exp::Call(_, operands) = &self.facts.tree.exps[id] {
                pending.extend(operands.iter().take(MOST_NODES).rev());
            }
            Some(id)
        };
        std::iter::from_fn(next).take(MOST_NODES)
    }
}
