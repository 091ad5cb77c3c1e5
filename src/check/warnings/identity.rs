//! `s == "yes"`, which compares identity with an object that was made a moment ago.

use crate::syntax::tree::{Checked, Exp, ExpId, Prim};
use crate::syntax::{Diagnostic, Source, quote};

pub fn find(source: &Source, tree: &Checked) -> Vec<Diagnostic> {
    let warning = |(id, exp): (ExpId, &Exp<_, _>)| {
        let (operator, outcome, negation, operands) = match exp {
            Exp::Prim(Prim::Equal, operands) => ("==", false, "", operands),
            Exp::Prim(Prim::NotEqual, operands) => ("!=", true, "!", operands),
            _ => return None,
        };
        let (fresh, what) = operands.iter().rev().find_map(|&it| Some((it, fresh_object(tree, it)?)))?;
        let [left, right] = [0, 1].map(|side| quote(source.slice(tree.spans[operands[side]])));
        let mut warning = Diagnostic::warning(format!("`{operator}` with {what} is always {outcome}"), tree.spans[id])
            .label("this compares identity, not content")
            .hint(format!("to compare content, write `{negation}equal({left}, {right})`"));
        if let Exp::Prim(Prim::MakeString(string), _) = tree.exps[fresh]
            && let [code] = tree.strings[string][..]
        {
            warning =
                warning.hint(format!("if the other side is a char, such as `s[i]`, write `'{}'`", code.escape_ascii()));
        }
        Some(warning)
    };
    tree.exps.iter().filter_map(warning).collect()
}

fn fresh_object(tree: &Checked, id: ExpId) -> Option<&'static str> {
    match tree.exps[id] {
        Exp::Prim(Prim::MakeString(_), _) => Some("a string literal"),
        Exp::Prim(Prim::MakeArray, _) => Some("an array literal"),
        Exp::Prim(Prim::Range, _) => Some("a range"),
        _ => None,
    }
}
