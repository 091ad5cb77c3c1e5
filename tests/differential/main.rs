//! Generated programs must behave the same by the interpreter and by every way of compiling them.
//!
//! `cargo test` tries a quick batch. For more, on all cores:
//!
//! ```text
//! PROGRAMS=200000 SEED=1 cargo test --release --test differential
//! ```
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `PROGRAMS` | how many to try | 400 |
//! | `SEED` | the seed of the first; each program takes the next | 0 |
//! | `FAILURES` | how many disagreements to find before stopping | 1 |
//!
//! A program that fails is shrunk, and saved with its expected output as a test that is ready for `tests/programs`.

mod batch;
mod generator;
mod routes;
mod shrink;
mod worker;

use std::env;
use std::path::Path;
use std::str::FromStr;

use batch::Batch;
use libtest_mimic::{Arguments, Trial};

fn main() {
    if worker::is_this_process() {
        // SAFETY: no thread has been started yet.
        return unsafe { worker::serve() };
    }
    let tests: [(&str, fn()); 3] = [
        ("all_routes_agree", all_routes_agree),
        ("a_seed_always_gives_the_same_program", a_seed_always_gives_the_same_program),
        ("shrinking_keeps_only_what_fails", shrinking_keeps_only_what_fails),
    ];
    let trials = tests.map(|(name, test)| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit()
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}

fn all_routes_agree() {
    let first = setting("SEED", 0);
    let batch = Batch {
        seeds: first..first + setting("PROGRAMS", 400),
        most_failures: setting("FAILURES", 1),
        failures_folder: Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential"),
    };
    let tally = batch.run();
    println!("{tally}");
    if let Some(earliest) = tally.failures.iter().min() {
        panic!("the first disagreement took {} programs; seeds: {:?}", earliest - first + 1, tally.failures);
    }

    // Agreement proves little if the programs stop early.
    if tally.programs >= 400 {
        assert!(tally.share_of(batch::FINISHED) > 0.7, "too few programs run to their end");
        assert!(tally.share_of(batch::UNDECIDED) < 0.01, "too many programs reach a limit");
    }
}

fn a_seed_always_gives_the_same_program() {
    assert_eq!(generator::program(7), generator::program(7));
    assert_ne!(generator::program(7), generator::program(8));
}

fn shrinking_keeps_only_what_fails() {
    let program = "let a = [1, 2, 3] in\ndef f(x, y): (print(x); a[y] := (x + 40) * 2) in\nprint(a);\nf(5, 1)\n";
    let shrunk = shrink::shrink(program, &mut |candidate| batch::is_program(candidate) && candidate.contains("+ 40"));
    assert_eq!(shrunk, "+ 40\n");
}
