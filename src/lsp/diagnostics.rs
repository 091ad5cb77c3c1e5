//! The errors and warnings of each open file, which are those of `sunbeam check`, and their quick fixes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::analysis::{imports_of, top_level};
use super::lines::Position;
use super::protocol::{Answer, Params, with};
use super::workspace::{Places, Reader, Search, Workspace};
use crate::check;
use crate::syntax::imports::{Files, Main};
use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Severity, Source, Span, quote};

/// More than these would only slow the editor down.
const MOST_SHOWN: usize = 1000;

#[derive(Default)]
pub struct Reports {
    /// An open file that has none is out of date.
    current: BTreeMap<PathBuf, Report>,
    /// Whether a file on the disk or in a buffer imports each. Finding out takes a search, so typing does not redo it.
    is_imported: BTreeMap<PathBuf, bool>,
}

struct Report {
    /// The files that it depends on.
    sought: BTreeSet<PathBuf>,
    fixes: Vec<([Position; 2], Value)>,
}

impl Reports {
    /// Notes that a file has changed.
    pub fn forget(&mut self, path: &Path) {
        self.current.retain(|_, report| !report.sought.contains(path));
    }

    /// Gives the parameters of each `publishDiagnostics` that is due.
    pub fn bring_up_to_date(&mut self, workspace: &Workspace) -> Vec<Value> {
        let stale = Vec::from_iter(workspace.documents.iter().filter(|(path, _)| !self.current.contains_key(*path)));
        let publish = stale.into_iter().map(|(path, document)| {
            let params = with(json!({"uri": document.uri}), "diagnostics", self.report(workspace, path));
            document.version.into_iter().fold(params, |params, version| with(params, "version", version))
        });
        publish.collect()
    }

    fn report(&mut self, workspace: &Workspace, path: &Path) -> Vec<Value> {
        let mut reader = Reader::strict(workspace);
        let (source, diagnostics) = self.check(workspace, path, &mut reader);
        let places = Places::new(workspace, path, &source);
        let (main, mut others): (Vec<_>, _) =
            diagnostics.into_iter().partition(|it| source.file_at(it.primary.span.start).index == 0);
        others.retain(|it| it.severity == Severity::Error);
        let mut report = Report { sought: reader.sought, fixes: Vec::new() };
        report.sought.insert(path.to_owned());
        let mut shown = Vec::new();
        for diagnostic in at_imports(&source, &places, others).iter().chain(&main).take(MOST_SHOWN) {
            let json = as_json(&places, diagnostic);
            if !diagnostic.mend.is_empty() {
                let reach = diagnostic.mend.iter().fold(diagnostic.primary.span, |all, (span, _)| Span {
                    start: all.start.min(span.start),
                    end: all.end.max(span.end),
                });
                report.fixes.push((places.ends(reach), quick_fix(&source, &places, diagnostic, &json)));
            }
            shown.push(json);
        }
        self.current.insert(path.to_owned(), report);
        shown
    }

    fn check(&mut self, workspace: &Workspace, path: &Path, reader: &mut Reader) -> (Source, Vec<Diagnostic>) {
        let mut source = match Source::decode(path.to_string_lossy(), &reader.read(path).unwrap_or_default()) {
            Ok(source) => source,
            Err(undecodable) => return (undecodable.source, vec![undecodable.diagnostic]),
        };
        let diagnostics = match crate::load(&mut source, Main::file(path), reader) {
            Ok(tree) => self.warnings(workspace, path, &source, &tree),
            Err(errors) => errors,
        };
        // A file that has just gained an importer has other warnings.
        for sought in reader.sought.iter().filter(|&sought| sought != path) {
            self.is_imported.remove(sought);
        }
        (source, diagnostics)
    }

