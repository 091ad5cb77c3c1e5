//! Renaming. Nothing predicts whether a new name is safe: the edits are tried, and every name must mean what it did.

use serde_json::{Map, Value, json};

use super::name_at;
use super::references::files_that_see;
use crate::lsp::analysis::{Analysis, Mention};
use crate::lsp::protocol::{Answer, Code, Error, Params};
use crate::lsp::workspace::Workspace;
use crate::syntax::{Lexeme, Lexer, Span, Token, keywords, quote};

pub fn prepare_rename(workspace: &Workspace, params: Params) -> Answer {
    let (analysis, mention) = or_nothing!(renamable(workspace, params)?);
    Ok(analysis.places(workspace).range(mention.span))
}

pub fn rename(workspace: &Workspace, params: Params) -> Answer {
    let new = params.text("/newName")?;
    let (analysis, mention) = or_nothing!(renamable(workspace, params)?);
    let old = analysis.source.slice(mention.span).to_owned();
    let refuse = |reason: &str| Code::Refused.because(format!("cannot rename `{old}` to `{}`: {reason}", quote(new)));
    if keywords().any(|keyword| keyword == new) {
        return Err(refuse("that is a keyword"));
    } else if !matches!(Lexer::new(new.into()).next(), Some(Lexeme { token: Token::Name, span }) if span.range() == (0..new.len()))
    {
        return Err(refuse("a name has only ASCII letters, digits and `_`, and does not start with a digit"));
    }

    let files = files_that_see(workspace, analysis, mention.meaning);
    let (mut changes, mut renamed) = (Map::new(), workspace.clone());
    for (analysis, meaning) in &files {
        let (places, mentions) = (analysis.places(workspace), analysis.mentions_of(*meaning));
        if let Some(first) = mentions.first() {
            changes.insert(
                places.uri(first.span).to_owned(),
                mentions.iter().map(|it| places.edit(it.span, new)).collect(),
            );
            renamed = renamed.supposing(&analysis.path, replaced(analysis, &mentions, new));
        }
    }
    for (before, _) in &files {
        if let Some(reason) = objection(before, Analysis::of(&renamed, &before.path).as_ref(), &old) {
            return Err(refuse(&reason));
        }
    }
    Ok(json!({"changes": Value::Object(changes)}))
}

fn renamable(workspace: &Workspace, params: Params) -> Result<Option<(Analysis, Mention)>, Error> {
    match name_at(workspace, params)? {
        Some((analysis, mention)) if analysis.definition_of(mention.meaning).is_none() => {
            Err(Code::Refused
                .because(format!("cannot rename `{}`: it is predefined", analysis.source.slice(mention.span))))
        }
        found => Ok(found),
    }
}

fn replaced(analysis: &Analysis, mentions: &[Mention], new: &str) -> String {
    let (mut text, mut rest) = (String::new(), analysis.source.file(0).span);
    for Mention { span, .. } in mentions {
        text.extend([analysis.source.slice(Span { end: span.start, ..rest }), new]);
        rest.start = span.end;
    }
    text + analysis.source.slice(rest)
}

/// Two trees of the same shape number their nodes and their bindings alike, so their meanings can be compared.
fn objection(before: &Analysis, after: Option<&Analysis>, old: &str) -> Option<String> {
    let file = before.path.file_name().unwrap_or_default().display();
    let shape = |it: &Analysis| (it.tree.exps.len(), it.tree.variables.len(), it.is_guess);
    let Some(after) = after.filter(|after| shape(after) == shape(before)) else {
        return Some(format!("`{file}` would then be read in another way"));
    };
    if let Some(id) = before.tree.exps.ids().find(|&id| before.meanings[id] != after.meanings[id]) {
        let start = before.tree.spans[id].start;
        let (place, rest) = (before.source.file_at(start), &before.source.text[start as usize..]);
        let name = rest.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').next().unwrap_or_default();
        let line = before.source.slice(Span { end: start, ..place.span }).split('\n').count();
        let file = place.name.rsplit('/').next().unwrap_or_default();
        Some(format!("that would change what `{name}` means at {file}:{line}"))
    } else if after.errors > before.errors {
        Some(format!("the name would be defined twice in `{file}`"))
    } else if before.is_guess && before.unbound().any(|name| before.source.slice(name) == old) {
        Some(format!("a syntax error leaves it unclear what `{old}` means in `{file}`"))
    } else {
        None
    }
}
