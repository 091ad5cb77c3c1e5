//! Shrinks a program on which a route disagrees, and saves it as a test.

use std::fs;
use std::path::Path;
use std::time::Duration;

use crate::batch::PATIENCE;
use crate::generator::{FILE_MARK, INPUT_FILE};
use crate::routes::{INPUT, MAIN_FILE, Route, Runner, files};
use crate::shrink::shrink;

/// Shrinking often makes a loop endless, and a wrong guess then costs only one step.
const PATIENCE_IN_SHRINKING: Duration = Duration::from_millis(50);

pub struct Failure {
    pub seed: u64,
    pub program: String,
    pub route: Route,
    /// How the route differs. Shrinking keeps this the same, so that it does not wander to another fault.
    pub difference: String,
}

impl Failure {
    pub fn save(&self, runner: &mut Runner, all_failures: &Path) {
        let Failure { seed, program, route, difference } = self;
        let folder = all_failures.join(format!("seed_{seed}"));
        _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        let save = |name: &str, content: &[u8]| fs::write(folder.join(name), content).unwrap();
        save("original.txt", program.as_bytes());
        println!("seed {seed}: `{route}` gives {difference}");

        let shrunk = shrink(program, &mut |candidate| may_be_program(candidate) && self.shows_in(candidate, runner));
        runner.load(&shrunk);
        let (expected, actual) = (runner.run(Route::INTERPRETED, PATIENCE), runner.run(route, PATIENCE));
        files(&shrunk).for_each(|(name, text)| save(name, text.as_bytes()));
        save(&MAIN_FILE.replace(".snek", ".out"), &expected.stdout);
        if let Some(phrase) = expected.phrase() {
            save(&MAIN_FILE.replace(".snek", ".err"), format!("{phrase}\n").as_bytes());
        }
        if shrunk.contains("read_") {
            save(&MAIN_FILE.replace(".snek", ".in"), INPUT.as_bytes());
        }
        if shrunk.contains(INPUT_FILE) {
            save(INPUT_FILE, INPUT.as_bytes());
        }
        let report = format!("{shrunk}{}: {expected}\n{route}: {actual}\n", Route::INTERPRETED);
        save("report.txt", report.as_bytes());
        println!("{}:\n{report}", folder.display());
    }

    fn shows_in(&self, candidate: &str, runner: &mut Runner) -> bool {
        runner.load(candidate);
        let expected = runner.run(Route::INTERPRETED, PATIENCE_IN_SHRINKING);
        !expected.reached_a_limit()
            && runner.run(self.route, 10 * PATIENCE_IN_SHRINKING).difference_from(&expected).as_ref()
                == Some(&self.difference)
    }
}

/// Most of what the shrinker tries is refused here, which is much quicker than running it.
pub fn may_be_program(text: &str) -> bool {
    files(text).all(|(name, file)| match sunbeam::Program::check(name, file) {
        Ok(_) => true,
        Err(errors) => {
            text.contains(FILE_MARK) && errors.messages().all(|error| !error.title.starts_with("Error parsing"))
        }
    })
}
