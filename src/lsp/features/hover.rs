//! What is shown for the name under the pointer.

use serde_json::json;

use super::describe::{Describer, signature};
use super::name_at;
use crate::check::{Callee, Meaning};
use crate::lsp::analysis::Mention;
use crate::lsp::protocol::{Answer, Params};
use crate::lsp::types::{Cell, Types};
use crate::lsp::workspace::Workspace;
use crate::syntax::tree::{Exp, Prim};

pub fn hover(workspace: &Workspace, params: Params) -> Answer {
    let (analysis, Mention { span, meaning, .. }) = or_nothing!(name_at(workspace, params)?);
    let (name, tree, types) = (analysis.source.slice(span), &analysis.tree, Types::of(&analysis));
    let code = match meaning {
        Meaning::Variable(variable) => format!("{name}: {}", types.describe(Cell::Variable(variable))),
        Meaning::Function(callee @ Callee::Defined(function)) => {
            let takes = tree.functions[function].parameters.iter().map(|&it| types.describe(Cell::Variable(it)));
            let (takes, gives) = (Vec::from_iter(takes).join(", "), types.describe(Cell::Result(function)));
            format!("def {}\n({takes}) -> {gives}", signature(&analysis, name, callee))
        }
        Meaning::Function(callee @ Callee::Predefined(prim)) => {
            let call = tree.exps.iter().find(|(_, exp)| matches!(exp, Exp::Call(it, _) if *it == span));
            let gives = call.map_or_else(|| "any".to_owned(), |(id, _)| types.describe(Cell::Value(id)));
            format!("{}\n({}) -> {gives}", signature(&analysis, name, callee), accepted_by(prim))
        }
    };
    let documentation = Describer::new(&analysis).documentation(meaning);
    let (kind, value) = match workspace.client.reads_markdown {
        true => ("markdown", format!("```snek\n{code}\n```\n\n{}", as_markdown(&documentation))),
        false => ("plaintext", format!("{code}\n\n{documentation}")),
    };
    Ok(json!({"contents": {"kind": kind, "value": value.trim_end()}, "range": analysis.places(workspace).range(span)}))
}

fn accepted_by(prim: Prim) -> String {
    match prim {
        Prim::Library(builtin) => {
            let tags = builtin.signature().parameters.iter().map(|(_, accepts)| format!("{:?}", accepts.tags()));
            Vec::from_iter(tags).join(", ").replace('|', " | ")
        }
        Prim::Length => "array | string | table".to_owned(),
        Prim::Add1 | Prim::Sub1 => "number".to_owned(),
        _ => "any".to_owned(),
    }
}

/// A comment is plain text, apart from the code that it has between backticks.
fn as_markdown(comment: &str) -> String {
    let mut markdown = String::new();
    let mut rest = comment;
    while let Some(character) = rest.chars().next() {
        let code = rest
            .strip_prefix('`')
            .and_then(|it| it.find(['`', '\n']).filter(|&end| end > 0 && it[end..].starts_with('`')));
        let length = code.map_or(character.len_utf8(), |end| end + 2);
        let is_within_word = character == '_' && markdown.ends_with(char::is_alphanumeric);
        if code.is_none() && !is_within_word && r"\`*_[<#~&|".contains(character) {
            markdown.push('\\');
        }
        markdown += &rest[..length];
        rest = &rest[length..];
    }
    markdown
}
