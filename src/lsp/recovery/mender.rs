//! Makes any tokens fit the grammar, in one pass: a missing operand becomes `false`, what is left open is closed, and a
//! token with no place is dropped.

use super::parts::{Next, Part};
use super::words::Word;
use crate::syntax::Token::{self, *};

/// How many constructs one stray closer may close. This keeps the pass linear.
const REACH_OF_A_CLOSER: usize = 32;

pub fn mend(words: &[Word], start: u32) -> Vec<(u32, Token, u32)> {
    let run = |heeds_indentation| {
        let open = vec![Open { part: Part::File, indent: 0, has_operator: false }];
        let (tokens, wanted) = (Vec::new(), Wanted::Statement);
        let mut mender = Mender { words, tokens, end: start, open, wanted, heeds_indentation, has_closed: false };
        mender.file();
        mender
    };
    // Indentation means nothing to the language, so it is only asked where something that was left open should end.
    let plain = run(false);
    if plain.has_closed { run(true).tokens } else { plain.tokens }
}

struct Mender<'a> {
    /// Those that are still to come.
    words: &'a [Word],
    tokens: Vec<(u32, Token, u32)>,
    end: u32,
    /// The innermost is last.
    open: Vec<Open>,
    wanted: Wanted,
    heeds_indentation: bool,
    /// Whether the end of a part has been made up.
    has_closed: bool,
}

#[derive(Clone, Copy)]
struct Open {
    part: Part,
    /// That of the line on which the construct starts.
    indent: usize,
    /// Whether its latest operand follows an operator, and so cannot be assigned to.
    has_operator: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Statement,
    /// After a `;`.
    StatementOrNothing,
    /// After `:=` or `return`.
    Value,
    Operand,
    Operator {
        may_assign: bool,
    },
}

