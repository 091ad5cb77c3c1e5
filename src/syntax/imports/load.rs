//! Follows the imports of a program, depth first, with a stack of its own so that a chain may be of any length.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::errors;
use super::files::{Files, Found, Identity};
use crate::syntax::builder::Import;
use crate::syntax::lexer::Lexer;
use crate::syntax::token::Token;
use crate::syntax::tree::{Exp, ExpId, Module, ModuleId, Parsed};
use crate::syntax::{Diagnostic, File, Input, Source, Span, limits, literal};

/// Where the text of the main file came from.
#[derive(Clone, Copy)]
pub struct Main<'a> {
    /// Without a path to a regular file, its imports start from the current folder.
    pub path: Option<&'a Path>,
    /// See [`Input::entries`].
    pub entries: &'a [u32],
}

impl<'a> Main<'a> {
    pub const NOWHERE: Self = Main { path: None, entries: &[0] };

    pub fn file(path: &'a Path) -> Self {
        Main { path: Some(path), ..Main::NOWHERE }
    }
}

pub struct Loaded {
    /// None if the main file does not parse. An import that failed binds nothing.
    pub tree: Option<Parsed>,
    /// The first syntax error of each file, and each import that failed.
    pub errors: Vec<Diagnostic>,
}

/// Parses the main file, which is all that `source` holds, and adds every file that it imports.
pub fn load(source: &mut Source, main: Main, files: &mut dyn Files) -> Loaded {
    let mut tree = Parsed::default();
    let file = match files.parse(Input { text: &source.text, start: 0, entries: main.entries }, &mut tree) {
        Ok(file) => file,
        Err(error) => return Loaded { tree: None, errors: vec![*error] },
    };
    (tree.root, tree.prints_value) = (file.root, file.prints_value);
    let found = main.path.filter(|_| !file.imports.is_empty()).and_then(|path| files.find(path).ok());
    let mut loader = Loader { source, files, tree, errors: Vec::new(), seen: FxHashMap::default(), open: Vec::new() };
    loader.enter(file, found);
    while let Some(importer) = loader.open.last_mut() {
        match importer.waiting.next() {
            Some(import) => loader.follow(import),
            None => loader.leave(),
        }
    }
    Loaded { tree: Some(loader.tree), errors: loader.errors }
}

/// The files that one file names in its own imports, whatever mistakes come after those.
pub fn paths_imported_by(path: &Path, files: &mut dyn Files) -> Vec<PathBuf> {
    let Ok((found, bytes)) = files.find(path).and_then(|found| Ok((found, files.read(path)?))) else {
        return Vec::new();
    };
    let text = Source::decode("", &bytes).unwrap_or_else(|undecodable| undecodable.source).text;
    let mut tokens = Lexer::new(Input::whole(&text));
    let mut next = |token| tokens.next().filter(|it| it.token == token);
    let next_path = || {
        let (_, string, _) = (next(Token::Import)?, next(Token::String)?, next(Token::In)?);
        Some(found.folder.join(OsStr::from_bytes(&literal::string(&text, string.span).ok()?)))
    };
    std::iter::from_fn(next_path).collect()
}

struct Loader<'a> {
    source: &'a mut Source,
    files: &'a mut dyn Files,
    tree: Parsed,
    errors: Vec<Diagnostic>,
    seen: FxHashMap<Identity, State>,
    /// The main file, and then each file that the one before it is importing.
    open: Vec<Importer>,
}

#[derive(Clone, Copy)]
enum State {
    /// At this position of [`Loader::open`].
    Open(usize),
    Done(ModuleId),
    /// Its error has been given.
    Failed,
}

struct Importer {
    found: Option<Found>,
    root: ExpId,
    end: u32,
    waiting: std::vec::IntoIter<Import>,
    /// The node and the string of the import that is being followed.
    current: (ExpId, Span),
}

impl Loader<'_> {
    fn enter(&mut self, File { root, imports, end, .. }: File, found: Option<Found>) {
        self.seen.extend(found.iter().map(|found| (found.identity.clone(), State::Open(self.open.len()))));
        self.open.push(Importer { found, root, end, waiting: imports.into_iter(), current: (root, Span::default()) });
    }

    fn leave(&mut self) {
        let Some(Importer { found: Some(found), root, end, .. }) = self.open.pop() else { return };
        let Some(&Importer { current: (first_import, _), .. }) = self.open.last() else { return };
        let tree = &mut self.tree;
        // A last part in parentheses is not of the top level.
        let top_level = tree.spine(root).take_while(|&exp| tree.spans[exp].end == end);
        let definitions = top_level.filter(|&exp| matches!(tree.exps[exp], Exp::Let(..) | Exp::Def(..))).collect();
        let module = tree.modules.push(Module { root, definitions, first_import });
        tree.imports.insert(first_import, module);
        self.seen.insert(found.identity, State::Done(module));
    }

    fn follow(&mut self, import: Import) {
        let importer = self.open.last_mut().expect("a file has this import");
        importer.current = (import.exp, import.span);
        let folder = importer.found.as_ref().map_or(Path::new(""), |found| &found.folder);
        let path = folder.join(OsStr::from_bytes(&import.path));
        if let Err(error) = self.follow_to(&path, &import) {
            self.errors.push(errors::cannot_import(import.span, &path, &error, self.files));
        }
    }

    fn follow_to(&mut self, path: &Path, import: &Import) -> io::Result<()> {
        let found = self.files.find(path)?;
        match self.seen.get(&found.identity) {
            Some(&State::Done(module)) => _ = self.tree.imports.insert(import.exp, module),
            Some(&State::Open(first)) => {
                let imports: Vec<_> = self.open[first..].iter().map(|importer| importer.current.1).collect();
                self.errors.push(errors::cycle(self.source, &imports));
            }
            Some(State::Failed) => {}
            None => {
                let (path, found) = self.shortest_way(path, found);
                let bytes = self.files.read(&path)?;
                if self.source.text.len() + bytes.len() >= limits::MAX_BYTES {
                    return Err(io::Error::other(format!("a program may have {} megabytes", limits::MAX_BYTES >> 20)));
                }
                match self.add(path, &bytes) {
                    Ok(file) => self.enter(file, Some(found)),
                    Err(error) => {
                        self.errors.push(error.related(import.span, "imported here"));
                        self.seen.insert(found.identity, State::Failed);
                    }
                }
            }
        }
        Ok(())
    }

    /// Drops `.` and `folder/..` from a path, unless a link makes that lead elsewhere.
    fn shortest_way(&mut self, path: &Path, found: Found) -> (PathBuf, Found) {
        let mut short = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if short.file_name().is_some() => _ = short.pop(),
                _ => short.push(component),
            }
        }
        match (short.as_os_str() != path.as_os_str()).then(|| self.files.find(&short)) {
            Some(Ok(same)) if same.identity == found.identity => (short, same),
            _ => (path.to_owned(), found),
        }
    }

    fn add(&mut self, path: PathBuf, bytes: &[u8]) -> Result<File, Box<Diagnostic>> {
        match Source::decode("", bytes) {
            Ok(decoded) => {
                let start = self.source.add(path, &decoded.text);
                self.files.parse(Input { text: &self.source.text, start, entries: &[start] }, &mut self.tree)
            }
            Err(undecodable) => {
                let (start, mut error) = (self.source.add(path, &undecodable.source.text), undecodable.diagnostic);
                error.primary.span.start += start;
                error.primary.span.end += start;
                Err(error.into())
            }
        }
    }
}
