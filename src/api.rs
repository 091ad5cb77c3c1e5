//! What other Rust programs can use of the compiler. Only [`Program::load`] reads files, and nothing writes any.

use std::fmt;
use std::path::Path;

use crate::link::elf;
use crate::opt::Level;
use crate::syntax::imports::{Disk, Files, Main, NoFiles};
use crate::syntax::tree::Checked;
use crate::syntax::{Diagnostic, Position, Positions, Source, Span, printable, reason, render};
use crate::x64::{self, assembly::Assembly};

/// A program that has no errors.
#[derive(Debug)]
pub struct Program {
    source: Source,
    tree: Checked,
}

impl Program {
    /// Decodes, parses and checks the content of a source file. Messages call the file `name`. It reads no file, so an
    /// `import` is an error: see [`Program::load`].
    ///
    /// # Errors
    ///
    /// The first syntax error or, if there is none, every other error.
    ///
    /// ```
    /// let errors = sunbeam::Program::check("sum.snek", "let total = 1 in totl").unwrap_err();
    /// assert!(errors.to_string().contains("did you mean `total`?"));
    ///
    /// let first = errors.messages().next().unwrap();
    /// assert_eq!((first.title, first.line, first.column), ("Unbound variable totl", 1, 18));
    /// ```
    pub fn check(name: impl Into<String>, content: impl AsRef<[u8]>) -> Result<Program, Diagnostics> {
        Program::from_bytes(name.into(), content.as_ref(), Main::NOWHERE, &mut NoFiles)
    }

    /// Reads and checks a source file, and every file that it imports.
    ///
    /// # Errors
    ///
    /// What stops each file from being read or parsed or, if nothing does, every other error.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let (main, shapes) = (folder.path().join("main.snek"), folder.path().join("shapes.snek"));
    /// std::fs::write(&shapes, "def square(n): n * n in square(2)")?;
    /// std::fs::write(&main, r#"import "shapes.snek" in square(7)"#)?;
    ///
    /// let program = sunbeam::Program::load(&main)?;
    /// assert!(program.imports().eq([&shapes]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Diagnostics> {
        let path = path.as_ref();
        let name = path.to_string_lossy().into_owned();
        match Disk.find(path).and_then(|_| Disk.read(path)) {
            Ok(bytes) => Program::from_bytes(name, &bytes, Main::file(path), &mut Disk),
            Err(error) => {
                let title = format!("cannot read `{name}`: {}", reason(&error));
                let error = Diagnostic::error(title.chars().map(printable).collect::<String>(), Span::default());
                Err(Diagnostics { source: Source::new(name, String::new()), list: vec![error] })
            }
        }
    }

    pub(crate) fn from_bytes(
        name: String,
        bytes: &[u8],
        main: Main,
        files: &mut dyn Files,
    ) -> Result<Program, Diagnostics> {
        let mut source = Source::decode(name, bytes)
            .map_err(|bad| Diagnostics { source: bad.source, list: vec![bad.diagnostic] })?;
        match crate::load(&mut source, main, files) {
            Ok(tree) => Ok(Program { source, tree }),
            Err(list) => Err(Diagnostics { source, list }),
        }
    }

    /// The path of each file that the program imports, directly or not, for a build tool to watch.
    pub fn imports(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.source.imports.iter().map(|file| file.path.as_path())
    }

    /// Looks for code that is legal but unlikely to be meant.
    ///
    /// ```
    /// let program = sunbeam::Program::check("ask.snek", r#"read_line() == "yes""#)?;
    /// assert!(program.warnings().to_string().contains(r#"equal(read_line(), "yes")"#));
    /// # Ok::<(), sunbeam::Diagnostics>(())
    /// ```
    pub fn warnings(&self) -> Diagnostics {
        self.diagnostics(crate::check::warnings(&self.source, &self.tree))
    }

    /// Compiles the program to the NASM text that `sunbeam asm` prints.
    ///
    /// # Errors
    ///
    /// Only for a program that is past one of the compiler's limits of size.
    ///
    /// ```
    /// use sunbeam::{Level, Program};
    ///
    /// let program = Program::check("double.snek", "def double(n): n + n in double(21)")?;
    /// assert!(program.assembly(Level::Plain)?.contains("fn_double:"));
    /// # Ok::<(), sunbeam::Diagnostics>(())
    /// ```
    pub fn assembly(&self, level: Level) -> Result<String, Diagnostics> {
        Ok(x64::nasm::text(&self.compile(level)?, &self.source))
    }

    /// Compiles the program to the bytes of the stand-alone executable that `sunbeam build` writes.
    ///
    /// # Errors
    ///
    /// Only for a program that is past one of the compiler's limits of size.
    ///
    /// ```
    /// use std::os::unix::fs::PermissionsExt;
    /// use std::{fs, process::Command};
    /// use sunbeam::{Level, Program};
    ///
    /// let bytes = Program::check("answer.snek", "6 * 7")?.executable(Level::Optimised)?;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("answer");
    /// fs::write(&path, bytes)?;
    /// fs::set_permissions(&path, fs::Permissions::from_mode(0o755))?;
    /// assert_eq!(Command::new(&path).output()?.stdout, b"42\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn executable(&self, level: Level) -> Result<Vec<u8>, Diagnostics> {
        let assembly = self.compile(level)?;
        Ok(elf::executable(assembly, &self.source).pieces().concat())
    }

    fn compile(&self, level: Level) -> Result<Assembly, Diagnostics> {
        crate::back_end(&self.source, self.tree.clone(), level, &mut |_, _| {})
            .map_err(|error| self.diagnostics(vec![error]))
    }

    fn diagnostics(&self, list: Vec<Diagnostic>) -> Diagnostics {
        Diagnostics { source: self.source.clone(), list }
    }
}

/// The errors or the warnings of one program. They display as `sunbeam check` shows them, without colour.
pub struct Diagnostics {
    pub(crate) source: Source,
    pub(crate) list: Vec<Diagnostic>,
}

/// The gist of one error or warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// What is wrong, in one line.
    pub title: &'a str,
    /// The name of the file that it is about.
    pub file: &'a str,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in Unicode characters.
    pub column: usize,
}

impl Diagnostics {
    /// Each one, in the order of the source.
    pub fn messages(&self) -> impl ExactSizeIterator<Item = Message<'_>> {
        let positions = Positions::new(&self.source);
        self.list.iter().map(move |diagnostic| {
            let start = diagnostic.primary.span.start;
            let (file, Position { line, column }) = (self.source.file_at(start), positions.of(start));
            Message { title: &diagnostic.title, file: file.name, line, column }
        })
    }

    /// Every detail, as `sunbeam check --format json` prints it.
    pub fn to_json(&self) -> String {
        render::json(&self.source, &self.list)
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&render::text(&self.source, &self.list, false))
    }
}

/// The same as `Display`, so that `unwrap` and `main` show the messages and not the whole source.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Diagnostics {}
