//! What a suite measured, as ratios, means and tables.

use crate::language::Language;
use crate::measure::Usage;
use crate::page::Passage;
use crate::suite::{Mean, Suite};
use crate::table::{Table, figure};

/// The job that the README shows.
const SHOWCASE: &str = "frequencies";

pub struct Results<'a> {
    pub suite: &'a Suite,
    /// The baseline is first, and Sunbeam second.
    pub languages: Vec<Language>,
    pub programs: Vec<Measured>,
}

pub struct Measured {
    pub name: String,
    /// For each language, unless the program has no twin in it.
    pub usages: Vec<Option<Usage>>,
}

/// How the languages after the baseline stand to it in time, on one program or in a mean.
pub struct Row {
    pub name: String,
    pub ratios: Vec<Option<f64>>,
}

impl Measured {
    fn ratio(&self, language: usize) -> Option<f64> {
        Some(self.usages[language]?.seconds / self.usages[0]?.seconds)
    }

    fn cells(&self, cell: fn(Usage) -> String) -> impl Iterator<Item = String> {
        self.usages.iter().map(move |usage| usage.map(cell).unwrap_or_default())
    }
}

fn milliseconds(usage: Usage) -> String {
    format!("{:.0}", usage.seconds * 1e3)
}

fn megabytes(usage: Usage) -> String {
    format!("{:.1}", usage.megabytes)
}

/// Nothing if a ratio is missing, since means over different programs cannot be compared.
fn geometric_mean(programs: &[&Measured], language: usize) -> Option<f64> {
    let logarithms: Option<f64> = programs.iter().map(|program| program.ratio(language).map(f64::ln)).sum();
    Some((logarithms? / programs.len() as f64).exp())
}

impl Results<'_> {
    /// A row for each program, and then one for each mean.
    pub fn rows(&self) -> Vec<Row> {
        let others = || 1..self.languages.len();
        let of_program = |it: &Measured| Row { name: it.name.clone(), ratios: others().map(|n| it.ratio(n)).collect() };
        let of_mean = |mean: &Mean| {
            let programs = self.included_in(mean);
            let name = format!("{} ({})", mean.name, programs.len());
            (!programs.is_empty())
                .then(|| Row { name, ratios: others().map(|n| geometric_mean(&programs, n)).collect() })
        };
        self.programs.iter().map(of_program).chain(self.suite.means.iter().filter_map(of_mean)).collect()
    }

    fn included_in(&self, mean: &Mean) -> Vec<&Measured> {
        self.programs.iter().filter(|program| (mean.includes)(program)).collect()
    }

    pub fn passages(&self, provenance: &str) -> Vec<Passage> {
        let memory = if self.suite.shows_memory { format!("{}\n", self.memory_table()) } else { String::new() };
        let all = Passage::new(self.suite.name, format!("\n\n{}\n{memory}{provenance}\n\n", self.time_table()));
        let showcase = self.programs.iter().find(|program| program.name == SHOWCASE);
        let showcase = showcase.map(|program| Passage::new(SHOWCASE, format!("\n\n{}\n", self.table_of_one(program))));
        [Some(all), self.in_brief(), showcase].into_iter().flatten().collect()
    }

    fn names_from(&self, first: usize) -> impl Iterator<Item = String> {
        self.languages[first..].iter().map(Language::to_string)
    }

    fn time_table(&self) -> Table {
        let baseline = self.suite.baseline;
        let headings = [format!("Time, times {baseline}'s"), format!("{baseline}, ms")];
        let mut table = Table::new(headings.into_iter().chain(self.names_from(1)));
        let mut baselines = self.programs.iter().flat_map(|program| program.cells(milliseconds).next());
        for Row { name, ratios } in self.rows() {
            let ratios = ratios.into_iter().map(|ratio| ratio.map(figure).unwrap_or_default());
            table.add([name, baselines.next().unwrap_or_default()].into_iter().chain(ratios));
        }
        table
    }

    fn memory_table(&self) -> Table {
        let mut table = Table::new(["Peak memory, MB".into()].into_iter().chain(self.names_from(0)));
        for program in &self.programs {
            table.add([program.name.clone()].into_iter().chain(program.cells(megabytes)));
        }
        table
    }

    fn table_of_one(&self, program: &Measured) -> Table {
        let mut table = Table::new([String::new()].into_iter().chain(self.names_from(0)));
        table.add(["time, ms".into()].into_iter().chain(program.cells(milliseconds)));
        table.add(["peak memory, MB".into()].into_iter().chain(program.cells(megabytes)));
        table
    }

    /// Sunbeam's headline. The median leads, since a few large wins pull the mean down.
    fn in_brief(&self) -> Option<Passage> {
        const SUNBEAM: usize = 1;
        let programs = self.included_in(&self.suite.means[0]);
        let mut ratios: Vec<f64> = programs.iter().map(|program| program.ratio(SUNBEAM)).collect::<Option<_>>()?;
        ratios.sort_by(f64::total_cmp);
        let (worst, count) = (figure(*ratios.last()?), ratios.len());
        let median = figure(ratios[(count - 1) / 2].midpoint(ratios[count / 2]));
        let mean = figure(geometric_mean(&programs, SUNBEAM)?);
        let text = format!("{median} in the median of {count}, {mean} in the geometric mean, and {worst} at worst");
        Some(Passage::new(&format!("{} in brief", self.suite.name), text))
    }
}
