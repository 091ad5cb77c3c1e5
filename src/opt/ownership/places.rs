//! Strings that a *place* owns: an element of an array or a table, or a variable's cell.
//!
//! In `a[i] += x` the result goes back where the left side came from, so it is not shared on the way in, and the place
//! holds the one reference. Whatever reads such a place then only *borrows* the string:
//!
//! - a borrower that hands it on, to a join, a callee, a caller or the heap, shares it first. Only the result of the
//!   append itself is left for the caller to share, if that uses it;
//! - one that is still in use when a place may be appended to has *lent* it from the start, which takes its room away;
//! - an append whose result is put back may grow it. If other code has run since it was read, the append first reclaims
//!   its own loan, and checks at run time that the string is still in the place.
//!
//! `pop` and `remove` *take* a string that is to be appended to: to a borrower that is as an append, and the result is
//! no borrower. The last use of a string may put it into such a container with no share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::joined;
use crate::ir::{Exit, ExitKind, Function, Inst, Op, Operand, Origin, Var};
use crate::opt::analysis::effects::{Effects, Memory};
use crate::runtime::abi::library::{Builtin, Returns};
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;

/// When more borrowers than this are in use at an append, they all lend, whatever they came from.
const MOST_TOLD_APART: usize = 16;
/// A store comes within this many instructions of its append: its checks lie between.
const LONGEST_GAP: usize = 8;

#[derive(Default)]
pub struct Places {
    /// Each borrower, with where it may have come from. The result of an append is one, once it has been put back.
    sources: FxHashMap<Var, Memory>,
    /// By the result of the append.
    put_back: FxHashMap<Var, PutBack>,
    /// The result of each `pop` or `remove` that takes its string, with where from.
    taken: FxHashMap<Var, Memory>,
    lent: FxHashSet<Var>,
    /// During a backward walk, the borrowers that are used later and have not lent.
    in_use: FxHashSet<Var>,
}

#[derive(Clone, Copy)]
struct PutBack {
    place: Place,
    memory: Memory,
    store: Origin,
    is_surely_there: bool,
}

/// A container and a key.
type Place = [Operand; 2];

impl Places {
    pub fn of(function: &Function, effects: &Effects, is_appended_to: impl Fn(Var) -> bool) -> Places {
        let mut places = Places::default();
        let mut containers: FxHashMap<Operand, Operand> = FxHashMap::default();
        for block in function.blocks.values() {
            // The borrowers since the last write, with the place of each.
            let mut recent: FxHashMap<Var, Place> = FxHashMap::default();
            // The last append of a borrower, and where that surely was then.
            let mut append: Option<(usize, Option<Place>)> = None;
            for (position, inst) in block.body.iter().enumerate() {
                let place =
                    || [containers.get(&inst.operands[0]).copied().unwrap_or(inst.operands[0]), inst.operands[1]];
                let put_back = append.filter(|&(start, _)| puts_back(&block.body[start..=position]));
                if matches!(inst.op, Op::Call(_)) || effects.of_inst(function, inst).writes.overlaps(Memory::HEAP) {
                    recent.clear();
                }
                match (put_back, inst.result) {
                    (Some((start, source)), _) if is_known_before(place(), &block.body[start..position]) => {
                        let result = block.body[start].result.expect("an append has a result");
                        let memory = Memory::elements_of(function.fact(inst.operands[0]));
                        let (place, store) = (place(), inst.origin);
                        let is_surely_there = source == Some(place);
                        places.put_back.insert(result, PutBack { place, memory, store, is_surely_there });
                        places.sources.insert(result, memory);
                        recent.insert(result, place);
                    }
                    (_, Some(flat)) if inst.op == Op::Flat => _ = containers.insert(flat.into(), inst.operands[0]),
                    (_, Some(result)) if takes_out(inst) && is_appended_to(result) => {
                        places.taken.insert(result, Memory::elements_of(function.fact(inst.operands[0])));
                    }
                    (_, Some(result)) if reads_place(inst) && function.facts[result].tags.overlaps(Tags::STRING) => {
                        places.sources.insert(result, Memory::elements_of(function.fact(inst.operands[0])));
                        recent.extend(is_at_key(inst).then(|| (result, place())));
                    }
                    _ if joined(function, inst).is_some() => {
                        let left = inst.operands[0].var().filter(|left| places.sources.contains_key(left));
                        // A format string that shows an array might show the very string that it is growing.
                        let left = left.filter(|_| {
                            effects.of_inst(function, inst).reads != Memory::HEAP
                                || inst.operands[1..]
                                    .iter()
                                    .all(|&part| !function.tags(part).overlaps(Tags::COLLECTION))
                        });
                        append = left.map(|left| (position, recent.get(&left).copied()));
                    }
                    _ => {}
                }
            }
        }
        places
    }

