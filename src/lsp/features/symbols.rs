//! The outline of a file: its functions, and the variables of its top level.

use std::iter::Peekable;

use serde_json::{Value, json};

use super::describe::signature;
use crate::check::Callee;
use crate::lsp::analysis::{Analysis, top_level};
use crate::lsp::protocol::{Answer, Params, with};
use crate::lsp::workspace::{Places, Search, Workspace};
use crate::syntax::Span;
use crate::syntax::tree::Definition;

/// Deeper functions are listed side by side, since readers of JSON have limits.
const DEEPEST: usize = 16;

struct Symbol<'a> {
    name: &'a str,
    name_span: Span,
    whole: Span,
    /// Only a function has one.
    signature: Option<String>,
}

pub fn document_symbols(workspace: &Workspace, params: Params) -> Answer {
    let analysis = or_nothing!(Analysis::of(workspace, &workspace.path_of(params.uri()?)));
    let (places, symbols) = (analysis.places(workspace), symbols(&analysis));
    Ok(match workspace.client.nests_symbols {
        true => nested(&mut symbols.iter().peekable(), analysis.source.file(0).span, 0, &places),
        false => symbols.iter().map(|it| it.flat(&places)).collect(),
    })
}

/// A name matches if it has the query's letters in order, in either case.
pub fn workspace_symbols(workspace: &Workspace, params: Params) -> Answer {
    let query = params.text("/query")?;
    let matches = |symbol: &&Symbol| {
        let mut letters = symbol.name.chars();
        query.chars().all(|wanted| letters.any(|it| it.eq_ignore_ascii_case(&wanted)))
    };
    let mut found = Vec::new();
    for analysis in workspace.programs(Search::Whole).iter().filter_map(|path| Analysis::of(workspace, path)) {
        let places = analysis.places(workspace);
        found.extend(symbols(&analysis).iter().filter(matches).map(|it| it.flat(&places)));
    }
    Ok(found.into())
}

/// In order.
fn symbols(analysis: &Analysis) -> Vec<Symbol<'_>> {
    let Analysis { source, tree, .. } = analysis;
    let variables = top_level(tree).filter(|it| matches!(it, Definition::Variable(_)));
    let symbol = |definition| {
        let name_span = tree.name_of(definition);
        let name = source.slice(name_span);
        let Definition::Function(function) = definition else {
            return Symbol { name, name_span, whole: name_span, signature: None };
        };
        let keyword = source.text[..name_span.start as usize].trim_end_matches([' ', '\t']).strip_suffix("def");
        let start = keyword.map_or(name_span.start, |before| before.len() as u32);
        let whole = Span { start, end: tree.spans[tree.functions[function].body].end };
        Symbol { name, name_span, whole, signature: Some(signature(analysis, name, Callee::Defined(function))) }
    };
    let mut symbols = Vec::from_iter(variables.chain(tree.functions.ids().map(Definition::Function)).map(symbol));
    symbols.retain(|it| !it.name.is_empty() && analysis.owns(it.name_span));
    symbols.sort_by_key(|it| it.name_span.start);
    symbols
}

fn nested<'a>(
    symbols: &mut Peekable<impl Iterator<Item = &'a Symbol<'a>>>,
    around: Span,
    depth: usize,
    places: &Places,
) -> Value {
    let mut level = Vec::new();
    while let Some(symbol) = symbols.next_if(|it| around.contains(it.whole)) {
        let children = if depth < DEEPEST { nested(symbols, symbol.whole, depth + 1, places) } else { json!([]) };
        let fields = json!({
            "name": symbol.name,
            "kind": symbol.kind(),
            "detail": symbol.signature.as_deref().unwrap_or_default(),
            "range": places.range(symbol.whole),
            "selectionRange": places.range(symbol.name_span),
        });
        level.push(with(fields, "children", children));
    }
    level.into()
}

impl Symbol<'_> {
    fn kind(&self) -> u8 {
        const FUNCTION: u8 = 12;
        const VARIABLE: u8 = 13;
        if self.signature.is_some() { FUNCTION } else { VARIABLE }
    }

    fn flat(&self, places: &Places) -> Value {
        with(json!({"name": self.name, "kind": self.kind()}), "location", places.location(self.whole))
    }
}
