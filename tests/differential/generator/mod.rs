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
mod assignments;
mod bits;
mod conditions;
mod courses;
mod functions;
mod growth;
mod idioms;
mod kernels;
mod loops;
mod numbers;
mod programs;
mod range;
mod scope;
mod statements;
mod tables;
mod texts;
mod types;
mod values;
mod walks;

use std::hash::{BuildHasher, BuildHasherDefault};

use fastrand::Rng;
use rustc_hash::FxHasher;

use loops::Surroundings;
use scope::Scope;

/// A program may read and write this file, and read the other.
pub const SCRATCH_FILE: &str = "scratch.txt";
pub const INPUT_FILE: &str = "input.txt";
/// In the text of a program of several files, a line of this and a name starts each one after the first.
pub const FILE_MARK: &str = "#file ";

/// About how many expressions a program has. Once they are spent, only the simplest are written.
const SIZE: std::ops::Range<usize> = 30..200;
/// How deep expressions nest within one statement.
const DEPTH: usize = 3;
/// How often one place in the program may run because of the loops around it.
const MOST_REPEATS: usize = 320;
/// How many steps one call may take, all its repeats together.
const MOST_STEPS: usize = 3000;

/// A program of one file.
pub fn program(seed: u64) -> String {
    indent(&Generator::new(seed).one_file())
}

/// A program and the files that it imports, with a [`FILE_MARK`] before each of those.
pub fn program_with_imports(seed: u64) -> String {
    indent(&Generator::new(seed).several_files())
}

/// The parts of the language that a program may use. One that does without a part is compiled differently throughout.
#[derive(Clone, Copy)]
struct Features {
    /// Assignment to variables, and with it loops and jumps.
    assignment: bool,
    growth: bool,
    tables: bool,
}

struct Generator {
    random: Rng,
    seed: u64,
    uses: Features,
    /// Whether this program may have faults in it.
    careless: bool,
    scope: Scope,
    around: Surroundings,
    /// How many more expressions to write.
    size: usize,
    depth: usize,
    /// How often the place being written runs, for one run of its function.
    repeats: usize,
    /// An estimate of the time that the code so far takes.
    steps: usize,
    /// How many places so far may upset a loop over an array or a table, by making that longer.
    reshapings: usize,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let (size, careless) = (random.usize(SIZE), random.u8(..3) == 0);
        let uses = Features { assignment: random.u8(..6) > 0, growth: random.bool(), tables: random.bool() };
        let (scope, around) = Default::default();
        Generator { random, seed, uses, careless, scope, around, size, depth: 0, repeats: 1, steps: 0, reshapings: 0 }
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

/// Indents the lines between one that ends with `(` or `:` and the one that closes it.
fn indent(code: &str) -> String {
    let mut level: usize = 0;
    let mut indented = String::with_capacity(2 * code.len());
    for line in code.lines() {
        let starts_arm = (line.starts_with("elif ") && line.ends_with([':', '('])) || line == "else:";
        level = level.saturating_sub(usize::from(line.starts_with(')') || line.starts_with("end") || starts_arm));
        indented.extend(std::iter::repeat_n("  ", level).chain([line, "\n"]));
        level += usize::from(line.ends_with(['(', ':']));
    }
    indented
}
