//! What became of each call and each loop.

use super::survey::Survey;
use super::{Decision, Reluctance, Topic};
use crate::ir::{ExitKind, FunctionId, Op, Origin};
use crate::opt::Level;
use crate::syntax::tree::Exp;

pub fn add(survey: &mut Survey<'_>) {
    for (origin, decision) in survey.journal.clone() {
        let (code, offset) = (|| survey.code(origin.exp), survey.span(origin.exp).start);
        match decision {
            Decision::Inlined(callee) if callee == survey.program.places[origin.exp].function => {
                survey.add_at(
                    offset,
                    Topic::Inlined,
                    format!("{} is inlined into itself, so it is made less often.", code()),
                );
            }
            Decision::Inlined(_) => survey.add_at(offset, Topic::Inlined, format!("{} is inlined.", code())),
            Decision::Looped => {
                survey.add_at(offset, Topic::Inlined, format!("{} is a tail call, and has become a loop.", code()));
            }
            Decision::Vector { lanes } => {
                survey.add(
                    origin,
                    Topic::Vector,
                    format!("The loop is vector code, and takes {lanes} turns at once."),
                    String::new(),
                );
            }
            Decision::Scalar { obstacle, culprit } => {
                let why = obstacle.explanation().replace("{}", &survey.code_and_line(culprit.exp, origin.exp));
                survey.add(origin, Topic::Scalar, "The loop takes one turn at a time".into(), format!(": {why}."));
            }
            Decision::Hoisted => {
                survey.add_at(offset, Topic::NoCheck, format!("{} is checked once, before the loop.", code()));
            }
            Decision::Called(_) | Decision::Checked(_) | Decision::Copied(_) => {}
        }
    }
    for block in survey.program.functions.values().flat_map(|function| function.blocks.values()) {
        for inst in &block.body {
            if let Op::Call(callee) = inst.op {
                add_call(survey, inst.origin, callee, "is a call");
            }
        }
        if let ExitKind::TailCall(callee) = block.exit.kind {
            add_call(survey, block.exit.origin, callee, "is a tail call, which is a jump and takes no stack");
        }
    }
}

fn add_call(survey: &mut Survey<'_>, origin: Origin, callee: FunctionId, what: &str) {
    let name = survey.program.functions[callee].name;
    // The last call of an inlined function takes that function's place.
    if !matches!(survey.exp(origin.exp), Some(&Exp::Call(written, _)) if survey.tree.functions[written].name == name) {
        return;
    }
    let reluctance = survey.decisions(origin.exp).find_map(|(_, decision)| match decision {
        Decision::Called(reluctance) => Some(reluctance),
        _ => None,
    });
    let name = survey.quoted(name);
    let why = match reluctance.filter(|_| survey.level == Level::Optimised) {
        None => String::new(),
        Some(Reluctance::Recursive) => format!(": {name} is recursive, so it cannot all be inlined"),
        Some(Reluctance::Large { size, limit }) => format!(
            ": {name} has about {size} operations, and the most that is inlined is {limit}. Move its rare cases to another function"
        ),
        Some(Reluctance::RunsOnce) => format!(": it runs once, so a copy of {name} would gain nothing"),
        Some(Reluctance::NoRoom) => format!(": the code around it has no room for a copy of {name}"),
    };
    survey.add_at(survey.span(origin.exp).start, Topic::Call, format!("{} {what}{why}.", survey.code(origin.exp)));
}
