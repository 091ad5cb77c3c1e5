//! The formatter's check of its own work, made before anything is written.

use std::mem::discriminant;

use super::pieces::{Piece, Pieces};
use crate::syntax::tree::{Exp, Parsed};
use crate::syntax::{self, Source, Span, Token};

/// Whether `new` has the tree, the spellings and the comments of the old source.
pub fn is_same_program((old, old_tree, old_pieces): (&Source, &Parsed, &Pieces), new: &Source) -> bool {
    let Ok(new_tree) = syntax::parse(new) else { return false };
    let new_pieces = Pieces::of(&new.text);
    is_same_tree(old_tree, &new_tree)
        && spellings(old, old_pieces).eq(spellings(new, &new_pieces))
        && old_pieces.comments.iter().map(|it| it.text).eq(new_pieces.comments.iter().map(|it| it.text))
}

/// The parser numbers the nodes of equal trees alike. Names and literals are left to [`spellings`].
fn is_same_tree(old: &Parsed, new: &Parsed) -> bool {
    let shape = |exp: &Exp<Span, Span>| {
        let prim =
            if let Exp::Prim(prim, _) | Exp::Update(prim, _) | Exp::Lazy(prim, _) = exp { Some(*prim) } else { None };
        (discriminant(exp), prim, exp.parts())
    };
    (old.root, old.prints_value) == (new.root, new.prints_value)
        && old.exps.values().map(shape).eq(new.exps.values().map(shape))
        && old.functions.values().map(|it| it.body).eq(new.functions.values().map(|it| it.body))
}

/// Every piece but the commas that end lists.
fn spellings<'a>(source: &'a Source, pieces: &'a Pieces) -> impl Iterator<Item = (Token, &'a str)> {
    use Token::*;
    let counts =
        |[one, next]: &&[Piece; 2]| !matches!((one.token, next.token), (Comma, CloseParen | CloseBracket | CloseBrace));
    pieces.list.array_windows().filter(counts).map(|[it, _]| (it.token, source.slice(it.span)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_same(old: &str, new: &str) -> bool {
        let [old, new] = [old, new].map(|text| Source::new(String::new(), text.to_owned()));
        is_same_program((&old, &syntax::parse(&old).unwrap(), &Pieces::of(&old.text)), &new)
    }

    #[test]
    fn only_space_and_last_commas_may_differ() {
        let old = "f(0xF, (a + b) * c) # note";
        assert!(is_same(old, "f(\n  0xF,\n  (a+b)*c,\n)\n# note\n"));
        for new in [
            "f(15, (a + b) * c) # note",
            "f(0xF, a + b * c) # note",
            "f(0xF, (a + d) * c) # note",
            "f(0xF, (a + b) * c)",
            "f(0xF, (a + b) * c); # note",
            "f(0xF, (a + b) # note * c)",
        ] {
            assert!(!is_same(old, new), "{new}");
        }
    }
}
