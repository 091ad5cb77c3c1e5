//! `:help`, and `:help NAME`.

use super::program::Program;
use crate::check::predefined;
use crate::cli::Failure;
use crate::syntax::tree::{Definition, Prim};
use crate::syntax::{self, Positions, printable};

pub const COMMANDS: [&str; 3] = [":asm", ":help", ":quit"];

pub const OVERVIEW: &str = "\
An expression prints its value. A `let`, a `def` or an `import` with no `in` lasts for the rest of the session.
An entry that is not finished goes on over further lines.

  :asm          show the assembly of the last entry
  :asm NAME     show that of a function
  :asm ENTRY    show that of an entry, and do not run it
  :help         show this
  :help NAME    describe a function, a variable or a keyword
  :quit         leave, as Ctrl-D does

Ctrl-C stops the entry that is running or being typed. Tab completes a name or a command.
";

/// The keywords of each form, its shape, and what it does.
const FORMS: [(&str, &str, &str); 13] = [
    ("let in", "let x = e, [a, b] = e in body", "Binds names in order. `x := e` and `x += e` change one."),
    ("def", "def f(a, b): e and def g(): e in body", "Defines functions, which see each other."),
    ("if else elif", "if c: e elif c: e else: e", "Chooses by a boolean. The last part reaches as far as it can."),
    ("when end", "when c: e elif c: e else: e end", "An `if` that has an `end`, and needs no `else`."),
    (
        "for by",
        "for i in a..b by step: e end\nfor x in c: e end\nfor key, x in c: e end",
        "A range includes both ends.",
    ),
    ("while", "while c: e end\nwhile let x = c: e end", "Repeats until `c` is false."),
    ("break", "break", "Leaves the innermost loop."),
    ("continue", "continue", "Starts the next turn of the innermost loop."),
    ("return", "return e", "Leaves the function, with `false` if there is no `e`."),
    ("and", "a and b", "Evaluates `b` only if `a` is true, where `&&` always does. Before `def`, it joins functions."),
    ("or", "a or b", "Evaluates `b` only if `a` is false, where `||` always does."),
    (
        "import",
        "import \"path.snek\" in body",
        "Runs a file's definitions, and binds the names that do not start with `_`.",
    ),
    ("true false", "true\nfalse", "The booleans, which are all that a condition may be."),
];

/// A name means what it would in the next entry.
pub fn on(subject: &str, known: &Program) -> Result<String, Failure> {
    let name = subject.trim_end_matches("()");
    if let Some(definition) = known.named(name) {
        return Ok(on_definition(definition, known));
    }
    if let Some(prim) = predefined::named(name) {
        return Ok(on_predefined(name, prim));
    }
    if let Some((_, shape, meaning)) = FORMS.iter().find(|form| form.0.split(' ').any(|word| word == name)) {
        return Ok(format!("{shape}\n  {meaning}\n"));
    }
    if let Some(command) = COMMANDS.iter().find(|command| command[1..] == *name.trim_start_matches(':')) {
        return Ok(OVERVIEW.split_inclusive('\n').filter(|line| line.trim_start().starts_with(command)).collect());
    }
    let defined = known.scope.iter().map(|&definition| known.name_of(definition));
    let names =
        defined.chain(predefined::all().map(|(name, _)| name)).chain(syntax::keywords().map(|word| word as &str));
    let hint = match syntax::nearest(name, names) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "Tab lists the names that start with what you have typed".to_owned(),
    };
    Err(Failure::with_hint(format!("nothing is called `{}`", syntax::quote(name)), hint))
}

fn on_predefined(name: &str, prim: Prim) -> String {
    let mut text = format!("{name}({})\n  {}\n", predefined::parameters(prim).join(", "), predefined::doc(prim));
    if let Prim::Library(builtin) = prim {
        for (parameter, accepts) in builtin.signature().parameters {
            text += &format!("  {parameter}: {}\n", accepts.description());
        }
    }
    text
}

/// Its heading, the comment above it, and its place.
fn on_definition(definition: Definition, known: &Program) -> String {
    let Program { source, tree, .. } = known;
    let name = known.name_of(definition);
    let (heading, kind) = match definition {
        Definition::Variable(_) => (name.to_owned(), "variable"),
        Definition::Function(function) => {
            let parameters = tree.functions[function].parameters.iter().map(|&it| source.slice(tree.variables[it]));
            (format!("{name}({})", parameters.collect::<Vec<_>>().join(", ")), "function")
        }
    };
    let line = Positions::new(source).line_at(tree.name_of(definition).start);
    let above = source.slice(line.file.span.to(line.span.before())).lines().rev();
    let comment: Vec<&str> = above.map_while(|line| line.trim_start().strip_prefix('#')).collect();
    let shown = |line: &&str| format!("  {}\n", line.trim().chars().map(printable).collect::<String>());
    let comment: String = comment.iter().rev().map(shown).collect();
    format!("{heading}\n{comment}  A {kind}, defined at {}:{}.\n", line.file.shown_name(), line.number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_keyword_has_its_form() {
        for keyword in syntax::keywords() {
            assert_eq!(
                FORMS.iter().filter(|form| form.0.split(' ').any(|word| word == keyword)).count(),
                1,
                "{keyword}"
            );
        }
    }
}
