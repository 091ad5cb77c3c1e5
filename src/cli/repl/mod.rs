//! `sunbeam repl`
//!
//! [`terminal`] or a pipe gives lines, [`entry`] says when they make an entry, [`program`] turns that into a whole
//! program, and [`session`] runs each on the same heap.

mod completion;
mod entry;
mod program;
mod session;
mod terminal;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::compile::Optimisation;
use super::{Failure, output};
use entry::{Entry, Kind};
use session::{Ended, Session};
use terminal::{Line, Terminal};

const COMMANDS: &str = "the commands are :asm, :help and :quit";
const HELP: &str = "\
An expression prints its value. A `let` or a `def` with no `in` lasts for the rest of the session.
An entry that is not finished goes on over further lines.

  :asm          show the assembly of the last entry
  :asm NAME     show that of a function
  :asm ENTRY    show that of an entry, and do not run it
  :help         show this
  :quit         leave, as Ctrl-D does

Ctrl-C stops the entry that is running or being typed. Tab completes a name.
";

#[derive(clap::Args)]
pub struct Repl {
    #[command(flatten)]
    optimisation: Optimisation,
}

impl Repl {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let session = Session::new(self.optimisation.level())?;
        let terminal = if io::stdin().is_terminal() { Some(Terminal::open()?) } else { None };
        if terminal.is_some() {
            let greeting =
                concat!("Sunbeam ", env!("CARGO_PKG_VERSION"), ". Type :help for help, and Ctrl-D to leave.\n");
            output::print(greeting.as_bytes())?;
        }
        let Err(Ended(status)) = Dialogue { session, terminal, lines_read: 0, pending: None }.converse();
        Ok(status)
    }
}

struct Dialogue {
    session: Session,
    terminal: Option<Terminal>,
    lines_read: usize,
    /// The entry so far, if more lines must or may follow.
    pending: Option<Entry>,
}

impl Dialogue {
    fn converse(mut self) -> Result<std::convert::Infallible, Ended> {
        loop {
            match self.read_line().map_err(|failure| Ended(failure.report()))? {
                Line::Text(line) => self.take(&line)?,
                Line::Cancelled => self.pending = None,
                Line::Unreadable => {
                    (self.pending, self.lines_read) = (None, self.lines_read + 1);
                    Failure::new(format!("line {} is not UTF-8", self.lines_read)).report();
                }
                Line::End => {
                    self.submit()?;
                    return Err(Ended(ExitCode::SUCCESS));
                }
            }
        }
    }

    fn read_line(&mut self) -> Result<Line, Failure> {
        match &mut self.terminal {
            Some(terminal) => terminal.read(if self.pending.is_some() { "... " } else { ">>> " }, self.session.names()),
            None => self.session.read_line(),
        }
    }

    /// What is pasted or recalled may be several lines at once.
    fn take(&mut self, lines: &str) -> Result<(), Ended> {
        if self.pending.as_ref().is_some_and(|entry| !entry.goes_on_with(lines)) {
            self.submit()?;
        }
        let first_line = self.lines_read + 1;
        self.lines_read += lines.split('\n').count();
        if self.pending.is_none() && lines.trim_start().starts_with(':') {
            self.remember(lines);
            return self.obey(lines.trim(), first_line);
        }
        if let Some(mistake) = self.pending.is_none().then(|| self.usual_mistake(lines.trim())).flatten() {
            self.remember(lines);
            mistake.report();
            return Ok(());
        }
        let entry = match self.pending.take() {
            Some(earlier) => earlier.with(lines),
            None => Entry::new(lines.to_owned(), first_line),
        };
        let waits = entry.kind == Kind::Unfinished || entry.may_go_on();
        self.pending = Some(entry);
        if waits { Ok(()) } else { self.submit() }
    }

    /// What is wrong with a line that starts an entry, where the compiler's own message would mislead.
    fn usual_mistake(&self, line: &str) -> Option<Failure> {
        let word = entry::first_word(line);
        match word {
            "in" | "and" => Some(Failure::with_hint(
                format!("an entry cannot start with `{word}`: a definition that fits on one line has ended there"),
                format!(
                    "a definition lasts without an `in`; to go on with one, put the `{word}` at the end of its line"
                ),
            )),
            "help" | "quit" | "exit" if word == line && !self.session.names().iter().any(|name| name == word) => {
                Some(Failure::with_hint(format!("`{word}` is not a command"), COMMANDS))
            }
            _ => None,
        }
    }

    fn submit(&mut self) -> Result<(), Ended> {
        let Some(entry) = self.pending.take().filter(|entry| entry.kind != Kind::Blank) else { return Ok(()) };
        self.remember(&entry.text);
        self.session.run(&entry)
    }

    fn obey(&mut self, command: &str, line: usize) -> Result<(), Ended> {
        let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let answer = match (name, rest.trim()) {
            (":asm", "") => self.session.assembly_of_last(),
            (":asm", subject) => self.session.assembly_of(subject, line),
            (":help" | ":h" | ":?", _) => Ok(HELP.to_owned()),
            (":quit" | ":q", _) => return Err(Ended(ExitCode::SUCCESS)),
            _ => Err(Failure::with_hint("there is no such command", COMMANDS)),
        };
        if let Err(failure) = answer.and_then(|text| output::print(text.as_bytes())) {
            failure.report();
        }
        Ok(())
    }

    fn remember(&mut self, text: &str) {
        if let Some(terminal) = &mut self.terminal {
            terminal.remember(text);
        }
    }
}
