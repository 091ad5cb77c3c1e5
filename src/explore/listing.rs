//! A pane of assembly: the code of the functions, without the directives and the tables that nasm would need.

use rustc_hash::FxHashMap;

use super::html::Escaped;
use super::sheet::{self, Sheet};
use super::source::Lines;
use super::tips::Tip;
use super::{instructions, operands};
use crate::syntax::Source;
use crate::x64::assembly::{Assembly, LabelName, Line};
use crate::x64::instr::{Instr, Label};
use crate::x64::nasm::{self, Row, RowKind, Token};

#[derive(Default)]
pub struct Listing {
    pub rows: Vec<u32>,
    /// Not counting the rare paths.
    pub instruction_count: usize,
}

struct Lister<'a> {
    assembly: &'a Assembly,
    source: &'a Source,
    lines: &'a Lines<'a>,
    sheet: &'a mut Sheet,
    /// What is at each named offset from `r15`.
    definitions: FxHashMap<String, &'static str>,
    listing: Listing,
}

pub fn of(assembly: &Assembly, source: &Source, lines: &Lines<'_>, sheet: &mut Sheet) -> Listing {
    let definitions = nasm::context_words(assembly, source).into_values().collect();
    let mut lister = Lister { assembly, source, lines, sheet, definitions, listing: Listing::default() };
    nasm::code_rows(assembly, source, &mut |row| lister.take(&row));
    lister.listing
}

impl Lister<'_> {
    fn take(&mut self, row: &Row<'_>) {
        let assembly = self.assembly;
        let Some(line) = row.line.and_then(|id| assembly.functions[id.function].lines.get(id.index)) else { return };
        let either = |usual: &'static str, rare: &'static str| if line.rare { rare } else { usual };
        let (class, code, label) = match (row.kind, line.instr) {
            (RowKind::Instruction, _) => {
                self.listing.instruction_count += usize::from(!line.rare);
                (either("stop instruction", "stop instruction rare"), self.instruction(row, line), 0)
            }
            (RowKind::Label, Instr::Label(label)) => {
                let class = match assembly.labels[label] {
                    LabelName::Site => return,
                    LabelName::Function(_) => "label function",
                    _ => "label",
                };
                (class, self.sheet.text(row.code), number_of(label))
            }
            (RowKind::Source, _) => (either("quotation", "quotation rare"), 0, 0),
            (RowKind::Landmark, _) => ("landmark", 0, 0),
            (RowKind::Other, _) => ("heading", 0, 0),
            _ => return,
        };
        let comment = if row.comment.is_empty() { 0 } else { self.sheet.text(&format!("; {}", row.comment)) };
        let line = row.source_line.map_or(0, |start| self.lines.at(start));
        self.listing.rows.push(self.sheet.row(sheet::Row { class, line, code, comment, label }));
    }

    fn instruction(&mut self, row: &Row<'_>, line: &Line) -> u32 {
        let (mut pieces, mut between, mut passed) = (Vec::new(), String::new(), 0);
        for (token, text) in row.tokens() {
            let before = &row.code[..passed];
            passed += text.len();
            let (class, tip) = match token {
                Token::Mnemonic => ("mnemonic", instructions::explain(line, row.code)),
                Token::Register(reg) => {
                    let variable = row.holdings.and_then(|holdings| holdings.variable_in(reg, self.source));
                    ("register", operands::register(reg, text, variable))
                }
                Token::Vector => ("register", operands::vector(text)),
                Token::Number => ("number", operands::number(line, text, before)),
                Token::Name => ("name", self.name(line, text)),
                Token::Text | Token::Other => {
                    between += text;
                    continue;
                }
            };
            let target = target_of(line.instr).filter(|_| token == Token::Name);
            let target = target.map(|label| format!(r#" data-target="{}""#, number_of(label))).unwrap_or_default();
            let (between, tip, text) = (std::mem::take(&mut between), self.sheet.tips.number(&tip), Escaped(text));
            let html = format!(r#"{}<span class="{class}" data-tip="{tip}"{target}>{text}</span>"#, Escaped(&between));
            pieces.push(self.sheet.piece(&html));
        }
        pieces.extend((!between.is_empty()).then(|| self.sheet.piece(&Escaped(&between).to_string())));
        self.sheet.phrase(&pieces)
    }

    fn name(&self, line: &Line, name: &str) -> Tip {
        match (self.definitions.get(name), target_of(line.instr).map(|label| self.assembly.labels[label])) {
            (Some(meaning), _) => format!("`{name}`: {}.", meaning.trim_end_matches('.')).into(),
            (_, Some(LabelName::Function(_))) => "A function. Click or press Enter to go there.".into(),
            (_, Some(_)) => "A label in this function. Click or press Enter to go there.".into(),
            _ => Tip::about("string", "A string literal, stored after the code."),
        }
    }
}

fn target_of(instr: Instr) -> Option<Label> {
    match instr {
        Instr::Jump(label) | Instr::JumpIf(_, label) | Instr::Call(label) => Some(label),
        _ => None,
    }
}

fn number_of(label: Label) -> u32 {
    label.0 + 1
}
