//! How a program of each language is built and run.

use std::fmt;
use std::path::Path;
use std::process::Command;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Language {
    C,
    #[value(hide = true)]
    Sunbeam,
    Ocaml,
    Chez,
    Luajit,
    Node,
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
    pub command: &'static str,
    version_flag: &'static str,
}

impl Language {
    /// Without these there is no ratio.
    pub const REQUIRED: [Language; 2] = [Language::C, Language::Sunbeam];

    pub fn toolchain(self) -> Toolchain {
        let (name, extension, role, command, version_flag) = match self {
            Language::C => ("C", "c", Role::Compiler, "gcc -O2", "-dumpfullversion"),
            Language::Sunbeam => ("Sunbeam", "snek", Role::Compiler, "sunbeam build", "--version"),
            Language::Ocaml => ("OCaml", "ml", Role::Compiler, "ocamlopt", "-version"),
            Language::Chez => ("Chez", "ss", Role::Runner, "chezscheme --optimize-level 2 --program", "--version"),
            Language::Luajit => ("LuaJIT", "lua", Role::Runner, "luajit", "-v"),
            Language::Node => ("Node", "js", Role::Runner, "node", "--version"),
        };
        Toolchain { name, extension, role, command, version_flag }
    }

    /// The tool with its options, which lacks only the source file.
    pub fn command(self, sunbeam: &Path) -> Command {
        let mut command = self.tool(sunbeam);
        command.args(self.toolchain().command.split(' ').skip(1));
        command
    }

    fn tool(self, sunbeam: &Path) -> Command {
        let name = self.toolchain().command.split(' ').next().unwrap_or_default();
        Command::new(if self == Language::Sunbeam { sunbeam } else { Path::new(name) })
    }

    /// Nothing if the tool is not installed.
    pub fn version(self, sunbeam: &Path) -> Option<String> {
        let said = self.tool(sunbeam).arg(self.toolchain().version_flag).output().ok()?;
        let said = String::from_utf8([said.stdout, said.stderr].concat()).ok()?;
        let number = said.split_whitespace().find(|word| word.contains(|c: char| c.is_ascii_digit()))?;
        Some(number.trim_start_matches('v').to_owned())
    }

    /// Says that the tool is not installed, and how to get it.
    pub fn absence(self) -> String {
        let package = match self {
            Language::Sunbeam => return "the compiler that `--sunbeam` names does not run".into(),
            Language::C => "gcc",
            Language::Ocaml => "ocaml-nox",
            Language::Chez => "chezscheme",
            Language::Luajit => "luajit",
            Language::Node => "nodejs",
        };
        format!("{self} is not installed; get it with `sudo apt install {package}`")
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.toolchain().name)
    }
}
