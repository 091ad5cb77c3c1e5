//! The content of the page as data, with nothing in it twice. Most rows of one stage are in the next too, and most
//! instructions are made of a few words.

use std::borrow::Borrow;
use std::fmt::Write;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde_json::json;

use super::html::Escaped;
use super::source::Lines;
use super::tips::Tips;

/// Each field but the first is 0 if the row has none.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Row {
    pub class: &'static str,
    /// See [`Lines`].
    pub line: u32,
    /// Both are phrases.
    pub code: u32,
    pub comment: u32,
    pub label: u32,
}

#[derive(Default)]
pub struct Sheet {
    pub tips: Tips,
    /// All are HTML, so a user's text never has a `<` that could end the script around them.
    pieces: Numbered<String>,
    /// Lists of pieces.
    phrases: Numbered<Vec<u32>>,
    rows: Numbered<Row>,
    stages: Vec<serde_json::Value>,
}

/// Numbers things from 1, in the order in which they first come.
pub struct Numbered<T>(FxHashMap<T, u32>);

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered(FxHashMap::default())
    }
}

impl<T: Eq + Hash> Numbered<T> {
    pub fn number<Key: ?Sized + Eq + Hash + ToOwned<Owned = T>>(&mut self, key: &Key) -> u32
    where
        T: Borrow<Key>,
    {
        let next = self.0.len() as u32 + 1;
        self.0.get(key).copied().unwrap_or_else(|| *self.0.entry(key.to_owned()).or_insert(next))
    }

    /// As a JSON array that each number indexes.
    pub fn into_json(self, mut write: impl FnMut(&mut String, T)) -> String {
        let (mut items, mut json): (Vec<(T, u32)>, _) = (self.0.into_iter().collect(), String::from("[null"));
        items.sort_unstable_by_key(|&(_, number)| number);
        for (item, _) in items {
            json.push(',');
            write(&mut json, item);
        }
        json + "]"
    }
}

impl Sheet {
    pub fn piece(&mut self, html: &str) -> u32 {
        self.pieces.number(html)
    }

    pub fn phrase(&mut self, pieces: &[u32]) -> u32 {
        if pieces.is_empty() { 0 } else { self.phrases.number(pieces) }
    }

    /// A phrase of one piece.
    pub fn html(&mut self, html: &str) -> u32 {
        let piece = self.piece(html);
        self.phrase(&[piece])
    }

    pub fn text(&mut self, text: &str) -> u32 {
        if text.is_empty() { 0 } else { self.html(&Escaped(text).to_string()) }
    }

    pub fn row(&mut self, row: Row) -> u32 {
        self.rows.number(&row)
    }

    /// Its rows are written as runs: a first number and a count.
    pub fn add_stage(&mut self, name: &str, title: &str, summary: &str, rows: &[u32]) {
        let runs = rows.chunk_by(|row, next| row + 1 == *next).flat_map(|run| [run[0], run.len() as u32]);
        self.stages
            .push(json!({ "name": name, "title": title, "summary": summary, "runs": runs.collect::<Vec<u32>>() }));
    }

    pub fn into_json(self, lines: &Lines<'_>) -> String {
        let quoted = |json: &mut String, text: &str| _ = write!(json, "{}", json!(text));
        let mut classes: Numbered<String> = Numbered::default();
        let rows = self.rows.into_json(|json, Row { class, line, code, comment, label }| {
            let fields = [classes.number(class), line, code, comment, label];
            let used = fields.iter().rposition(|&field| field > 0).unwrap_or(0);
            _ = write!(json, "{}", json!(fields[..=used]));
        });
        format!(
            r#"{{"stages":{},"lines":{},"classes":{},"pieces":{},"phrases":{},"rows":{rows},"tips":{}}}"#,
            json!(self.stages),
            lines.to_json(),
            classes.into_json(|json, class| quoted(json, &class)),
            self.pieces.into_json(|json, piece| quoted(json, &piece)),
            self.phrases.into_json(|json, pieces| _ = write!(json, "{}", json!(pieces))),
            self.tips.into_json(),
        )
    }
}
