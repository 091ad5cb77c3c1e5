//! Writes the results into the documentation, with the method and the hardware.

use std::path::Path;
use std::{fs, io, thread};

use crate::chart;
use crate::programs::Results;

pub const PAGE: &str = "docs/performance.md";
const CHART: &str = "performance.svg";
/// What lies between these is replaced, and the rest of the page is kept.
const START: &str = "<!-- `cargo bench -- --write-docs` writes from here -->\n";
const END: &str = "<!-- to here -->\n";

pub fn write(project: &Path, tables: &str, results: &Results, runs: u16, sunbeam: &Path) -> io::Result<()> {
    let hardware = hardware()?;
    let mut tools = String::new();
    for language in &results.languages {
        let version = language.version(sunbeam).unwrap_or_default();
        tools += &format!("| {language} | `{}` | {version} |\n", language.toolchain().command);
    }
    let section = format!(
        "
![The time of each program in each language, as a multiple of C's]({CHART})

Lower is better everywhere, and a ratio above 1 is a loss to C.

{tables}\
## Method

`cargo bench -- --runs {runs} --write-docs` measured these figures on {hardware}.

A time is that of the whole process, start-up included, and memory is its peak resident size. Each is the best of its
runs, and a command that takes milliseconds gets more of them. The languages take turns, and the output of every run is
checked. [benches/README.md](../benches/README.md) describes the programs and how their twins differ.

| Language | Command | Version |
|---|---|---|
{tools}
"
    );
    let path = project.join(PAGE);
    let page = if path.exists() { fs::read_to_string(&path)? } else { "# Performance\n\n".into() };
    let (before, rest) = page.split_once(START).unwrap_or((&page, ""));
    let after = rest.split_once(END).map_or(rest, |(_, after)| after);
    fs::write(path.with_file_name(CHART), chart::svg(results, &hardware))?;
    fs::write(&path, [before, START, &section, END, after].concat())
}

fn hardware() -> io::Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an x86-64 processor", |(_, model)| model);
    Ok(format!("{} cores of {model}, under Linux", thread::available_parallelism()?))
}
