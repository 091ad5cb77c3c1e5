//! The source with its notes, and the numbers and colours that link its lines to their code.

use std::fmt::Write;

use serde_json::json;

use super::html::{Escaped, span, with_code};
use super::sheet::{Row, Sheet};
use crate::notes::{Note, Topic};
use crate::syntax::{Highlight, Positions, Source, highlight};
use crate::x64::assembly::Assembly;

/// As many as `page.css` has.
const BAND_COUNT: u8 = 7;

/// The page counts the lines of all the files together, from 1. Those of the main file come first.
pub struct Lines<'a> {
    source: &'a Source,
    positions: Positions<'a>,
    /// How many come before each file, and then how many there are.
    before: Vec<u32>,
    /// The colour of each line that has code. They take turns, so that neighbours differ.
    bands: Vec<Option<u8>>,
}

impl<'a> Lines<'a> {
    pub fn of(source: &'a Source, assembly: &Assembly) -> Lines<'a> {
        let (positions, mut before) = (Positions::new(source), vec![0]);
        for index in 0..=source.imports.len() {
            before.push(before[index] + positions.line_at(source.file(index).span.end).number as u32);
        }
        let bands = vec![None; 1 + before[before.len() - 1] as usize];
        let mut lines = Lines { source, positions, before, bands };
        for line in assembly.functions.iter().flat_map(|code| &code.lines).filter(|line| line.instr.does_something()) {
            let number = lines.at(assembly.places[line.origin.exp].span.start);
            lines.bands[number as usize] = Some(0);
        }
        lines.bands.iter_mut().flatten().zip((0..BAND_COUNT).cycle()).for_each(|(band, next)| *band = next);
        lines
    }

    pub fn at(&self, offset: u32) -> u32 {
        let line = self.positions.line_at(offset);
        self.before[line.file.index] + line.number as u32
    }

    pub fn to_json(&self) -> serde_json::Value {
        let file = |index: usize| json!([self.before[index], Escaped(self.source.file(index).name).to_string()]);
        json!({ "bands": self.bands, "files": (0..=self.source.imports.len()).map(file).collect::<Vec<_>>() })
    }
}

pub fn rows(source: &Source, lines: &Lines<'_>, notes: &[Note], sheet: &mut Sheet) -> Vec<u32> {
    let (mut rows, mut notes) = (Vec::new(), notes);
    for file in (0..=source.imports.len()).map(|index| source.file(index)) {
        if !source.imports.is_empty() {
            let code = sheet.text(file.name);
            rows.push(sheet.row(Row { class: "file", code, ..Row::default() }));
        }
        for (mut html, line) in highlighted(source.slice(file.span)).into_iter().zip(lines.at(file.span.start)..) {
            let own;
            (own, notes) = notes.split_at(notes.iter().take_while(|note| lines.at(note.offset) == line).count());
            add_badges(&mut html, own, sheet);
            let code = sheet.html(&html);
            rows.push(sheet.row(Row { class: "stop written", line, code, ..Row::default() }));
        }
    }
    rows
}

fn highlighted(text: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    highlight(text.strip_suffix('\n').unwrap_or(text), |highlight, text| {
        let class = match highlight {
            Highlight::Plain => None,
            Highlight::Keyword => Some("keyword"),
            Highlight::Constant => Some("number"),
            Highlight::Text => Some("text"),
            Highlight::Comment => Some("comment"),
        };
        for (index, part) in text.split('\n').enumerate() {
            lines.extend((index > 0).then(String::new));
            span(lines.last_mut().expect("there is a first line"), class, part);
        }
    });
    lines
}

/// One for each topic of a line, but for the two that most lines have.
fn add_badges(html: &mut String, notes: &[Note], sheet: &mut Sheet) {
    const MOST_IN_A_TIP: usize = 5;
    let topics = notes.chunk_by(|note, next| note.topic == next.topic);
    for notes in topics.filter(|notes| !matches!(notes[0].topic, Topic::Inferred | Topic::NoCheck)) {
        let texts: Vec<&str> = notes.iter().take(MOST_IN_A_TIP).map(|note| &note.text[..]).collect();
        let tip = sheet.tips.number(&texts.join("\n").into());
        _ = write!(html, r#"<span {} data-tip="{tip}"></span>"#, badge(notes[0].topic));
    }
}

/// Its word is no part of the text, so a copy of the source has none.
fn badge(topic: Topic) -> String {
    format!(r#"class="badge{}" data-topic="{}""#, if topic.is_cost() { " cost" } else { "" }, topic.name())
}

pub fn note_rows(source: &Source, lines: &Lines<'_>, notes: &[Note], sheet: &mut Sheet) -> Vec<u32> {
    let mut rows = Vec::new();
    for notes in notes.chunk_by(|note, next| lines.at(note.offset) == lines.at(next.offset)) {
        let line = lines.at(notes[0].offset);
        let comment = sheet.text(&crate::notes::heading(lines.positions.line_at(notes[0].offset), source));
        rows.push(sheet.row(Row { class: "quotation", line, comment, ..Row::default() }));
        for note in notes {
            let code = sheet.html(&format!("<span {}></span>", badge(note.topic)));
            let comment = sheet.html(&with_code(&note.text));
            rows.push(sheet.row(Row { class: "stop note", line, code, comment, label: 0 }));
        }
    }
    rows
}
