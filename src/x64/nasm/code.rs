//! A function: its labels, and its instructions under the lines of the source that they came from.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::holdings::Tracker;
use super::names::shortened;
use super::syntax::Nasm;
use super::{LineId, Printer, Row, RowKind};
use crate::ir::Origin;
use crate::runtime::abi::context::HAS_AVX2;
use crate::syntax::SourceLine;
use crate::x64::assembly::{FunctionCode, LabelName, Line};
use crate::x64::encode::measure;
use crate::x64::instr::{Instr, Label, Mem};

/// How many characters of a source line a comment shows.
const LONGEST_QUOTATION: usize = 100;

/// How the last jump to a label gets there.
enum Way {
    Ahead,
    Back,
}

impl Printer<'_> {
    pub(super) fn function(&mut self, function: usize) {
        let code = &self.assembly.functions[function];
        self.name_labels(code);
        let measured = measure(code);
        let symbol = self.names.label(code.entry).to_owned();
        self.blank();
        self.row(RowKind::Other, &format!("global {symbol}:function ({symbol}.end - {symbol})"), "");

        let mut tracker = Tracker::new(code, &self.assembly.labels);
        let (mut quoted, mut copy, mut text) = (None, (code.name, None), String::new());
        for (index, line) in code.lines.iter().enumerate() {
            let id = Some(LineId { function, index });
            if line.rare && !code.lines[index - 1].rare {
                self.blank();
                (self.visit)(Row { line: id, ..Row::new(RowKind::Other, "", "The rare paths.") });
                quoted = None;
            }
            let holdings = tracker.step(line);
            text.clear();
            _ = write!(
                text,
                "{}",
                Nasm { instr: line.instr, short: measured.is_short_jump(index), names: &self.names }
            );
            match line.instr {
                Instr::Label(label) if self.names.label(label).is_empty() => {}
                Instr::Label(label) => {
                    let comment = match self.assembly.labels[label] {
                        LabelName::Local(purpose) => heading(purpose).into(),
                        LabelName::Site => String::new(),
                        _ => holdings.describe(self.source),
                    };
                    (self.visit)(Row { line: id, ..Row::new(RowKind::Label, &text, &comment) });
                }
                Instr::Align(_) => (self.visit)(Row { line: id, ..Row::new(RowKind::Data, &text, "") }),
                _ => {
                    let place = self.assembly.places[line.origin.exp];
                    let from = self.lines.line_at(place.span.start);
                    let (source_line, now) = (Some(from.span.start), (place.function, line.origin.inlined));
                    if std::mem::replace(&mut copy, now) != now {
                        let landmark = self.landmark(code, line.origin);
                        (self.visit)(Row { line: id, ..Row::new(RowKind::Landmark, "", &landmark) });
                        quoted = None;
                    }
                    if quoted.replace(from.span.start) != source_line {
                        let quotation = self.quotation(from);
                        (self.visit)(Row { line: id, source_line, ..Row::new(RowKind::Source, "", &quotation) });
                    }
                    if line.instr.address() == Some(Mem::in_context(HAS_AVX2)) {
                        let landmark = "-- a vector loop: each instruction works on several turns at once";
                        (self.visit)(Row { line: id, ..Row::new(RowKind::Landmark, "", landmark) });
                    }
                    let comment = self.comment(&code.lines[index..], &holdings);
                    let row = Row::new(RowKind::Instruction, &text, &comment);
                    (self.visit)(Row { line: id, source_line, holdings: Some(&holdings), ..row });
                }
            }
        }
        let end = LineId { function, index: code.lines.len() };
        (self.visit)(Row { line: Some(end), ..Row::new(RowKind::Label, ".end:", "") });
        self.qualify_sites(code, &symbol);
    }

    /// Names the labels that something refers to. A block keeps the number that it has in the middle form.
    fn name_labels(&mut self, code: &FunctionCode) {
        let (mut passed, mut targets) = (FxHashSet::<Label>::default(), FxHashMap::<Label, Way>::default());
        for line in &code.lines {
            match line.instr {
                Instr::Label(label) => _ = passed.insert(label),
                Instr::Jump(label) | Instr::JumpIf(_, label) => {
                    targets.insert(label, if passed.contains(&label) { Way::Back } else { Way::Ahead });
                }
                _ => {}
            }
        }
        let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
        let mut numbered =
            |purpose| format!(".{purpose}_{}", counts.entry(purpose).and_modify(|count| *count += 1).or_insert(1));
        for line in &code.lines {
            let Instr::Label(label) = line.instr else { continue };
            let name = match (self.assembly.labels[label], targets.get(&label)) {
                (LabelName::Block(block), Some(Way::Back)) => format!(".{}loop{}", self.guest(code, line), block.0),
                (LabelName::Block(block), Some(Way::Ahead)) => format!(".b{}", block.0),
                (LabelName::Local(purpose), Some(_)) => numbered(purpose),
                (LabelName::Site, _) => numbered("site"),
                _ => continue,
            };
            self.names.set(label, name);
        }
    }

    /// `name.` if the line is from a function that has become a part of this one.
    fn guest(&self, code: &FunctionCode, line: &Line) -> String {
        match self.assembly.places[line.origin.exp].function {
            inner if inner != code.name && inner.end > 0 => format!("{}.", shortened(inner, self.source)),
            _ => String::new(),
        }
    }

    /// The table of sites is outside the function, so it needs their full names.
    fn qualify_sites(&mut self, code: &FunctionCode, symbol: &str) {
        for line in &code.lines {
            if let Instr::Label(label) = line.instr
                && let LabelName::Site = self.assembly.labels[label]
            {
                self.names.set(label, [symbol, self.names.label(label)].concat());
            }
        }
    }

    /// Says which copy of which function the code at `origin` is in.
    fn landmark(&self, code: &FunctionCode, origin: Origin) -> String {
        let function = self.assembly.places[origin.exp].function;
        let name = Some(shortened(function, self.source)).filter(|name| !name.is_empty()).unwrap_or("the top level");
        match origin.inlined.map(|call| self.assembly.places[self.assembly.inlined_calls[call].exp].span) {
            Some(call) => format!("-- {name}, inlined at line {}", line_name(self.lines.line_at(call.start))),
            None if function == code.name => format!("-- back in {name}"),
            None => format!("-- {name}, inlined at a tail call"),
        }
    }

    fn quotation(&self, line: SourceLine<'_>) -> String {
        let text = self.source.slice(line.span).trim_start();
        match text.char_indices().nth(LONGEST_QUOTATION) {
            Some((cut, _)) => format!("{}: {}...", line_name(line), &text[..cut]),
            None => format!("{}: {text}", line_name(line)),
        }
    }
}

/// What follows a label that has this purpose, if that needs saying.
fn heading(purpose: &str) -> &'static str {
    match purpose {
        "vector_blocks" => "the vector loop, several vectors at a time",
        "vector" => "the vector loop, one vector at a time",
        "after_vectors" => "the plain loop takes the turns that are left",
        _ => "",
    }
}

/// A line of the main file needs only its number.
fn line_name(line: SourceLine<'_>) -> String {
    if line.file.index == 0 { line.number.to_string() } else { format!("{}:{}", line.file.name, line.number) }
}
