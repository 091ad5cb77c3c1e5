//! A tree for a file that is being typed.
//!
//! ```text
//! lexer ─ words ─ mender ─ the compiler's parser
//! ```
//!
//! The grammar stays as it is. The [`mender`] drops and makes up tokens until they fit it, and what it makes up has an
//! empty span. No message comes from this tree: it only says what the names mean.

mod mender;
mod parts;
mod words;

use lalrpop_util::ParseError;

use crate::ids::{Id, Table};
use crate::syntax::tree::Parsed;
use crate::syntax::{Diagnostic, File, Input, Lexer, limits, parse_file, parse_tokens};

/// Adds a file to the tree, and gives whether it had to be mended.
pub fn parse(input: Input, tree: &mut Parsed) -> Result<(File, bool), Box<Diagnostic>> {
    // Only the compiler's way in looks at the limits.
    if input.text.len() > limits::MAX_TOKENS {
        return Ok((parse_file(input, tree)?, false));
    }
    let stuck_at = match attempt(tree, |tree| parse_tokens(input, Lexer::new(input).for_parser(), tree)) {
        Ok(file) => return Ok((file, false)),
        Err(ParseError::User { error }) => error.primary.span.start,
        Err(ParseError::UnrecognizedToken { token: (start, ..), .. }) => start,
        Err(_) => input.text.len() as u32,
    };
    let tokens = mender::mend(&words::of(input, stuck_at), input.start).into_iter().map(Ok);
    match attempt(tree, |tree| parse_tokens(input, tokens, tree)) {
        Ok(file) => Ok((file, true)),
        Err(_) => Ok((attempt(tree, |tree| parse_file(input, tree))?, false)),
    }
}

/// Takes back the nodes of a parse that fails, or their names would be there twice.
fn attempt<E>(tree: &mut Parsed, parse: impl FnOnce(&mut Parsed) -> Result<File, E>) -> Result<File, E> {
    fn cut<I: Id, T>(table: &mut Table<I, T>, length: usize) {
        *table = std::mem::take(table).into_values().take(length).collect();
    }
    let (exps, variables, functions) = (tree.exps.len(), tree.variables.len(), tree.functions.len());
    parse(tree).inspect_err(|_| {
        cut(&mut tree.exps, exps);
        cut(&mut tree.spans, exps);
        cut(&mut tree.variables, variables);
        cut(&mut tree.functions, functions);
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Token, keywords};

    /// The mended tokens. What has no spelling is made up.
    fn mended(text: &str) -> String {
        let tokens = mender::mend(&words::of(text.into(), text.len() as u32), 0).into_iter();
        let spelling = |(start, token, end): (u32, Token, u32)| match &text[start as usize..end as usize] {
            "" => format!("<{token:?}>"),
            spelling => spelling.to_owned(),
        };
        Vec::from_iter(tokens.map(spelling)).join(" ")
    }

    #[test]
    fn indentation_says_where_an_unclosed_construct_ends() {
        assert_eq!(mended("let x =\nx"), "let x = <False> <In> x");
        assert_eq!(
            mended("def f():\n  let y = g(1\nin f()"),
            "def f ( ) : let y = g ( 1 <CloseParen> <In> <False> in f ( )"
        );
        assert_eq!(mended("while a\n  b\nc"), "while a <Colon> b <End> <Semicolon> c");
    }

    #[test]
    fn indentation_is_not_heeded_when_all_is_closed() {
        assert_eq!(mended("def f():\na b\nin c"), "def f ( ) : a <Semicolon> b in c");
    }

    #[test]
    fn an_unclosed_string_ends_with_its_line() {
        assert_eq!(mended("f(\"a\ng(\"b\")"), "f ( <False> <CloseParen> <Semicolon> g ( \"b\" )");
        assert_eq!(mended("f\"{a\nb"), "f\" { a <CloseBrace> <CloseFormat> <Semicolon> b");
    }

    /// This holds the mender to the grammar.
    #[test]
    fn any_tokens_at_all_give_a_tree() {
        let symbols = r#"x y _ f( 1 -1 'c' "s" "\q" " f" f"{ }" ( ) [ ] { } , : ; .. = := += + - * < == && | ! ~ @ é"#;
        let mut vocabulary = Vec::from_iter(symbols.split(' ').chain(keywords()));
        vocabulary.extend(["\n", "\n  ", "\n    ", "and def", "import \"a\"", "# c\n"]);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text = Vec::from_iter((0..random.usize(..25)).map(|_| *random.choice(&vocabulary).unwrap())).join(" ");
            assert!(parse(Input::whole(&text), &mut Parsed::default()).is_ok(), "{text}\n{}", mended(&text));
        }
    }
}
