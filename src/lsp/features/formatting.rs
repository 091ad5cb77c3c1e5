//! `sunbeam fmt`, as edits of the lines that change, so that the editor keeps its marks on the others.

use std::time::Duration;

use serde_json::json;
use similar::{DiffTag, DiffableStr, TextDiff};

use crate::format;
use crate::lsp::lines::{self, Lines};
use crate::lsp::protocol::{Answer, Params};
use crate::lsp::workspace::Workspace;
use crate::syntax::Source;

/// After this, the edits are still right, but may not be the fewest.
const TIME_FOR_DIFF: Duration = Duration::from_millis(50);

/// A file with a syntax error gets no edits. Its diagnostic says why.
pub fn formatting(workspace: &Workspace, params: Params) -> Answer {
    let old = &*or_nothing!(workspace.documents.get(&workspace.path_of(params.uri()?))).text;
    let source = or_nothing!(Source::decode("", old.as_bytes()).ok());
    let new = or_nothing!(format::file(&source, old.as_bytes()).ok());
    let new = String::from_utf8_lossy(&new);
    let (old_lines, new_lines) = (old.tokenize_lines(), new.tokenize_lines());
    let (lines, mut end) = (Lines::new(old, workspace.client.unit), 0);
    let mut edits = Vec::new();
    for change in TextDiff::configure().timeout(TIME_FOR_DIFF).diff_slices(&old_lines, &new_lines).ops() {
        let start = end;
        end += old_lines[change.old_range()].iter().map(|line| line.len()).sum::<usize>();
        if change.tag() != DiffTag::Equal {
            let range = lines::range([start, end].map(|offset| lines.position(offset)));
            edits.push(json!({"range": range, "newText": new_lines[change.new_range()].concat()}));
        }
    }
    Ok(edits.into())
}
