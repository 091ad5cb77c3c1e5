//! The page that `sunbeam explore` writes: the source, with its notes, beside any two stages of its compilation.
//!
//! All its content is written here, as pieces of HTML in a [`sheet`]. `page.js` strings together the rows that come
//! into view, moves the marks and shows the [`tips`].

mod html;
mod instructions;
mod listing;
mod operands;
mod sheet;
mod source;
mod tips;

use html::Escaped;
use sheet::{Row, Sheet};
use source::Lines;

use crate::opt::Level;
use crate::stages::{self, Text};
use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Source};
use crate::x64::nasm;

pub fn page(source: &Source, tree: &Checked) -> Result<String, Diagnostic> {
    let plain = crate::back_end(source, tree.clone(), Level::Plain, &mut |_, _| {})?;
    let (lines, mut sheet) = (Lines::of(source, &plain), Sheet::default());
    let mut middle = Vec::new();
    let is_text = |stage: &str| stage != stages::FINAL;
    let optimised = stages::run(source, tree, Level::Optimised, is_text, |stage, text| {
        if stage != stages::NOTES {
            middle.push((stage, text_rows(&text, &lines, &mut sheet)));
        }
    })?;

    let rows = source::rows(source, &lines, &optimised.notes, &mut sheet);
    sheet.add_stage("source", "Source", "", &rows);
    let rows = source::note_rows(source, &lines, &optimised.notes, &mut sheet);
    sheet.add_stage(stages::NOTES, "Notes", "", &rows);
    for (name, title, assembly) in [("plain", "-O0", &plain), ("optimised", "Optimised", &optimised.assembly)] {
        let listing = listing::of(assembly, source, &lines, &mut sheet);
        sheet.add_stage(name, title, &format!("{} instructions", listing.instruction_count), &listing.rows);
    }
    for (index, (stage, rows)) in middle.iter().enumerate() {
        let is_same = index > 0 && middle[index - 1].1 == *rows;
        sheet.add_stage(stage, &format!("{stage}{}", if is_same { " (no change)" } else { "" }), "", rows);
    }
    Ok(format!(
        include_str!("page.html"),
        name = Escaped(&source.shown_name()),
        data = sheet.into_json(&lines),
        without_script = html::preformatted(&[&source.text, &nasm::code_text(&optimised.assembly, source)]),
        values = include_str!("values.svg"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    ))
}

fn text_rows(text: &Text, lines: &Lines<'_>, sheet: &mut Sheet) -> Vec<u32> {
    let offsets = text.offsets.iter().copied().chain(std::iter::repeat(None));
    let row = |(code, offset): (&str, Option<u32>)| {
        let line = offset.map_or(0, |offset| lines.at(offset));
        let code = sheet.text(code);
        sheet.row(Row { class: if line > 0 { "stop stage" } else { "stage" }, line, code, ..Row::default() })
    };
    text.text.lines().zip(offsets).map(row).collect()
}
