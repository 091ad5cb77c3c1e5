//! A variable, parameter or function that nothing uses. A name that starts with `_` says that this is meant.

use crate::ids::Table;
use crate::syntax::tree::{Checked, Definition, Exp};
use crate::syntax::{Diagnostic, Source, Span, quote};

pub fn find(source: &Source, tree: &Checked) -> Vec<Diagnostic> {
    let mut read = Table::filled(tree.variables.len(), false);
    let mut called = Table::filled(tree.functions.len(), false);
    for (id, exp) in tree.exps.iter() {
        match *exp {
            Exp::Var(variable) => read[variable] = true,
            Exp::Call(function, _) => {
                let body = tree.spans[tree.functions[function].body];
                let calls_itself = (body.start..body.end).contains(&tree.spans[id].start);
                called[function] |= !calls_itself;
            }
            _ => {}
        }
    }
    for definition in tree.modules.ids().flat_map(|module| tree.exports(module, source)) {
        match definition {
            Definition::Variable(variable) => read[variable] = true,
            Definition::Function(function) => called[function] = true,
        }
    }
    let mut kinds = Table::filled(tree.variables.len(), "variable");
    tree.functions.values().flat_map(|it| &it.parameters).for_each(|&parameter| kinds[parameter] = "parameter");

    let variables = tree.variables.iter().filter(|&(id, _)| !read[id]).map(|(id, &name)| (kinds[id], name));
    let functions = tree.functions.iter().filter(|&(id, _)| !called[id]).map(|(_, it)| ("function", it.name));
    variables.chain(functions).filter_map(|(kind, name)| warning(source, kind, name)).collect()
}

fn warning(source: &Source, kind: &str, span: Span) -> Option<Diagnostic> {
    let name = quote(source.slice(span));
    (!name.starts_with('_')).then(|| {
        Diagnostic::warning(format!("unused {kind} `{name}`"), span)
            .hint(format!("remove it, or name it `_{name}` to show that this is meant"))
    })
}
