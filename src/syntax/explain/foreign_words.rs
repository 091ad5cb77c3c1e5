//! The keywords of other languages, which are ordinary names here, and ours misspelt.

use super::stuck::{Rule, Stuck};
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, Span, nearest};

pub const RULES: &[Rule] = &[between_operands, before_operand, misspelt_closer, misspelt_opener];

fn not_a_keyword(at: &Stuck, span: Span) -> Diagnostic {
    Diagnostic::syntax_error(format!("`{}` is not a keyword in Sunbeam", at.source.slice(span)), span)
}

/// The parser stops at the word.
fn between_operands(at: &Stuck) -> Option<Diagnostic> {
    let word = at.word().filter(|_| at.two_expressions_meet())?;
    let error = not_a_keyword(at, at.span);
    let with_blank = at.previous(1)?.span.after().to(at.span);
    let is_counting = at.inside(For).is_some() && at.expects(":");
    Some(match word {
        "then" | "do" | "begin" if at.expects(":") => {
            let error = error.hint(match at.open.last()?.token {
                If => "a colon follows the condition: `if condition: a else: b`",
                When => "a colon follows the condition: `when condition: body end`",
                For => "a colon starts the body: `for x in items: body end`",
                _ => "a colon starts the body: `while condition: body end`",
            });
            let colon = if at.comes(&[Name, Colon]) { "" } else { ":" };
            error.mend(if at.on_new_line() { at.span } else { with_blank }, colon)
        }
        "to" | "until" | "downto" if is_counting => {
            error.hint("write `for i in 1..n:`, which includes `n`, or `for i in n..1 by -1:` to count down")
        }
        "step" if is_counting => error.hint("write `for i in 0..n by 2:`").mend(at.span, "by"),
        "mod" | "rem" => error.hint("the remainder is `%`").mend(at.span, "%"),
        "div" => error.hint("`/` divides integers").mend(at.span, "/"),
        "xor" => error.hint("`^` is the exclusive or of numbers, and `!=` that of booleans"),
        "is" => error.hint("write `==` or `!=`; for content, `equal(a, b)`; for a type, `isnum(v)` and its like"),
        _ => return closer(at, at.span),
    })
}

/// A word that ends an arm or a block elsewhere.
fn closer(at: &Stuck, span: Span) -> Option<Diagnostic> {
    let error = not_a_keyword(at, span);
    Some(match at.source.slice(span) {
        "elsif" | "elseif" => error.hint("write `elif`").mend(span, "elif"),
        "endif" | "fi" if at.inside(When).is_none() => {
            error.hint("an `if` needs an `else`, and nothing ends it; `when condition: body end` needs no `else`")
        }
        "endif" | "fi" | "endwhile" | "endfor" | "wend" | "done" if at.open.last()?.token.opens_block() => {
            error.hint("every block closes with `end`").mend(span, "end")
        }
        "until" => error.hint(TEST_AT_THE_END),
        _ => return None,
    })
}

const TEST_AT_THE_END: &str = "to test after each turn, write `while true: body; when done: break end end`";

