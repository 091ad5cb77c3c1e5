//! Generated programs must behave the same by the interpreter and by every way of compiling them.
//!
//! `cargo test` tries a quick batch. `docs/testing.md` has the settings for a long one.

mod batch;
mod behaviour;
mod failure;
mod generator;
mod reach;
mod routes;
mod shrink;
#[path = "../common/stages.rs"]
mod stages;
mod tokens;
mod worker;

use std::path::Path;
use std::str::FromStr;
use std::{env, thread};

use batch::Batch;
use libtest_mimic::{Arguments, Trial};
use routes::{Route, Runner};

/// A worker runs the command's code, which is tuned for this.
#[global_allocator]
static ALLOCATOR: sunbeam::cli::Pool = sunbeam::cli::Pool;

macro_rules! trials {
    ($($test:path),+ $(,)?) => {
        vec![$(Trial::test(stringify!($test), || Ok($test()))),+]
    };
}

fn main() {
    if worker::is_this_process() {
        // SAFETY: no thread has been started yet.
        return unsafe { worker::serve() };
    }
    if let Ok(seed) = env::var("SHOW") {
        return print!("{}", batch::program(seed.parse().expect("SHOW is a seed")));
    }
    let trials = trials![
        all_routes_agree,
        a_seed_always_gives_the_same_program,
        endless_output_counts_as_a_limit,
        shrinking_keeps_only_what_fails,
        reach::every_library_function_is_called,
        reach::every_pass_changes_some_programs,
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}

fn all_routes_agree() {
    let first = setting("SEED", 0);
    let batch = Batch {
        seeds: first..first + setting("PROGRAMS", 400),
        threads: setting("THREADS", thread::available_parallelism().map_or(1, usize::from)),
        most_saved: setting("FAILURES", 3),
        failures_folder: Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential"),
    };
    let tally = batch.run();
    println!("{tally}");
    assert!(tally.failures.is_empty(), "the routes disagree; see {}", batch.failures_folder.display());

    // Agreement proves little if the programs stop early.
    if tally.programs >= 400 {
        assert!(tally.share_of(batch::FINISHED) > 0.65, "too few programs run to their end");
        assert!(tally.share_of(batch::UNDECIDED) < 0.02, "too many programs reach a limit");
    }
}

fn a_seed_always_gives_the_same_program() {
    assert_eq!(generator::program(7), generator::program(7));
    assert_ne!(generator::program(7), generator::program(8));
}

fn endless_output_counts_as_a_limit() {
    let mut runner = Runner::new();
    for function in ["print", "print_error"] {
        runner.load(&format!("while true: {function}(repeat(\"x\", 5000)) end"));
        assert!(runner.run(Route::INTERPRETED, batch::PATIENCE).reached_a_limit(), "{function}");
    }
}

fn shrinking_keeps_only_what_fails() {
    let program = "let a = [1, 2, 3] in\ndef f(x, y): for i in 0..2: print(f\"{x} {a[y] := (x + 40) * 2}\") end in\nf(5, {1: 2})\n";
    let shrunk =
        shrink::shrink(program, &mut |candidate| failure::may_be_program(candidate) && candidate.contains("+ 40"));
    assert_eq!(shrunk, "+ 40\n");
}
