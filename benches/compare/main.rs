//! `cargo bench`: times each program of `benches/programs` beside its twins in other languages, and the compiler itself
//! beside gcc. No time counts unless the output was right.

mod chart;
mod compiler;
mod generated;
mod language;
mod measure;
mod page;
mod programs;
mod table;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use language::Language;

/// The error is a message for the user.
type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Times Sunbeam beside other languages
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Programs of benches/programs, or `compiler` for compile and start-up times [default: all]
    #[arg(value_name = "NAME")]
    chosen: Vec<String>,
    /// The languages beside Sunbeam. C always runs, since the ratios are to it [default: all]
    #[arg(long, value_delimiter = ',', value_name = "PEER,...")]
    peers: Vec<Language>,
    /// How often each program runs. Its best time counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The compiler to measure [default: the one that cargo has built]
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_sunbeam"), hide_default_value = true)]
    sunbeam: PathBuf,
    /// Write the results into docs/performance.md, with a chart. Every program runs, so that no loss is left out
    #[arg(long, conflicts_with = "chosen")]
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
    let sunbeam = options.sunbeam.canonicalize().map_err(|error| format!("{}: {error}", options.sunbeam.display()))?;
    let mut names = programs::names()?;
    if let Some(unknown) = options.chosen.iter().find(|name| *name != "compiler" && !names.contains(name)) {
        return Err(format!("there is no program `{unknown}`; choose from: compiler {}", names.join(" ")).into());
    }
    let is_chosen = |name: &str| options.chosen.is_empty() || options.chosen.iter().any(|chosen| chosen == name);
    names.retain(|name| is_chosen(name));

    let is_wanted = |language: &Language| {
        Language::REQUIRED.contains(language) || options.peers.is_empty() || options.peers.contains(language)
    };
    let (languages, missing): (Vec<Language>, Vec<Language>) = Language::value_variants()
        .iter()
        .copied()
        .filter(is_wanted)
        .partition(|language| language.version(&sunbeam).is_some());
    if let Some(required) = missing.iter().find(|language| Language::REQUIRED.contains(language)) {
        return Err(required.absence().into());
    }

    let mut report = String::new();
    let mut publish = |text: String| {
        println!("{text}");
        report += &(text + "\n");
    };
    let results = programs::measure_all(&names, languages, options.runs, &sunbeam)?;
    if !names.is_empty() {
        publish(format!("## Time, as a multiple of C's\n\n{}", results.time_table()));
        publish(format!("## Peak memory, as a multiple of C's\n\n{}", results.memory_table()));
    }
    if is_chosen("compiler") {
        publish(format!("## Compiling and starting\n\n{}", compiler::measure_all(options.runs, &sunbeam)?));
    }
    missing.iter().for_each(|language| publish(format!("Missing: {}.\n", language.absence())));

    if options.write_docs {
        page::write(Path::new(PROJECT), &report, &results, options.runs, &sunbeam)?;
        println!("Wrote {} and its chart.", page::PAGE);
    }
    Ok(())
}
