//! `sort(a);`, which seems to change `a`, but makes a fresh value that nothing takes.

use super::facts::Facts;
use crate::ids::Table;
use crate::runtime::abi::library::Builtin;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Exp, ExpId, Prim};

pub fn find(facts @ Facts { tree, .. }: &Facts) -> Vec<Diagnostic> {
    use Builtin::*;
    let mut is_dropped: Table<ExpId, bool> = Table::filled(tree.exps.len(), false);
    let mut warnings = Vec::new();
    for (id, exp) in tree.exps.iter().rev() {
        let dropped = is_dropped[id];
        match *exp {
            Exp::Seq(first, rest) => (is_dropped[first], is_dropped[rest]) = (true, dropped),
            Exp::Loop(_, body) => is_dropped[body] = true,
            Exp::Let(_, body) | Exp::Def(_, body) => is_dropped[body] = dropped,
            Exp::If { then, otherwise, .. } => (is_dropped[then], is_dropped[otherwise]) = (dropped, dropped),
            Exp::Prim(
                Prim::Library(
                    builtin @ (Sort | Reverse | Concat | Drop | Replace | Trim | TrimStart | TrimEnd | Upper | Lower),
                ),
                ref operands,
            ) if dropped && matches!(tree.exps[operands[0]], Exp::Var(_)) => {
                let (span, name) = (tree.spans[id], facts.quote(operands[0]));
                let title =
                    format!("`{}` leaves `{name}` as it is, and its result is dropped", builtin.signature().name);
                let warning = Diagnostic::warning(title, span).hint(format!("write `{name} := {}`", facts.quote(id)));
                warnings.push(warning.mend(span.before(), format!("{} := ", facts.text(operands[0]))));
            }
            _ => {}
        }
    }
    warnings
}
