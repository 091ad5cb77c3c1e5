//! A pane of assembly: the code of the functions, without the directives and the tables that nasm would need.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::html::{Escaped, span};
use super::source::Bands;
use super::tips::{Tip, Tips};
use super::{instructions, operands};
use crate::syntax::Source;
use crate::x64::assembly::{Assembly, LabelName, Line};
use crate::x64::instr::{Instr, Label};
use crate::x64::nasm::{self, Row, RowKind, Token};

pub struct Listing {
    pub rows: String,
    /// Not counting the rare paths.
    pub instruction_count: usize,
}

struct Lister<'a> {
    assembly: &'a Assembly,
    source: &'a Source,
    bands: &'a Bands,
    tips: &'a mut Tips,
    /// What is at each named offset from `r15`.
    definitions: FxHashMap<String, String>,
    listing: Listing,
}

impl Listing {
    pub fn of(assembly: &Assembly, source: &Source, bands: &Bands, tips: &mut Tips) -> Listing {
        let listing = Listing { rows: String::new(), instruction_count: 0 };
        let mut lister = Lister { assembly, source, bands, tips, definitions: FxHashMap::default(), listing };
        nasm::rows(assembly, source, &mut |row| lister.take(&row));
        lister.listing
    }
}

impl Lister<'_> {
    fn take(&mut self, row: &Row<'_>) {
        if let (RowKind::Definition, Some((_, name))) = (row.kind, row.tokens().next()) {
            self.definitions.insert(name.into(), row.comment.to_string());
        }
        let assembly = self.assembly;
        let Some(line) = row.line.and_then(|id| assembly.functions[id.function].lines.get(id.index)) else { return };
        let mut attributes = row
            .source_line
            .map(|number| self.bands.attributes(1 + self.source.text[..number as usize].matches('\n').count()))
            .unwrap_or_default();
        let (class, code) = match (row.kind, line.instr) {
            (RowKind::Instruction, _) => {
                self.listing.instruction_count += usize::from(!line.rare);
                ("stop", self.instruction(row, line))
            }
            (RowKind::Label, Instr::Label(label)) => {
                attributes = format!(r#" data-label="{}""#, label.0);
                match assembly.labels[label] {
                    LabelName::Site => return,
                    LabelName::Function(_) => ("label function", Escaped(row.code).to_string()),
                    _ => ("label", Escaped(row.code).to_string()),
                }
            }
            (RowKind::Source, _) => ("quotation", String::new()),
            (RowKind::Other, _) => ("heading", String::new()),
            _ => return,
        };
        let (html, rare) = (&mut self.listing.rows, if line.rare { " rare" } else { "" });
        _ = write!(html, r#"<div class="row {class}{rare}"{attributes}><span class="code">{code}</span>"#);
        if !row.comment.is_empty() {
            span(html, Some("comment"), &format!("; {}", row.comment));
        }
        *html += "</div>\n";
    }

    fn instruction(&mut self, row: &Row<'_>, line: &Line) -> String {
        let (mut html, mut passed) = (String::new(), 0);
        for (token, text) in row.tokens() {
            let before = &row.code[..passed];
            passed += text.len();
            let (class, tip) = match token {
                Token::Mnemonic => ("mnemonic", instructions::explain(line, row.code)),
                Token::Register(reg) => {
                    let variable = row.holdings.and_then(|holdings| holdings.variable_in(reg, self.source));
                    ("register", operands::register(reg, text, variable))
                }
                Token::Vector => ("register", "A register of 16 bytes, for work on many chars at once.".into()),
                Token::Number => ("number", operands::number(line, text, before)),
                Token::Name => ("name", self.name(line, text)),
                Token::Text | Token::Other => {
                    span(&mut html, None, text);
                    continue;
                }
            };
            _ = write!(html, r#"<span class="{class}" data-tip="{}""#, self.tips.number(tip));
            if let (Token::Name, Some(target)) = (token, target_of(line.instr)) {
                _ = write!(html, r#" data-target="{}""#, target.0);
            }
            _ = write!(html, ">{}</span>", Escaped(text));
        }
        html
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
