//! The types that each expression may have, through variables, parameters and the results of functions.
//!
//! The first round assumes nothing, and each later one only what the one before has shown. So every round is right, and
//! a few of them keep the time linear.

use super::results::{element_tags, result_tags};
use super::variables::{Binding, Variable};
use crate::ids::Table;
use crate::runtime::abi::library::{Effect, Returns};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Source;
use crate::syntax::tree::{Checked, Definition, Exp, ExpId, FunId, Prim, VarId};

const ROUNDS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    pub tags: Tags,
    /// The expression that made the object, if only one can have.
    pub maker: Option<ExpId>,
}

impl Kind {
    const ANY: Kind = Kind { tags: Tags::ANY, maker: None };
    const NONE: Kind = Kind { tags: Tags::NONE, maker: None };

    fn or(self, other: Kind) -> Kind {
        let maker = match (self.tags.overlaps(Tags::WITH_IDENTITY), other.tags.overlaps(Tags::WITH_IDENTITY)) {
            (false, _) => other.maker,
            (_, false) => self.maker,
            _ => self.maker.filter(|_| self.maker == other.maker),
        };
        Kind { tags: self.tags | other.tags, maker }
    }
}

impl From<Tags> for Kind {
    fn from(tags: Tags) -> Kind {
        Kind { tags, maker: None }
    }
}

/// What flows to places that may come earlier in the program.
#[derive(Clone, PartialEq)]
struct Flows {
    /// By assignments and calls.
    into_variables: Table<VarId, Kind>,
    returned: Table<FunId, Kind>,
    /// Into any array at all.
    stored: Tags,
}

struct Inference<'a> {
    tree: &'a Checked,
    variables: &'a Table<VarId, Variable>,
    kinds: Table<ExpId, Kind>,
    known: Flows,
}

pub fn of(source: &Source, tree: &Checked, variables: &Table<VarId, Variable>) -> Table<ExpId, Kind> {
    let all = |kind: Kind| Flows {
        into_variables: Table::filled(tree.variables.len(), kind),
        returned: Table::filled(tree.functions.len(), kind),
        stored: kind.tags,
    };
    let mut from_outside = all(if tree.session.is_some() { Kind::ANY } else { Kind::NONE });
    for definition in tree.modules.ids().flat_map(|module| tree.exports(module, source)) {
        if let Definition::Function(function) = definition {
            tree.functions[function].parameters.iter().for_each(|&it| from_outside.into_variables[it] = Kind::ANY);
        }
    }
    let owners = owners_of_returns(tree);
    let kinds = Table::filled(tree.exps.len(), Kind::ANY);
    let mut inference = Inference { tree, variables, kinds, known: all(Kind::ANY) };
    for _ in 0..ROUNDS {
        for id in tree.exps.ids() {
            inference.kinds[id] = inference.kind_of(id);
        }
        let flows = inference.flows(from_outside.clone(), &owners);
        if std::mem::replace(&mut inference.known, flows) == inference.known {
            break;
        }
    }
    inference.kinds
}

/// The value of each `return`, and each function's body, with the function.
fn owners_of_returns(tree: &Checked) -> Vec<(ExpId, FunId)> {
    let (mut owners, mut waiting) = (Vec::new(), Vec::new());
    // A function is added right after its body, so the inner come first.
    let mut functions = tree.functions.iter().peekable();
    for (id, exp) in tree.exps.iter() {
        waiting.extend(if let Exp::Return(value) = *exp { Some(value) } else { None });
        while let Some((function, _)) = functions.next_if(|(_, function)| function.body == id) {
            owners.push((id, function));
            while let Some(value) = waiting.pop_if(|value| tree.spans[id].contains(tree.spans[*value])) {
                owners.push((value, function));
            }
        }
    }
    owners
}

