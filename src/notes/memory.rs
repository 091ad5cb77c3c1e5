//! What allocates, what no longer does, and whether an append grows its string in place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Site, Survey};
use super::{Copying, Decision, Topic};
use crate::ir::{ExitKind, Function, FunctionId, Inst, Local, Op, Operand, Origin, Role, Var};
use crate::opt::Level;
use crate::runtime::abi::library::{Builtin, Effect, Returns};
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::{Exp, ExpId, Prim};

/// For each variable, the first code that needs it as a whole, and how.
type Escapes = FxHashMap<(FunctionId, Var), (Origin, &'static str)>;

pub fn add(survey: &mut Survey<'_>) {
    let cells = cells(survey);
    let escapes = if survey.level == Level::Optimised { escapes(survey) } else { Escapes::default() };
    let mut allocating: FxHashSet<ExpId> = FxHashSet::default();
    for site in survey.sites() {
        let note = append(survey, site).or_else(|| {
            let made = object_of(site.function, site.inst)?;
            let text = cell(site.inst, &cells).unwrap_or_else(|| allocation(survey, site, made, &escapes));
            Some((Topic::Allocates, text))
        });
        if let Some((topic, text)) = note {
            allocating.insert(site.inst.origin.exp);
            survey.add(site.inst.origin, topic, text, String::new());
        }
    }
    for function in survey.lowered.functions.values() {
        for exp in function.insts().filter(|inst| object_of(function, inst).is_some()).map(|inst| inst.origin.exp) {
            let how = match survey.exp(exp) {
                _ if allocating.contains(&exp) => continue,
                Some(Exp::Prim(Prim::MakeArray, _)) => "only its elements are needed, if anything",
                Some(Exp::Prim(Prim::Format, _)) => "only its parts are needed, if anything",
                // Of a char they give a char.
                Some(Exp::Prim(Prim::Library(Builtin::Upper | Builtin::Lower), _)) => continue,
                Some(Exp::Prim(Prim::Range | Prim::Library(_), _)) => "nothing needs a copy of its own",
                _ => continue,
            };
            let text = format!("{} is never allocated: {how}.", survey.code(exp));
            survey.add_at(survey.span(exp).start, Topic::NoAllocation, text);
        }
    }
}

/// What an instruction makes on the heap.
fn object_of(function: &Function, inst: &Inst) -> Option<&'static str> {
    let tags = function.facts[inst.result?].tags & Tags::ON_HEAP;
    let is_fresh = match inst.op {
        Op::NewArray | Op::Unpack(_) | Op::NewTable | Op::Concat { .. } | Op::Plus { .. } | Op::Slice => true,
        Op::Walk(Walk::Key | Walk::Item) if function.tags(inst.operands[0]) == Tags::TABLE && tags != Tags::NONE => {
            return Some("a copy of each key");
        }
        Op::Library(builtin) => match builtin.signature().returns {
            Returns::ArrayOf(Tags::STRING) => return Some("an array and its strings"),
            Returns::Items => return Some("an array and its pairs"),
            returns => !matches!(returns, Returns::Element | Returns::ElementOrLast),
        },
        _ => false,
    };
    match tags {
        _ if !is_fresh => None,
        Tags::NONE => None,
        Tags::STRING if function.facts[inst.result?].tags != tags => Some("a string, if it gives one"),
        Tags::STRING => Some("a string"),
        Tags::ARRAY => Some("an array"),
        Tags::TABLE => Some("a table"),
        _ => Some("a string or an array"),
    }
}

/// The variables that get their cells at each expression.
fn cells(survey: &Survey<'_>) -> FxHashMap<ExpId, Vec<String>> {
    let mut cells: FxHashMap<ExpId, Vec<String>> = FxHashMap::default();
    for inst in survey.lowered.functions.values().flat_map(Function::insts) {
        if let Op::Bind(local) = inst.op
            && let Local { name, in_cell: true, role: Role::Bound | Role::Parameter(_), .. } =
                survey.lowered.locals.list[local]
        {
            cells.entry(inst.origin.exp).or_default().push(survey.quoted(name));
        }
    }
    cells
}