/// The parser stops after the word, unless the file has used it before, and so may mean a variable by it.
fn before_operand(at: &Stuck) -> Option<Diagnostic> {
    let last = at.previous(1).filter(|it| it.token == Name)?;
    let (word, error) = (at.text(last), not_a_keyword(at, last.span));
    let has_body = matches!(at.found, Some(Colon | OpenBrace));
    let has_operand = at.two_expressions_meet() && !at.on_new_line();
    let is_bound = at.before.windows(2).any(|pair| matches!(pair[0].token, Let | For) && at.text(pair[1]) == word);
    Some(match word {
        "rec" if at.follows(&[Let, Name]) && at.found == Some(Name) => error.hint(FUNCTION),
        "mut" if at.follows(&[Let, Name]) && at.found == Some(Name) => {
            error.hint("any variable can be changed, by `x := value`").mend(last.span.to(at.span.before()), "")
        }
        _ if is_bound => return None,
        "do" | "then" | "begin" if at.follows(&[Colon, Name]) && at.two_expressions_meet() => {
            error.hint("the colon is enough").mend(last.span, "")
        }
        "do" | "repeat" if has_body || at.two_expressions_meet() => error.hint(TEST_AT_THE_END),
        "loop" | "forever" if has_body || has_operand => {
            error.hint("write `while true: body end`, and leave by `break`")
        }
        "try" if has_body => error.hint("an error ends the program, so test first, as with `has` or `parse_number`"),
        "lambda" if has_body => error.hint(FUNCTION),
        "endif" | "fi" | "endwhile" | "endfor" | "wend" | "done" if at.follows(&[Semicolon, Name]) => {
            return closer(at, last.span);
        }
        _ if !has_operand => return None,
        "not" => error.hint("logical not is `!`; it binds tightly, so write `!(a == b)` for `not a == b`"),
        "fn" | "fun" | "func" | "function" | "lambda" | "void" | "sub" => error.hint(FUNCTION),
        "var" | "val" | "const" | "int" | "local" | "auto" | "my" => {
            error.hint("a variable is bound by `let x = value in …`")
        }
        "global" | "nonlocal" => error.hint("a function can assign any variable that it sees, so leave this out"),
        "use" | "require" | "include" | "from" => error.hint(IMPORT),
        "foreach" => error.hint("write `for x in items: body end`"),
        "unless" => error.hint("write `when !condition: body end`"),
        "switch" | "match" | "case" => error.hint("write `when x == 1: a elif x == 2: b else: c end`"),
        "del" | "delete" => error.hint("`remove(c, k)` takes an element out of a table or an array"),
        "class" | "struct" => error.hint("a table serves as a record: `{\"x\": 1, \"y\": 2}`"),
        "raise" | "throw" => error.hint("`fail(message)` ends the program with an error"),
        "assert" => error.hint("write `when !condition: fail(message) end`"),
        _ => return closer(at, last.span),
    })
}

pub const FUNCTION: &str = "a function is defined by `def f(x): body in …`, and may call itself";
pub const IMPORT: &str = "`import \"file.snek\" in` brings in the names of another file; the library needs no import";

/// `lett x = 1`
fn misspelt_opener(at: &Stuck) -> Option<Diagnostic> {
    let word = at.previous(1).filter(|it| it.token == Name && at.two_expressions_meet() && !at.on_new_line())?;
    let is_new = at.before.iter().filter(|&&it| at.text(it) == at.text(word)).count() == 1;
    let keywords = ["let", "def", "if", "elif", "when", "while", "for", "return", "import"];
    misspelt(at, word.span, keywords.into_iter()).filter(|_| is_new)
}

/// `if c: 1 esle: 2`
fn misspelt_closer(at: &Stuck) -> Option<Diagnostic> {
    let word = at.word()?;
    let is_new = !at.before.iter().any(|&it| at.text(it) == word);
    // What follows tells it from a name that starts the next expression.
    let next = at.ahead.get(1).map(|it| it.token);
    let stands_alone = next.is_none_or(|next| {
        next == Colon || next.closes() || (next.starts_expression() && !matches!(next, OpenParen | OpenBracket))
    });
    let keywords = ["in", "else", "elif", "end", "and", "or", "by"].into_iter().filter(|it| at.expects(it));
    let fits = |keyword: &&str| match *keyword {
        "else" => next == Some(Colon),
        "end" => next != Some(Colon),
        _ => next.is_some_and(|next| next.starts_expression()),
    };
    misspelt(at, at.span, keywords.filter(fits)).filter(|_| stands_alone && is_new)
}

fn misspelt(at: &Stuck, span: Span, keywords: impl Iterator<Item = &'static str>) -> Option<Diagnostic> {
    let word = at.source.slice(span);
    let keyword = nearest(word, keywords).filter(|&keyword| keyword != word)?;
    let error = Diagnostic::syntax_error(format!("`{word}` is not a keyword"), span);
    Some(error.hint(format!("did you mean `{keyword}`?")).mend(span, keyword))
}
