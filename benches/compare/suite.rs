//! Runs `benches/SUITE/NAME/NAME.snek` and its twins.
//!
//! Each must print `NAME.out`. Where an `input.py` writes their input, they must print what the baseline does.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::language::{Language, Role, Tools};
use crate::measure::{self, Digest, Effort, Trial};
use crate::results::{Measured, Results};
use crate::{Outcome, PROJECT};

pub struct Suite {
    /// Also the name of its folder.
    pub name: &'static str,
    /// What the ratios are to.
    pub baseline: Language,
    pub peers: &'static [Language],
    /// The first is the headline.
    pub means: &'static [Mean],
    pub shows_memory: bool,
    pub is_charted: bool,
}

/// A geometric mean over some of the programs.
pub struct Mean {
    pub name: &'static str,
    pub includes: fn(&Measured) -> bool,
}

const OF_ALL: Mean = Mean { name: "geometric mean", includes: |_| true };

/// The optimiser lowers the order of its running time, so its ratio says nothing about other programs.
const OUTLIER: &str = "fib";
/// These keep the collector busy, and their C twins `malloc`.
const ALLOCATE_MUCH: [&str; 6] = ["append", "mergesort", "search", "slices", "trees", "words"];

pub const SUITES: &[Suite] = &[
    Suite {
        name: "jobs",
        baseline: Language::C,
        peers: &[Language::Mawk, Language::Python, Language::Luajit],
        means: &[OF_ALL],
        shows_memory: true,
        is_charted: false,
    },
    Suite {
        name: "programs",
        baseline: Language::C,
        peers: &[Language::Clang, Language::Ocaml, Language::Chez, Language::Luajit, Language::Node],
        means: &[
            Mean { name: "geometric mean", includes: |program| program.name != OUTLIER },
            Mean {
                name: "… that allocate little",
                includes: |program| program.name != OUTLIER && !ALLOCATE_MUCH.contains(&&program.name[..]),
            },
            Mean {
                name: "… in every language",
                includes: |program| program.name != OUTLIER && program.usages.iter().all(Option::is_some),
            },
        ],
        shows_memory: true,
        is_charted: true,
    },
    Suite {
        name: "loops",
        baseline: Language::Clang,
        peers: &[Language::C],
        means: &[OF_ALL],
        shows_memory: false,
        is_charted: false,
    },
];

impl Suite {
    fn folder(&self) -> PathBuf {
        Path::new(PROJECT).join("benches").join(self.name)
    }

    pub fn names(&self) -> Outcome<Vec<String>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.folder()).map_err(|error| format!("benches/{}: {error}", self.name))? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                names.push(entry.file_name().to_string_lossy().into_owned());
            }
        }
        names.sort();
        Ok(names)
    }

    /// `languages` starts with the baseline and Sunbeam.
    pub fn measure(
        &self,
        names: &[String],
        languages: &[Language],
        effort: Effort,
        tools: &Tools,
    ) -> Outcome<Results<'_>> {
        let measure =
            |name: &String| Program { suite: self, name, scratch: TempDir::new()?, tools }.measure(languages, effort);
        Ok(Results {
            suite: self,
            languages: languages.to_vec(),
            programs: names.iter().map(measure).collect::<Outcome<_>>()?,
        })
    }
}

struct Program<'a> {
    suite: &'a Suite,
    name: &'a str,
    scratch: TempDir,
    tools: &'a Tools,
}

impl Program<'_> {
    fn file(&self, extension: &str) -> PathBuf {
        self.suite.folder().join(self.name).join(self.name).with_extension(extension)
    }

    fn measure(&self, languages: &[Language], effort: Effort) -> Outcome<Measured> {
        let may_lack = |language| self.suite.peers.contains(language);
        let takes_part = |language| !may_lack(language) || self.file(Language::toolchain(*language).extension).exists();
        let present: Vec<Language> = languages.iter().filter(|language| takes_part(language)).copied().collect();
        let mut commands = present.iter().map(|&language| self.prepare(language)).collect::<Outcome<Vec<_>>>()?;
        let input = self.generate_input()?;
        let output = match &input {
            Some(input) => measure::run(&mut commands[0], Some(input))?.1,
            None => Digest::of(File::open(self.file("out")).map_err(|error| format!("{}.out: {error}", self.name))?)?,
        };
        let trial = |command| Trial { command: measure::isolated(command), input: input.clone(), output };
        let usages = measure::best_of(effort, &mut commands.into_iter().map(trial).collect::<Vec<_>>())?;

        let times = present.iter().zip(&usages).map(|(language, used)| format!("{language} {:.3} s", used.seconds));
        eprintln!("{:>12}: {}", self.name, times.collect::<Vec<_>>().join(", "));
        let usage_of = |language| Some(usages[present.iter().position(|it| it == language)?]);
        Ok(Measured { name: self.name.into(), usages: languages.iter().map(usage_of).collect() })
    }

    fn generate_input(&self) -> Outcome<Option<PathBuf>> {
        const SCALE: &str = "1";
        let (generator, input) = (self.file("py").with_file_name("input.py"), self.scratch.path().join("input"));
        if !generator.exists() {
            return Ok(None);
        }
        self.tools.require(Language::Python)?;
        measure::run_into(
            self.tools.command(Language::Python).arg(generator).arg(SCALE),
            None,
            &File::create(&input)?,
        )?;
        Ok(Some(input))
    }

    /// Builds the program if its language needs that, and gives the command that runs it.
    fn prepare(&self, language: Language) -> Outcome<Command> {
        let toolchain = language.toolchain();
        let mut source = self.file(toolchain.extension);
        if language == Language::Ocaml {
            // ocamlopt leaves files beside the source.
            let copy = self.scratch.path().join(self.name).with_extension(toolchain.extension);
            fs::copy(&source, &copy)?;
            source = copy;
        }
        let mut command = self.tools.command(language);
        command.arg(source);
        if toolchain.role == Role::Runner {
            return Ok(command);
        }
        let executable = self.scratch.path().join(format!("{}-in-{language}", self.name));
        // The C twins of a suite may share a header.
        measure::run(command.arg("-o").arg(&executable).env("CPATH", self.suite.folder()), None)?;
        Ok(Command::new(executable))
    }
}