impl Mender<'_> {
    fn file(&mut self) {
        while let [Word { token: Import, .. }, Word { token: String, .. }, ..] = self.words {
            [Import, String, In].into_iter().for_each(|token| self.expect(token));
        }
        while let Some(&word) = self.words.first() {
            self.step(word);
        }
        while self.open.len() > 1 {
            self.end_part(None);
        }
        self.finish_operand();
    }

    fn step(&mut self, word: Word) {
        let Open { part, indent, .. } = *self.innermost();
        let ends_outer =
            || self.open.iter().rev().take(REACH_OF_A_CLOSER).any(|it| it.part.ending(word.token).is_some());
        match part.ending(word.token) {
            Some(_) if self.is_outside(word) && word.indent < indent => self.end_part(None),
            Some(next) => self.end_part(Some((word.token, next))),
            None if self.is_outside(word) => self.end_part(None),
            None if part == Part::Format => match word.token {
                FormatText => self.take(),
                OpenBrace => self.open(Part::Hole),
                Invalid => self.drop(),
                _ => self.end_part(None),
            },
            None if (word.token.closes() || word.token == Colon) && ends_outer() => self.end_part(None),
            None if let Wanted::Operator { may_assign } = self.wanted => self.after_operand(word.token, may_assign),
            None => self.start_operand(word.token),
        }
    }

    fn start_operand(&mut self, token: Token) {
        let is_operand = matches!(self.wanted, Wanted::Value | Wanted::Operand);
        match token {
            Let | Def | If | When | While | For if is_operand => self.end_statement(),
            Break | Continue | Return if self.wanted == Wanted::Operand => self.end_statement(),
            Let => self.open(Part::Binding),
            Def => self.open(Part::FunctionBody),
            If => self.open(Part::IfCondition),
            When => self.open(Part::WhenCondition),
            While if self.is_second(Let) => self.open(Part::WhileBinding),
            While => self.open(Part::WhileCondition),
            For => self.open(Part::ForSource),
            OpenParen => self.open(Part::Parentheses),
            OpenBracket => self.open(Part::Elements),
            OpenBrace => self.open(Part::Key),
            OpenFormat => self.open(Part::Format),
            Name if self.is_second(OpenParen) => {
                self.take();
                self.open(Part::Arguments);
            }
            Name | Number | Char | String | True | False => {
                self.take();
                self.has_operand(token == Name);
            }
            Break | Continue => {
                self.take();
                self.has_operand(false);
                self.end_statement();
            }
            Return => self.take_before(Wanted::Value),
            Not | Tilde | Plus | Minus => self.take_before(Wanted::Operand),
            Semicolon if self.wanted != Wanted::StatementOrNothing => self.finish_operand(),
            _ => self.drop(),
        }
    }

    fn after_operand(&mut self, token: Token, may_assign: bool) {
        let lacks_colon = matches!(self.innermost().part.endings(), [(Colon, _), ..]);
        match token {
            OpenBracket => self.open(Part::Index),
            Semicolon => self.take_before(Wanted::StatementOrNothing),
            Plus | Minus | Star | Slash | Percent | Ampersand | Bar | Caret | ShiftLeft | ShiftRight | Less
            | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | LogicalAnd | LogicalOr | And | Or => {
                self.take_before(Wanted::Operand);
            }
            _ if token.assigns() && may_assign => self.take_before(Wanted::Value),
            _ if token.starts_expression() && lacks_colon => self.end_part(None),
            _ if token.starts_expression() => self.end_statement(),
            _ => self.drop(),
        }
    }

    /// Takes the first token of a construct.
    fn open(&mut self, part: Part) {
        self.open.push(Open { part, indent: self.words[0].indent, has_operator: false });
        if part != Part::FunctionBody {
            self.take();
        }
        self.start_part(part);
    }

    /// Reads what comes before the expression of a part.
    fn start_part(&mut self, part: Part) {
        self.innermost().part = part;
        self.want(Wanted::Statement);
        match part {
            Part::Binding | Part::WhileBinding => {
                if part == Part::WhileBinding {
                    self.expect(Let);
                }
                self.pattern();
                self.expect(Bind);
            }
            Part::FunctionBody => {
                [Def, Name, OpenParen].into_iter().for_each(|token| self.expect(token));
                while self.accept(Name) && self.accept(Comma) {}
                [CloseParen, Colon].into_iter().for_each(|token| self.expect(token));
            }
            Part::ForSource => {
                self.pattern();
                if self.accept(Comma) {
                    self.pattern();
                    // A key and an element come from a container, never from a range.
                    self.innermost().part = Part::ForStep;
                }
                self.expect(In);
            }
            Part::Format => self.has_operand(false),
            _ if part.end_of_list().is_some_and(|closer| self.accept(closer)) => self.close(Next::Operand),
            _ => {}
        }
        if part.is_in_head_of_for() {
            self.make_up(OpenParen);
        }
    }

    /// Ends the innermost part, with the next token or else with one that is made up.
    fn end_part(&mut self, ending: Option<(Token, Next)>) {
        let part = self.innermost().part;
        self.finish_operand();
        if part.is_in_head_of_for() {
            self.make_up(CloseParen);
        }
        let (token, next) = ending.unwrap_or(part.endings()[0]);
        if ending.is_some() {
            self.take()
        } else {
            self.make_up(token)
        }
        self.has_closed |= ending.is_none();
        if token == Else {
            self.expect(Colon);
        }
        match next {
            Next::Part(part) => self.start_part(part),
            _ => self.close(next),
        }
    }

    fn close(&mut self, next: Next) {
        self.open.pop();
        self.has_operand(matches!(next, Next::Element));
        match next {
            Next::Block => self.end_statement(),
            Next::Rest => self.want(Wanted::Statement),
            _ => {}
        }
    }

    fn pattern(&mut self) {
        let mut depth = 0;
        loop {
            while self.accept(OpenBracket) {
                depth += 1;
            }
            if depth == 0 {
                return self.expect(Name);
            }
            let mut has_item = self.accept(Name);
            while !(has_item && self.accept(Comma)) {
                self.expect(CloseBracket);
                (depth, has_item) = (depth - 1, true);
                if depth == 0 {
                    return;
                }
            }
        }
    }

    fn end_statement(&mut self) {
        self.finish_operand();
        self.expect(Semicolon);
        self.want(Wanted::StatementOrNothing);
    }

    fn finish_operand(&mut self) {
        if matches!(self.wanted, Wanted::Statement | Wanted::Value | Wanted::Operand) {
            self.make_up(False);
            self.has_operand(false);
        }
    }

    fn has_operand(&mut self, is_place: bool) {
        self.wanted = Wanted::Operator { may_assign: is_place && !self.innermost().has_operator };
    }

    fn want(&mut self, wanted: Wanted) {
        (self.wanted, self.innermost().has_operator) = (wanted, wanted == Wanted::Operand);
    }

    fn innermost(&mut self) -> &mut Open {
        self.open.last_mut().expect("the file is never closed")
    }

    /// Whether the word starts a line that is no deeper than that of the innermost construct.
    fn is_outside(&self, word: Word) -> bool {
        let is_all_of_a_body = self.words.len() == 1 && matches!(self.tokens[..], [.., (_, Colon, _)]);
        self.heeds_indentation
            && !is_all_of_a_body
            && word.starts_line
            && matches!(self.open[..], [_, .., last] if word.indent <= last.indent)
    }

    fn is_second(&self, token: Token) -> bool {
        self.words.get(1).is_some_and(|it| it.token == token && !it.starts_line)
    }

    fn accept(&mut self, token: Token) -> bool {
        let may_be_next_statement = matches!(token, Name | OpenParen | OpenBracket);
        let fits =
            self.words.first().is_some_and(|&it| it.token == token && !(may_be_next_statement && self.is_outside(it)));
        if fits {
            self.take();
        }
        fits
    }

    fn expect(&mut self, token: Token) {
        if !self.accept(token) {
            self.make_up(token);
        }
    }

    fn take_before(&mut self, wanted: Wanted) {
        self.take();
        self.want(wanted);
    }

    fn take(&mut self) {
        let Word { token, span, .. } = self.words[0];
        self.tokens.push((span.start, token, span.end));
        self.end = span.end;
        self.drop();
    }

    fn drop(&mut self) {
        self.words = &self.words[1..];
    }

    fn make_up(&mut self, token: Token) {
        self.tokens.push((self.end, token, self.end));
    }
}
