//! Text that comes several lines at once: a whole program, a run of entries, or a session copied with its prompts.

use super::entry::{Entry, Kind, first_word, indentation};
use crate::syntax::Token;

pub const PROMPT: &str = ">>> ";
pub const FURTHER_PROMPT: &str = "... ";

/// What was typed after `prompt`, if the line starts with that.
pub fn after_prompt<'a>(prompt: &str, line: &'a str) -> Option<&'a str> {
    let rest = line.trim_start().strip_prefix(prompt.trim_end())?;
    rest.strip_prefix(' ').or(rest.is_empty().then_some(rest))
}

/// The first entry or command of `text`, and the lines after it if there are any.
///
/// An entry with a syntax error takes all the rest, so that no stray part of a program runs by itself.
pub fn split_first(text: &str, entry_of: impl Fn(&str) -> Entry) -> (&str, Option<&str>) {
    let line_end = |start: usize| text[start..].find('\n').map_or(text.len(), |length| start + length);
    let mut end = line_end(0);
    let (margin, is_command) = (indentation(&text[..end]), text[..end].trim_start().starts_with(':'));
    while end < text.len() {
        let (entry, later) = (entry_of(&text[..end]), &text[end + 1..]);
        let next_code = later.lines().find(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
        let goes_on = match entry.kind {
            _ if is_command => false,
            Kind::Blank => false,
            Kind::Malformed => break,
            Kind::Unfinished => true,
            // What follows a block is still in the scope of a `let … in` before it.
            Kind::Expression if entry.last_token == Some(Token::End) => {
                next_code.is_some_and(|line| !line.trim_start().starts_with(':') && first_word(line) != "import")
            }
            Kind::Expression | Kind::Definition => next_code.is_some_and(|line| entry.goes_on_with(line, margin)),
        };
        if !goes_on {
            return (&text[..end], Some(later));
        }
        end = line_end(end + 1);
    }
    (text, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In each example, `|` stands for a newline that parts two entries.
    #[test]
    fn a_paste_is_cut_where_its_entries_end() {
        let examples = [
            "let a = [1]|[a]|def f(): a|f()",
            "def f(n):\n  n\n\n# odd\nand def g(n):\n  n||g(1)",
            "def f(a):\n  for x in a: print(x) end|f([1])",
            "let a = 1 in\nwhile false: a end\nprint(a)|let b = 2",
            "while false: 1 end|import \"a\"|:asm f|1",
            "print(1);\n\n2|\"a\n\n# b\"|3",
            "  let a = 1|  def f():\n    a|  f()",
            "1|2 + * 3\nexit(4)",
        ];
        for example in examples {
            let text = example.replace('|', "\n");
            let (mut entries, mut rest) = (Vec::new(), Some(&text[..]));
            while let Some(text) = rest {
                let first;
                (first, rest) = split_first(text, |text| Entry::new("".into(), text, 1));
                entries.push(first);
            }
            assert_eq!(entries.join("|"), example);
        }
    }
}
