//! What a person sees of a run: failures and the totals on standard output, and progress on a terminal.

use std::fmt::Write as _;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::trial::{Trial, Verdict};
use crate::cli::failure::shown;
use crate::cli::style::{ERROR, STRONG, SUCCESS};
use crate::cli::{Failure, output, streams};

pub struct Console {
    total: usize,
    finished: usize,
    failed: usize,
    blessed: usize,
    lists_all: bool,
    shows_progress: bool,
}

impl Console {
    pub fn new(total: usize, lists_all: bool) -> Console {
        let shows_progress = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let console = Console { total, finished: 0, failed: 0, blessed: 0, lists_all, shows_progress };
        console.progress(None);
        console
    }

    pub fn count(&mut self, trial: &Trial) {
        self.finished += 1;
        self.failed += usize::from(trial.failed());
        self.blessed += usize::from(trial.was_blessed());
    }

    /// Names the program that has been running longest, which is the one to suspect if nothing moves.
    pub fn progress(&self, oldest: Option<&PathBuf>) {
        let Console { total, finished, failed, .. } = self;
        let name = oldest.map(|program| shown(program)).unwrap_or_default();
        self.set_status_line(&if finished < total {
            format!("[{finished}/{total}, {failed} failed] {name}")
        } else {
            String::new()
        });
    }

    pub fn show(&self, Trial { name, verdict, .. }: &Trial) -> Result<(), Failure> {
        let text = match verdict {
            Verdict::Passed if self.lists_all => format!("{SUCCESS}ok{SUCCESS:#} {name}\n"),
            Verdict::Passed => return Ok(()),
            Verdict::Blessed { status: 0 } => format!("{SUCCESS}blessed{SUCCESS:#} {name}\n"),
            Verdict::Blessed { status: 1 } => format!("{SUCCESS}blessed{SUCCESS:#} {name}, as an error\n"),
            Verdict::Blessed { status } => format!("{SUCCESS}blessed{SUCCESS:#} {name}, with status {status}\n"),
            Verdict::Failed(problems) => {
                let mut text = format!("{ERROR}FAIL{ERROR:#} {STRONG}{name}{STRONG:#}\n");
                for problem in problems {
                    _ = writeln!(text, "  {}", problem.summary);
                    problem.details.lines().for_each(|line| _ = writeln!(text, "    {line}"));
                }
                text + "\n"
            }
        };
        self.set_status_line("");
        output::print_styled(&text)
    }

    pub fn summary(&self) -> Result<(), Failure> {
        let &Console { finished, failed, blessed, .. } = self;
        let style = if failed == 0 && finished > 0 { SUCCESS } else { ERROR };
        let passed = finished - failed - blessed;
        let blessed = if blessed > 0 { format!(", {blessed} blessed") } else { String::new() };
        output::print_styled(&format!("{style}{passed} passed, {failed} failed{blessed}{style:#}\n"))
    }

    fn set_status_line(&self, text: &str) {
        // A line that wrapped could not be erased.
        const ERASE_LINE: &str = "\r\x1b[K";
        const WRAP_OFF: &str = "\x1b[?7l";
        const WRAP_ON: &str = "\x1b[?7h";
        if self.shows_progress {
            streams::tell(format!("{ERASE_LINE}{WRAP_OFF}{text}{WRAP_ON}").as_bytes());
        }
    }
}
