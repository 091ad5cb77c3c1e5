//! How a program of each language is built and run.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Language {
    C,
    Clang,
    #[value(skip)]
    Tcc,
    #[value(hide = true)]
    Sunbeam,
    Ocaml,
    Chez,
    Luajit,
    Node,
    Mawk,
    Python,
}

/// Whether a tool makes an executable, or runs the source itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Compiler,
    Runner,
}

pub struct Toolchain {
    name: &'static str,
    pub extension: &'static str,
    pub role: Role,
    /// The source file follows this.
    command: &'static str,
    version_flag: &'static str,
    /// Debian's name for it.
    package: &'static str,
}

impl Language {
    pub fn toolchain(self) -> Toolchain {
        use Role::{Compiler, Runner};
        let (name, extension, role, command, version_flag, package) = match self {
            Language::C => ("C", "c", Compiler, "gcc -O2", "-dumpfullversion", "gcc"),
            Language::Clang => ("clang", "c", Compiler, "clang -O3 -march=native", "-dumpversion", "clang"),
            Language::Tcc => ("tcc", "c", Compiler, "tcc", "-v", "tcc"),
            Language::Sunbeam => ("Sunbeam", "snek", Compiler, "sunbeam build", "--version", ""),
            Language::Ocaml => ("OCaml", "ml", Compiler, "ocamlopt", "-version", "ocaml-nox"),
            Language::Chez => {
                ("Chez", "ss", Runner, "chezscheme --optimize-level 2 --program", "--version", "chezscheme")
            }
            Language::Luajit => ("LuaJIT", "lua", Runner, "luajit", "-v", "luajit"),
            Language::Node => ("Node", "js", Runner, "node", "--version", "nodejs"),
            Language::Mawk => ("mawk", "awk", Runner, "mawk -f", "-Wversion", "mawk"),
            Language::Python => ("Python", "py", Runner, "python3 -E", "--version", "python3"),
        };
        Toolchain { name, extension, role, command, version_flag, package }
    }

    pub fn tool(self) -> &'static str {
        self.toolchain().command.split(' ').next().unwrap_or_default()
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.toolchain().name)
    }
}

/// The compilers and interpreters of this machine.
pub struct Tools {
    sunbeam: PathBuf,
}

impl Tools {
    pub fn new(sunbeam: &Path) -> Outcome<Tools> {
        let tools = Tools { sunbeam: std::path::absolute(sunbeam)? };
        match tools.version(Language::Sunbeam) {
            Some(_) => Ok(tools),
            None => Err(format!("{} does not run", sunbeam.display()).into()),
        }
    }

    /// The tool without any options.
    pub fn bare(&self, language: Language) -> Command {
        // A Python that pyenv built lacks the optimisations of the system's, and would flatter Sunbeam.
        let system_python = Path::new("/usr/bin/python3");
        Command::new(match language {
            Language::Sunbeam => &self.sunbeam,
            Language::Python if system_python.exists() => system_python,
            _ => Path::new(language.tool()),
        })
    }

    /// The tool with its options, which lacks only the source file.
    pub fn command(&self, language: Language) -> Command {
        let mut command = self.bare(language);
        command.args(language.toolchain().command.split(' ').skip(1));
        command
    }

    /// Nothing if the tool is not installed.
    pub fn version(&self, language: Language) -> Option<String> {
        let said = self.bare(language).arg(language.toolchain().version_flag).output().ok()?;
        let said = String::from_utf8([said.stdout, said.stderr].concat()).ok()?;
        let number = said.split_whitespace().find(|word| word.contains(|c: char| c.is_ascii_digit()))?;
        Some(number.trim_start_matches('v').to_owned())
    }

    pub fn require(&self, language: Language) -> Outcome<()> {
        let package = language.toolchain().package;
        match self.version(language) {
            Some(_) => Ok(()),
            None => Err(format!("{language} is not installed; get it with `sudo apt install {package}`").into()),
        }
    }

    /// Whether the tool is installed. If not, it says so.
    pub fn have(&self, language: Language) -> bool {
        self.require(language).inspect_err(|absence| eprintln!("left out: {absence}")).is_ok()
    }
}
