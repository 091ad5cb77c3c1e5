//! The type of each kind of expression, and what it adds to the types of variables and containers.

use smallvec::SmallVec;

use super::{Cell, SITES, Site, Type, Types};
use crate::check::{Callee, Meaning};
use crate::runtime::abi::library::{Builtin, Effect, Returns};
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::{Exp, ExpId, Head, Pattern, PatternId, Prim};

impl Types<'_> {
    pub(super) fn evaluate(&mut self, id: ExpId) -> Type {
        let tree = &self.analysis.tree;
        let exp = &tree.exps[id];
        let parts = SmallVec::<[Type; 4]>::from_iter(exp.parts().into_iter().map(|part| self.read(Cell::Value(part))));
        let last = parts.last().copied().unwrap_or_default();
        match (exp, self.analysis.meanings[id]) {
            // Recovery has put this in a hole.
            (Exp::Bool(_), _) if tree.spans[id].range().is_empty() => Type::ANY,
            (Exp::Bool(truth), _) => if *truth { Tags::TRUE } else { Tags::FALSE }.into(),
            (Exp::Num(_), _) => Tags::NUMBER.into(),
            (Exp::Char(_), _) => Tags::CHAR.into(),
            (Exp::Lazy(..), _) => Tags::BOOLEAN.into(),
            (Exp::Break | Exp::Continue | Exp::Return(_), _) => Type::default(),
            (Exp::Let(..) | Exp::Def(..) | Exp::Seq(..), _) => last,
            (Exp::If { .. }, _) => parts[1] | last,
            (&Exp::Loop(head, _), _) => {
                self.bind_head(head, parts[0]);
                Tags::FALSE.into()
            }
            (&Exp::Update(operator, _), _) => {
                let element = self.element(parts[0]);
                let element = self.primitive(operator, &[element, last]);
                self.primitive(Prim::HeapSet, &[parts[0], parts[1], element])
            }
            (&Exp::Prim(prim, _), _) => self.primitive(prim, &parts),
            (Exp::Var(_), Some(Meaning::Variable(variable))) => self.read(Cell::Variable(variable)),
            (Exp::Assign(..), Some(Meaning::Variable(variable))) => {
                self.grow(Cell::Variable(variable), last);
                last
            }
            (Exp::Call(..), Some(Meaning::Function(Callee::Defined(function)))) => {
                let parameters = tree.functions[function].parameters.iter();
                parameters.zip(parts).for_each(|(&parameter, argument)| self.grow(Cell::Variable(parameter), argument));
                self.read(Cell::Result(function))
            }
            (Exp::Call(..), Some(Meaning::Function(callee @ Callee::Predefined(prim))))
                if callee.arity(tree) == parts.len() =>
            {
                self.primitive(prim, &parts)
            }
            (Exp::Var(_) | Exp::Assign(..) | Exp::Call(..), _) => Type::ANY,
        }
    }

    pub(super) fn bind(&mut self, pattern: PatternId, value: Type) {
        let mut pending = vec![(pattern, value)];
        while let Some((pattern, value)) = pending.pop() {
            match &self.analysis.tree.patterns[pattern] {
                &Pattern::Name(variable) => self.grow(Cell::Variable(variable), value),
                Pattern::Ignored => {}
                Pattern::Array(_, patterns) => {
                    let element = self.inside(Cell::Elements, value);
                    pending.extend(patterns.iter().map(|&pattern| (pattern, element)));
                }
            }
        }
    }

    fn bind_head(&mut self, head: Head, source: Type) {
        match head {
            Head::While(_) => {}
            Head::WhileLet(pattern, _) if source.tags == Tags::ANY => self.bind(pattern, source),
            Head::WhileLet(pattern, _) => self.bind(pattern, source.within(Tags::ANY - Tags::FALSE)),
            Head::Count(counter, _) => self.bind(counter, Tags::NUMBER.into()),
            Head::Each { key, element: pattern, .. } => {
                let (keys, elements) = (self.inside(Cell::Keys, source), self.element(source));
                let if_sequence = |found| if source.tags.overlaps(Tags::SEQUENCE) { found } else { Type::default() };
                key.into_iter().for_each(|key| self.bind(key, keys | if_sequence(Tags::NUMBER.into())));
                self.bind(pattern, if key.is_some() { elements } else { keys | if_sequence(elements) });
            }
        }
    }

    fn primitive(&mut self, prim: Prim, operands: &[Type]) -> Type {
        use Prim::*;
        let first = operands.first().copied().unwrap_or_default();
        let all =
            |start: usize, step| operands.iter().skip(start).step_by(step).fold(Type::default(), |all, &it| all | it);
        let if_both = |taken, given| if operands.iter().all(|it| it.tags.overlaps(taken)) { given } else { Tags::NONE };
        match prim {
            Plus => (if_both(Tags::NUMBER, Tags::NUMBER) | if_both(Tags::TEXT, Tags::STRING)).into(),
            Minus | Times | Divide | Remainder | BitAnd | BitOr | BitXor | BitNot | ShiftLeft | ShiftRight | Add1
            | Sub1 | Length => Tags::NUMBER.into(),
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | And | Or | Not | IsNum | IsBool
            | IsChar | IsString | IsArray => Tags::BOOLEAN.into(),
            MakeString(_) | Format => Tags::STRING.into(),
            MakeArray => self.array(0, all(0, 1)),
            MakeTable => {
                let table = self.fresh(0, Tags::TABLE);
                self.store(table, all(0, 2), all(1, 2))
            }
            HeapGet => self.element(first),
            HeapSet => self.store(first, operands[1], operands[2]),
            Range => self.copy(first, first),
            Library(builtin) => self.library(builtin, operands),
            Recall(_) => Type::ANY,
        }
    }

    fn library(&mut self, builtin: Builtin, arguments: &[Type]) -> Type {
        let signature = builtin.signature();
        let [first, last] = [arguments.first(), arguments.last()].map(|it| it.copied().unwrap_or_default());
        let stored = match signature.effect {
            Effect::StoresValue | Effect::Grows => last,
            Effect::StoresElements => self.inside(Cell::Elements, last),
            Effect::Reads | Effect::MayFail | Effect::Outside | Effect::Shrinks => Type::default(),
        };
        self.store(first, Type::default(), stored);
        let [keys, elements] = [Cell::Keys, Cell::Elements].map(|cell| self.inside(cell, first));
        match signature.returns {
            Returns::Plain(tags) => tags.into(),
            Returns::Between(..) | Returns::Position => Tags::NUMBER.into(),
            Returns::Repeated => Tags::STRING.into(),
            Returns::LikeText => first.within(Tags::TEXT),
            Returns::Elements => {
                let taken = signature.parameters.iter().map(|(_, accepts)| accepts.tags());
                let all = arguments.iter().zip(taken).fold(Type::default(), |all, (it, taken)| all | it.within(taken));
                self.copy(first.within(signature.parameters[0].1.tags()), all)
            }
            Returns::ArrayOf(tags) => self.array(0, tags.into()),
            Returns::Filled => self.array(0, last),
            Returns::Element => elements,
            Returns::ElementOrLast => elements | last,
            Returns::Keys => self.array(0, keys),
            Returns::Values => self.array(0, elements),
            Returns::Items => {
                let pair = self.array(1, keys | elements);
                self.array(0, pair)
            }
            Returns::First => first,
            Returns::Never => Type::default(),
        }
    }

    fn inside(&mut self, cell: fn(Site) -> Cell, container: Type) -> Type {
        container.sites().fold(Type::default(), |all, site| all | self.read(cell(site)))
    }

    fn element(&mut self, container: Type) -> Type {
        let of_string = if container.tags.overlaps(Tags::STRING) { Tags::CHAR } else { Tags::NONE };
        self.inside(Cell::Elements, container) | of_string.into()
    }

    fn store(&mut self, container: Type, key: Type, element: Type) -> Type {
        for site in container.sites() {
            self.grow(Cell::Elements(site), element);
            if container.tags.overlaps(Tags::TABLE) {
                self.grow(Cell::Keys(site), key);
            }
        }
        container
    }

    /// A fresh container of the kind of `like`, with what is in `sources`.
    fn copy(&mut self, like: Type, sources: Type) -> Type {
        if !like.tags.overlaps(Tags::COLLECTION) {
            return like.within(Tags::STRING);
        }
        let [keys, elements] = [Cell::Keys, Cell::Elements].map(|cell| self.inside(cell, sources));
        let copy = self.fresh(0, like.tags & Tags::INDEXABLE);
        self.store(copy, keys, elements)
    }

    fn array(&mut self, level: usize, elements: Type) -> Type {
        let array = self.fresh(level, Tags::ARRAY);
        self.store(array, Type::default(), elements)
    }

    /// What the current expression makes. Level 1 is for what it makes inside that.
    fn fresh(&mut self, level: usize, tags: Tags) -> Type {
        let next = 1 + self.sites.len() as Site % (SITES - 1);
        Type { tags, sites: 1 << *self.sites.entry((self.current, level)).or_insert(next) }
    }
}
