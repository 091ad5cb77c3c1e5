//! Tries a run of seeds on all cores, and saves what fails.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fmt, thread};

use crate::behaviour::{Behaviour, Ending};
use crate::failure::Failure;
use crate::generator;
use crate::routes::{Route, Runner};

pub const FINISHED: &str = "ran to the end";
pub const UNDECIDED: &str = "reached a limit in the interpreter, and were left out";

/// Far longer than any program takes that the interpreter has had patience for.
pub const PATIENCE: Duration = Duration::from_secs(20);
const PATIENCE_OF_THE_INTERPRETER: Duration = Duration::from_millis(200);
const PROGRAMS_PER_REPORT: usize = 5_000;

pub struct Batch {
    pub seeds: Range<u64>,
    pub threads: usize,
    /// How many failures that differ in one way are shrunk and saved. The others are only counted.
    pub most_saved: usize,
    pub failures_folder: PathBuf,
}

#[derive(Default)]
pub struct Tally {
    pub programs: usize,
    /// The seeds that failed in each way.
    pub failures: BTreeMap<String, Vec<u64>>,
    /// How many programs ended in each way.
    endings: BTreeMap<String, usize>,
    time: Duration,
}

pub fn program(seed: u64) -> String {
    match (seed % 7, seed % 41) {
        (6, _) => generator::program_with_imports(seed),
        (_, 40) => ballast() + &generator::program(seed),
        _ => generator::program(seed),
    }
}

/// Code that never runs, but makes a program so large that `-O0` trims its checks.
fn ballast() -> String {
    format!("def _ballast(n): n{} in when length(args()) > 9: _ballast(2) end\n", " * n".repeat(10_000))
}

impl Batch {
    pub fn run(&self) -> Tally {
        let (seeds, tally) = (Mutex::new(self.seeds.clone()), Mutex::new(Tally::default()));
        let next_seed = || seeds.lock().unwrap().next();
        let started = Instant::now();
        let work = || {
            let mut runner = Runner::new();
            while let Some(seed) = next_seed() {
                let (expected, failure) = try_seed(seed, &mut runner);
                let alike = tally.lock().unwrap().add(ending(&expected), failure.as_ref(), started);
                if let Some(failure) = failure.filter(|_| alike <= self.most_saved) {
                    failure.save(&mut runner, &self.failures_folder);
                }
            }
        };
        thread::scope(|scope| (0..self.threads).for_each(|_| _ = scope.spawn(work)));
        tally.into_inner().unwrap()
    }
}

/// What the interpreter does, and the first route that does otherwise.
fn try_seed(seed: u64, runner: &mut Runner) -> (Behaviour, Option<Failure>) {
    let program = program(seed);
    runner.load(&program);
    let expected = runner.run(Route::INTERPRETED, PATIENCE_OF_THE_INTERPRETER);
    // The routes would agree on an error in the source, and that would prove nothing.
    if expected.stdout.is_empty() && expected.ending == Ending::Returned(1) {
        let checked = runner.run("sunbeam check", PATIENCE);
        assert!(checked.ending == Ending::Returned(0), "seed {seed} does not compile:\n{}", checked.stderr);
    }
    let routes = Route::compiled(seed).into_iter().filter(|_| !expected.reached_a_limit());
    let dissent =
        routes.filter_map(|route| Some((route, runner.run(route, PATIENCE).difference_from(&expected)?))).next();
    (expected, dissent.map(|(route, difference)| Failure { seed, program, route, difference }))
}

fn ending(behaviour: &Behaviour) -> String {
    match behaviour.phrase() {
        _ if behaviour.reached_a_limit() => UNDECIDED.into(),
        None => FINISHED.into(),
        Some(_) if behaviour.stderr.contains("fail(") => "may have called `fail`".into(),
        Some(phrase) if phrase.starts_with("cannot ") => "could not use a file".into(),
        Some(phrase) if phrase.starts_with("pattern") => "did not match a pattern".into(),
        Some(phrase) if phrase.contains(" expected a") && is_of_the_library(phrase) => "misused the library".into(),
        Some(phrase) => format!("ended with `{phrase}`"),
    }
}

fn is_of_the_library(phrase: &str) -> bool {
    !["arithmetic", "comparison", "logic", "if", "while", "for", "pattern", "shift"]
        .iter()
        .any(|subject| phrase.starts_with(subject))
}

impl Tally {
    /// Gives how many failures like this one there now are.
    fn add(&mut self, ending: String, failure: Option<&Failure>, started: Instant) -> usize {
        self.programs += 1;
        *self.endings.entry(ending).or_default() += 1;
        self.time = started.elapsed();
        let alike = failure.map_or(0, |failure| {
            let seeds = self.failures.entry(failure.difference.clone()).or_default();
            seeds.push(failure.seed);
            seeds.len()
        });
        if self.programs.is_multiple_of(PROGRAMS_PER_REPORT) {
            println!("{}", self.headline());
        }
        alike
    }

    fn headline(&self) -> String {
        let failures: usize = self.failures.values().map(Vec::len).sum();
        format!("{} programs in {:.1?}, with {failures} disagreements", self.programs, self.time)
    }

    pub fn share_of(&self, ending: &str) -> f64 {
        self.endings.get(ending).map_or(0.0, |&count| count as f64 / self.programs as f64)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.headline())?;
        self.endings.iter().try_for_each(|(ending, count)| writeln!(out, "{count:>8} {ending}"))?;
        self.failures.iter().try_for_each(|(difference, seeds)| {
            writeln!(
                out,
                "{:>8} DISAGREED by {difference}; first seeds: {:?}",
                seeds.len(),
                &seeds[..seeds.len().min(20)]
            )
        })
    }
}
