//! The program as text after each stage of the compiler.

use crate::notes::{self, Journal, Note};
use crate::opt::{self, Level};
use crate::syntax::tree::{Checked, ExpId};
use crate::syntax::{self, Diagnostic, Source};
use crate::x64::assembly::Assembly;
use crate::x64::nasm;
use crate::{ir, x64};

const TREE: &str = "tree";
pub const NOTES: &str = "notes";
/// Instructions, with variables where the registers will be.
const SELECT: &str = "select";
pub const FINAL: &str = "asm";

/// In order.
pub fn names(level: Level) -> Vec<&'static str> {
    [vec![TREE], opt::pass_names(level), vec![NOTES, SELECT, FINAL]].concat()
}

#[derive(Default)]
pub struct Text {
    pub text: String,
    /// For each line, an offset in the source that it comes from. Empty if the stage does not tell.
    pub offsets: Vec<Option<u32>>,
}

pub struct Stages {
    pub assembly: Assembly,
    /// Empty unless they were wanted.
    pub notes: Vec<Note>,
}

/// Compiles the program, and calls `visit` with the name and the text of each stage that is `wanted`, in order.
pub fn run(
    source: &Source,
    tree: &Checked,
    level: Level,
    wanted: impl Fn(&str) -> bool,
    mut visit: impl FnMut(&'static str, Text),
) -> Result<Stages, Diagnostic> {
    let mut offer = |stage: &'static str, text: &dyn Fn() -> Text| {
        if wanted(stage) {
            visit(stage, text());
        }
    };
    offer(TREE, &|| Text { text: syntax::outline(tree, source), offsets: Vec::new() });
    let mut program = level.lower(tree.clone())?;
    if wanted(NOTES) {
        program.journal = Journal::open();
    }
    opt::optimise(&mut program, level, &mut |pass, program| {
        offer(pass, &|| Text::linked(ir::print(program, source), ir::printed_exps(program, source), program));
    });
    if !wanted(NOTES) && !wanted(SELECT) {
        let assembly = x64::generate(program, source);
        offer(FINAL, &|| Text { text: nasm::text(&assembly, source), offsets: Vec::new() });
        return Ok(Stages { assembly, notes: Vec::new() });
    }
    let assembly = x64::generate(program.clone(), source);
    let notes = if wanted(NOTES) { notes::notes(source, tree, level, &program, &assembly)? } else { Vec::new() };
    offer(NOTES, &|| {
        let mut all = Text::default();
        notes::lines(&notes, source, |offset, line| {
            all.text.extend([line, "\n"]);
            all.offsets.push(offset);
        });
        all
    });
    offer(SELECT, &|| {
        let (text, exps) = nasm::selected_text(&program, source);
        Text::linked(text, exps, &program)
    });
    offer(FINAL, &|| Text { text: nasm::text(&assembly, source), offsets: Vec::new() });
    Ok(Stages { assembly, notes })
}

impl Text {
    fn linked(text: String, exps: Vec<Option<ExpId>>, program: &ir::Program) -> Text {
        debug_assert_eq!(text.lines().count(), exps.len());
        Text { text, offsets: exps.into_iter().map(|exp| Some(program.places[exp?].span.start)).collect() }
    }
}
