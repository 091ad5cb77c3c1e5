//! How long Sunbeam takes to compile and to start, beside gcc and a C program.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::measure::{self, Trial};
use crate::table::{Table, figure};
use crate::{Outcome, generated};

const HELLO: &str = "\"Hello, world!\"\n";
const HELLO_IN_C: &str = "#include <stdio.h>\nint main(void) { puts(\"Hello, world!\"); }\n";
const GREETING: &str = "Hello, world!\n";

/// The shorter a command, the more runs it takes to see its best time.
const RUNS_OF_A_SMALL_BUILD: usize = 10;
const RUNS_OF_A_START: usize = 100;

pub fn measure_all(runs: u16, sunbeam: &Path) -> Outcome<Table> {
    let runs = usize::from(runs);
    let scratch = Scratch { folder: TempDir::new()?, sunbeam };
    let mut table = Table::new(["Task, and what it is set against", "Sunbeam", "C", "Ratio"].map(String::from));
    let mut add = |task: &str, unit: &str, [ours, theirs]: [f64; 2]| {
        table.add([task.into(), format!("{ours:.2} {unit}"), format!("{theirs:.2} {unit}"), figure(ours / theirs)]);
    };

    let small = scratch.build(runs * RUNS_OF_A_SMALL_BUILD, &generated::program(20).sunbeam, HELLO_IN_C)?;
    add("`build` 20 lines; `gcc -O0` on hello world", "ms", small);
    for (lines, name) in [(10_000, "10,000"), (100_000, "100,000")] {
        let twins = generated::program(lines);
        let times = scratch.build(runs, &twins.sunbeam, &twins.c)?;
        let (_, output) = measure::run(&mut scratch.executable("theirs"))?;
        race(1, [scratch.executable("ours"), scratch.executable("theirs")], &output)?;
        add(&format!("`build` {name} lines; `gcc -O0` on the same in C"), "ms", times);
    }

    scratch.build(1, HELLO, HELLO_IN_C)?;
    let start = |ours| race(runs * RUNS_OF_A_START, [ours, scratch.executable("theirs")], GREETING);
    add("`run` hello world from source; start it in C", "ms", start(scratch.command(sunbeam, "run ours.snek"))?);
    add("Start the executable of hello world", "ms", start(scratch.executable("ours"))?);
    let kilobytes = |name| fs::metadata(scratch.folder.path().join(name)).map(|file| file.len() as f64 / 1e3);
    add("Its size; C's leaves out the shared libc", "kB", [kilobytes("ours")?, kilobytes("theirs")?]);
    Ok(table)
}

/// The best times of two commands, in milliseconds.
fn race(runs: usize, commands: [Command; 2], output: &str) -> Outcome<[f64; 2]> {
    let best = measure::best_of(runs, &mut commands.map(|command| Trial { command, output }))?;
    Ok([best[0].seconds * 1e3, best[1].seconds * 1e3])
}

/// A folder for one program in each language.
struct Scratch<'a> {
    folder: TempDir,
    sunbeam: &'a Path,
}

impl Scratch<'_> {
    /// Times the making of the executables `ours` and `theirs`.
    fn build(&self, runs: usize, ours: &str, theirs: &str) -> Outcome<[f64; 2]> {
        fs::write(self.folder.path().join("ours.snek"), ours)?;
        fs::write(self.folder.path().join("theirs.c"), theirs)?;
        let builds = [self.command(self.sunbeam, "build ours.snek"), self.command("gcc", "-O0 theirs.c -o theirs")];
        race(runs, builds, "")
    }

    fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.folder);
        command
    }

    fn executable(&self, name: &str) -> Command {
        self.command(self.folder.path().join(name), "")
    }
}
