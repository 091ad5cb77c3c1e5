//! An `end` too few or too many.
//!
//! The parser gives each `end` to the innermost block, and so notices late, and at the wrong one. The indentation tells
//! which the author meant.

use rustc_hash::FxHashMap;

use super::stuck::{Rule, Stuck};
use crate::syntax::nesting::Nesting;
use crate::syntax::token::Lexeme;
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, Span, layout};

pub const RULES: &[Rule] = &[empty_body, block_as_operand, extra_end, unclosed_block, misplaced_arm];

/// A token, and the line that it is on.
#[derive(Clone, Copy)]
struct Placed {
    lexeme: Lexeme,
    starts_line: bool,
    line: usize,
    indentation: usize,
}

/// The tokens up to the one that was found, and that one.
fn placed(at: &Stuck) -> impl Iterator<Item = Placed> {
    let (mut line, mut indentation, mut previous) = (0, 0, None::<Span>);
    at.tokens().take(at.before.len() + 1).map(move |lexeme| {
        let starts_line = previous.replace(lexeme.span).is_none_or(|it| !at.on_one_line(it, lexeme.span));
        if starts_line {
            (line, indentation) = (line + 1, layout::indentation(at.line_of(lexeme.span)));
        }
        Placed { lexeme, starts_line, line, indentation }
    })
}

/// How many more blocks than `end`s the file has.
fn ends_lacking(at: &Stuck) -> isize {
    at.tokens().map(|it| isize::from(it.token.opens_block()) - isize::from(it.token == End)).sum()
}

/// `while c: end`
fn empty_body(at: &Stuck) -> Option<Diagnostic> {
    let is_empty = at.follows(&[Colon]) && matches!(at.found?, End | Else | Elif | In);
    is_empty.then(|| at.error("expected an expression after `:`").hint("a body cannot be empty; `false` does nothing"))
}

/// `1 + when c: 2 end`, or `when c: 1 end * 2`
fn block_as_operand(at: &Stuck) -> Option<Diagnostic> {
    let found = at.found?;
    let (opener, end, hint) = if found.opens_block() && at.expects("number") && !may_lack_end(at) {
        let mut nesting = Nesting::default();
        let closer = at.ahead.iter().find(|&&it| nesting.step(it).is_some() && nesting.open.is_empty());
        let (before, keyword) = (at.text(at.previous(1)?), at.source.slice(at.span));
        let hint = format!("write `{before} ({keyword} … end)`");
        (at.ahead[0], closer.copied().filter(|it| it.token == End), hint)
    } else if at.follows(&[End]) && is_binary_operator(at) {
        let opener = at.opener_of_previous()?;
        (opener, at.previous(1), format!("write `({} … end) {}`", at.text(opener), at.source.slice(at.span)))
    } else {
        return None;
    };
    let error = at.error(format!("a `{}` needs parentheses when it is an operand", at.text(opener))).hint(hint);
    Some(match end {
        Some(end) => error.mend(opener.span.before(), "(").mend(end.span.after(), ")"),
        None => error,
    })
}

/// After a bare `return`, the next line is no operand.
fn may_lack_end(at: &Stuck) -> bool {
    at.follows(&[Return]) && at.on_new_line() && ends_lacking(at) > 0
}

fn is_binary_operator(at: &Stuck) -> bool {
    at.found.is_some_and(|found| {
        !found.starts_expression()
            && !found.closes()
            && !found.assigns()
            && !matches!(found, Comma | Colon | Semicolon | Bind | By)
    })
}

fn unclosed_block(at: &Stuck) -> Option<Diagnostic> {
    let innermost = *at.open.last().filter(|it| it.token.opens_block() && at.expects("end") && ends_lacking(at) > 0)?;
    let last = at.previous(1)?;
    let (opener, last, is_guess) = match first_outdented(at, innermost) {
        Some((opener, last)) => (opener, last, true),
        None if at.found.is_none_or(|found| found.closes() || found == Comma) => (innermost, last, false),
        None => return None,
    };
    let keyword = at.text(opener);
    let error = Diagnostic::syntax_error(format!("unclosed `{keyword}`"), opener.span)
        .label(format!("this `{keyword}` has no `end`"))
        .related(last.span.after(), if is_guess { "by the indentation, `end` belongs here" } else { "add `end` here" })
        .hint("indentation does not close a block: every `when`, `while` and `for` needs its `end`");
    let rest_of_line = at.source.text[last.span.end as usize..].lines().next().unwrap_or_default();
    let ends_line = rest_of_line.trim_start().chars().next().is_none_or(|next| next == '#');
    Some(if ends_line && !at.on_one_line(opener.span, last.span) {
        let end_of_line = last.span.end + rest_of_line.len() as u32;
        let margin = layout::margin(at.line_of(opener.span));
        error.mend(Span { start: end_of_line, end: end_of_line }, format!("\n{margin}end"))
    } else {
        error.mend(last.span.after(), " end")
    })
}

