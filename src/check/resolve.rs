//! The walk that gives each use of a name its meaning.
//!
//! A scope is a persistent map, so an inner scope is a cheap copy and leaving it takes no work. After an error the walk
//! goes on, so that one run reports them all.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::errors::{Errors, Repeated};
use super::predefined;
use crate::ids::Table;
use crate::stack::descend;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Head, Parsed, PatternId, Prim, VarId};
use crate::syntax::{Diagnostic, Source, Span};

/// Variables and functions share one namespace. The predefined functions lie outside every scope.
pub type Scope<'a> = im::HashMap<&'a str, Meaning, FxBuildHasher>;

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Variable(VarId),
    Function(Callee),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Defined(FunId),
    Predefined(Prim),
}

impl Callee {
    pub fn arity(self, tree: &Parsed) -> usize {
        match self {
            Callee::Defined(function) => tree.functions[function].parameters.len(),
            Callee::Predefined(Prim::Library(builtin)) => builtin.signature().parameters.len(),
            Callee::Predefined(_) => 1,
        }
    }
}

/// What fits in a word beside the tag bit.
pub const NUMBERS: std::ops::RangeInclusive<i64> = i64::MIN >> 1..=i64::MAX >> 1;

/// Gives the errors in the order of the source.
pub fn check(source: &Source, tree: Parsed) -> Result<Checked, Vec<Diagnostic>> {
    let meanings = Table::filled(tree.exps.len(), None);
    let mut resolver = Resolver { source, tree: &tree, meanings, errors: Errors::new(source, &tree) };
    resolver.chain(tree.root, Scope::default(), Within::default());
    let Resolver { meanings, errors, .. } = resolver;
    errors.finish()?;

    let Parsed { root, exps, spans, variables, patterns, functions, strings, prints_value, session } = tree;
    let exps = exps.into_values().zip(meanings.into_values()).map(|(exp, meaning)| resolved(exp, meaning)).collect();
    Ok(Checked { root, exps, spans, variables, patterns, functions, strings, prints_value, session })
}

fn resolved(exp: Exp<Span, Span>, meaning: Option<Meaning>) -> Exp<VarId, FunId> {
    match (exp, meaning) {
        (Exp::Var(_), Some(Meaning::Variable(variable))) => Exp::Var(variable),
        (Exp::Call(_, arguments), Some(Meaning::Function(callee))) => match callee {
            Callee::Defined(function) => Exp::Call(function, arguments),
            Callee::Predefined(prim) => Exp::Prim(prim, arguments),
        },
        (Exp::Assign(_, value), Some(Meaning::Variable(variable))) => Exp::Assign(variable, value),
        (Exp::Var(_) | Exp::Assign(..) | Exp::Call(..), _) => unreachable!("a misused name is an error"),
        (Exp::Num(number), _) => Exp::Num(number),
        (Exp::Bool(boolean), _) => Exp::Bool(boolean),
        (Exp::Char(code), _) => Exp::Char(code),
        (Exp::Prim(prim, operands), _) => Exp::Prim(prim, operands),
        (Exp::Let(bindings, body), _) => Exp::Let(bindings, body),
        (Exp::Def(functions, body), _) => Exp::Def(functions, body),
        (Exp::If { condition, then, otherwise }, _) => Exp::If { condition, then, otherwise },
        (Exp::Seq(first, rest), _) => Exp::Seq(first, rest),
        (Exp::Update(prim, operands), _) => Exp::Update(prim, operands),
        (Exp::Lazy(prim, operands), _) => Exp::Lazy(prim, operands),
        (Exp::Loop(head, body), _) => Exp::Loop(head, body),
        (Exp::Break, _) => Exp::Break,
        (Exp::Continue, _) => Exp::Continue,
        (Exp::Return(value), _) => Exp::Return(value),
    }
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

struct Resolver<'a> {
    source: &'a Source,
    tree: &'a Parsed,
    /// What the name of each `Var`, `Assign` and `Call` refers to.
    meanings: Table<ExpId, Option<Meaning>>,
    errors: Errors<'a>,
}

impl<'a> Resolver<'a> {
    /// Follows the last parts of `let`, `def`, `if` and `;`, along which the scope only grows.
    fn chain(&mut self, mut id: ExpId, mut scope: Scope<'a>, within: Within) {
        let tree = self.tree;
        loop {
            id = match &tree.exps[id] {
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
            Some(Meaning::Function(callee)) => self.errors.function_as_value(name, callee),
            None => self.errors.unbound_variable(name, scope),
        }
    }

    fn call(&mut self, id: ExpId, name: Span, arguments: usize, scope: &Scope<'a>) {
        match self.look_up(id, name, scope) {
            Some(Meaning::Function(callee)) if callee.arity(self.tree) == arguments => {}
            Some(Meaning::Function(callee)) => self.errors.wrong_arity(id, name, callee, arguments),
            Some(Meaning::Variable(variable)) => self.errors.value_as_function(name, variable),
            None => self.errors.undefined_function(name, scope),
        }
    }

    fn look_up(&mut self, id: ExpId, name: Span, scope: &Scope<'a>) -> Option<Meaning> {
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
