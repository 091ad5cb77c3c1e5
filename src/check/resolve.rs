//! The walk that gives each use of a name its meaning.
//!
//! A scope is a persistent map, so an inner scope is a cheap copy and leaving it takes no work. After an error the walk
//! goes on, so that one run reports them all.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::errors::{Errors, Repeated};
use super::predefined;
use super::scope::{Callee, Meaning, Scope};
use crate::ids::Table;
use crate::stack::descend;
use crate::syntax::limits::NUMBERS;
use crate::syntax::tree::{Exp, ExpId, FunId, Head, ModuleId, Parsed, PatternId, VarId};
use crate::syntax::{Diagnostic, Source, Span};

/// Gives what the name of each `Var`, `Assign` and `Call` refers to, and the errors in the order of the source.
/// `observe` sees the scope of each of those nodes.
pub fn resolve<'a>(
    source: &'a Source,
    tree: &'a Parsed,
    observe: &mut dyn FnMut(ExpId, &Scope<'a>),
) -> (Table<ExpId, Option<Meaning>>, Vec<Diagnostic>) {
    let meanings = Table::filled(tree.exps.len(), None);
    let exports = tree.modules.ids().map(|module| {
        tree.exports(module, source).map(|it| (source.slice(tree.name_of(it)), Meaning::from(it))).collect()
    });
    let errors = Errors::new(source, tree);
    let mut resolver = Resolver { source, tree, exports: exports.collect(), meanings, errors, observe };
    for root in tree.modules.values().map(|module| module.root).chain([tree.root]) {
        resolver.chain(root, Scope::default(), Within::default());
    }
    (resolver.meanings, resolver.errors.finish())
}

/// What lies around an expression.
#[derive(Clone, Copy, Default)]
struct Within {
    /// The levels of the resolver's own recursion.
    depth: usize,
    function: bool,
    /// The body of a loop, in the same function.
    loop_body: bool,
}

struct Resolver<'a, 'observer> {
    source: &'a Source,
    tree: &'a Parsed,
    exports: Table<ModuleId, Scope<'a>>,
    meanings: Table<ExpId, Option<Meaning>>,
    errors: Errors<'a>,
    observe: &'observer mut dyn FnMut(ExpId, &Scope<'a>),
}

