//! What is known at the place where the parser stopped.

use lalrpop_util::ParseError;

use crate::syntax::lexer::Lexer;
use crate::syntax::nesting::Nesting;
use crate::syntax::parser::{File, Refusal, parse_tokens};
use crate::syntax::token::{Lexeme, Token};
use crate::syntax::{Diagnostic, Input, Span, layout, quote};

/// Gives a message if it recognises the mistake.
pub type Rule = fn(&Stuck) -> Option<Diagnostic>;

pub struct Stuck<'a> {
    pub source: Input<'a>,
    /// The token that cannot come here, or none at the end of the file.
    pub found: Option<Token>,
    pub span: Span,
    /// All the tokens that the parser accepted.
    pub before: Vec<Lexeme>,
    /// The token that was found, and all that follow it.
    pub ahead: Vec<Lexeme>,
    /// The constructs that are open before it, the innermost last.
    pub open: Vec<Lexeme>,
    /// The tokens that could have come, as the grammar spells them.
    expected: Vec<String>,
}

impl<'a> Stuck<'a> {
    /// Reads the tokens again, so that a parse that succeeds need not remember them.
    pub fn new(source: Input<'a>, found: Option<Token>, span: Span) -> Self {
        let (before, ahead): (Vec<_>, _) = Lexer::new(source).partition(|it| it.span.start < span.start);
        let mut nesting = Nesting::default();
        before.iter().for_each(|&lexeme| _ = nesting.step(lexeme));
        let expected = acceptable_after(source, &before);
        Stuck { source, found, span, before, ahead, open: nesting.open, expected }
    }

    pub fn tokens(&self) -> impl Iterator<Item = Lexeme> {
        self.before.iter().chain(&self.ahead).copied()
    }

    /// Whether the token that was found and the next ones are these.
    pub fn comes(&self, tokens: &[Token]) -> bool {
        self.ahead.iter().take(tokens.len()).map(|it| it.token).eq(tokens.iter().copied())
    }

