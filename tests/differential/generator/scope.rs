//! The names in scope, and the ways to reach a value through them.

use super::types::Type;
use super::{Generator, MOST_STEPS};

/// An expression and its type.
#[derive(Clone)]
pub struct Typed {
    pub code: String,
    pub kind: Type,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub cost: Cost,
}

/// What one call does that its caller must allow for.
#[derive(Clone, Copy)]
pub struct Cost {
    pub steps: usize,
    pub reshapes: bool,
}

enum Meaning {
    /// A variable, or an element such as `c[i]` that a loop has made safe to use.
    Value(Type),
    Function(Function),
}

struct Entry {
    name: String,
    meaning: Meaning,
    visible: bool,
    /// The earlier entry of the same name.
    hides: Option<usize>,
}

#[derive(Default)]
pub struct Scope {
    entries: Vec<Entry>,
    names_made: usize,
}

impl Scope {
    pub fn fresh(&mut self, stem: &str) -> String {
        self.names_made += 1;
        format!("{stem}{}", self.names_made)
    }

    pub fn bind(&mut self, name: &str, kind: Type) {
        self.add(name.to_owned(), Meaning::Value(kind));
    }

    pub fn define(&mut self, function: Function) {
        self.add(function.name.clone(), Meaning::Function(function));
    }

    fn add(&mut self, name: String, meaning: Meaning) {
        let hides = self.entries.iter().rposition(|entry| entry.name == name);
        if let Some(hidden) = hides {
            self.entries[hidden].visible = false;
        }
        self.entries.push(Entry { name, meaning, visible: true, hides });
    }

    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    pub fn leave(&mut self, mark: usize) {
        while self.entries.len() > mark {
            if let Some(hidden) = self.entries.pop().and_then(|entry| entry.hides) {
                self.entries[hidden].visible = true;
            }
        }
    }

    pub fn values_since(&self, mark: usize) -> impl Iterator<Item = (&str, &Type)> {
        self.entries[mark..].iter().filter_map(|entry| match &entry.meaning {
            Meaning::Value(kind) if entry.visible => Some((&entry.name[..], kind)),
            _ => None,
        })
    }

    /// The variable that has just been bound.
    pub fn newest(&self) -> Typed {
        let (name, kind) = self.values_since(self.mark() - 1).next().expect("it is a variable");
        Typed { code: name.into(), kind: kind.clone() }
    }

    fn functions(&self) -> impl Iterator<Item = &Function> {
        self.entries.iter().filter_map(|entry| match &entry.meaning {
            Meaning::Function(function) if entry.visible => Some(function),
            _ => None,
        })
    }
}

impl Generator {
    /// A name for a new variable, which may shadow another. Only the stems `v` and `f` are ever shadowed, so code that
    /// needs a name to keep its meaning gives it another stem.
    pub fn variable_name(&mut self) -> String {
        let entry = self.random.choice(&self.scope.entries).filter(|entry| entry.name.starts_with(['v', 'f']));
        match entry.map(|entry| entry.name.clone()) {
            Some(name) if self.one_in(6) => name,
            _ => self.scope.fresh("v"),
        }
    }

    pub fn variable(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let candidates = self.scope.values_since(0).filter(|(_, kind)| wanted(kind)).collect();
        let (name, kind) = favour_the_last(&mut self.random, candidates)?;
        Some(Typed { code: name.to_owned(), kind: kind.clone() })
    }

    /// A variable that may be given any value of its type. No counter is one, nor a container that a loop indexes.
    pub fn assignable(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let is_free = |name: &str| self.uses.assignment && name.starts_with(['v', 'f', 'p', 'm', 's', 'k']);
        let candidates = self.scope.values_since(0).filter(|(name, kind)| is_free(name) && wanted(kind)).collect();
        let (name, kind) = favour_the_last(&mut self.random, candidates)?;
        Some(Typed { code: name.to_owned(), kind: kind.clone() })
    }

    /// A variable, or an element of one at any depth.
    pub fn reach(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let mut reached = self.variable(&|kind| kind.leads_to(wanted))?;
        loop {
            let elements = reached.kind.elements().iter().enumerate();
            let onward: Vec<usize> = elements.filter(|(_, kind)| kind.leads_to(wanted)).map(|(way, _)| way).collect();
            if onward.is_empty() || wanted(&reached.kind) && !self.one_in(3) {
                return Some(reached);
            }
            let way = self.pick(&onward);
            reached = self.element(&reached, way);
        }
    }

    /// A function that can be afforded here.
    pub fn function(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Function> {
        let fits = |Function { cost, result, .. }: &&Function| {
            cost.steps * self.repeats <= MOST_STEPS
                && (!cost.reshapes || self.around.walked.is_empty())
                && wanted(result)
        };
        favour_the_last(&mut self.random, self.scope.functions().filter(fits).collect()).cloned()
    }
}

fn favour_the_last<T>(random: &mut fastrand::Rng, mut candidates: Vec<T>) -> Option<T> {
    let last = candidates.len().checked_sub(1)?;
    let first = if random.bool() { last.saturating_sub(2) } else { 0 };
    Some(candidates.swap_remove(random.usize(first..=last)))
}
