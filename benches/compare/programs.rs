//! Runs `benches/programs/NAME/NAME.snek` and its twins, each of which must print `NAME.out`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::language::{Language, Role};
use crate::measure::{self, Trial, Usage};
use crate::table::{Table, figure};
use crate::{Outcome, PROJECT};

pub struct Results {
    /// C is first.
    pub languages: Vec<Language>,
    /// Each program's name, and what it used in each language.
    programs: Vec<(String, Vec<Usage>)>,
}

/// How the languages other than C stand on one program, or on average.
pub struct Ratios<'a> {
    pub name: &'a str,
    pub to_c: Vec<f64>,
}

type Average = (&'static str, fn(&[f64]) -> f64);

pub const AVERAGES: [Average; 2] = [("geometric mean", geometric_mean), ("median", median)];

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn median(ratios: &[f64]) -> f64 {
    let mut sorted = ratios.to_vec();
    sorted.sort_by(f64::total_cmp);
    geometric_mean(&sorted[(sorted.len() - 1) / 2..=sorted.len() / 2])
}

fn folder() -> PathBuf {
    Path::new(PROJECT).join("benches/programs")
}

pub fn names() -> Outcome<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder())? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    Ok(names)
}

pub fn measure_all(names: &[String], languages: Vec<Language>, runs: u16, sunbeam: &Path) -> Outcome<Results> {
    let mut programs = Vec::new();
    for name in names {
        let scratch = TempDir::new()?;
        let output = &fs::read_to_string(folder().join(name).join(name).with_extension("out"))?;
        let mut trials = Vec::new();
        for &language in &languages {
            let command = measure::isolated(prepare(name, language, scratch.path(), sunbeam)?);
            trials.push(Trial { command, output });
        }
        let usages = measure::best_of(runs.into(), &mut trials)?;
        let times = languages.iter().zip(&usages).map(|(language, used)| format!("{language} {:.3} s", used.seconds));
        eprintln!("{name:>10}: {}", times.collect::<Vec<_>>().join(", "));
        programs.push((name.clone(), usages));
    }
    Ok(Results { languages, programs })
}

/// Builds a program in `scratch` if its language needs that, and gives the command that runs it.
fn prepare(name: &str, language: Language, scratch: &Path, sunbeam: &Path) -> Outcome<Command> {
    let toolchain = language.toolchain();
    let file = format!("{name}.{}", toolchain.extension);
    // ocamlopt leaves files beside the source.
    fs::copy(folder().join(name).join(&file), scratch.join(&file)).map_err(|error| format!("{file}: {error}"))?;
    let mut command = language.command(sunbeam);
    command.arg(&file).current_dir(scratch);
    if toolchain.role == Role::Runner {
        return Ok(command);
    }
    let executable = scratch.join(format!("{name}-in-{language}"));
    measure::run(command.arg("-o").arg(&executable))?;
    Ok(Command::new(executable))
}

impl Results {
    /// A row for each program, and then one for each of the [`AVERAGES`].
    pub fn ratios(&self, of: fn(&Usage) -> f64) -> Vec<Ratios<'_>> {
        let to_c = |usages: &[Usage]| usages[1..].iter().map(|usage| of(usage) / of(&usages[0])).collect();
        let mut rows: Vec<_> = self.programs.iter().map(|(name, usages)| Ratios { name, to_c: to_c(usages) }).collect();
        let column = |language: usize| rows.iter().map(|row| row.to_c[language]).collect();
        let columns: Vec<Vec<f64>> = (0..self.languages.len() - 1).map(column).collect();
        rows.extend(
            AVERAGES
                .map(|(name, average)| Ratios { name, to_c: columns.iter().map(|column| average(column)).collect() }),
        );
        rows
    }

    pub fn time_table(&self) -> Table {
        self.table("C, ms", |usage| usage.seconds * 1e3)
    }

    pub fn memory_table(&self) -> Table {
        self.table("C, MB", |usage| usage.peak_bytes / 1e6)
    }

    fn table(&self, heading: &str, of: fn(&Usage) -> f64) -> Table {
        let others = self.languages[1..].iter().map(Language::to_string);
        let mut table = Table::new(["Program".into(), heading.into()].into_iter().chain(others));
        let mut in_c = self.programs.iter().map(|(_, usages)| format!("{:.1}", of(&usages[0])));
        for Ratios { name, to_c } in self.ratios(of) {
            let ratios = to_c.iter().map(|ratio| figure(*ratio));
            table.add([name.into(), in_c.next().unwrap_or_default()].into_iter().chain(ratios));
        }
        table
    }
}