    /// What an imported file offers to others is not unused, and to "mend" its name would hide it from them.
    fn warnings(&mut self, workspace: &Workspace, path: &Path, source: &Source, tree: &Checked) -> Vec<Diagnostic> {
        let mut warnings = check::warnings(source, tree);
        let offered = FxHashSet::from_iter(top_level(tree).map(|it| tree.name_of(it)));
        let mut is_imported = || {
            *self
                .is_imported
                .entry(path.to_owned())
                .or_insert_with(|| workspace.importers(path, Search::Quick).next().is_some())
        };
        warnings.retain(|it| !(is_of_unused(it) && offered.contains(&it.primary.span) && is_imported()));
        warnings
    }

    pub fn quick_fixes(&self, workspace: &Workspace, params: Params) -> Answer {
        let (path, [start, end]) = (workspace.path_of(params.uri()?), params.range()?);
        let kinds = params.list("/context/only");
        let report = self.current.get(&path).filter(|_| kinds.is_empty() || kinds.iter().any(|it| it == "quickfix"));
        let fixes = report.iter().flat_map(|report| &report.fixes);
        // By whole lines, since the cursor is seldom right on a mistake as narrow as a missing `;`.
        let near = fixes.filter(|([first, last], _)| first.line <= end.line && start.line <= last.line);
        Ok(near.map(|(_, action)| action.clone()).collect())
    }
}

fn is_of_unused(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning && diagnostic.title.starts_with("unused ")
}

/// Shows the first error of each other file at the import that led to it.
fn at_imports(source: &Source, places: &Places, mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.dedup_by_key(|error| source.file_at(error.primary.span.start).index);
    let imports = if errors.is_empty() { Vec::new() } else { imports_of(&places.paths[0], source) };
    let moved = errors.iter().map(|error| {
        let file = source.file_at(error.primary.span.start);
        // The loader goes depth first, so that import's own file is the latest to have been added.
        let literal =
            places.paths[1..=file.index].iter().rev().find_map(|path| imports.iter().find(|it| it.1 == *path));
        let name = places.paths[file.index].file_name().unwrap_or_default().display();
        Diagnostic::error(format!("in `{name}`: {}", error.title), literal.map_or_else(Span::default, |it| it.0))
            .related(error.primary.span, &error.title)
    });
    moved.collect()
}

fn as_json(places: &Places, diagnostic: &Diagnostic) -> Value {
    const UNNECESSARY: u8 = 1;
    let Diagnostic { severity, title, primary, related, hints, .. } = diagnostic;
    let label = Some(primary.text.clone()).filter(|text| !text.is_empty());
    let lines = [title.clone()].into_iter().chain(label).chain(hints.iter().map(|hint| format!("help: {hint}")));
    let related = related.iter().map(|it| with(json!({"message": it.text}), "location", places.location(it.span)));
    let fields = json!({
        "severity": if *severity == Severity::Error { 1 } else { 2 },
        "source": "sunbeam",
        "message": Vec::from_iter(lines).join("\n"),
        "tags": Vec::from_iter(is_of_unused(diagnostic).then_some(UNNECESSARY)),
    });
    with(with(fields, "range", places.range(primary.span)), "relatedInformation", Value::from_iter(related))
}

fn quick_fix(source: &Source, places: &Places, diagnostic: &Diagnostic, shown: &Value) -> Value {
    let quoted = |text: &str| quote(text.trim());
    let title = match &diagnostic.mend[..] {
        [(span, text)] if span.start == span.end => format!("Insert `{}`", quoted(text)),
        [(span, text)] if text.trim().is_empty() => format!("Remove `{}`", quoted(source.slice(*span))),
        [(span, text)] => format!("Change `{}` to `{}`", quoted(source.slice(*span)), quoted(text)),
        edits => {
            let (mut mended, mut end) = (String::new(), edits[0].0.start);
            for (span, text) in edits {
                mended.extend([source.text.get(end as usize..span.start as usize).unwrap_or_default(), text]);
                end = span.end;
            }
            format!("Write `{}`", quoted(&mended))
        }
    };
    let edits = Value::from_iter(diagnostic.mend.iter().map(|(span, text)| places.edit(*span, text)));
    json!({
        "title": title,
        "kind": "quickfix",
        "isPreferred": true,
        "diagnostics": [shown],
        "edit": {"changes": {places.uri(diagnostic.primary.span): edits}},
    })
}
