//! Writes figures into the documentation, between `<!-- bench: NAME -->` and `<!-- end -->`.

use std::path::Path;
use std::{fs, io, thread};

use crate::language::{Language, Tools};
use crate::measure::Effort;
use crate::{Outcome, PROJECT};

const PAGES: [&str; 2] = ["docs/performance.md", "README.md"];
const CHART: &str = "docs/performance.svg";
const END: &str = "<!-- end -->";

pub struct Passage {
    pub name: String,
    pub text: String,
}

impl Passage {
    pub fn new(name: &str, text: String) -> Passage {
        Passage { name: name.into(), text }
    }
}

pub fn write(passage: &Passage) -> Outcome<()> {
    let start = format!("<!-- bench: {} -->", passage.name);
    for page in PAGES {
        let path = Path::new(PROJECT).join(page);
        let text = fs::read_to_string(&path)?;
        if let Some((before, rest)) = text.split_once(&start) {
            let (_, after) = rest.split_once(END).ok_or_else(|| format!("{page} lacks `{END}` after `{start}`"))?;
            return Ok(fs::write(&path, [before, &start, &passage.text, END, after].concat())?);
        }
    }
    Err(format!("neither {} has `{start}`", PAGES.join(" nor ")).into())
}

pub fn write_chart(svg: &str) -> io::Result<()> {
    fs::write(Path::new(PROJECT).join(CHART), svg)
}

/// Each section says how it was measured, since it can be renewed by itself.
pub fn provenance(languages: &[Language], effort: Effort, tools: &Tools) -> io::Result<String> {
    let describe =
        |&language: &Language| format!("{} {}", language.tool(), tools.version(language).unwrap_or_default());
    let versions: Vec<String> = languages.iter().map(describe).collect();
    Ok(format!("The best of {effort}, on {}.\nWith {}.", hardware()?, versions.join(", ")))
}

pub fn hardware() -> io::Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an x86-64 processor", |(_, model)| model);
    Ok(format!("{} cores of {model}, under Linux", thread::available_parallelism()?))
}