    /// The text of the token that was found, if it is a name.
    pub fn word(&self) -> Option<&'a str> {
        (self.found? == Token::Name).then(|| self.source.slice(self.span))
    }

    pub fn expects(&self, token: &str) -> bool {
        self.expected.iter().any(|expected| expected == token)
    }

    /// The token `back` places before the one that was found.
    pub fn previous(&self, back: usize) -> Option<Lexeme> {
        Some(self.before[self.before.len().checked_sub(back)?])
    }

    /// Whether these tokens come right before the one that was found.
    pub fn follows(&self, tokens: &[Token]) -> bool {
        self.before.iter().rev().take(tokens.len()).map(|it| it.token).eq(tokens.iter().rev().copied())
    }

    /// The innermost open construct, if `token` opened it.
    pub fn inside(&self, token: Token) -> Option<Lexeme> {
        self.open.last().copied().filter(|opener| opener.token == token)
    }

    /// The `{` of the hole of a format string, if that is the innermost open construct.
    pub fn hole(&self) -> Option<Lexeme> {
        let [.., format, brace] = self.open[..] else { return None };
        (format.token == Token::OpenFormat).then_some(brace)
    }

    /// What opened the construct that the previous token closed.
    pub fn opener_of_previous(&self) -> Option<Lexeme> {
        let mut nesting = Nesting::default();
        self.before.iter().map(|&lexeme| nesting.step(lexeme)).last()?
    }

    /// The token before `lexeme`, and those from it up to the one that was found.
    pub fn around(&self, lexeme: Lexeme) -> (Option<Token>, &[Lexeme]) {
        let (earlier, later) =
            self.before.split_at(self.before.partition_point(|it| it.span.start < lexeme.span.start));
        (earlier.last().map(|it| it.token), later)
    }

    /// The first `token` that lies directly in the construct that `opener` starts.
    pub fn directly_in(&self, opener: Lexeme, token: Token) -> Option<Lexeme> {
        let mut nesting = Nesting::default();
        self.around(opener).1.iter().copied().find(|&lexeme| {
            nesting.step(lexeme);
            lexeme.token == token && nesting.open.len() == 1
        })
    }

    pub fn text(&self, lexeme: Lexeme) -> &'a str {
        self.source.slice(lexeme.span)
    }

    /// The source from the token that was found to the end.
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.span.start as usize..]
    }

    pub fn on_one_line(&self, earlier: Span, later: Span) -> bool {
        earlier == later || !self.source.slice(earlier.after().to(later.before())).contains('\n')
    }

    /// Whether a line ends between the last good token and the one that was found.
    pub fn on_new_line(&self) -> bool {
        self.previous(1).is_some_and(|last| !self.on_one_line(last.span, self.span))
    }

    /// The source from the start of the line on which `span` starts.
    pub fn line_of(&self, span: Span) -> &'a str {
        let text = self.source.text;
        &text[text[..span.start as usize].rfind('\n').map_or(0, |newline| newline + 1)..]
    }

    /// Whether the layout shows that the author took the construct of `opener` to be still open.
    pub fn looks_inside(&self, opener: Lexeme) -> bool {
        let indentation = |span| layout::indentation(self.line_of(span));
        !self.on_new_line() || indentation(self.span) > indentation(opener.span)
    }

    /// Whether the token that was found starts an expression just where another has ended.
    pub fn two_expressions_meet(&self) -> bool {
        let has_ended = self.expects("*") || self.follows(&[Token::Break]) || self.follows(&[Token::Continue]);
        has_ended && self.found.is_some_and(Token::starts_expression)
    }

    /// Whether the parser is in the condition of an `if`, a `when` or a `while`.
    pub fn in_condition(&self) -> bool {
        let opener = self.open.last().map(|it| it.token);
        self.expects(":") && self.expects("*") && matches!(opener, Some(Token::If | Token::When | Token::While))
    }

    /// How many tokens the parser would accept if the one at `index` were `token`. None if it would accept the file.
    pub fn reach_with(&self, index: usize, token: Token) -> Option<usize> {
        let mut read = 0;
        let changed = self.tokens().enumerate().map(|(position, lexeme)| {
            read = position;
            if position == index { Lexeme { token, ..lexeme } } else { lexeme }
        });
        match parse(self.source, changed) {
            Ok(_) => None,
            Err(ParseError::UnrecognizedEof { .. }) => Some(read + 1),
            Err(_) => Some(read),
        }
    }

    pub fn error(&self, what: impl AsRef<str>) -> Diagnostic {
        Diagnostic::syntax_error(what, self.span)
    }

    /// An error that says where `token` is missing: on the line before, if the parser only noticed on a later one.
    pub fn missing(&self, token: &str, what: impl AsRef<str>) -> Diagnostic {
        let error = self.error(what);
        match self.previous(1) {
            Some(last) if self.on_new_line() => error
                .label(format!("expected `{token}` before this"))
                .related(last.span.after(), format!("add `{token}` here")),
            _ if self.found.is_none() => error.label(format!("expected `{token}`, but the file ends here")),
            _ => error.label(format!("expected `{token}` before this")),
        }
    }

    /// As [`Stuck::missing`], where it is certain that `token` belongs right after the last good one.
    pub fn surely_missing(&self, token: &str, what: impl AsRef<str>) -> Diagnostic {
        let place = self.previous(1).map_or(self.span.before(), |last| last.span.after());
        let blank = if token.starts_with(char::is_alphabetic) { " " } else { "" };
        self.missing(token, what).mend(place, [blank, token].concat())
    }

    /// The message for a mistake that no rule knows.
    pub fn unexpected(&self) -> Diagnostic {
        let found = match self.found {
            None => "the end of the file".to_owned(),
            Some(_) => format!("`{}`", quote(self.source.slice(self.span))),
        };
        let error = self.error(format!("expected {}, but found {found}", self.expected_in_words()));
        match self.open.last() {
            Some(&opener) => error.related(opener.span, format!("inside this `{}`", self.text(opener))),
            None => error,
        }
    }

    /// Sums up the dozens of tokens that may start an expression or continue one.
    fn expected_in_words(&self) -> String {
        let mut words = Vec::new();
        if self.expects("number") {
            words.push("an expression".to_owned());
        } else if self.expects("*") {
            words.push("an operator".to_owned());
        } else if self.expects("name") {
            words.push("a name".to_owned());
        } else {
            words.extend(self.expects("(").then(|| "`(`".to_owned()));
        }
        let separators = ["=", ",", ";", "..", "by", ":", ")", "]", "}", "and def", "in", "else", "end"];
        words.extend(separators.into_iter().filter(|it| self.expects(it)).map(|it| format!("`{it}`")));
        if self.expects(";") && self.open.is_empty() {
            words.push("the end of the file".to_owned());
        }
        match words.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => words.concat(),
        }
    }
}

/// The list in the parser's own error may be too short: an LALR parser can finish constructs on the strength of a token
/// that it then refuses, and forget that they could have gone on.
fn acceptable_after(source: Input, tokens: &[Lexeme]) -> Vec<String> {
    let probe = Lexeme { token: Token::Invalid, span: Span::default() };
    match parse(source, tokens.iter().copied().chain([probe])) {
        Err(ParseError::UnrecognizedToken { expected, .. }) => {
            expected.iter().map(|name| name.trim_matches('"').to_owned()).collect()
        }
        _ => unreachable!("the parser accepted these tokens before, and never accepts the probe"),
    }
}

fn parse(source: Input, tokens: impl Iterator<Item = Lexeme>) -> Result<File, Refusal> {
    parse_tokens(source, tokens.map(|it| Ok((it.span.start, it.token, it.span.end))), &mut Default::default())
}
