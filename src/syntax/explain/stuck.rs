//! What is known at the place where the parser stopped.

use lalrpop_util::ParseError;

use crate::syntax::builder::Builder;
use crate::syntax::grammar::ProgramParser;
use crate::syntax::lexer::Lexer;
use crate::syntax::nesting::Nesting;
use crate::syntax::token::{Lexeme, Token};
use crate::syntax::{Diagnostic, Input, Span, quote};

pub struct Stuck<'a> {
    pub source: Input<'a>,
    /// The token that cannot come here, or none at the end of the file.
    pub found: Option<Token>,
    pub span: Span,
    /// All the tokens that the parser accepted.
    pub before: Vec<Lexeme>,
    /// The constructs that those left open, the innermost last.
    pub open: Vec<Lexeme>,
    /// The tokens that could have come, as the grammar spells them.
    expected: Vec<String>,
}

impl<'a> Stuck<'a> {
    /// Reads the tokens again, so that a parse that succeeds need not remember them.
    pub fn new(source: Input<'a>, found: Option<Token>, span: Span) -> Self {
        let before: Vec<_> = Lexer::new(source).take_while(|it| it.span.start < span.start).collect();
        let mut nesting = Nesting::default();
        before.iter().for_each(|&lexeme| _ = nesting.step(lexeme));
        let expected = acceptable_after(source, &before);
        Stuck { source, found, span, before, open: nesting.open, expected }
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

    /// The token before `lexeme`, and those from it up to the one that was found.
    pub fn around(&self, lexeme: Lexeme) -> (Option<Token>, &[Lexeme]) {
        let (earlier, later) =
            self.before.split_at(self.before.partition_point(|it| it.span.start < lexeme.span.start));
        (earlier.last().map(|it| it.token), later)
    }

    /// Each `token` that lies directly in the construct that is open after `before[..end]`, the last first.
    pub fn siblings(&self, end: usize, token: Token) -> impl Iterator<Item = Lexeme> {
        let with_depths = self.before[..end].iter().rev().scan(0_usize, |depth, &lexeme| {
            *depth = (*depth + usize::from(lexeme.token.closes())).checked_sub(lexeme.token.opens().into())?;
            Some((lexeme, *depth))
        });
        with_depths.filter(move |&(lexeme, depth)| depth == 0 && lexeme.token == token).map(|(lexeme, _)| lexeme)
    }

    pub fn text(&self, lexeme: Lexeme) -> &'a str {
        self.source.slice(lexeme.span)
    }

    /// The source from the token that was found to the end.
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.span.start as usize..]
    }

    /// Whether a line ends between the last good token and the one that was found.
    pub fn on_new_line(&self) -> bool {
        self.previous(1)
            .is_some_and(|last| self.source.slice(Span { start: last.span.end, ..self.span }).contains('\n'))
    }

    /// Whether the token that was found starts an expression just where another has ended.
    pub fn two_expressions_meet(&self) -> bool {
        self.expects("*") && self.found.is_some_and(Token::starts_expression)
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
            words.extend(["(", "def"].into_iter().filter(|it| self.expects(it)).map(|it| format!("`{it}`")));
        }
        let separators = ["=", ",", ";", "..", ":", ")", "]", "and", "in", "else"];
        words.extend(separators.into_iter().filter(|it| self.expects(it)).map(|it| format!("`{it}`")));
        if self.expects("*") && self.open.is_empty() {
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
    let tokens = tokens.iter().map(|it| (it.span.start, it.token, it.span.end)).chain([(0, Token::Invalid, 0)]);
    match ProgramParser::new().parse(&mut Builder::new(source, &mut Default::default()), tokens.map(Ok)) {
        Err(ParseError::UnrecognizedToken { expected, .. }) => {
            expected.iter().map(|name| name.trim_matches('"').to_owned()).collect()
        }
        _ => unreachable!("the parser accepted these tokens before, and never accepts the probe"),
    }
}
