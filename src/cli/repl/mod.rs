//! `sunbeam repl`
//!
//! [`terminal`] or a pipe gives lines, [`entry`] and [`paste`] say when they make an entry, [`program`] turns that into a
//! whole program, and [`session`] runs each on the same heap.

mod completion;
mod entry;
mod files;
mod help;
mod paste;
mod program;
mod session;
mod terminal;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::compile::Optimisation;
use super::{Failure, output};
use entry::{Entry, Kind};
use paste::{FURTHER_PROMPT, PROMPT, after_prompt};
use session::{Ended, Session};
use terminal::{Line, Terminal};

const COMMANDS: &str = "the commands are :asm, :help and :quit";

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
        let dialogue = Dialogue { session, terminal, lines_read: 0, pending: None, is_copy: false };
        let Err(Ended(status)) = dialogue.converse();
        Ok(status)
    }
}

struct Dialogue {
    session: Session,
    terminal: Option<Terminal>,
    lines_read: usize,
    /// The entry so far, if more lines must or may follow.
    pending: Option<Entry>,
    /// Whether the lines are those of a copied session, with its prompts and its answers.
    is_copy: bool,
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
            Some(terminal) => {
                terminal.read(if self.pending.is_some() { FURTHER_PROMPT } else { PROMPT }, self.session.names())
            }
            None => self.session.read_line(),
        }
    }

    /// What is pasted or recalled may be several lines at once.
    fn take(&mut self, text: &str) -> Result<(), Ended> {
        let may_be_in_string = self.pending.as_ref().is_some_and(|entry| entry.kind == Kind::Unfinished);
        self.is_copy |= !may_be_in_string && after_prompt(PROMPT, text).is_some();
        if self.is_copy {
            self.take_copy(text)
        } else if self.pending.as_ref().is_some_and(|entry| entry.goes_on_with(text, 0)) {
            self.take_part(text)
        } else {
            self.submit()?;
            self.take_entries(text)
        }
    }

    /// Takes what follows the prompts, and passes over the answers. A copy ends with its paste, or at an empty line.
    fn take_copy(&mut self, text: &str) -> Result<(), Ended> {
        let is_paste = text.contains('\n');
        for line in text.split('\n') {
            if let Some(typed) = after_prompt(PROMPT, line) {
                self.submit()?;
                self.take_part(typed)?;
            } else if let Some(typed) = after_prompt(FURTHER_PROMPT, line) {
                self.take_part(typed)?;
            } else if !is_paste && (self.terminal.is_some() || line.trim().is_empty()) {
                // At a keyboard, a single line with no prompt is the user's own.
                self.is_copy = false;
                self.take_part(line)?;
            }
        }
        self.is_copy &= !is_paste;
        if is_paste && self.pending.as_ref().is_some_and(|entry| !entry.asks_for_more()) {
            self.submit()
        } else {
            Ok(())
        }
    }

    /// A whole program is one entry. Anything else may be several.
    fn take_entries(&mut self, mut text: &str) -> Result<(), Ended> {
        if text.contains('\n') && self.session.entry(text, 0).kind != Kind::Expression {
            while let (first, Some(rest)) = paste::split_first(text, |text| self.session.entry(text, 0)) {
                self.take_part(first)?;
                self.submit()?;
                text = rest;
            }
        }
        self.take_part(text)
    }

    /// Takes a command, or the start or more of one entry.
    fn take_part(&mut self, lines: &str) -> Result<(), Ended> {
        // At a keyboard, an empty line ends an entry that asks for more only because it ends in `;`.
        let is_enough = self.terminal.is_some() && lines.trim().is_empty();
        let is_over = |entry: &Entry| !entry.goes_on_with(lines, 0) || is_enough && entry.kind != Kind::Unfinished;
        if self.pending.as_ref().is_some_and(is_over) {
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
            Some(earlier) => self.session.entry(&[&earlier.text, lines].join("\n"), earlier.first_line),
            None => self.session.entry(lines, first_line),
        };
        let waits = entry.asks_for_more() || entry.may_go_on();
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
            (":help" | ":h" | ":?", "") => Ok(help::OVERVIEW.to_owned()),
            (":help" | ":h" | ":?", name) => self.session.definitions(line).and_then(|known| help::on(name, &known)),
            (":quit" | ":q", _) => return Err(Ended(ExitCode::SUCCESS)),
            _ => Err(Failure::with_hint("there is no such command", COMMANDS)),
        };
        match answer {
            Ok(text) => output::print(text.as_bytes()).map_err(|failure| Ended(failure.report()))?,
            Err(failure) => _ = failure.report(),
        }
        Ok(())
    }

    fn remember(&mut self, text: &str) {
        if let Some(terminal) = &mut self.terminal {
            terminal.remember(text);
        }
    }
}