/// The first block from `outermost` on that a line leaves before its `end` has come, and the token before that line.
fn first_outdented(at: &Stuck, outermost: Lexeme) -> Option<(Lexeme, Lexeme)> {
    let mut nesting = Nesting::default();
    // For each open construct, unless it has shown that its body is not indented.
    let mut indentations: Vec<Option<usize>> = Vec::new();
    let mut previous = outermost;
    for token in placed(at).skip_while(|it| it.lexeme.span != outermost.span) {
        if let (Some(&opener), Some(slot)) = (nesting.open.last(), indentations.last_mut())
            && let Some(indentation) = *slot
            && opener.token.opens_block()
            && token.starts_line
            && token.indentation + usize::from(matches!(token.lexeme.token, End | Else | Elif)) <= indentation
        {
            match previous.token {
                Colon => *slot = None,
                last if last.ends_operand() || last.jumps() || matches!(last, End | Semicolon) => {
                    return Some((opener, previous));
                }
                _ => {}
            }
        }
        nesting.step(token.lexeme);
        indentations.resize(nesting.open.len(), Some(token.indentation));
        previous = token.lexeme;
    }
    None
}

/// `if c: a end`, `def f(): a end`, or an `end` that closes nothing
fn extra_end(at: &Stuck) -> Option<Diagnostic> {
    if ends_lacking(at) >= 0 || !at.found?.closes() {
        return None;
    }
    let is_complete = at.expects(";") || at.follows(&[Semicolon]);
    let innermost = at.open.last().filter(|it| matches!(it.token, If | Def | Let));
    let Some((opener, end)) = end_of_no_block(at).or_else(|| Some((*innermost?, at.ahead[0]))) else {
        let error = at.error("this `end` has no `when`, `while` or `for` to match");
        return (at.found == Some(End) && at.open.is_empty() && is_complete).then_some(error);
    };
    if end.token != End || (end.span == at.span && !is_complete) {
        return None;
    }
    let error = |what| Diagnostic::syntax_error(what, end.span);
    Some(match opener.token {
        If => error("an `if` has no `end`")
            .related(opener.span, "write `when` here")
            .hint("`when condition: body end` is the form that has an `end`, and it needs no `else`")
            .mend(opener.span, "when"),
        _ => error(if opener.token == Def { "a `def` ends with `in`, not `end`" } else { "a `let` ends with `in`" })
            .related(opener.span, "it starts here")
            .hint("write `in`, and then the code that uses the name")
            .mend(end.span, "in"),
    })
}

/// The first `end` that the layout gives to an `if`, and that `if`.
fn end_of_no_block(at: &Stuck) -> Option<(Lexeme, Lexeme)> {
    let mut nesting = Nesting::default();
    let mut openers: Vec<Placed> = Vec::new();
    // The latest `if` of each depth of nesting, and the latest with each indentation too.
    let mut ifs: FxHashMap<(usize, Option<usize>), Placed> = FxHashMap::default();
    let mut else_line = 0;
    for token in placed(at) {
        let depth = nesting.open.len();
        match token.lexeme.token {
            Else => else_line = token.line,
            If if else_line != token.line || !ifs.contains_key(&(depth, None)) => {
                ifs.extend([((depth, None), token), ((depth, Some(token.indentation)), token)]);
            }
            End => {
                let around = openers.last();
                let fits = |it: &Placed| match token.starts_line {
                    true => it.indentation == token.indentation,
                    false => it.line == token.line,
                };
                let is_claimed = around.is_some_and(|it| it.lexeme.token.opens_block() && fits(it));
                let is_inside =
                    |it: &&Placed| around.is_none_or(|around| around.lexeme.span.start < it.lexeme.span.start);
                let candidate = ifs.get(&(depth, token.starts_line.then_some(token.indentation))).filter(is_inside);
                if let Some(opener) = candidate.filter(|it| !is_claimed && fits(it)) {
                    return Some((opener.lexeme, token.lexeme));
                }
            }
            _ => {}
        }
        nesting.step(token.lexeme);
        openers.resize(nesting.open.len(), token);
    }
    None
}

/// An `else` in a loop, or an arm after the `else`.
fn misplaced_arm(at: &Stuck) -> Option<Diagnostic> {
    let arm = matches!(at.found?, Else | Elif).then(|| at.source.slice(at.span))?;
    let error = || at.error(format!("this `{arm}` has no `if` or `when` to match"));
    if let Some(closed) = at.opener_of_previous().filter(|it| it.token == When) {
        let end = at.previous(1)?.span;
        let error = error().related(closed.span, "this `when`").related(end, "has ended here");
        return Some(error.hint("one `end` closes all the arms: `when c: a else: b end`"));
    }
    let opener = *at.open.last().filter(|it| it.token.opens_block() && at.expects("end"))?;
    Some(match at.directly_in(opener, Else) {
        Some(last_arm) if opener.token == When => error().related(last_arm.span, "no arm can follow this `else`"),
        _ => error().related(opener.span, "a loop has no other arm"),
    })
}
