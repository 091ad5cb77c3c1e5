//! The tokens of an unfinished file, each with the indentation of its line.

use crate::syntax::{Input, Lexeme, Lexer, Span, Token, literal};

#[derive(Clone, Copy)]
pub struct Word {
    /// A literal with a bad escape is invalid here.
    pub token: Token,
    pub span: Span,
    pub indent: usize,
    pub starts_line: bool,
}

pub fn of(input: Input, stuck_at: u32) -> Vec<Word> {
    let text = input.text;
    let (mut end, mut indent) = (input.start, 0);
    let word = |Lexeme { token, span }| {
        let gap = input.slice(Span { start: std::mem::replace(&mut end, span.end), end: span.start });
        let margin = gap.rsplit_once('\n').map(|(_, margin)| margin.len());
        indent = margin.unwrap_or(indent);
        let is_bad = match token {
            Token::Char => literal::char(text, span).is_err(),
            Token::String => literal::string(text, span).is_err(),
            Token::FormatText => literal::format_text(text, span).is_err(),
            _ => false,
        };
        Word { token: if is_bad { Token::Invalid } else { token }, span, indent, starts_line: margin.is_some() }
    };
    lexemes(input, stuck_at).into_iter().map(word).collect()
}

/// A string that lacks its closing quote turns the rest of the file inside out. So the last string that runs over a line
/// end, up to where the parser stuck, is cut off there if the rest then reads better.
fn lexemes(input: Input, stuck_at: u32) -> Vec<Lexeme> {
    let whole = Vec::from_iter(Lexer::new(input));
    let Some(cut) = end_of_line_in_string(input, whole.iter().take_while(|it| it.span.start <= stuck_at)) else {
        return whole;
    };
    let rest = Vec::from_iter(Lexer::new(Input { start: cut, ..input }));
    if damage(input, &rest) >= damage(input, &whole) {
        return whole;
    }
    Lexer::new(Input { text: &input.text[..cut as usize], ..input }).chain(rest).collect()
}

fn end_of_line_in_string<'a>(input: Input, lexemes: impl Iterator<Item = &'a Lexeme>) -> Option<u32> {
    let line_end = |span: Span| Some(span.start + input.slice(span).find('\n')? as u32);
    let (mut formats, mut found) = (Vec::new(), None);
    for &Lexeme { token, span } in lexemes {
        match token {
            Token::OpenFormat => formats.push(span),
            Token::CloseFormat if let [outermost] = formats[..] => {
                found = line_end(outermost.to(span)).or(found);
                formats.clear();
            }
            Token::CloseFormat => _ = formats.pop(),
            Token::String | Token::Invalid if formats.is_empty() => found = line_end(span).or(found),
            _ => {}
        }
    }
    formats.first().and_then(|open| line_end(Span { start: open.start, end: input.text.len() as u32 })).or(found)
}

/// How many bytes are no token, or in a format string that never ends.
fn damage(input: Input, lexemes: &[Lexeme]) -> usize {
    let (mut formats, mut invalid) = (Vec::new(), 0);
    for &Lexeme { token, span } in lexemes {
        match token {
            Token::OpenFormat => formats.push(span.start as usize),
            Token::CloseFormat => _ = formats.pop(),
            Token::Invalid => invalid += span.range().len(),
            _ => {}
        }
    }
    invalid + formats.first().map_or(0, |start| input.text.len() - start)
}
