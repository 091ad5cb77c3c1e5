//! `sunbeam fmt`

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use similar::{ChangeTag, TextDiff};

use super::failure::shown;
use super::style::{ADDED, REMOVED, STRONG};
use super::test::discover;
use super::{Failure, input, report, streams};
use crate::format;
use crate::runtime::os::replace::{Purpose, replace};
use crate::syntax::{Source, printable};

pub const HELP: &str = "\
Examples:
  sunbeam fmt hello.snek lib/             Rewrite a file, and every `.snek` file in a folder
  sunbeam fmt --check .                   For CI
  sunbeam fmt - < draft                   For an editor";

/// After this, a diff is still right, but may not be the shortest.
const TIME_FOR_DIFF: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Fmt {
    /// Files and folders, or `-` to filter standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Write nothing: show what would change, and exit with 1 if anything would
    #[arg(long)]
    check: bool,
}

impl Fmt {
    /// One file's failure does not keep the others from being formatted.
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let mut status = ExitCode::SUCCESS;
        for path in &self.paths {
            let files = files_at(path).unwrap_or_else(|failure| {
                status = failure.report();
                Vec::new()
            });
            for failure in files.iter().filter_map(|file| self.format(file).err()) {
                status = failure.report();
            }
        }
        Ok(status)
    }

    fn format(&self, path: &Path) -> Result<(), Failure> {
        let old = input::read_bytes(path)?;
        let source = decode(path, &old)?;
        let new = format::file(&source, &old).map_err(|error| report::errors(&source, &[*error]))?;
        if input::is_standard_stream(path) && !self.check {
            streams::print(&new)
        } else if new == old {
            Ok(())
        } else if self.check {
            streams::print_styled(&diff(&source, &decode(path, &new)?.text))?;
            Err(Failure::Reported)
        } else if path.is_file() {
            replace(path, &[&new], Purpose::Data).map_err(|error| Failure::io("write", path, &error))
        } else {
            let title = format!("cannot rewrite `{}`: it is not a regular file", shown(path));
            Err(Failure::with_hint(title, "`sunbeam fmt -` filters standard input"))
        }
    }
}

fn files_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    let named = vec![path.to_owned()];
    if path.is_dir() && !input::is_standard_stream(path) { discover::programs(&named) } else { Ok(named) }
}

fn decode(path: &Path, bytes: &[u8]) -> Result<Source, Failure> {
    Source::decode(input::name_of(path), bytes).map_err(|bad| report::errors(&bad.source, &[bad.diagnostic]))
}

/// In the unified form.
fn diff(old: &Source, new: &str) -> String {
    let name = old.shown_name();
    let mut text = format!("{STRONG}--- {name}{STRONG:#}\n{STRONG}+++ {name}{STRONG:#}\n");
    let diff = TextDiff::configure().timeout(TIME_FOR_DIFF).diff_lines(old.text.as_str(), new);
    for hunk in diff.unified_diff().iter_hunks() {
        _ = writeln!(text, "{}", hunk.header());
        for change in hunk.iter_changes() {
            let style = match change.tag() {
                ChangeTag::Equal => anstyle::Style::new(),
                ChangeTag::Delete => REMOVED,
                ChangeTag::Insert => ADDED,
            };
            let line = change.value().trim_end_matches('\n').chars();
            let line: String = line.map(|it| if it == '\t' { it } else { printable(it) }).collect();
            _ = writeln!(text, "{style}{}{line}{style:#}", change.tag());
            if change.missing_newline() {
                text += "\\ No newline at end of file\n";
            }
        }
    }
    text
}
