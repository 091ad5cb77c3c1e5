//! The keywords that are names in a file that binds them. A suspicion is tested by parsing the other reading.

use super::stuck::{Rule, Stuck};
use crate::syntax::Diagnostic;
use crate::syntax::token::Token::{self, *};
use crate::syntax::words::{Words, keyword};

pub const RULES: &[Rule] = &[name_for_keyword, keyword_for_name];

/// Each trial parses the file again.
const MOST_TRIALS: usize = 6;

/// `let end = 3 in for i in 0..end: print(i); end`
fn name_for_keyword(at: &Stuck) -> Option<Diagnostic> {
    let tokens: Vec<_> = at.tokens().take(at.before.len() + 2).collect();
    let suspects = (0..tokens.len().min(at.before.len() + 1)).rev().filter_map(|index| {
        let word = tokens[index];
        let keyword = keyword(at.text(word)).filter(|_| word.token == Name)?;
        let previous = index.checked_sub(1).map(|index| tokens[index].token);
        let next = tokens.get(index + 1).filter(|next| at.on_one_line(word.span, next.span)).map(|it| it.token);
        could_be(keyword, previous, next).then_some((index, keyword, previous))
    });
    let (index, keyword, previous) = suspects.take(MOST_TRIALS).find(|&(index, keyword, _)| {
        // Closing a block gets no further if another is open too, but it must not stop the parser sooner.
        let needed = if keyword == End { usize::from(!at.found.is_none_or(Token::closes)) } else { 2 };
        at.reach_with(index, keyword).is_none_or(|reach| reach >= at.before.len() + needed)
    })?;

    let (span, word) = (tokens[index].span, at.text(tokens[index]));
    let binding = Words::new(at.source).binding_of(span)?;
    let error = Diagnostic::syntax_error(format!("`{word}` is a name here, not a keyword"), span)
        .label("this is read as a name")
        .related(binding, format!("because the file binds `{word}` here"));
    let rename = format!("rename what is bound, say to `{word}_`");
    Some(match (keyword, previous) {
        (End | Elif, Some(Semicolon)) => error
            .hint(format!("remove the `;` before it: right after an operand, `{word}` is always the keyword"))
            .hint(format!("or {rename}"))
            .mend(tokens[index - 1].span, ""),
        (End | Elif, _) => error
            .hint(format!("write `return false`: right after an operand, `{word}` is always the keyword"))
            .hint(format!("or {rename}"))
            .mend(tokens[index - 1].span.after(), " false"),
        _ => error.hint(format!("{rename}; then `{word}` is a keyword again")),
    })
}

/// Whether the neighbours of a word allow it to be the keyword. `next` is on the same line.
fn could_be(keyword: Token, previous: Option<Token>, next: Option<Token>) -> bool {
    let after_statement = matches!(previous, Some(Semicolon | Return));
    let starts_operand = next.is_some_and(|next| next.starts_expression() || next == Minus);
    match keyword {
        End => after_statement && !matches!(next, Some(Plus | Minus | OpenParen | OpenBracket)),
        Elif => after_statement && starts_operand,
        Or | By | Break | Continue => false,
        _ => starts_operand && !matches!(previous, Some(Let | Def | For)),
    }
}

/// `print(end)`, where nothing binds `end`, or only an imported file does.
fn keyword_for_name(at: &Stuck) -> Option<Diagnostic> {
    let word = at.source.slice(at.span);
    let wants_operand = at.expects("number") && !at.on_new_line() && !at.expects("end") && !at.follows(&[End]);
    let stands_alone = at.ahead.get(1).is_none_or(|next| !next.token.starts_expression() || next.token == OpenParen);
    let found = keyword(word).filter(|&it| at.found == Some(it) && !it.jumps() && wants_operand && stands_alone)?;
    let is_sure = match at.reach_with(at.before.len(), Name) {
        None => true,
        Some(reach) => found != End && reach >= at.before.len() + 3,
    };
    is_sure.then(|| {
        let error = at.error(format!("`{word}` is a keyword here, not a name"));
        let error = error.hint(format!("`{word}` is a name only in a file that binds it, as `let {word} = …` does"));
        match at.before.first() {
            Some(first) if first.token == Import => error.hint("an imported name does not count, so rename it there"),
            _ => error,
        }
    })
}
