//! The pane of the source, and the colours that link its lines to their code.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::html::span;
use crate::syntax::{Highlight, Source, highlight};
use crate::x64::assembly::{Assembly, Line};

/// As many as `page.css` has.
const BAND_COUNT: usize = 7;

/// The colour of each line that has code. They take turns, so that neighbours differ.
pub struct Bands(FxHashMap<usize, usize>);

impl Bands {
    pub fn of(source: &Source, assembly: &Assembly) -> Bands {
        let source_lines = crate::syntax::Positions::new(source);
        let number = |line: &Line| source_lines.line_at(assembly.places[line.origin.exp].span.start).number;
        let lines = assembly.functions.iter().flat_map(|code| &code.lines).filter(|line| line.instr.does_something());
        Bands(lines.map(number).collect::<BTreeSet<usize>>().into_iter().zip((0..BAND_COUNT).cycle()).collect())
    }

    /// The attributes of a row that belongs to this line of the source.
    pub fn attributes(&self, number: usize) -> String {
        let band = self.0.get(&number).map(|band| format!(r#" data-band="{band}""#));
        format!(r#" data-line="{number}"{}"#, band.unwrap_or_default())
    }
}

pub fn rows(source: &Source, bands: &Bands) -> String {
    let mut lines = vec![String::new()];
    highlight(source.text.strip_suffix('\n').unwrap_or(&source.text), |highlight, text| {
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
    let mut html = String::new();
    for (number, line) in (1..).zip(lines) {
        _ = writeln!(html, r#"<div class="row stop"{}>{line}</div>"#, bands.attributes(number));
    }
    html
}
