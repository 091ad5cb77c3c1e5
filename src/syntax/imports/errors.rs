//! The words for an import that fails. The language fixes how their titles start.

use std::io;
use std::path::Path;

use super::files::Files;
use crate::syntax::{Diagnostic, Source, Span, printable, reason};

/// `literal` is the string that led to `path`.
pub fn cannot_import(literal: Span, path: &Path, error: &io::Error, files: &mut dyn Files) -> Diagnostic {
    let because = |reason: &str| Diagnostic::error(format!("cannot import `{}`: {reason}", shown(path)), literal);
    let with_extension = path.with_added_extension("snek");
    match error.kind() {
        io::ErrorKind::Unsupported => because("this program was checked apart from any files")
            .hint("`Program::load` reads a program together with its imports"),
        io::ErrorKind::NotFound | io::ErrorKind::IsADirectory if files.find(&with_extension).is_ok() => {
            because(&reason(error))
                .hint(format!("did you mean `{}`?", shown(&with_extension)))
                .mend(Span { start: literal.end - 1, end: literal.end - 1 }, ".snek")
        }
        io::ErrorKind::NotFound if path.is_relative() => {
            because(&reason(error)).hint("the path starts from the folder of the file that has the `import`")
        }
        io::ErrorKind::InvalidInput => because("a path cannot hold a zero byte"),
        _ => because(&reason(error)),
    }
}

/// Each of `imports` names the file that holds the next, and the last names that of the first.
pub fn cycle(source: &Source, imports: &[Span]) -> Diagnostic {
    const MOST_SHOWN: usize = 6;
    let name_at = |index: usize| format!("`{}`", source.file_at(imports[index % imports.len()].start).shown_name());
    let last = imports.len() - 1;
    let shown = 0..last.min(MOST_SHOWN);
    let mut path: String = shown.clone().map(|index| format!("{}, which imports ", name_at(index + 1))).collect();
    if last > MOST_SHOWN {
        path += &format!("{} more in turn, the last of which imports ", last - MOST_SHOWN);
    }
    let back = if last == 0 { "itself".to_owned() } else { name_at(0) };
    let error = Diagnostic::error(format!("import cycle: {} imports {path}{back}", name_at(0)), imports[last]);
    if last == 0 {
        return error.hint("remove this import");
    }
    let error = error.label("this closes the cycle").hint("move what the files need of each other into one of its own");
    shown.fold(error, |error, index| error.related(imports[index], if index == 0 { "it starts here" } else { "" }))
}

fn shown(path: &Path) -> String {
    const LONGEST: usize = 300;
    let path = path.to_string_lossy();
    let mut characters = path.chars().map(printable);
    let shown: String = characters.by_ref().take(LONGEST).collect();
    shown + characters.next().map_or("", |_| "…")
}
