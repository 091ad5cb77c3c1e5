//! What could be typed at the cursor: a name, or the arguments of a call.
//!
//! Both work on the text as it would be after one more letter, so that there is always a node at the cursor.

use serde_json::{Value, json};

use super::Cursor;
use super::describe::{Describer, parameters, signature};
use crate::check::{Callee, Meaning, Scope, predefined};
use crate::lsp::analysis::Analysis;
use crate::lsp::protocol::{Answer, Params, with};
use crate::lsp::workspace::Workspace;
use crate::syntax::tree::Exp;
use crate::syntax::{Span, keywords};

/// No keyword has it.
const LETTER: char = 'Z';

// The protocol's kinds of item.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;

impl Cursor {
    fn after_a_letter(&self, workspace: &Workspace, observe: impl FnMut(Span, &Scope)) -> Option<Analysis> {
        let mut text = self.text.clone();
        text.insert(self.offset as usize, LETTER);
        Analysis::observing(&workspace.clone().supposing(&self.path, text), &self.path, observe)
    }
}

/// There is nothing to offer in a comment, a literal, or a name that is being defined. The editor does the filtering.
pub fn completion(workspace: &Workspace, params: Params) -> Answer {
    let cursor = or_nothing!(Cursor::of(workspace, params)?);
    let mut visible = None;
    let analysis = or_nothing!(cursor.after_a_letter(workspace, |name, scope| {
        let follows_digits =
            name.start == cursor.offset && cursor.text[..name.start as usize].ends_with(|it: char| it.is_ascii_digit());
        if name.range().contains(&(cursor.offset as usize)) && !follows_digits {
            visible = Some(Vec::from_iter(scope.iter().map(|(&name, &meaning)| (name.to_owned(), meaning))));
        }
    }));
    let Some(mut visible) = visible else { return Ok(json!([])) };
    visible.retain(|(name, _)| !name.is_empty());
    visible.sort_by(|one, other| one.0.cmp(&other.0));
    let is_free = |word: &str| visible.binary_search_by(|(name, _)| name[..].cmp(word)).is_err();

    let describer = Describer::new(&analysis);
    let item =
        |rank: u8, name: &str, kind: u8| json!({"label": name, "kind": kind, "sortText": format!("{rank}{name}")});
    let described = |rank, name: &str, meaning| {
        let item = match meaning {
            Meaning::Variable(_) => item(rank, name, VARIABLE),
            Meaning::Function(callee) => with(item(rank, name, FUNCTION), "detail", signature(&analysis, name, callee)),
        };
        documented(item, describer.documentation(meaning))
    };
    let own = visible.iter().map(|(name, meaning)| described(0, name, *meaning));
    let library = predefined::all().filter(|&(name, _)| is_free(name) && name != "Length");
    let library = library.map(|(name, prim)| described(1, name, Meaning::Function(Callee::Predefined(prim))));
    Ok(own.chain(library).chain(keywords().filter(|it| is_free(it)).map(|it| item(2, it, KEYWORD))).collect())
}

pub fn signature_help(workspace: &Workspace, params: Params) -> Answer {
    let cursor = or_nothing!(Cursor::of(workspace, params)?);
    let analysis = or_nothing!(cursor.after_a_letter(workspace, |_, _| {}));
    let Analysis { source, tree, meanings, .. } = &analysis;
    // A node comes after its parts, so the first call around the cursor is the innermost.
    let (name, callee, arguments) = or_nothing!(tree.exps.iter().find_map(|(id, exp)| match (exp, meanings[id]) {
        (Exp::Call(name, arguments), Some(Meaning::Function(callee)))
            if (name.end + 1..tree.spans[id].end).contains(&cursor.offset) =>
        {
            Some((source.slice(*name), callee, arguments))
        }
        _ => None,
    }));
    // Names are ASCII, so these offsets are the same in any unit. A name alone could match in the wrong place.
    let labels = parameters(&analysis, callee).into_iter().scan(name.len() + "(".len(), |start, parameter| {
        let label = match workspace.client.reads_parameter_offsets {
            true => json!({"label": [*start, *start + parameter.len()]}),
            false => json!({"label": parameter}),
        };
        *start += parameter.len() + ", ".len();
        Some(label)
    });
    let signature = json!({"label": signature(&analysis, name, callee), "parameters": Value::from_iter(labels)});
    Ok(json!({
        "signatures": [documented(signature, Describer::new(&analysis).documentation(Meaning::Function(callee)))],
        "activeSignature": 0,
        "activeParameter": arguments.iter().take_while(|&&it| tree.spans[it].end <= cursor.offset).count(),
    }))
}

fn documented(item: Value, documentation: String) -> Value {
    if documentation.is_empty() { item } else { with(item, "documentation", documentation) }
}