    /// The places that the function itself may append to, or take from.
    pub fn appended(&self) -> Memory {
        self.put_back.values().fold(self.taken_from(), |all, put_back| all | put_back.memory)
    }

    pub fn taken_from(&self) -> Memory {
        self.taken.values().fold(Memory::NONE, |all, &memory| all | memory)
    }

    /// What comes from a place that is never appended to has been shared, and is no borrower.
    pub fn borrow_only_from(&mut self, owning: Memory) {
        self.sources.retain(|_, source| source.overlaps(owning));
    }

    /// The variables that may get a string with room from a place.
    pub fn borrowed_or_taken(&self) -> impl Iterator<Item = Var> {
        self.sources.keys().chain(self.taken.keys()).copied()
    }

    pub fn is_borrowed(&self, var: Var) -> bool {
        self.sources.contains_key(&var)
    }

    /// Whether `store` is the one that puts the result of an append back.
    pub fn is_put_back(&self, stored: Var, store: &Inst) -> bool {
        matches!(store.op, Op::Store | Op::Put)
            && self.put_back.get(&stored).is_some_and(|put_back| store.origin == put_back.store)
    }

    /// Whether `exit` returns the result of an append that has been put back.
    pub fn returns_append(&self, exit: &Exit) -> bool {
        exit.kind == ExitKind::Return && exit.operands[0].var().is_some_and(|var| self.put_back.contains_key(&var))
    }

    pub fn lend_all(&mut self, chosen: impl Fn(Var) -> bool) {
        self.lent.extend(self.sources.keys().copied().filter(|&var| chosen(var)));
    }

    /// Begins a backward walk over a block, after which these variables are live.
    pub fn start_at_end(&mut self, live: impl Iterator<Item = Var>) {
        self.in_use = FxHashSet::default();
        if !self.sources.is_empty() {
            live.for_each(|var| self.pass_uses(&[var.into()]));
        }
    }

    pub fn pass_uses(&mut self, operands: &[Operand]) {
        let vars = operands.iter().filter_map(|operand| operand.var());
        self.in_use.extend(vars.filter(|var| self.sources.contains_key(var) && !self.lent.contains(var)));
    }

    pub fn pass_definition(&mut self, var: Var) {
        self.in_use.remove(&var);
        if let Some(&memory) = self.taken.get(&var) {
            self.pass_appends_to(memory);
        }
    }

    /// Steps back over an append that is the last use of `left`. Whether it may grow that.
    pub fn pass_append(&mut self, left: Var, result: Var) -> bool {
        match self.put_back.get(&result).filter(|_| self.is_borrowed(left)) {
            Some(put_back) => self.pass_appends_to(put_back.memory | self.sources[&left]),
            None => return !self.is_borrowed(left),
        }
        true
    }

    pub fn pass_appends_to(&mut self, appended: Memory) {
        if appended != Memory::NONE {
            let (is_crowded, sources) = (self.in_use.len() > MOST_TOLD_APART, &self.sources);
            self.lent.extend(self.in_use.extract_if(|var| is_crowded || sources[var].overlaps(appended)));
            self.in_use.shrink_to(2 * MOST_TOLD_APART);
        }
    }

    /// Adds the loans, and what an append must do first to grow a borrower.
    pub fn guard_loans(&self, function: &mut Function) {
        for block in function.blocks.values_mut().filter(|_| !self.sources.is_empty()) {
            for inst in std::mem::take(&mut block.body) {
                let guard = |op: Op, operands: &[Operand]| Inst::new(op, operands, None, inst.origin);
                let grows = matches!(inst.op, Op::Plus { in_place: true } | Op::Concat { in_place: true, .. });
                let left =
                    inst.operands.first().and_then(|left| left.var()).filter(|&it| grows && self.is_borrowed(it));
                if let Some((left, put_back)) = left.zip(inst.result.and_then(|result| self.put_back.get(&result))) {
                    let [container, key] = put_back.place;
                    block.body.extend(self.lent.contains(&left).then(|| guard(Op::Reclaim, &[left.into()])));
                    if !put_back.is_surely_there {
                        block.body.push(guard(Op::ShareUnlessAt, &[left.into(), container, key]));
                    }
                }
                let loan = inst.result.filter(|var| self.lent.contains(var)).map(|var| guard(Op::Lend, &[var.into()]));
                block.body.extend([inst].into_iter().chain(loan));
            }
        }
    }
}