impl Inference<'_> {
    fn kind_of(&self, id: ExpId) -> Kind {
        let kinds = &self.kinds;
        match self.tree.exps[id] {
            Exp::Num(_) => Tags::NUMBER.into(),
            Exp::Bool(false) | Exp::Loop(..) => Tags::FALSE.into(),
            Exp::Bool(true) | Exp::Lazy(..) => Tags::BOOLEAN.into(),
            Exp::Char(_) => Tags::CHAR.into(),
            Exp::Var(variable) => self.variable(variable),
            Exp::Call(function, _) => self.known.returned[function],
            Exp::Let(_, last) | Exp::Def(_, last) | Exp::Seq(_, last) | Exp::Assign(_, last) => kinds[last],
            Exp::If { then, otherwise, .. } => kinds[then].or(kinds[otherwise]),
            Exp::Update(_, [container, ..]) => kinds[container],
            Exp::Break | Exp::Continue | Exp::Return(_) => Kind::NONE,
            Exp::Prim(Prim::HeapGet, ref operands) => self.element(operands[0]),
            Exp::Prim(prim, ref operands) => {
                let maker = makes_its_result(prim).then_some(id);
                Kind { tags: result_tags(prim, |index| kinds[operands[index]].tags), maker }
            }
        }
    }

    fn variable(&self, variable: VarId) -> Kind {
        let Variable { binding, is_assigned, lasts, .. } = self.variables[variable];
        let flowing = self.known.into_variables[variable];
        let may_be_table = |container: ExpId| self.kinds[container].tags.overlaps(Tags::TABLE);
        let first = match binding {
            _ if lasts => Kind::ANY,
            Binding::Value(value) => self.kinds[value],
            Binding::ValueUnlessFalse(value) => {
                Kind { tags: self.kinds[value].tags - Tags::FALSE, ..self.kinds[value] }
            }
            Binding::Item(container) | Binding::Key(container) if may_be_table(container) => Kind::ANY,
            Binding::Counter(_) | Binding::Key(_) => Tags::NUMBER.into(),
            Binding::Item(container) | Binding::Element(container) => self.element(container),
            Binding::Parameter(_) => flowing,
            Binding::Part | Binding::Elsewhere => Kind::ANY,
        };
        match if is_assigned { first.or(flowing) } else { first } {
            // Nothing here calls the function, so an importer may.
            Kind { tags: Tags::NONE, .. } => Kind::ANY,
            kind => kind,
        }
    }

    /// The strings in an array from the library count as made by the call that made the array.
    fn element(&self, container: ExpId) -> Kind {
        let Kind { tags, maker } = self.kinds[container];
        match maker.map(|maker| &self.tree.exps[maker]) {
            Some(&Exp::Prim(Prim::Library(builtin), _))
                if let (Returns::ArrayOf(elements), Tags::ARRAY) = (builtin.signature().returns, tags) =>
            {
                let stored = if maker == Some(container) { Tags::NONE } else { self.known.stored };
                Kind { tags: elements, maker }.or(stored.into())
            }
            _ => element_tags(tags).into(),
        }
    }

    fn flows(&self, mut flows: Flows, owners: &[(ExpId, FunId)]) -> Flows {
        let (tree, kinds) = (self.tree, &self.kinds);
        let mut give = |variable: VarId, value: ExpId| {
            // A function that hands a parameter on to itself adds nothing to it.
            if !matches!(tree.exps[value], Exp::Var(same) if same == variable) {
                flows.into_variables[variable] = flows.into_variables[variable].or(kinds[value]);
            }
        };
        for exp in tree.exps.values() {
            match exp {
                &Exp::Assign(variable, value) => give(variable, value),
                Exp::Call(function, arguments) => {
                    tree.functions[*function]
                        .parameters
                        .iter()
                        .zip(arguments)
                        .for_each(|(&it, &value)| give(it, value));
                }
                _ => flows.stored = flows.stored | self.stored_by(exp),
            }
        }
        for &(value, function) in owners {
            flows.returned[function] = flows.returned[function].or(kinds[value]);
        }
        flows
    }

    fn stored_by(&self, exp: &Exp<VarId, FunId>) -> Tags {
        let last = |operands: &[ExpId]| self.kinds[operands[operands.len() - 1]].tags;
        match exp {
            Exp::Update(..) => Tags::NUMBER | Tags::STRING,
            Exp::Prim(Prim::HeapSet, operands) => last(operands),
            Exp::Prim(Prim::Library(builtin), operands) => match builtin.signature().effect {
                Effect::StoresValue | Effect::Grows => last(operands),
                Effect::StoresElements => Tags::ANY,
                Effect::Reads | Effect::MayFail | Effect::Outside | Effect::Shrinks => Tags::NONE,
            },
            _ => Tags::NONE,
        }
    }
}

/// Whether the result, if it is an object, is a fresh one.
fn makes_its_result(prim: Prim) -> bool {
    match prim {
        Prim::Library(builtin) => {
            !matches!(builtin.signature().returns, Returns::First | Returns::Element | Returns::ElementOrLast)
        }
        _ => matches!(
            prim,
            Prim::MakeString(_) | Prim::MakeArray | Prim::MakeTable | Prim::Format | Prim::Range | Prim::Plus
        ),
    }
}
