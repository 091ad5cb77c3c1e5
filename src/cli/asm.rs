//! `sunbeam asm`

use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;

use super::compile::{Optimisation, compile};
use super::{Failure, input, output, report};
use crate::opt::Level;
use crate::stages;
use crate::x64::nasm::{self, Row, RowKind, Token};

const ALL: &str = "all";

#[derive(clap::Args)]
pub struct Asm {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print `notes` on what the compiler did and why, or the program after a stage: tree, lower, a pass of the optimiser,
    /// select, asm, or all
    #[arg(long, value_name = "STAGE", value_parser = stage_parser(), hide_possible_values = true)]
    emit: Option<String>,
    #[command(flatten)]
    optimisation: Optimisation,
}

fn stage_parser() -> PossibleValuesParser {
    PossibleValuesParser::new(stages::names(Level::Optimised).into_iter().chain([ALL]))
}

impl Asm {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let text = match self.emit.as_deref() {
            None | Some(stages::FINAL) => self.assembly()?,
            Some(stage) => self.stage(stage)?,
        };
        match &self.output {
            Some(path) => output::write(path, text.as_bytes(), output::Kind::Text, &self.file)?,
            None => output::print(text.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }

    fn assembly(&self) -> Result<String, Failure> {
        let (source, assembly) = compile(&self.file, self.optimisation)?;
        if self.output.is_some() || AutoStream::choice(&std::io::stdout()) == ColorChoice::Never {
            return Ok(nasm::text(&assembly, &source));
        }
        let mut text = String::new();
        nasm::rows(&assembly, &source, &mut |row| write_in_colour(&row, &mut text));
        Ok(text)
    }

    fn stage(&self, wanted: &str) -> Result<String, Failure> {
        let level = self.optimisation.level();
        let names = stages::names(level);
        if wanted != ALL && !names.contains(&wanted) {
            let message = format!("-O0 leaves out the pass '{wanted}'; its stages are {}\n", names.join(", "));
            return Err(Failure::Misuse(clap::Error::raw(ErrorKind::ArgumentConflict, message)));
        }
        let (source, tree) = input::load(&self.file)?;
        let (mut texts, is_wanted) =
            (Vec::new(), |stage: &str| stage == wanted || wanted == ALL && stage != stages::NOTES);
        stages::run(&source, &tree, level, is_wanted, |stage, it| texts.push((stage, it.text)))
            .map_err(|error| report::errors(&source, &[error]))?;
        Ok(if wanted == ALL { under_headings(&texts) } else { texts.pop().expect("the stage has run").1 })
    }
}

fn under_headings(texts: &[(&str, String)]) -> String {
    let (mut all, mut previous) = (String::new(), None);
    for (stage, text) in texts {
        _ = match previous.replace(text) {
            Some(previous) if previous == text => writeln!(all, "=== {stage}: no change\n"),
            _ => writeln!(all, "=== {stage}\n\n{text}"),
        };
    }
    all
}

fn write_in_colour(row: &Row<'_>, text: &mut String) {
    let paint = |text: &mut String, style: Style, part: &str| _ = write!(text, "{style}{part}{style:#}");
    let style_of = |token: Token| match token {
        _ if row.kind == RowKind::Other => Style::new(),
        Token::Name if row.kind == RowKind::Label => Style::new().bold(),
        Token::Mnemonic => AnsiColor::Blue.on_default().bold(),
        Token::Register(_) | Token::Vector => AnsiColor::Cyan.on_default(),
        Token::Number | Token::Text => AnsiColor::Magenta.on_default(),
        Token::Name | Token::Other => Style::new(),
    };
    let comment = match row.kind {
        RowKind::Source => AnsiColor::Green.on_default(),
        RowKind::Landmark => AnsiColor::Yellow.on_default(),
        _ => Style::new().dimmed(),
    };
    row.write_with(
        text,
        |text, _| row.tokens().for_each(|(token, part)| paint(text, style_of(token), part)),
        |text, part| paint(text, comment, part),
    );
}
