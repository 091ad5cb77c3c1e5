//! Tries a run of seeds on all cores, and saves what fails.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use crate::generator;
use crate::routes::{Behaviour, Ending, INPUT, Route, Runner};
use crate::shrink::shrink;

pub const FINISHED: &str = "ran to the end";
pub const UNDECIDED: &str = "reached a limit in the interpreter, and were left out";

/// Far longer than any generated program takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(20);
/// Shrinking often makes a loop endless, and a wrong guess then costs only one step.
const PATIENCE_IN_SHRINKING: Duration = Duration::from_millis(150);
const PROGRAMS_PER_REPORT: usize = 10_000;

pub struct Batch {
    pub seeds: Range<u64>,
    pub most_failures: usize,
    pub failures_folder: PathBuf,
}

#[derive(Default)]
pub struct Tally {
    pub programs: usize,
    pub failures: Vec<u64>,
    /// How many programs ended in each way.
    endings: BTreeMap<String, usize>,
    time: Duration,
}

impl Batch {
    pub fn run(&self) -> Tally {
        let (seeds, tally) = (Mutex::new(self.seeds.clone()), Mutex::new(Tally::default()));
        let may_go_on = || tally.lock().unwrap().failures.len() < self.most_failures;
        let next_seed = || seeds.lock().unwrap().next().filter(|_| may_go_on());
        let started = Instant::now();
        let work = || {
            let mut runner = Runner::new();
            while let Some(seed) = next_seed() {
                let program = generator::program(seed);
                runner.load(&program);
                let expected = runner.run(Route::Interpreted, PATIENCE);
                // The routes would agree on an error in the source, and that would prove nothing.
                assert!(
                    !expected.stdout.is_empty() || is_program(&program),
                    "seed {seed} does not compile:\n{program}"
                );
                let routes = if expected.reached_a_limit() { &[][..] } else { &Route::COMPILED };
                let dissenter = routes.iter().find(|&&route| !runner.run(route, PATIENCE).agrees_with(&expected));
                tally.lock().unwrap().add(ending(&expected), dissenter.map(|_| seed), started);
                if let Some(&route) = dissenter {
                    self.save_failure(&mut runner, seed, &program, route);
                }
            }
        };
        let cores = thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(work)));
        tally.into_inner().unwrap()
    }

    fn save_failure(&self, runner: &mut Runner, seed: u64, program: &str, route: Route) {
        let path = |extension: &str| self.failures_folder.join(format!("seed_{seed}.{extension}"));
        fs::create_dir_all(&self.failures_folder).unwrap();
        fs::write(path("original"), program).unwrap();
        println!("seed {seed}, program {} of this run: `{route}` disagrees", seed - self.seeds.start + 1);

        let hangs = runner.run(route, PATIENCE).ending == Ending::Endless;
        let shrunk = shrink(program, &mut |candidate| {
            is_program(candidate) && {
                runner.load(candidate);
                let expected = runner.run(Route::Interpreted, PATIENCE_IN_SHRINKING);
                !expected.reached_a_limit() && {
                    let actual = runner.run(route, 4 * PATIENCE_IN_SHRINKING);
                    !actual.agrees_with(&expected) && (hangs || actual.ending != Ending::Endless)
                }
            }
        });

        runner.load(&shrunk);
        let (expected, actual) = (runner.run(Route::Interpreted, PATIENCE), runner.run(route, PATIENCE));
        fs::write(path("snek"), &shrunk).unwrap();
        fs::write(path("out"), &expected.stdout).unwrap();
        if let Some(phrase) = expected.phrase() {
            fs::write(path("err"), format!("{phrase}\n")).unwrap();
        }
        if shrunk.contains("read_") {
            fs::copy(INPUT, path("in")).unwrap();
        }
        println!("{}:\n{shrunk}{}: {expected}\n{route}: {actual}\n", path("snek").display(), Route::Interpreted);
    }
}

pub fn is_program(text: &str) -> bool {
    sunbeam::Program::check("", text).is_ok()
}

fn ending(behaviour: &Behaviour) -> String {
    match behaviour.phrase() {
        _ if behaviour.reached_a_limit() => UNDECIDED.into(),
        None => FINISHED.into(),
        Some(phrase) if phrase.parse::<i64>().is_ok() => "called `fail`".into(),
        Some(phrase) if phrase.contains(" expected a") && is_of_the_library(phrase) => "misused the library".into(),
        Some(phrase) => format!("ended with `{phrase}`"),
    }
}

fn is_of_the_library(phrase: &str) -> bool {
    !["arithmetic", "comparison", "logic", "if"].iter().any(|subject| phrase.starts_with(subject))
}

impl Tally {
    fn add(&mut self, ending: String, failure: Option<u64>, started: Instant) {
        self.programs += 1;
        self.failures.extend(failure);
        *self.endings.entry(ending).or_default() += 1;
        self.time = started.elapsed();
        if self.programs.is_multiple_of(PROGRAMS_PER_REPORT) {
            println!("{} programs so far, in {:.0?}", self.programs, self.time);
        }
    }

    pub fn share_of(&self, ending: &str) -> f64 {
        self.endings.get(ending).map_or(0.0, |&count| count as f64 / self.programs as f64)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{} programs in {:.1?}, with {} disagreements", self.programs, self.time, self.failures.len())?;
        self.endings.iter().try_for_each(|(ending, count)| writeln!(out, "{count:>8} {ending}"))
    }
}