fn cell(inst: &Inst, cells: &FxHashMap<ExpId, Vec<String>>) -> Option<String> {
    let names = cells.get(&inst.origin.exp).filter(|_| inst.op == Op::NewArray && inst.operands.len() == 1)?;
    let (names, verb) = (names[..names.len().min(4)].join(", "), if names.len() == 1 { "gets" } else { "each get" });
    Some(format!(
        "{names} {verb} a cell on the heap, so that other code sees each assignment. Passing the value on needs none."
    ))
}

fn allocation(survey: &Survey<'_>, site: Site<'_>, made: &str, escapes: &Escapes) -> String {
    let (inst, exp) = (site.inst, site.inst.origin.exp);
    let why = match (inst.op, inst.result.and_then(|result| escapes.get(&(site.id, result)))) {
        (Op::NewArray, Some(&(user, how))) if user.exp == exp => format!(", since it is {how}"),
        (Op::NewArray, Some(&(user, how))) => format!(", since it is {how} in {}", survey.code_and_line(user.exp, exp)),
        (Op::Concat { .. }, _) if inst.operands.len() > 2 => {
            format!(", once for all its {} parts", inst.operands.len())
        }
        (Op::Concat { .. }, _) if survey.level == Level::Optimised && is_literal(inst) => {
            ", since it may be stored, written to or compared with `==`".into()
        }
        _ => String::new(),
    };
    format!("{} allocates {made}{why}.", survey.code(exp))
}

fn is_literal(inst: &Inst) -> bool {
    matches!(inst.operands[..], [only] if only.literal().is_some())
}

fn escapes(survey: &Survey<'_>) -> Escapes {
    let mut escapes = Escapes::default();
    for (id, function) in survey.program.functions.iter() {
        let mut note = |operands: &[Operand], origin: Origin, how: &'static str| {
            let vars = operands.iter().filter_map(|operand| operand.var());
            vars.for_each(|var| _ = escapes.entry((id, var)).or_insert((origin, how)));
        };
        for block in function.blocks.values() {
            for inst in &block.body {
                note(inst.stored_operands(), inst.origin, "stored");
                match inst.op {
                    Op::Load | Op::Store if inst.operands[1].number().is_some() => {}
                    Op::Load | Op::Store => {
                        note(&inst.operands[..1], inst.origin, "read or written at a varying index")
                    }
                    Op::Require(..) => {}
                    Op::Call(_) => note(&inst.operands, inst.origin, "passed to a call that is not inlined"),
                    _ => note(&inst.operands, inst.origin, "needed whole"),
                }
            }
            match block.exit.kind {
                ExitKind::Return => note(&block.exit.operands, block.exit.origin, "returned"),
                ExitKind::TailCall(_) => note(&block.exit.operands, block.exit.origin, "passed on"),
                _ => {}
            }
        }
    }
    escapes
}

fn append(survey: &Survey<'_>, site: Site<'_>) -> Option<(Topic, String)> {
    let (inst, origin) = (site.inst, site.inst.origin);
    let code = || survey.code(origin.exp);
    let left = || survey.operand(site, inst.operands[0]).unwrap_or_else(|| "its left side".into());
    match inst.op {
        Op::Plus { in_place: true } | Op::Concat { in_place: true, .. } => Some((
            Topic::InPlace,
            format!("{} appends in place, and copies the string only to make more room or if it is shared.", code()),
        )),
        Op::Plus { .. } | Op::Concat { .. } => {
            let reason = survey.decisions(origin.exp).find_map(|(copy, decision)| match decision {
                Decision::Copied(reason) if copy == origin => Some(reason),
                _ => None,
            });
            let why = match reason? {
                Copying::UsedAgain => "the old string is used again later. Use it before the append, or not at all",
                Copying::Borrowed => {
                    "the old string stays where it was read. Store the result back there, as `+=` does"
                }
            };
            Some((Topic::Copies, format!("{} copies all of {}, since {why}.", code(), left())))
        }
        Op::Share => Some((
            Topic::Copies,
            format!(
                "{} makes a second reference to {}, so an append to that string after this copies it.",
                code(),
                left()
            ),
        )),
        Op::Library(builtin) if builtin.signature().effect == Effect::Grows => {
            let cost = if builtin == Builtin::Push { "" } else { ", moves the later elements" };
            Some((
                Topic::InPlace,
                format!("{} grows the array in place{cost}, and now and then makes more room.", code()),
            ))
        }
        _ => None,
    }
}
