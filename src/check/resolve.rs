//! The walk that gives each use of a name its meaning.
//!
//! After an error the walk goes on, so that one run reports them all.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::errors::{Errors, Repeated};
use super::predefined;
use super::scope::{Callee, Meaning, Scope};
use crate::ids::Table;
use crate::stack::descend;
use crate::syntax::limits::NUMBERS;
use crate::syntax::tree::{Definition, Exp, ExpId, FunId, Head, Parsed, PatternId, Prim, VarId};
use crate::syntax::{Diagnostic, Source, Span};

/// Gives what the name of each `Var`, `Assign` and `Call` refers to, and the errors in the order of the source.
/// `observe` sees the scope of each of those nodes.
pub fn resolve<'a>(
    source: &'a Source,
    tree: &'a Parsed,
    observe: &mut dyn FnMut(ExpId, &Scope<'a>),
) -> (Table<ExpId, Option<Meaning>>, Vec<Diagnostic>) {
    let mut resolver = Resolver {
        source,
        tree,
        scope: Scope::default(),
        predefined: predefined::all().collect(),
        meanings: Table::filled(tree.exps.len(), None),
        errors: Errors::new(source, tree),
        observe,
    };
    for root in tree.modules.values().map(|module| module.root).chain([tree.root]) {
        resolver.nested(root, Within::default());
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
    scope: Scope<'a>,
    predefined: FxHashMap<&'static str, Prim>,
    meanings: Table<ExpId, Option<Meaning>>,
    errors: Errors<'a>,
    observe: &'observer mut dyn FnMut(ExpId, &Scope<'a>),
}

impl<'a> Resolver<'a, '_> {
    /// Follows the last parts of `let`, `def`, `if` and `;`, along which the scope only grows.
    fn chain(&mut self, mut id: ExpId, within: Within) {
        let tree = self.tree;
        loop {
            id = match &tree.exps[id] {
                Exp::Let(bindings, body) if bindings.is_empty() => {
                    let exports =
                        tree.imports.get(&id).into_iter().flat_map(|&module| tree.exports(module, self.source));
                    exports.for_each(|definition| self.bind(definition));
                    *body
                }
                Exp::Let(bindings, body) => {
                    self.distinct_in(bindings.iter().map(|&(pattern, _)| pattern));
                    for &(pattern, value) in bindings {
                        self.expression(value, within);
                        self.bind_all(tree.bound_by(pattern));
                    }
                    *body
                }
                Exp::Def(functions, body) => {
                    self.distinct(Repeated::Function, functions.iter().map(|&function| tree.functions[function].name));
                    functions.iter().for_each(|&function| self.bind(Definition::Function(function)));
                    functions.iter().for_each(|&function| self.function(function, within));
                    *body
                }
                Exp::If { condition, then, otherwise } => {
                    self.expression(*condition, within);
                    self.expression(*then, within);
                    *otherwise
                }
                Exp::Seq(first, rest) => {
                    self.expression(*first, within);
                    *rest
                }
                _ => return self.expression(id, within),
            };
        }
    }

    fn function(&mut self, function: FunId, within: Within) {
        let (tree, outside) = (self.tree, self.scope.mark());
        let function = &tree.functions[function];
        self.distinct(Repeated::Parameter, function.parameters.iter().map(|&parameter| tree.variables[parameter]));
        self.bind_all(function.parameters.iter().copied());
        self.nested(function.body, Within { function: true, loop_body: false, ..within });
        self.scope.return_to(outside);
    }

    fn repeat(&mut self, head: Head, body: ExpId, within: Within) {
        let (tree, outside) = (self.tree, self.scope.mark());
        head.operands().iter().for_each(|&operand| self.nested(operand, within));
        self.distinct_in(head.patterns());
        self.bind_all(head.patterns().flat_map(|pattern| tree.bound_by(pattern)));
        self.nested(body, Within { loop_body: true, ..within });
        self.scope.return_to(outside);
    }

    fn nested(&mut self, id: ExpId, within: Within) {
        let outside = self.scope.mark();
        descend(within.depth, || self.chain(id, Within { depth: within.depth + 1, ..within }));
        self.scope.return_to(outside);
    }

    /// Operands all share one scope, so a work list does for them, however they are grouped.
    fn expression(&mut self, root: ExpId, within: Within) {
        let mut pending: SmallVec<[ExpId; 16]> = smallvec![root];
        while let Some(id) = pending.pop() {
            match &self.tree.exps[id] {
                Exp::Num(number) if !NUMBERS.contains(number) => self.errors.number_too_large(id),
                Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) => {}
                Exp::Var(name) => self.variable(id, *name),
                Exp::Call(name, arguments) => {
                    self.call(id, *name, arguments.len());
                    pending.extend(arguments.iter().rev().copied());
                }
                Exp::Prim(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Update(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Lazy(_, operands) => pending.extend(operands.iter().rev().copied()),
                Exp::Assign(name, value) => {
                    self.variable(id, *name);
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
                Exp::Loop(head, body) => self.repeat(*head, *body, within),
                Exp::Let(..) | Exp::Def(..) | Exp::If { .. } | Exp::Seq(..) => self.nested(id, within),
            }
        }
    }

    fn variable(&mut self, id: ExpId, name: Span) {
        match self.look_up(id, name) {
            Some(Meaning::Variable(_)) => {}
            Some(Meaning::Function(callee)) => self.errors.function_as_value(id, name, callee),
            None => self.errors.unbound_variable(id, name, &self.scope),
        }
    }

    fn call(&mut self, id: ExpId, name: Span, arguments: usize) {
        match self.look_up(id, name) {
            Some(Meaning::Function(callee)) if callee.arity(self.tree) == arguments => {}
            Some(Meaning::Function(callee)) => self.errors.wrong_arity(id, name, callee, arguments),
            Some(Meaning::Variable(variable)) => self.errors.value_as_function(name, variable),
            None => self.errors.undefined_function(id, name, &self.scope),
        }
    }

    fn look_up(&mut self, id: ExpId, name: Span) -> Option<Meaning> {
        (self.observe)(id, &self.scope);
        let name = self.source.slice(name);
        let predefined = || self.predefined.get(name).map(|&prim| Meaning::Function(Callee::Predefined(prim)));
        self.meanings[id] = self.scope.get(name).or_else(predefined);
        self.meanings[id]
    }

    fn bind(&mut self, definition: Definition) {
        self.scope.bind(self.source.slice(self.tree.name_of(definition)), definition.into());
    }

    fn bind_all(&mut self, variables: impl Iterator<Item = VarId>) {
        variables.for_each(|variable| self.bind(Definition::Variable(variable)));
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
