//! The checks that remain, each with the fact that would remove it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::blame::{Blame, Culprit};
use super::facts::{bounds, is_bounded, kind};
use super::survey::{Site, Survey};
use super::{Decision, Doubt, Topic};
use crate::ir::{Dividend, ExitKind, Inst, Op, Operand, Origin, Overflow, Test};
use crate::opt::Level;
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::{Exp, Prim};
use crate::x64::assembly::{Assembly, Note};

/// What is checked, and why.
type Words = (String, String);

pub fn add(survey: &mut Survey<'_>, assembly: &Assembly) {
    // Instruction selection drops a few checks too.
    let lines = assembly.functions.iter().flat_map(|code| &code.lines);
    let made: FxHashSet<(Origin, Fault)> = lines
        .filter_map(|line| if let Note::Fault(fault) = line.note { Some((line.origin, fault)) } else { None })
        .collect();
    let in_loop = |site: &Site<'_>| site.function.cfg.innermost_loop(site.block).is_some();
    let repeated: FxHashSet<Origin> = survey.sites().filter(in_loop).map(|site| site.inst.origin).collect();
    let checked_in_loop: FxHashSet<(Origin, Op)> =
        survey.sites().filter(in_loop).map(|site| (site.inst.origin, site.inst.op)).collect();

    let mut lines_without: FxHashMap<u32, u32> = FxHashMap::default();
    for inst in survey.lowered.functions.values().flat_map(|function| function.insts()).filter(|inst| is_check(inst)) {
        let offset = survey.span(inst.origin.exp).start;
        lines_without.insert(survey.line_start(offset), offset);
    }
    let vector_loops = survey.journal.iter().filter(|(_, decision)| matches!(decision, Decision::Vector { .. }));
    let vector_loops: FxHashSet<Origin> = vector_loops.map(|&(origin, _)| origin).collect();
    let blame = Blame::of(survey.program);
    for site in survey.sites().filter(|site| is_check(site.inst)) {
        let Inst { op, origin, .. } = *site.inst;
        if matches!(op, Op::Require(_, fault) | Op::RequireWhen(.., fault) if !made.contains(&(origin, fault))) {
            continue;
        }
        lines_without.remove(&survey.line_start(survey.span(origin.exp).start));
        let (what, why) = Check { survey, blame: &blame, site, doubt: doubt(survey, site) }.words();
        let is_before_loop = repeated.contains(&origin) && !checked_in_loop.contains(&(origin, op));
        let around = site.function.cfg.innermost_loop(site.block);
        match survey.level {
            Level::Plain => survey.add(origin, Topic::Check, what, ".".into()),
            _ if is_before_loop => survey.add(origin, Topic::Check, what, ", but only once, before the loop.".into()),
            _ if around.is_some_and(|it| vector_loops.contains(&site.function.blocks[it.header].exit.origin)) => {
                survey.add(origin, Topic::Check, what, ", but the vector code does so for many turns at once.".into());
            }
            _ => survey.add(origin, Topic::Check, what, why),
        }
    }
    if survey.level == Level::Optimised {
        let text = "Nothing here needs a check of a type, an index or an overflow.";
        lines_without.into_values().for_each(|offset| survey.add_at(offset, Topic::NoCheck, text.into()));
    }
}

fn is_check(inst: &Inst) -> bool {
    match inst.op {
        Op::Require(..) | Op::RequireWhen(..) | Op::Plus { .. } | Op::Get | Op::Put | Op::ShiftLeft | Op::Ord => true,
        Op::Arithmetic(_, overflow) => overflow != Overflow::Ignored,
        Op::Divide(Dividend::Any) => inst.operands[1].number().is_none_or(|divisor| divisor == -1),
        _ => false,
    }
}

/// What the optimiser last knew at this check, or else what holds of its operands everywhere.
fn doubt(survey: &Survey<'_>, Site { function, inst, .. }: Site<'_>) -> Doubt {
    let operands = [inst.operands[0], inst.operands.get(1).copied().unwrap_or(Operand::ZERO)];
    let recorded = survey.decisions(inst.origin.exp).filter_map(|(origin, decision)| match decision {
        Decision::Checked(doubt) if origin == inst.origin && doubt.op == inst.op => Some(doubt),
        _ => None,
    });
    let everywhere = Doubt { op: inst.op, operands, facts: operands.map(|it| function.fact(it)), is_below_end: false };
    recorded.min_by_key(|doubt| doubt.operands[0] != operands[0]).unwrap_or(everywhere)
}

