//! How long Sunbeam takes to compile and to start, beside tcc, gcc and a C program.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::language::{Language, Tools};
use crate::measure::{self, Digest, Effort, Trial, Usage};
use crate::page::{self, Passage};
use crate::shapes::SHAPES;
use crate::table::{Table, figure};
use crate::{COMPILER, Outcome, editing, generated};

const HELLO: &str = "\"Hello, world!\"\n";
const HELLO_IN_C: &str = "#include <stdio.h>\nint main(void) { puts(\"Hello, world!\"); }\n";
const GREETING: &str = "Hello, world!\n";

const BUILD: (Language, &str) = (Language::Sunbeam, "build ours.snek");
const BUILD_UNOPTIMISED: (Language, &str) = (Language::Sunbeam, "build -O0 ours.snek");
const GCC: (Language, &str) = (Language::C, "-O0 theirs.c -o theirs");
const TCC: (Language, &str) = (Language::Tcc, "theirs.c -o theirs");

pub fn measure(effort: Effort, tools: &Tools) -> Outcome<Vec<Passage>> {
    let languages = [Language::Sunbeam, Language::Tcc, Language::C];
    languages.iter().try_for_each(|&language| tools.require(language))?;
    let scratch = Scratch { folder: TempDir::new()?, tools };
    let mut table = Table::new(["Task; what it is set against", "Sunbeam", "The other", "Ratio"].map(String::from));
    let mut add = |task: &str, unit: &str, [ours, theirs]: [f64; 2]| {
        table.add([task.into(), format!("{ours:.2} {unit}"), format!("{theirs:.2} {unit}"), figure(ours / theirs)]);
    };

    let twins = generated::program(10_000);
    scratch.save(&twins.sunbeam, &twins.c)?;
    let [gcc, unoptimised, ours, tcc] = scratch.build(effort.times(4), [GCC, BUILD_UNOPTIMISED, BUILD, TCC])?;
    scratch.check_twins_agree()?;
    add("`build` 10,000 lines; tcc on the same in C", "ms", [ours, tcc]);
    add("`build` 10,000 lines; `gcc -O0` on the same in C", "ms", [ours, gcc]);
    add("`build -O0` 10,000 lines; `build`", "ms", [unoptimised, ours]);
    let key = editing::slowest_key(scratch.sunbeam("lsp"), &twins.sunbeam)?;
    add("`lsp` answers a key in 10,000 lines; `build` them", "ms", [key, ours]);
    let in_brief = format!("{ours:.0} ms, where tcc takes {tcc:.0} ms and `gcc -O0` {gcc:.0} ms for the same in C");

    let twins = generated::program(100_000);
    scratch.save(&twins.sunbeam, &twins.c)?;
    add("`build` 100,000 lines; tcc on the same in C", "ms", scratch.build(Effort::exactly(3), [BUILD, TCC])?);
    scratch.check_twins_agree()?;
    drop(twins);

    scratch.save(HELLO, HELLO_IN_C)?;
    add("`build` hello world; `gcc -O0` on it", "ms", scratch.build(effort.times(10), [BUILD, GCC])?);
    let start = |ours| race(effort.times(100), [ours, scratch.executable("theirs")], GREETING);
    add("`run` hello world from source; start it in C", "ms", start(scratch.sunbeam("run ours.snek"))?);
    add("Start its executable; start it in C", "ms", start(scratch.executable("ours"))?);
    let kilobytes = |name| fs::metadata(scratch.folder.path().join(name)).map(|file| file.len() as f64 / 1e3);
    add("Its size; C's, without the shared libc", "kB", [kilobytes("ours")?, kilobytes("theirs")?]);

    let (shapes, provenance) = (scratch.build_shapes()?, page::provenance(&languages, effort, tools)?);
    let all = format!(
        "\n\n{table}\n{shapes}\n{provenance}\nShort commands get more runs, 100,000 lines get three, and each shape gets one.\n\n"
    );
    Ok(vec![Passage::new(COMPILER, all), Passage::new("compiler in brief", in_brief)])
}

/// The best times of some commands, in milliseconds.
fn race<const N: usize>(effort: Effort, commands: [Command; N], output: &str) -> Outcome<[f64; N]> {
    let output = Digest::of(output.as_bytes())?;
    let best = measure::best_of(effort, &mut commands.map(|command| Trial { command, input: None, output }))?;
    Ok(std::array::from_fn(|position| best[position].seconds * 1e3))
}

/// A folder for `ours.snek`, `theirs.c` and their executables.
struct Scratch<'a> {
    folder: TempDir,
    tools: &'a Tools,
}

impl Scratch<'_> {
    fn save(&self, ours: &str, theirs: &str) -> Outcome<()> {
        fs::write(self.folder.path().join("ours.snek"), ours)?;
        Ok(fs::write(self.folder.path().join("theirs.c"), theirs)?)
    }

    fn build<const N: usize>(&self, effort: Effort, builds: [(Language, &str); N]) -> Outcome<[f64; N]> {
        race(effort, builds.map(|build| self.command(build)), "")
    }

    fn build_shapes(&self) -> Outcome<Table> {
        let headings = ["100,000 lines of", "`build`, ms", "peak MB", "`build -O0`, ms", "peak MB"];
        let mut table = Table::new(headings.map(String::from));
        for shape in SHAPES {
            self.save(&(shape.write)(100_000), "")?;
            let (_, output) = measure::run(&mut self.sunbeam("interp ours.snek"), None)?;
            let mut cells = vec![shape.name.to_owned()];
            for build in [BUILD, BUILD_UNOPTIMISED] {
                let (Usage { seconds, megabytes }, _) =
                    measure::run(&mut measure::isolated(self.command(build)), None)?;
                self.check_ours(output)?;
                cells.extend([format!("{:.0}", seconds * 1e3), format!("{megabytes:.0}")]);
            }
            table.add(cells);
        }
        Ok(table)
    }

    fn check_twins_agree(&self) -> Outcome<()> {
        self.check_ours(measure::run(&mut self.executable("theirs"), None)?.1)
    }

    fn check_ours(&self, output: Digest) -> Outcome<()> {
        measure::best_of(Effort::exactly(1), &mut [Trial { command: self.executable("ours"), input: None, output }])?;
        Ok(())
    }

    fn command(&self, (language, arguments): (Language, &str)) -> Command {
        let mut command = self.tools.bare(language);
        command.args(arguments.split_whitespace()).current_dir(&self.folder);
        command
    }

    fn sunbeam(&self, arguments: &str) -> Command {
        self.command((Language::Sunbeam, arguments))
    }

    fn executable(&self, name: &str) -> Command {
        Command::new(self.folder.path().join(name))
    }
}
