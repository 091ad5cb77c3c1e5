//! Makes a program from a seed.
//!
//! The generator knows a [`Type`] for everything that it writes, with the range of each number and the least length of
//! each container. So it can go right up to the edge of an overflow or a bound, which is where an optimiser is wrong,
//! and still have most programs run to their end. In some programs it also [slips](Generator::slips) over the edge.
//!
//! Every loop counts to a bound, and a budget keeps nested loops and calls short. Each method that writes an
//! expression gives one that can be an operand as it stands.

/// Evaluates one of the arms, chosen by weight among those whose condition holds.
macro_rules! one_of {
    ($generator:ident; $($weight:literal $(if $condition:expr)? => $arm:expr,)+) => {{
        let arms = [$(($weight, true $(&& $condition)?)),+];
        let chosen = $generator.choose(&arms);
        let mut is_chosen = (0..).map(|arm| arm == chosen);
        $(if is_chosen.next() == Some(true) { $arm } else)+ { unreachable!() }
    }};
}

mod appends;
mod arrays;
mod conditions;
mod functions;
mod idioms;
mod numbers;
mod range;
mod scope;
mod statements;
mod texts;
mod types;
mod values;
mod walks;

use std::hash::{BuildHasher, BuildHasherDefault};

use fastrand::Rng;
use rustc_hash::FxHasher;

use scope::Scope;
use types::Type;

/// About how many expressions a program has. Once they are spent, only the simplest are written.
const SIZE: std::ops::Range<usize> = 30..200;
/// How deep expressions nest within one statement.
const DEPTH: usize = 3;
/// How often one place in the program may run because of the loops around it.
const MOST_REPEATS: usize = 320;
/// How many steps one call may take, all its repeats together.
const MOST_STEPS: usize = 3000;

pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (size, careless) = (random.usize(SIZE), random.u8(..3) == 0);
    let mut generator =
        Generator { random, seed, careless, scope: Scope::default(), size, depth: 0, repeats: 1, steps: 0 };
    indent(&generator.program())
}

struct Generator {
    random: Rng,
    seed: u64,
    /// Whether this program may have faults in it.
    careless: bool,
    scope: Scope,
    /// How many more expressions to write.
    size: usize,
    depth: usize,
    /// How often the place being written runs, for one run of its function.
    repeats: usize,
    /// An estimate of the time that the code so far takes.
    steps: usize,
}

impl Generator {
    fn program(&mut self) -> String {
        // The compiler cannot know this value, so it hides constants.
        let prelude = "let zero = length(args()) in";
        let mut statements = String::new();
        while self.size > 0 {
            statements += &self.statement();
        }
        statements += &self.observe_since(0);
        statements += &self.value(&Type::Any);
        // Variables outside every function are compiled differently from those inside one.
        one_of! { self;
            2 => format!("{prelude}\n{statements}"),
            1 => format!("{prelude}\ndef main(): (\n{statements}\n) in\nmain()"),
        }
    }

    /// Each seed favours some arms and all but drops others: programs that use few features much go deeper.
    fn choose(&mut self, arms: &[(u32, bool)]) -> usize {
        let site: u32 = arms.iter().fold(0, |site, (weight, _)| site.wrapping_mul(31).wrapping_add(*weight));
        let seed = self.seed;
        let weights = arms.iter().enumerate().map(|(arm, &(weight, allowed))| {
            let taste = Rng::with_seed(BuildHasherDefault::<FxHasher>::new().hash_one((seed, site, arm))).usize(..4);
            if allowed { weight * [1, 6, 6, 18][taste] } else { 0 }
        });
        let mut ticket = self.random.u32(..weights.clone().sum::<u32>());
        weights.take_while(|&weight| ticket.checked_sub(weight).map(|rest| ticket = rest).is_some()).count()
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.random.u32(..odds) == 0
    }

    /// Whether to make a mistake here, which may end the program with an error.
    fn slips(&mut self, odds: u32) -> bool {
        self.careless && self.one_in(odds)
    }

    /// Whether there is room for more than a constant or a variable.
    fn has_room(&self) -> bool {
        self.size > 0 && self.depth < DEPTH
    }

    /// Writes a part of an expression, and pays for it.
    fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.size = self.size.saturating_sub(1);
        self.steps += self.repeats;
        self.depth += 1;
        let written = write(self);
        self.depth -= 1;
        written
    }

    /// Writes code whose names go out of scope afterwards.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let written = write(self);
        self.scope.leave(mark);
        written
    }

    /// Writes code that runs `rounds` times.
    fn repeated<T>(&mut self, rounds: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.repeats;
        self.repeats *= rounds.max(1);
        let written = self.scoped(write);
        self.repeats = outer;
        written
    }

    /// A number of rounds that a loop here can afford.
    fn rounds(&mut self) -> usize {
        self.pick(&[1, 2, 3, 3, 4, 5, 7, 9, 12, 20, 40, 150, 300]).min(MOST_REPEATS / self.repeats).max(1)
    }
}

/// Indents the lines that lie between a line that ends with `(` and one that starts with `)`.
fn indent(code: &str) -> String {
    let mut level = 0;
    let mut indented = String::new();
    for line in code.lines() {
        level -= usize::from(line.starts_with(')'));
        indented.extend(std::iter::repeat_n("  ", level).chain([line, "\n"]));
        level += usize::from(line.ends_with('('));
    }
    indented
}
