//! What the commands that compile have in common.

use super::input::{self, Request};
use super::{Failure, report};
use crate::opt::Level;
use crate::syntax::Source;
use crate::syntax::tree::Checked;
use crate::x64::assembly::Assembly;

#[derive(clap::Args, Clone, Copy)]
pub struct Optimisation {
    /// `-O0` turns optimisation off, so that the code follows the source. 1, 2 and 3 are alike
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
}

impl Optimisation {
    pub fn level(self) -> Level {
        if self.level == 0 { Level::Plain } else { Level::Optimised }
    }
}

/// Reads and compiles a program, and shows its errors.
pub fn compile<'a>(program: impl Into<Request<'a>>, optimisation: Optimisation) -> Result<(Source, Assembly), Failure> {
    let (source, tree) = input::load(program)?;
    let assembly = generate(&source, tree, optimisation.level())?;
    Ok((source, assembly))
}

/// Compiles a program that has been checked, and shows the error if it is too large.
pub fn generate(source: &Source, tree: Checked, level: Level) -> Result<Assembly, Failure> {
    crate::back_end(source, tree, level, &mut |_, _| {}).map_err(|error| report::errors(source, &[error]))
}