impl<'a> Resolver<'a, '_> {
    /// Follows the last parts of `let`, `def`, `if` and `;`, along which the scope only grows.
    fn chain(&mut self, mut id: ExpId, mut scope: Scope<'a>, within: Within) {
        let tree = self.tree;
        loop {
            id = match &tree.exps[id] {
                Exp::Let(bindings, body) if bindings.is_empty() => {
                    match tree.imports.get(&id).map(|&module| &self.exports[module]) {
                        Some(exports) if scope.is_empty() => scope = exports.clone(),
                        Some(exports) => scope.extend(exports.iter().map(|(&name, &meaning)| (name, meaning))),
                        None => {}
                    }
                    *body
                }
                Exp::Let(bindings, body) => {
                    self.distinct_in(bindings.iter().map(|&(pattern, _)| pattern));
                    for &(pattern, value) in bindings {
                        self.expression(value, &scope, within);
                        tree.bound_by(pattern).for_each(|it| self.bind(&mut scope, it));
                    }
                    *body
                }
                Exp::Def(functions, body) => {
                    self.distinct(Repeated::Function, functions.iter().map(|&function| tree.functions[function].name));
                    for &function in functions {
                        let name = self.source.slice(tree.functions[function].name);
                        scope.insert(name, Meaning::Function(Callee::Defined(function)));
                    }
                    functions.iter().for_each(|&function| self.function(function, scope.clone(), within));
                    *body
                }
                Exp::If { condition, then, otherwise } => {
                    self.expression(*condition, &scope, within);
                    self.expression(*then, &scope, within);
                    *otherwise
                }
                Exp::Seq(first, rest) => {
                    self.expression(*first, &scope, within);
                    *rest
                }
                _ => return self.expression(id, &scope, within),
            };
        }
    }

    fn function(&mut self, function: FunId, mut scope: Scope<'a>, within: Within) {
        let tree = self.tree;
        let function = &tree.functions[function];
        self.distinct(Repeated::Parameter, function.parameters.iter().map(|&parameter| tree.variables[parameter]));
        function.parameters.iter().for_each(|&parameter| self.bind(&mut scope, parameter));
        self.nested(function.body, scope, Within { function: true, loop_body: false, ..within });
    }

    fn repeat(&mut self, head: Head, body: ExpId, mut scope: Scope<'a>, within: Within) {
        head.operands().iter().for_each(|&operand| self.nested(operand, scope.clone(), within));
        self.distinct_in(head.patterns());
        head.patterns().flat_map(|pattern| self.tree.bound_by(pattern)).for_each(|it| self.bind(&mut scope, it));
        self.nested(body, scope, Within { loop_body: true, ..within });
    }

    fn nested(&mut self, id: ExpId, scope: Scope<'a>, within: Within) {
        descend(within.depth, || self.chain(id, scope, Within { depth: within.depth + 1, ..within }));
    }

    /// Operands all share one scope, so a work list does for them, however they are grouped.
    fn expression(&mut self, root: ExpId, scope: &Scope<'a>, within: Within) {
        let mut pending: SmallVec<[ExpId; 16]> = smallvec![root];
        while let Some(id) = pending.pop() {
            match &self.tree.exps[id] {
                Exp::Num(number) if !NUMBERS.contains(number) => self.errors.number_too_large(id),
                Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) => {}
                Exp::Var(name) => self.variable(id, *name, scope),
                Exp::Call(name, arguments) => {
                    self.call(id, *name, arguments.len(), scope);
                    pending.extend(arguments.iter().rev().copied());
                }
                Exp::Prim(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Update(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Lazy(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Assign(name, value) => {
                    self.variable(id, *name, scope);
                    pending.push(*value);
                }
                Exp::Break | Exp::Continue if within.loop_body => {}
                Exp::Break | Exp::Continue => self.errors.outside_loop(id),
                Exp::Return(value) => {
                    if !within.function {
                        self.errors.outside_function(id);
                    }
                    pending.push(*value);
                }
                Exp::Loop(head, body) => self.repeat(*head, *body, scope.clone(), within),
                Exp::Let(..) | Exp::Def(..) | Exp::If { .. } | Exp::Seq(..) => self.nested(id, scope.clone(), within),
            }
        }
    }

    fn variable(&mut self, id: ExpId, name: Span, scope: &Scope<'a>) {
        match self.look_up(id, name, scope) {
            Some(Meaning::Variable(_)) => {}
            Some(Meaning::Function(callee)) => self.errors.function_as_value(id, name, callee),
            None => self.errors.unbound_variable(id, name, scope),
        }
    }

    fn call(&mut self, id: ExpId, name: Span, arguments: usize, scope: &Scope<'a>) {
        match self.look_up(id, name, scope) {
            Some(Meaning::Function(callee)) if callee.arity(self.tree) == arguments => {}
            Some(Meaning::Function(callee)) => self.errors.wrong_arity(id, name, callee, arguments),
            Some(Meaning::Variable(variable)) => self.errors.value_as_function(name, variable),
            None => self.errors.undefined_function(id, name, scope),
        }
    }

    fn look_up(&mut self, id: ExpId, name: Span, scope: &Scope<'a>) -> Option<Meaning> {
        (self.observe)(id, scope);
        let name = self.source.slice(name);
        let predefined = || predefined::named(name).map(Callee::Predefined).map(Meaning::Function);
        self.meanings[id] = scope.get(name).copied().or_else(predefined);
        self.meanings[id]
    }

    fn bind(&self, scope: &mut Scope<'a>, variable: VarId) {
        scope.insert(self.source.slice(self.tree.variables[variable]), Meaning::Variable(variable));
    }

    fn distinct_in(&mut self, patterns: impl Iterator<Item = PatternId>) {
        let variables = patterns.flat_map(|pattern| self.tree.bound_by(pattern));
        let names: SmallVec<[Span; 4]> = variables.map(|variable| self.tree.variables[variable]).collect();
        self.distinct(Repeated::Variable, names.into_iter());
    }

    fn distinct(&mut self, kind: Repeated, names: impl ExactSizeIterator<Item = Span>) {
        if names.len() < 2 {
            return;
        }
        let mut seen = FxHashMap::with_capacity_and_hasher(names.len(), FxBuildHasher);
        for name in names {
            let first = *seen.entry(self.source.slice(name)).or_insert(name);
            if first != name {
                self.errors.repeated(kind, first, name);
            }
        }
    }
}
