//! The examples that end each `--help` page, and tips for a misused command.

use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue};

use super::failure::shown;

pub const SUNBEAM: &str = "\
Examples:
  sunbeam run hello.snek            Run a program
  echo '6 * 7' | sunbeam run -      Run an expression
  sunbeam build hello.snek          Write the executable `hello`
  sunbeam asm -O0 hello.snek        Read its assembly
  sunbeam test tests/               Run a folder of tests

`sunbeam COMMAND --help` has the options and examples of one command.";

pub const RUN: &str = "\
Examples:
  sunbeam run grep.snek -n word < notes.txt    `-n` and `word` go to the program
  sunbeam run -O0 hello.snek                   Sunbeam's own options go before FILE
  SUNBEAM_HEAP=64M sunbeam run life.snek       Limit the heap; SUNBEAM_STACK limits calls";

pub const BUILD: &str = "\
Examples:
  sunbeam build hello.snek                Write `hello`, which runs without Sunbeam
  sunbeam build hello.snek -o bin/hi      Choose its name
  sunbeam build --nasm hello.snek         Go by way of the real assembler";

pub const ASM: &str = "\
Examples:
  sunbeam asm hello.snek                  Print the optimised code
  sunbeam asm -O0 hello.snek -o hello.s   Save code that follows the source
  sunbeam asm --emit tree hello.snek      Print the syntax tree
  sunbeam asm --emit all hello.snek       Follow it through every stage";

pub const EXPLORE: &str = "\
Examples:
  sunbeam explore hello.snek              Write `hello.html`, to open in a browser";

pub const RUNTIME: &str = "\
Examples:
  sunbeam asm hello.snek -o hello.s       Then edit it, if you like
  sunbeam runtime
  nasm -f elf64 hello.s && cc hello.o sunbeam-runtime.o -o hello";

pub const CHECK: &str = "\
Examples:
  sunbeam check hello.snek                Exit with 1 if there is an error
  sunbeam check --format json - < draft   For an editor";

pub const INTERP: &str = "\
Examples:
  sunbeam interp hello.snek               It must do just what `sunbeam run` does";

pub const REPL: &str = "\
Examples:
  sunbeam repl                            Then type `:help`";

pub const TEST: &str = "\
Each `x.snek` runs in its own folder, with the input `x.in` and the arguments `x.args`, one a line.
It must print `x.out` and exit with 0. If there is an `x.err`, it must exit with 1, and its standard
error must contain each line of that file. An `x.status` holds any other status.

Examples:
  sunbeam test                            Run every test under `tests/`
  sunbeam test tests/ --filter string     Run some of them
  sunbeam test tests/new.snek --bless     Record `tests/new.out`
  sunbeam test tests/ --route build --junit report.xml";

pub const MAKE_RULES: &str = "\
Examples:
  End a Makefile with these lines, and then `make DIR/x`, `DIR/x.run` and `DIR/x.s` work:

  include sunbeam.mk
  sunbeam.mk: ; sunbeam make-rules -o $@";

pub const COMPLETIONS: &str = "\
Examples:
  source <(sunbeam completions bash)      In ~/.bashrc
  source <(sunbeam completions zsh)       In ~/.zshrc, after compinit
  sunbeam completions fish > ~/.config/fish/completions/sunbeam.fish";

/// Puts better advice than clap's on a command line that is wrong only in how it names a program.
pub fn with_tip(mut misuse: clap::Error) -> clap::Error {
    if let Some(tip) = missing_command(&misuse).or_else(|| stray_argument(&misuse)) {
        misuse.remove(ContextKind::SuggestedSubcommand);
        misuse.remove(ContextKind::SuggestedArg);
        misuse.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    misuse
}

/// People who know other compilers type `sunbeam x.snek`.
fn missing_command(misuse: &clap::Error) -> Option<String> {
    let ContextValue::String(word) = misuse.get(ContextKind::InvalidSubcommand)? else { return None };
    (word.ends_with(".snek") || Path::new(word).is_file())
        .then(|| format!("to run this program, use 'sunbeam run {}'", shown(word.as_ref())))
}

/// An option or a file that the command does not take. Of `sunbeam run -x.snek`, clap reports only the `-x`.
fn stray_argument(misuse: &clap::Error) -> Option<String> {
    let ContextValue::String(option) = misuse.get(ContextKind::InvalidArg)? else { return None };
    if !option.starts_with('-') {
        return Path::new(option).exists().then(|| "this command takes one file at a time".into());
    }
    if option == "-O" && misuse.kind() == clap::error::ErrorKind::UnknownArgument {
        return Some("only 'run', 'build', 'asm', 'test' and 'repl' have a level of optimisation".into());
    }
    let mut words = std::env::args_os().map(PathBuf::from);
    let file = words.find(|word| word.to_string_lossy().starts_with(option) && word.exists())?;
    Some(format!("to name this file, write './{}'", shown(&file)))
}