struct Check<'a> {
    survey: &'a Survey<'a>,
    blame: &'a Blame,
    site: Site<'a>,
    doubt: Doubt,
}

impl Check<'_> {
    fn words(&self) -> Words {
        let (inst, block) = (self.site.inst, &self.site.function.blocks[self.site.block]);
        let (code, [a, b]) = (self.survey.code(inst.origin.exp), self.doubt.facts);
        let is_last =
            block.exit.kind == ExitKind::Unreachable && block.body.last().is_some_and(|it| std::ptr::eq(it, inst));
        match inst.op {
            Op::Require(_, fault) if is_last => (format!("{code} always fails with “{}”", fault.phrase()), ".".into()),
            Op::Require(Test::Is(wanted), fault) => {
                let subject = self.subject(fault).unwrap_or_else(|| self.side(0));
                (format!("{code} checks that {subject} is {}", kind(wanted)), self.other_kinds(0, "it", wanted))
            }
            Op::Require(Test::Within, Fault::OutOfBounds) => (format!("{code} checks its index"), self.index()),
            Op::Require(_, Fault::DivisionByZero) => {
                let divisor = self.part(1).unwrap_or_else(|| self.side(0));
                let why = format!(
                    ": its range includes 0. A test `{} > 0` before it would narrow that; `!= 0` may not.",
                    bare(&divisor)
                );
                (format!("{code} checks whether {divisor} is 0"), why)
            }
            Op::Require(_, Fault::Pattern) => {
                (format!("{code} checks the length of its array"), ": nothing shows that it is always right.".into())
            }
            Op::Require(test, fault) => {
                let (left, right) = (self.subject(fault).unwrap_or_else(|| self.side(0)), self.side(1));
                let missing = match test {
                    Test::Within => format!("{left} is from 0 to below {right}"),
                    Test::NotEqual => format!("{left} is not {right}"),
                    Test::LessOrEqual => format!("{left} is at most {right}"),
                    Test::GreaterOrEqual => format!("{left} is at least {right}"),
                    _ => "it cannot happen".into(),
                };
                (format!("{code} checks for “{}”", fault.phrase()), format!(": nothing shows that {missing}."))
            }
            Op::RequireWhen(given, wanted, _) => (
                format!("{code} checks that {} is {} if it meets {}", self.side(1), kind(wanted), kind(given & a.tags)),
                self.other_kinds(1, "it", wanted),
            ),
            Op::Plus { .. } => {
                let wanted = if (a.tags & b.tags).overlaps(Tags::NUMBER) { Tags::NUMBER } else { Tags::TEXT };
                let side = usize::from(a.tags.within(wanted));
                let what = format!("{code} tests whether it adds or joins, and a sum for overflow");
                (what, self.other_kinds(side, &self.side(side), wanted))
            }
            Op::Get | Op::Put if a.tags == Tags::TABLE => {
                let why = if inst.op == Op::Get { "is there" } else { "can be one" };
                (format!("{code} looks in a table, and checks that the key {why}"), ".".into())
            }
            Op::Get | Op::Put => {
                let what = format!("{code} finds out as it runs what {} is, and checks the index or key", self.side(0));
                (
                    what,
                    self.other_kinds(0, "it", if b.tags.overlaps(Tags::NUMBER) { Tags::SEQUENCE } else { Tags::TABLE }),
                )
            }
            Op::Ord => (format!("{code} checks for an empty string"), ". A char would need no check.".into()),
            _ => (format!("{code} checks for overflow"), self.overflow()),
        }
    }

    /// The text of a part of the expression, if that has its operands as its parts.
    fn part(&self, position: usize) -> Option<String> {
        let exp = self.site.inst.origin.exp;
        self.survey.part(exp, position).filter(|_| matches!(self.survey.exp(exp), Some(Exp::Prim(..))))
    }

    /// The operand that this fault is about, where the fault alone says so.
    fn subject(&self, fault: Fault) -> Option<String> {
        let exp = self.site.inst.origin.exp;
        let is_range = matches!(self.survey.exp(exp), Some(Exp::Prim(Prim::Range, _)));
        let position = match fault {
            Fault::NotContainer | Fault::NoLength | Fault::Condition | Fault::WhileCondition | Fault::NotIterable => 0,
            Fault::AbsOverflow => 0,
            Fault::NegativeShift => 1,
            Fault::IndexNotNumber if !is_range => 1,
            Fault::Argument(_, position) => position.into(),
            _ => return None,
        };
        self.survey.part(exp, position)
    }

    fn side(&self, position: usize) -> String {
        let inst = self.site.inst;
        let is_in_order = matches!(inst.op, Op::Arithmetic(..) | Op::Plus { .. } | Op::Get | Op::Put | Op::ShiftLeft);
        let written = self.part(position).filter(|_| is_in_order);
        let name = written.or_else(|| self.survey.operand(self.site, *inst.operands.get(position)?));
        let number = || Some(format!("`{}`", inst.operands.get(position)?.number()?));
        name.or_else(number).unwrap_or_else(|| "an operand".into())
    }

    fn other_kinds(&self, position: usize, subject: &str, wanted: Tags) -> String {
        let Site { id, inst, .. } = self.site;
        let (kinds, unwanted) = (self.survey.program.kinds, self.doubt.facts[position].tags - wanted);
        if unwanted == Tags::NONE {
            return ".".into();
        }
        let others = if (kinds - wanted).within(unwanted) { "any value".into() } else { kind(unwanted & kinds) };
        let culprit =
            inst.operands[position].var().and_then(|var| self.blame.find(self.survey, id, var, inst.origin, unwanted));
        let Some(Culprit { origin, op }) = culprit else { return format!(": {subject} may be {others}.") };
        let advice = match op {
            _ if unwanted == Tags::FALSE => " A test for `false` before it would remove the check.",
            Some(Op::Load | Op::Get | Op::Walk(_)) => " A container that holds only one kind of value needs no check.",
            _ => " It needs no check if it only ever gets one kind of value.",
        };
        let cause = if self.survey.code(origin.exp) == self.side(position) {
            String::new()
        } else {
            format!(", because of {}", self.survey.code_and_line(origin.exp, inst.origin.exp))
        };
        format!(": {subject} may be {others}{cause}.{advice}")
    }

    fn index(&self) -> String {
        let (exp, index) = (self.site.inst.origin.exp, self.doubt.facts[0].range);
        let parts = self.survey.exp(exp).map(Exp::parts).unwrap_or_default();
        let is_range = matches!(self.survey.exp(exp), Some(Exp::Prim(Prim::Range, _)));
        let (Some(&container), Some(&position)) = (parts.first(), parts.get(1 + usize::from(is_range))) else {
            return ".".into();
        };
        let has_name = matches!(self.survey.exp(container), Some(Exp::Var(_) | Exp::Prim(Prim::HeapGet, _)));
        let (container, position) = (self.survey.code(container), self.survey.code(position));
        let below = format!("`{} < length({})`", bare(&position), bare(&container));
        let not_negative = format!("`{} >= 0`", bare(&position));
        let missing = match (index.low >= 0, self.doubt.is_below_end) {
            (true, _) => below,
            (false, true) => not_negative,
            (false, false) => format!("{not_negative} and {below}"),
        };
        let flat = self.site.inst.operands.last().and_then(|flat| self.survey.definitions[self.site.id][flat.var()?]);
        let advice = match flat {
            _ if !has_name => format!("With {container} in a variable, a test of that would remove it."),
            Some(flat) if flat.op == Op::Flat => format!("{container} may grow or shrink, so a test must be close by."),
            _ => format!("A test of that, or a loop up to `length({}) - 1`, would remove it.", bare(&container)),
        };
        format!(": nothing shows that {missing}. {advice}")
    }

    fn overflow(&self) -> String {
        let unbounded = (0..2).filter(|&side| !is_bounded(self.doubt.facts[side].range));
        let described = unbounded.map(|side| match bounds(self.doubt.facts[side].range) {
            range if range.is_empty() => format!("{} may be any number", self.side(side)),
            range => format!("{} may be any number{range}", self.side(side)),
        });
        let mut described: Vec<String> = described.collect();
        described.dedup();
        if described.is_empty() {
            return ": the largest operands that it may get would not fit.".into();
        }
        format!(": {}. A bound, from a comparison, `%` or `&`, would remove it.", described.join(", and "))
    }
}

fn bare(code: &str) -> &str {
    code.trim_matches('`')
}
