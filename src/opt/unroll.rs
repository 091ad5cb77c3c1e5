//! Inlines a small recursive function into itself, so that most of its base cases take no call.
//!
//! It comes after `reuse`, which cannot match a call with an inlined copy: `if f(x) > best: f(x) else: best` would go on
//! doubling its work at every level.

use super::analysis::effects::Effects;
use super::inline::{replace_calls, self_calls, size};
use super::{reuse, simplify, thread};
use crate::ir::{Function, FunctionId, Program};
use crate::notes::Decision;

/// The most that a function grows to.
const LARGEST: usize = 110;
const MOST_ROUNDS: usize = 2;
/// The copies may add this much to a program.
const MOST_GROWTH: usize = 1500;

pub fn run(program: &mut Program) {
    let is_worth_it = |&(id, function): &(FunctionId, &Function)| {
        function.blocks.len() <= LARGEST / 2 && self_calls(function, id) > 0 && size(function) <= LARGEST / 2
    };
    let chosen: Vec<FunctionId> = program.functions.iter().filter(is_worth_it).map(|(id, _)| id).collect();
    if chosen.is_empty() {
        return;
    }
    let (effects, mut growth_left) = (Effects::of(program), MOST_GROWTH);
    let Program { functions, inlined_calls, journal, literals, .. } = program;
    for id in chosen {
        let (original, function) = (functions[id].clone(), &mut functions[id]);
        for _ in 0..MOST_ROUNDS {
            let growth = size(&original) * self_calls(function, id);
            if growth > growth_left || size(function) + growth > LARGEST {
                break;
            }
            growth_left -= growth;
            replace_calls(function, inlined_calls, |callee, origin, _| {
                (callee == id).then_some(&original).inspect(|it| journal.record(origin, || Decision::Inlined(it.name)))
            });
        }
        simplify::simplify(function, literals, false);
        thread::thread(function, literals);
        reuse::reuse(function, &effects);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_small_recursive_function_takes_itself_in() {
        let change = across("unroll", "def sum(n): if n == 0: 0 else: n + sum(n - 1) in sum(length(args()))");
        change.counts("call", 2, 2).counts(" then ", 1, 3);
    }

    #[test]
    fn a_copy_of_a_tail_call_keeps_what_is_known_of_the_result() {
        let source = "def f(n): if n < 1: g(n) else: 1 + f(n - 1) and def g(n): if n < 0: 1 + g(n + 1) else: 0 in
                      f(length(args()))";
        across("unroll", source).counts(": any", 0, 0).counts("tail call g", 1, 1);
    }
}
