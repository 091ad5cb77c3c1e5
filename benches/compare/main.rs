//! `cargo bench`: times Sunbeam's programs beside their twins in other languages, and the compiler beside C's. No time
//! counts unless the output was right.

mod chart;
mod compiler;
mod editing;
mod generated;
mod language;
mod measure;
mod page;
mod results;
mod shapes;
mod suite;
mod table;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use language::{Language, Tools};
use measure::Effort;
use page::Passage;
use suite::{SUITES, Suite};

/// The error is a message for the user.
type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
const COMPILER: &str = "compiler";

/// Times Sunbeam beside other languages
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Sections (jobs, programs, loops, compiler), or single programs of the first three [default: all]
    #[arg(value_name = "NAME")]
    chosen: Vec<String>,
    /// The languages beside Sunbeam. The one that the ratios are to always runs [default: all]
    #[arg(long, value_delimiter = ',', value_name = "PEER,...")]
    peers: Vec<Language>,
    /// How often each program runs. Its best time counts [default: 5 times, or until it has taken 0.6 s]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    runs: Option<u16>,
    /// The compiler to measure [default: the one that cargo has built]
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_sunbeam"), hide_default_value = true)]
    sunbeam: PathBuf,
    /// Write the figures into docs/performance.md and the README. It takes whole sections, so that no loss is left out
    #[arg(long)]
    write_docs: bool,
    /// `cargo bench` passes this, and `cargo test --all-targets` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        println!("The benchmark is not a test: run it by `cargo bench`.");
        return ExitCode::SUCCESS;
    }
    compare(&Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn compare(options: &Options) -> Outcome<()> {
    options.check_names()?;
    let tools = Tools::new(&options.sunbeam)?;
    let effort = options.runs.map_or(Effort::USUAL, Effort::exactly);
    for suite in SUITES {
        let mut names = suite.names()?;
        names.retain(|name| options.has(suite.name) || options.has(name));
        if !names.is_empty() {
            let languages = options.languages_of(suite, &tools)?;
            let results = suite.measure(&names, &languages, effort, &tools)?;
            options.publish(&results.passages(&page::provenance(&languages, effort, &tools)?))?;
            if options.write_docs && suite.is_charted {
                page::write_chart(&chart::svg(&results, &page::hardware()?))?;
            }
        }
    }
    if options.has(COMPILER) {
        options.publish(&compiler::measure(effort, &tools)?)?;
    }
    Ok(())
}

impl Options {
    fn has(&self, name: &str) -> bool {
        self.chosen.is_empty() || self.chosen.iter().any(|chosen| chosen == name)
    }

    fn check_names(&self) -> Outcome<()> {
        let mut known: Vec<String> = SUITES.iter().map(|suite| suite.name).chain([COMPILER]).map(Into::into).collect();
        if !self.write_docs {
            for suite in SUITES {
                known.extend(suite.names()?);
            }
        }
        match self.chosen.iter().find(|name| !known.contains(name)) {
            Some(unknown) => Err(format!("`{unknown}` is none of: {}", known.join(" ")).into()),
            None => Ok(()),
        }
    }

    /// The baseline, Sunbeam, and the peers that are wanted and installed.
    fn languages_of(&self, suite: &Suite, tools: &Tools) -> Outcome<Vec<Language>> {
        tools.require(suite.baseline)?;
        let wanted = suite.peers.iter().copied().filter(|peer| self.peers.is_empty() || self.peers.contains(peer));
        Ok([suite.baseline, Language::Sunbeam].into_iter().chain(wanted.filter(|&peer| tools.have(peer))).collect())
    }

    /// The first passage has all the figures, and the others repeat some for the README.
    fn publish(&self, passages: &[Passage]) -> Outcome<()> {
        print!("## {}{}", passages[0].name, passages[0].text);
        if self.write_docs {
            passages.iter().try_for_each(page::write)?;
        }
        Ok(())
    }
}
