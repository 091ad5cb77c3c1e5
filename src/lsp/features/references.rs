//! Where a name is defined, and where it is used.

use std::collections::BTreeSet;

use serde_json::json;

use super::{Cursor, name_at};
use crate::check::Meaning;
use crate::lsp::analysis::{Analysis, Role, imports_of, top_level};
use crate::lsp::lines::{self, Position};
use crate::lsp::protocol::{Answer, Params};
use crate::lsp::workspace::{Search, Workspace};
use crate::syntax::Span;

/// The definition of an import's string is that file.
pub fn definition(workspace: &Workspace, params: Params) -> Answer {
    let Cursor { path, offset, .. } = or_nothing!(Cursor::of(workspace, params)?);
    let analysis = or_nothing!(Analysis::of(workspace, &path));
    if let Some(mention) = analysis.mention_at(offset) {
        return Ok(analysis.places(workspace).location(or_nothing!(analysis.definition_of(mention.meaning))));
    }
    let mut imports = imports_of(&path, &analysis.source).into_iter();
    let (_, file) = or_nothing!(imports.find(|(literal, _)| literal.range().contains(&(offset as usize))));
    or_nothing!(workspace.source(&file));
    Ok(json!({"uri": workspace.uri_of(&file), "range": lines::range([Position { line: 0, character: 0 }; 2])}))
}

pub fn references(workspace: &Workspace, params: Params) -> Answer {
    let (analysis, mention) = or_nothing!(name_at(workspace, params)?);
    let with_definition = params.flag("/context/includeDeclaration");
    let mut locations = Vec::new();
    for (analysis, meaning) in files_that_see(workspace, analysis, mention.meaning) {
        let places = analysis.places(workspace);
        let mentions =
            analysis.mentions_of(meaning).into_iter().filter(|it| with_definition || it.role != Role::Defines);
        locations.extend(mentions.map(|it| places.location(it.span)));
    }
    Ok(locations.into())
}

pub fn highlights(workspace: &Workspace, params: Params) -> Answer {
    const READ: u8 = 2;
    const WRITE: u8 = 3;
    let (analysis, mention) = or_nothing!(name_at(workspace, params)?);
    let (places, mentions) = (analysis.places(workspace), analysis.mentions_of(mention.meaning).into_iter());
    Ok(mentions
        .map(|it| json!({"range": places.range(it.span), "kind": if it.role == Role::Uses { READ } else { WRITE }}))
        .collect())
}

/// The file that defines a name, and those that import it if the name is of its top level. Each has a tree of its own,
/// and so its own number for the meaning.
pub fn files_that_see(workspace: &Workspace, analysis: Analysis, meaning: Meaning) -> Vec<(Analysis, Meaning)> {
    let is_shared =
        |name: &Span| !analysis.owns(*name) || top_level(&analysis.tree).any(|it| Meaning::from(it) == meaning);
    let Some(name) = analysis.definition_of(meaning).filter(is_shared) else { return vec![(analysis, meaning)] };
    let file = analysis.source.file_at(name.start);
    let (home, offset) = (analysis.places(workspace).paths.swap_remove(file.index), name.start - file.span.start);
    let others = workspace.importers(&home, Search::Whole).chain([home.clone()]).filter(|path| *path != analysis.path);
    let seen_from = BTreeSet::from_iter(others).into_iter().filter_map(|path| {
        let analysis = Analysis::of(workspace, &path)?;
        let index = analysis.places(workspace).paths.iter().position(|it| *it == home)?;
        let meaning = analysis.mention_at(analysis.source.file(index).span.start + offset)?.meaning;
        Some((analysis, meaning))
    });
    let mut files = Vec::from_iter(seen_from);
    files.insert(files.partition_point(|(other, _)| other.path < analysis.path), (analysis, meaning));
    files
}