fn takes_out(inst: &Inst) -> bool {
    matches!(inst.op, Op::Library(Builtin::Pop | Builtin::Remove))
}

/// The variable that `inst` stores once, in a container whose strings may be taken.
pub fn moved_in(function: &Function, inst: &Inst, taken_from: Memory) -> Option<Var> {
    let stores_once = matches!(inst.op, Op::Store | Op::Put | Op::Library(Builtin::Push | Builtin::Insert));
    (stores_once && taken_from.has_all_elements_of(function.fact(inst.operands[0])))
        .then(|| inst.operands.last()?.var())?
}

fn reads_place(inst: &Inst) -> bool {
    match inst.op {
        Op::Library(builtin) => matches!(builtin.signature().returns, Returns::Element | Returns::ElementOrLast),
        op => matches!(op, Op::Load | Op::Get | Op::Walk(Walk::Element | Walk::Item)),
    }
}

/// Whether a read leaves what it gives in the place that its first two operands name, unless that has been shared.
fn is_at_key(read: &Inst) -> bool {
    match read.op {
        Op::Library(builtin) => builtin.signature().returns == Returns::ElementOrLast,
        op => matches!(op, Op::Load | Op::Get),
    }
}

/// Whether `code` is an append and the store of its result, with nothing between that could see the old string.
fn puts_back(code: &[Inst]) -> bool {
    let [append, between @ .., store] = code else { return false };
    // The store's own checks pass if the string is in its place, and otherwise it has not grown there.
    let is_harmless = |inst: &Inst| match inst.op {
        Op::Require(..) | Op::RequireWhen(..) => inst.origin == store.origin,
        op => matches!(op, Op::Flat | Op::Length | Op::Bind(_)) || inst.is_total(),
    };
    matches!(store.op, Op::Store | Op::Put)
        && store.operands[2].var() == append.result
        && between.len() <= LONGEST_GAP
        && between.iter().all(is_harmless)
}

fn is_known_before(place: Place, code: &[Inst]) -> bool {
    code.iter().filter_map(|inst| inst.result).all(|result| !place.contains(&result.into()))
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn looping(step: &str) -> String {
        format!(
            "let a = args(), t = {{}} in def deep(n): if n == 0: 'x' else: (a[0] += 'y'; [deep(n - 1)][0]) in
             for i in 0..999: {step} end print([a, t]);"
        )
    }

    #[test]
    fn an_element_that_gets_its_append_back_grows_in_place() {
        for step in
            ["a[i] += 'x'", "a[i] := a[i] + 'x' + 'y'", "t[i] := get(t, i, 'z') + 'x'", "a[i] += 'x'; print(a[i])"]
        {
            across("ownership", &looping(step)).counts("append", 0, 1).counts("share", 0, 0).counts("lend", 0, 0);
        }
    }

    #[test]
    fn a_string_that_is_taken_out_grows_and_goes_back_with_no_share() {
        for step in ["push(a, pop(a) + 'x')", "t[0] := read_all(); t[i] := remove(t, i - 1) + 'x'"] {
            across("ownership", &looping(step)).counts("append", 0, 1).counts("share", 0, 0);
        }
        across("ownership", &looping("let old = a[0] in push(a, pop(a) + 'x'); print(old)")).counts("lend old", 0, 1);
        across("ownership", &looping("let s = pop(a) + 'x' in push(a, s); print(s)")).counts("share s", 0, 1);
    }

    #[test]
    fn a_read_that_outlasts_an_append_lends_the_string() {
        across("ownership", &looping("let old = a[0] in a[i] += 'x'; print(old)")).counts("lend old", 0, 1);
    }

    #[test]
    fn an_append_whose_right_side_may_append_checks_its_place() {
        let change = across("ownership", &looping("a[i] += deep(i)"));
        change.counts("reclaim", 0, 1).counts("unless at a.0, i", 0, 1);
    }
}
