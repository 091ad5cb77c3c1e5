//! The program as text after each stage of the compiler.

use crate::opt::{self, Level};
use crate::syntax::tree::Checked;
use crate::syntax::{self, Diagnostic, Source};
use crate::x64::nasm;
use crate::{ir, x64};

const TREE: &str = "tree";
/// Instructions, with variables where the registers will be.
const SELECT: &str = "select";
pub const FINAL: &str = "asm";

/// In order.
pub fn names(level: Level) -> Vec<&'static str> {
    [vec![TREE], opt::pass_names(level), vec![SELECT, FINAL]].concat()
}

/// The name and the text of each stage that is `wanted`.
pub fn texts(
    source: &Source,
    tree: Checked,
    level: Level,
    wanted: impl Fn(&str) -> bool,
) -> Result<Vec<(&'static str, String)>, Diagnostic> {
    let mut texts = Vec::new();
    let mut offer =
        |stage: &'static str, text: &dyn Fn() -> String| texts.extend(wanted(stage).then(|| (stage, text())));
    offer(TREE, &|| syntax::outline(&tree, source));
    let mut program = level.lower(tree)?;
    opt::optimise(&mut program, level, &mut |pass, program| offer(pass, &|| ir::print(program, source)));
    offer(SELECT, &|| nasm::selected_text(&program, source));
    let assembly = x64::generate(&program, source)?;
    offer(FINAL, &|| nasm::text(&assembly, source));
    Ok(texts)
}
