//! Runs one program by the interpreter and by each way of compiling it.

use std::path::Path;
use std::time::Duration;
use std::{fmt, fs};

use tempfile::TempDir;

use crate::behaviour::{Behaviour, Ending};
use crate::generator::{FILE_MARK, INPUT_FILE};
use crate::worker::Worker;

/// The standard input of every program.
pub const INPUT: &str = include_str!("input.txt");
pub const MAIN_FILE: &str = "program.snek";
/// A command need not free what it has used, since its process would end.
const RUNS_PER_WORKER: usize = 1000;

/// A command line, but for the file.
#[derive(Clone, Copy, PartialEq)]
pub struct Route(pub &'static str);

impl Route {
    pub const INTERPRETED: Route = Route("sunbeam interp");

    /// Both levels. Compiling is most of the cost, so the settings take turns.
    pub fn compiled(seed: u64) -> [Route; 2] {
        let plain = ["sunbeam run -O0", "sunbeam run -O0", "SUNBEAM_GC_STRESS=1 sunbeam run -O0"];
        let optimised = [
            "sunbeam run",
            "sunbeam run",
            "SUNBEAM_GC_STRESS=1 sunbeam run",
            "SUNBEAM_GC_STRESS=1 sunbeam run",
            "SUNBEAM_AVX2=0 sunbeam run",
        ];
        [plain[seed as usize % plain.len()], optimised[seed as usize % optimised.len()]].map(Route)
    }
}

impl fmt::Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}

/// The name and the text of each file of a program.
pub fn files(program: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut parts = program.split(FILE_MARK);
    let main = parts.next().map(|text| (MAIN_FILE, text));
    main.into_iter().chain(parts.map(|part| part.split_once(char::is_whitespace).unwrap_or((part, ""))))
}

/// Runs programs in a folder of its own.
pub struct Runner {
    folder: TempDir,
    worker: Worker,
    runs: usize,
    loaded: Vec<String>,
}

impl Runner {
    pub fn new() -> Runner {
        // `write_file` waits for the disk, if there is one.
        let folder = TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap();
        fs::write(folder.path().join(INPUT_FILE), INPUT).unwrap();
        Runner { worker: Worker::start(folder.path()), folder, runs: 0, loaded: Vec::new() }
    }

    pub fn load(&mut self, program: &str) {
        let folder: &Path = self.folder.path();
        self.loaded.drain(..).for_each(|name| _ = fs::remove_file(folder.join(name)));
        for (name, text) in files(program) {
            fs::write(folder.join(name), text).unwrap();
            self.loaded.push(name.into());
        }
    }

    /// Runs a command on the loaded program, for no more of the processor's time than `patience`.
    pub fn run(&mut self, command: impl fmt::Display, patience: Duration) -> Behaviour {
        let behaviour = self.worker.run(&format!("{command} {MAIN_FILE}"), patience);
        self.runs += 1;
        if !matches!(behaviour.ending, Ending::Returned(_)) || self.runs.is_multiple_of(RUNS_PER_WORKER) {
            self.worker = Worker::start(self.folder.path());
        }
        behaviour
    }
}
