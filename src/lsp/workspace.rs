//! The files that the editor knows: its open buffers, and behind those the disk. Nothing else in the server reads a file.
//!
//! A file goes by its real path, so that all the ways to it lead to one buffer.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};
use walkdir::{DirEntry, WalkDir};

use super::lines::{self, Lines, Position};
use super::protocol::{Client, with};
use super::{recovery, uri};
use crate::syntax::imports::{Disk, Files, Found, Identity, paths_imported_by};
use crate::syntax::tree::Parsed;
use crate::syntax::{Diagnostic, File, Input, Source, Span, parse_file};

#[derive(Clone, Default)]
pub struct Workspace {
    pub client: Client,
    /// As the editor spells them.
    pub folders: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
}

#[derive(Clone, Default)]
pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Rc<str>,
}

#[derive(Clone, Copy)]
pub enum Search {
    /// For what happens while typing. The editor's folder may be a whole home.
    Quick,
    Whole,
}

impl Workspace {
    /// A buffer that has never been saved has its URI as its path.
    pub fn path_of(&self, uri: &str) -> PathBuf {
        match self.documents.iter().find(|(_, document)| document.uri == uri) {
            Some((path, _)) => path.clone(),
            None => uri::path(uri).map_or_else(|| uri.into(), |path| real(&path)),
        }
    }

    pub fn uri_of(&self, path: &Path) -> String {
        let as_spelt =
            || self.folders.iter().find_map(|folder| Some(folder.join(path.strip_prefix(real(folder)).ok()?)));
        match self.documents.get(path) {
            Some(document) => document.uri.clone(),
            None => uri::of(as_spelt().as_deref().unwrap_or(path)),
        }
    }

    /// How things would be if the file had this text.
    pub fn supposing(mut self, path: &Path, text: String) -> Workspace {
        let uri = self.uri_of(path);
        self.documents.insert(path.to_owned(), Document { uri, version: None, text: text.into() });
        self
    }

    /// The decoded text of a file, as far as it can be decoded.
    pub fn source(&self, path: &Path) -> Option<Source> {
        let mut reader = Reader::strict(self);
        let bytes = reader.find(path).and_then(|_| reader.read(path)).ok()?;
        Some(Source::decode(path.to_string_lossy(), &bytes).unwrap_or_else(|undecodable| undecodable.source))
    }

    /// Those that are open, those beside an open one, and those under the editor's folders.
    pub fn programs(&self, search: Search) -> BTreeSet<PathBuf> {
        let beside = BTreeSet::from_iter(self.documents.keys().filter_map(|path| path.parent()));
        let walks = beside.iter().map(|it| WalkDir::new(it).max_depth(1)).chain(self.folders.iter().map(WalkDir::new));
        let is_shown = |it: &DirEntry| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b".");
        let entries = walks.flat_map(|walk| walk.into_iter().filter_entry(is_shown).flatten());
        let entries = entries.take(match search {
            Search::Quick => 2000,
            Search::Whole => usize::MAX,
        });
        let programs = entries.filter(|it| it.path().extension().is_some_and(|extension| extension == "snek"));
        programs.map(|it| real(it.path())).chain(self.documents.keys().cloned()).collect()
    }

    /// The programs that see the top level of a file.
    pub fn importers(&self, path: &Path, search: Search) -> impl Iterator<Item = PathBuf> {
        let imports = |program: &Path| paths_imported_by(program, &mut Reader::strict(self));
        self.programs(search).into_iter().filter(move |program| imports(program).iter().any(|it| real(it) == path))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        if self.documents.contains_key(path) { path.to_owned() } else { real(path) }
    }
}

/// A path with its links followed, as far as it exists.
pub fn real(path: &Path) -> PathBuf {
    let through = |start: &Path| {
        let (mut real, rest) = (Path::new(".").join(start).canonicalize().ok()?, path.strip_prefix(start).ok()?);
        real.extend(rest);
        Some(real)
    };
    path.ancestors().find_map(through).unwrap_or_else(|| path.to_owned())
}

/// Gives the files of a workspace to the compiler's loader.
pub struct Reader<'a> {
    workspace: &'a Workspace,
    forgives: bool,
    /// Each file that was looked for, found or not.
    pub sought: BTreeSet<PathBuf>,
    /// Whether a syntax error was forgiven.
    pub has_guessed: bool,
}

impl<'a> Reader<'a> {
    pub fn strict(workspace: &'a Workspace) -> Self {
        Reader { workspace, forgives: false, sought: BTreeSet::new(), has_guessed: false }
    }

    pub fn forgiving(workspace: &'a Workspace) -> Self {
        Reader { forgives: true, ..Reader::strict(workspace) }
    }
}

impl Files for Reader<'_> {
    fn find(&mut self, path: &Path) -> io::Result<Found> {
        let real = self.workspace.identify(path);
        self.sought.insert(real.clone());
        if !self.workspace.documents.contains_key(&real) {
            return Disk.find(path);
        }
        Ok(Found { folder: real.parent().unwrap_or(&real).to_owned(), identity: Identity::Path(real) })
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        match self.workspace.documents.get(&self.workspace.identify(path)) {
            // Decoding drops this mark, and so leaves one in the buffer, where it takes a column.
            Some(document) => Ok(["\u{FEFF}", &document.text].concat().into()),
            None => Disk.read(path),
        }
    }

    fn parse(&mut self, input: Input, tree: &mut Parsed) -> Result<File, Box<Diagnostic>> {
        if !self.forgives {
            return parse_file(input, tree);
        }
        let (file, has_guessed) = recovery::parse(input, tree)?;
        self.has_guessed |= has_guessed;
        Ok(file)
    }
}

/// Says where the spans of a program are, as the protocol does.
pub struct Places<'a> {
    source: &'a Source,
    lines: Lines<'a>,
    /// These two are in the order of the source's files.
    pub paths: Vec<PathBuf>,
    uris: Vec<String>,
}

impl<'a> Places<'a> {
    pub fn new(workspace: &Workspace, main: &Path, source: &'a Source) -> Self {
        let paths = Vec::from_iter([main.to_owned()].into_iter().chain(source.imports.iter().map(|it| real(&it.path))));
        let uris = paths.iter().map(|path| workspace.uri_of(path)).collect();
        Places { source, lines: Lines::new(&source.text, workspace.client.unit), paths, uris }
    }

    pub fn ends(&self, span: Span) -> [Position; 2] {
        let first_line = self.lines.position(self.source.file_at(span.start).span.start as usize).line;
        [span.start, span.end]
            .map(|it| self.lines.position(it as usize))
            .map(|it| Position { line: it.line - first_line, ..it })
    }

    pub fn range(&self, span: Span) -> Value {
        lines::range(self.ends(span))
    }

    pub fn uri(&self, span: Span) -> &str {
        &self.uris[self.source.file_at(span.start).index]
    }

    pub fn location(&self, span: Span) -> Value {
        with(json!({"uri": self.uri(span)}), "range", self.range(span))
    }

    pub fn edit(&self, span: Span, text: &str) -> Value {
        with(json!({"newText": text}), "range", self.range(span))
    }
}
