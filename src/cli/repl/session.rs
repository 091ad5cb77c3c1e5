//! Runs one entry after another on the same heap.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::entry::{Entry, Kind};
use super::program::{Program, Transcript};
use super::terminal::Line;
use crate::cli::compile::generate;
use crate::cli::{Failure, report, streams};
use crate::link::memory::Loaded;
use crate::opt::Level;
use crate::runtime::machine::Stop;
use crate::runtime::machine::{FinalValue, Machine, Mode};
use crate::syntax::tree::Definition;
use crate::x64::assembly::Assembly;
use crate::x64::encode::encode;
use crate::x64::nasm::{self, RowKind};

// The machine is made before any entry is known. Room that no entry uses costs only address space.
const MOST_PROGRAM_WORDS: usize = 1 << 20;
const LARGEST_FRAME: usize = 1 << 20;

/// The session is over, with this status.
pub struct Ended(pub ExitCode);

pub struct Session {
    machine: Machine,
    level: Level,
    transcript: Transcript,
    names: Vec<String>,
    variable_count: usize,
    /// The last entry that had no errors before it ran.
    last: Option<Program>,
}

impl Session {
    pub fn new(level: Level) -> Result<Session, Failure> {
        let machine = Machine::new(Mode::Session, MOST_PROGRAM_WORDS, LARGEST_FRAME, Vec::new()).map_err(reported)?;
        Ok(Session {
            machine,
            level,
            transcript: Transcript::default(),
            names: Vec::new(),
            variable_count: 0,
            last: None,
        })
    }

    /// The names that have been defined.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What `text` would be as the next entry.
    pub fn entry(&self, text: &str, first_line: usize) -> Entry {
        self.transcript.entry(text, first_line)
    }

    /// A program of the definitions so far, for an entry on `line` to look at.
    pub fn definitions(&self, line: usize) -> Result<Program, Failure> {
        self.transcript.program(&self.entry("0", line))
    }

    /// Reads through the programs' own buffer, so that `read_line()` gets the line after its entry.
    pub fn read_line(&mut self) -> Result<Line, Failure> {
        Ok(match self.machine.read_line().map_err(reported)?.map(String::from_utf8) {
            None => Line::End,
            Some(Ok(text)) => Line::Text(text.trim_start_matches('\u{feff}').to_owned()),
            Some(Err(_)) => Line::Unreadable,
        })
    }

    /// Shows the entry's value or its error. A definition lasts only if all of it succeeds.
    pub fn run(&mut self, entry: &Entry) -> Result<(), Ended> {
        let Ok((program, code)) = self.load(entry).map_err(Failure::report) else { return Ok(()) };
        let value = if entry.kind == Kind::Definition { FinalValue::Dropped } else { FinalValue::Printed };
        let ended = code.run_on(&mut self.machine, value);
        // A prompt would erase an unfinished line.
        let ended = if io::stdout().is_terminal() { ended.and(self.machine.output().start_line()) } else { ended };
        match ended.map_err(|stop| *stop) {
            Ok(()) => self.accept(entry, &program),
            Err(Stop::Exit(status)) => return Err(Ended(status.into())),
            Err(Stop::Interrupted) => streams::tell(b"\ninterrupted\n"),
            Err(error) if self.machine.output().has_failed() => return Err(Ended(error.report().into())),
            Err(error) => _ = error.report(),
        }
        self.machine.keep_only(self.variable_count);
        self.last = Some(program);
        Ok(())
    }

    fn load(&self, entry: &Entry) -> Result<(Program, Loaded), Failure> {
        let program = self.transcript.program(entry)?;
        let code = Loaded::new(&encode(&self.compile(&program)?));
        Ok((program, code.map_err(|error| Failure::new(format!("cannot map the entry's code: {error}")))?))
    }

    fn accept(&mut self, entry: &Entry, program: &Program) {
        // The warnings have waited until now, since one that foretells an error would only repeat it.
        if io::stderr().is_terminal() {
            report::show(&program.source, &program.warnings);
        }
        if entry.kind == Kind::Definition {
            self.transcript.add(entry, program);
            self.names = program.scope.iter().map(|&name| program.name_of(name).to_owned()).collect();
            self.variable_count = program.variable_count();
        }
    }

    fn compile(&self, Program { source, tree, .. }: &Program) -> Result<Assembly, Failure> {
        generate(source, tree.clone(), self.level)
    }

    pub fn assembly_of_last(&self) -> Result<String, Failure> {
        let nothing =
            || Failure::with_hint("there is no entry to show yet", "give one, as in `:asm length(read_line())`");
        let mut program = self.last.clone().ok_or_else(nothing)?;
        program.end_by_calling(&program.new_functions());
        self.listing(&program)
    }

    /// The subject is the name of a function, or else an entry.
    pub fn assembly_of(&self, subject: &str, line: usize) -> Result<String, Failure> {
        let mut program = self.definitions(line)?;
        if let Some(Definition::Function(function)) = program.named(subject) {
            program.end_by_calling(&[function]);
        } else {
            program = self.transcript.program(&self.entry(subject, line))?;
            program.end_by_calling(&program.new_functions());
        }
        self.listing(&program)
    }

    /// The code alone, without the directives and the tables that nasm would need.
    fn listing(&self, program: &Program) -> Result<String, Failure> {
        let (mut text, mut labels) = (String::new(), String::new());
        nasm::rows(&self.compile(program)?, &program.source, &mut |row| match row.kind {
            RowKind::Label => row.write_to(&mut labels),
            RowKind::Source | RowKind::Instruction => {
                text.extend(labels.drain(..));
                row.write_to(&mut text);
            }
            _ => labels.clear(),
        });
        Ok(text)
    }
}

#[expect(clippy::boxed_local, reason = "it is for `map_err`")]
fn reported(stop: Box<Stop>) -> Failure {
    stop.report();
    Failure::Reported
}
