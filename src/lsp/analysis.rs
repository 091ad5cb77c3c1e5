//! A file with its imports, parsed in spite of any mistakes, and what each name in it means.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::workspace::{Places, Reader, Workspace, real};
use crate::check::{self, Callee, Meaning, Scope};
use crate::ids::Table;
use crate::syntax::imports::{self, Main};
use crate::syntax::tree::{Definition, Exp, ExpId, Parsed, Tree};
use crate::syntax::{Input, Lexer, Source, Span, Token, literal};

pub struct Analysis {
    pub path: PathBuf,
    pub source: Source,
    pub tree: Parsed,
    pub meanings: Table<ExpId, Option<Meaning>>,
    /// How many names are unbound, repeated or misused.
    pub errors: usize,
    /// Whether the tree is a guess, since a file has a syntax error.
    pub is_guess: bool,
}

/// One place where a name is written.
#[derive(Clone, Copy)]
pub struct Mention {
    pub span: Span,
    pub meaning: Meaning,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Defines,
    Assigns,
    Uses,
}

impl Analysis {
    /// None if the file cannot be read, or is past a limit.
    pub fn of(workspace: &Workspace, path: &Path) -> Option<Analysis> {
        Analysis::observing(workspace, path, |_, _| {})
    }

    /// `observe` sees each use of a name, with the scope around it.
    pub fn observing(workspace: &Workspace, path: &Path, mut observe: impl FnMut(Span, &Scope)) -> Option<Analysis> {
        let (mut source, mut reader) = (workspace.source(path)?, Reader::forgiving(workspace));
        let tree = imports::load(&mut source, Main::file(path), &mut reader).tree?;
        let (meanings, errors) = check::resolve(&source, &tree, &mut |id, scope| {
            name_in(&tree.exps[id]).into_iter().for_each(|name| observe(name, scope));
        });
        let (path, errors, is_guess) = (path.to_owned(), errors.len(), reader.has_guessed);
        Some(Analysis { path, source, tree, meanings, errors, is_guess })
    }

    pub fn places(&self, workspace: &Workspace) -> Places<'_> {
        Places::new(workspace, &self.path, &self.source)
    }

    /// Whether the span is in the file itself, and not in an import.
    pub fn owns(&self, span: Span) -> bool {
        self.source.file(0).span.contains(span)
    }

    /// None for a predefined function.
    pub fn definition_of(&self, meaning: Meaning) -> Option<Span> {
        match meaning {
            Meaning::Variable(variable) => Some(self.tree.variables[variable]),
            Meaning::Function(Callee::Defined(function)) => Some(self.tree.functions[function].name),
            Meaning::Function(Callee::Predefined(_)) => None,
        }
    }

    /// Those of all the files, in no order. The name in `x += 1` comes twice.
    pub fn mentions(&self) -> impl Iterator<Item = Mention> {
        let tree = &self.tree;
        let definitions =
            tree.variables.ids().map(Definition::Variable).chain(tree.functions.ids().map(Definition::Function));
        let definitions =
            definitions.map(|it| Mention { span: tree.name_of(it), meaning: it.into(), role: Role::Defines });
        let uses = tree.exps.iter().filter_map(|(id, exp)| {
            let role = if matches!(exp, Exp::Assign(..)) { Role::Assigns } else { Role::Uses };
            Some(Mention { span: name_in(exp)?, meaning: self.meanings[id]?, role })
        });
        // Recovery makes up empty names.
        definitions.chain(uses).filter(|it| it.span.start < it.span.end)
    }

    /// The name that the offset is in, or right after.
    pub fn mention_at(&self, offset: u32) -> Option<Mention> {
        self.mentions().find(|it| (it.span.start..=it.span.end).contains(&offset))
    }

    /// Those of the file itself, in order.
    pub fn mentions_of(&self, meaning: Meaning) -> Vec<Mention> {
        let mut mentions = Vec::from_iter(self.mentions().filter(|it| it.meaning == meaning && self.owns(it.span)));
        mentions.sort_by_key(|it| (it.span.start, it.role));
        mentions.dedup_by_key(|it| it.span);
        mentions
    }

    /// The uses of names that mean nothing.
    pub fn unbound(&self) -> impl Iterator<Item = Span> {
        self.tree.exps.iter().filter(|&(id, _)| self.meanings[id].is_none()).filter_map(|(_, exp)| name_in(exp))
    }
}

fn name_in(exp: &Exp<Span, Span>) -> Option<Span> {
    match *exp {
        Exp::Var(name) | Exp::Assign(name, _) | Exp::Call(name, _) => Some(name),
        _ => None,
    }
}

/// What the top level of the main file binds. In a checked tree, that of each import is part of it.
pub fn top_level<V, F>(tree: &Tree<V, F>) -> impl Iterator<Item = Definition> {
    tree.spine(tree.root).flat_map(|exp| tree.defined_by(exp))
}

/// The string of each import of the main file, and the file that it names.
pub fn imports_of(path: &Path, source: &Source) -> Vec<(Span, PathBuf)> {
    let text = source.slice(source.file(0).span);
    let opening =
        Lexer::new(Input::whole(text)).take_while(|it| matches!(it.token, Token::Import | Token::String | Token::In));
    let opening = Vec::from_iter(opening);
    let literals =
        opening.array_windows().filter(|[one, next]| (one.token, next.token) == (Token::Import, Token::String));
    let named = |span| Some(real(&path.parent()?.join(OsStr::from_bytes(&literal::string(text, span).ok()?))));
    literals.filter_map(|[_, string]| Some((string.span, named(string.span)?))).collect()
}
