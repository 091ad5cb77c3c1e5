//! From the checked tree to the middle form. This file has functions, calls and the order of evaluation.

mod constants;
mod control;
mod homes;
mod literals;
mod locals;
mod loops;
mod prims;
mod variables;

use control::Destination;
use homes::Homes;
use locals::Register;
use loops::Exits;
use smallvec::SmallVec;

use super::{
    Block, BlockId, ENTRY, Exit, ExitKind, Fact, Function, FunctionId, Inst, LocalId, Op, Operand, Operands, Origin,
    Place, Program, Sites, Var,
};
use crate::ids::{Id, Table};
use crate::runtime::abi::library::Effect;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::Value;
use crate::stack::descend;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Prim, VarId};
use crate::syntax::{Diagnostic, Span};

/// Lowers the top level, and every function that it can reach.
pub fn lower(tree: Checked) -> Result<Program, Diagnostic> {
    lower_into(tree, None)
}

/// As [`lower`], and keeps track of the variables of the source. The optimiser would trip over that.
pub fn lower_with_locals(tree: Checked) -> Result<Program, Diagnostic> {
    let register = tree.session.is_none().then(Register::default);
    lower_into(tree, register)
}

fn lower_into(mut tree: Checked, register: Option<Register>) -> Result<Program, Diagnostic> {
    // An entry of a session meets what earlier ones have made.
    let uses = |is_it: fn(Prim) -> bool| {
        tree.session.is_some() || tree.exps.values().any(|exp| matches!(*exp, Exp::Prim(prim, _) if is_it(prim)))
    };
    let kinds = if uses(|prim| prim == Prim::MakeTable) { Tags::ANY } else { Tags::ANY - Tags::TABLE };
    let resized = if uses(resizes) { Sites::MAX } else { 0 };
    let mut lowering = Lowering {
        tree: &tree,
        homes: Homes::of(&tree)?,
        kinds,
        places: tree.spans.values().map(|&span| Place { span, ..Place::default() }).collect(),
        function_ids: Table::filled(tree.functions.len(), None),
        packed: Vec::new(),
        called: Vec::new(),
        values: Table::filled(tree.variables.len(), Operand::ZERO),
        function: Function::default(),
        block: ENTRY,
        loops: Vec::new(),
        in_main: true,
        eager: false,
        depth: 0,
        register,
        scope: None,
    };
    let mut functions: Table<FunctionId, Function> = vec![lowering.top_level()].into();
    lowering.in_main = false;
    while let Some(&id) = lowering.called.get(functions.len() - 1) {
        functions.push(lowering.function(id));
    }
    let Lowering { homes, places, packed, register, .. } = lowering;
    Ok(Program {
        functions,
        globals: homes.globals,
        literals: std::mem::take(&mut tree.strings).into_values().chain(packed).collect(),
        places,
        inlined_calls: Table::default(),
        kinds,
        resized,
        is_entry: tree.session.is_some(),
        prints_value: tree.prints_value,
        elements_own_strings: false,
        journal: Default::default(),
        locals: register.unwrap_or_default().locals,
    })
}

fn resizes(prim: Prim) -> bool {
    matches!(prim, Prim::Library(builtin) if matches!(builtin.signature().effect, Effect::Grows | Effect::Shrinks))
}

struct Lowering<'tree> {
    tree: &'tree Checked,
    homes: Homes,
    kinds: Tags,
    places: Table<ExpId, Place>,
    function_ids: Table<FunId, Option<FunctionId>>,
    /// The functions that have an id, in its order.
    called: Vec<FunId>,
    /// The value of each variable that is in scope, or its cell.
    values: Table<VarId, Operand>,
    /// The literals that follow those of the source.
    packed: Vec<Vec<u8>>,
    function: Function,
    /// Where instructions go.
    block: BlockId,
    /// The loops whose body this is in, the innermost last.
    loops: Vec<Exits>,
    in_main: bool,
    eager: bool,
    depth: usize,
    register: Option<Register>,
    /// The last variable to come into scope.
    scope: Option<LocalId>,
}

impl Lowering<'_> {
    fn top_level(&mut self) -> Function {
        let root = self.tree.root;
        self.block = self.new_block(root);
        self.recall_variables(root);
        self.deliver(root, &Destination::Caller);
        self.finish_function()
    }

    fn function(&mut self, id: FunId) -> Function {
        let definition = &self.tree.functions[id];
        self.function.name = definition.name;
        self.block = self.new_block(definition.body);
        for &variable in &definition.parameters {
            let argument = self.add_parameter(ENTRY, self.kinds, self.tree.variables[variable]);
            self.bind_variable(definition.body, variable, argument);
        }
        for variable in self.homes.extra_parameters[id].clone() {
            let name = if self.homes.in_cell[variable] { Span::default() } else { self.tree.variables[variable] };
            self.values[variable] = self.add_parameter(ENTRY, self.tags_of_home(variable), name);
            self.declare(definition.body, variable, self.values[variable]);
        }
        self.end_arguments(definition.parameters.len());
        self.deliver(definition.body, &Destination::Caller);
        self.finish_function()
    }

    fn finish_function(&mut self) -> Function {
        self.end_locals();
        self.function.tidy();
        std::mem::take(&mut self.function)
    }

    /// Evaluates the bindings and statements that `exp` starts with, and gives the expression that remains.
    fn leading_parts(&mut self, mut exp: ExpId) -> ExpId {
        loop {
            exp = match &self.tree.exps[exp] {
                Exp::Let(bindings, body) => {
                    for &(pattern, exp) in bindings {
                        let value = self.value(exp);
                        self.bind(exp, pattern, value);
                    }
                    *body
                }
                &Exp::Seq(first, second) => {
                    self.effect(first);
                    second
                }
                &Exp::Def(_, body) => body,
                _ => return exp,
            };
        }
    }

    fn value(&mut self, exp: ExpId) -> Operand {
        match self.tree.exps[exp] {
            Exp::Num(number) => Operand::of_number(number),
            Exp::Bool(truth) => Value::boolean(truth).into(),
            Exp::Char(code) => Value::char(code).into(),
            Exp::Var(variable) => self.read(exp, variable),
            _ => self.nested(|this| this.compound(exp)),
        }
    }

    fn compound(&mut self, exp: ExpId) -> Operand {
        match self.tree.exps[exp] {
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) | Exp::Var(_) => self.value(exp),
            Exp::Prim(prim, ref parts) if literals::is_built_in_steps(prim, parts) => self.literal(exp, prim, parts),
            Exp::Prim(..) => self.operator_chain(exp),
            Exp::Call(callee, ref arguments) => {
                let (callee, arguments) = self.call(callee, arguments);
                self.emit(exp, Op::Call(callee), &arguments)
            }
            Exp::Let(..) | Exp::Def(..) | Exp::Seq(..) => {
                let last = self.leading_parts(exp);
                self.value(last)
            }
            Exp::Assign(variable, value) => {
                let value = self.value(value);
                self.assign(exp, variable, value)
            }
            Exp::Update(operator, [container, key, right]) => {
                let (container, key) = (self.value(container), self.value(key));
                let operands = [self.emit(exp, Op::Get, &[container, key]), self.value(right)];
                let element = self.prim(exp, operator, &operands);
                self.emit(exp, Op::Put, &[container, key, element])
            }
            Exp::If { .. } | Exp::Lazy(..) => self.choice(exp),
            Exp::Loop(head, body) => self.whole_loop(exp, head, body),
            Exp::Break | Exp::Continue | Exp::Return(_) => {
                self.deliver(exp, &Destination::Caller);
                // Nothing leads to the code that follows, so `tidy` drops it.
                self.block = self.new_block(exp);
                Operand::ZERO
            }
        }
    }

    /// An operation whose first operand may be an operation, and so on, as in `a + b + c`.
    fn operator_chain(&mut self, mut exp: ExpId) -> Operand {
        let mut chain: SmallVec<[(ExpId, Prim, &[ExpId]); 4]> = SmallVec::new();
        let mut value: Option<Operand> = loop {
            match &self.tree.exps[exp] {
                Exp::Prim(prim, operands) if !literals::is_built_in_steps(*prim, operands) => {
                    chain.push((exp, *prim, operands));
                    let Some(&first) = operands.first() else { break None };
                    exp = first;
                }
                _ => break Some(self.value(exp)),
            }
        };
        for (exp, prim, operands) in chain.into_iter().rev() {
            let was_eager = self.eager;
            self.eager |= matches!(prim, Prim::And | Prim::Or);
            let operands: Operands =
                value.into_iter().chain(operands.iter().skip(1).map(|&operand| self.value(operand))).collect();
            self.eager = was_eager;
            value = Some(self.prim(exp, prim, &operands));
        }
        value.expect("the chain has an operation")
    }

    fn call(&mut self, callee: FunId, arguments: &[ExpId]) -> (FunctionId, Operands) {
        let mut operands: Operands = arguments.iter().map(|&argument| self.value(argument)).collect();
        operands.extend(self.homes.extra_parameters[callee].iter().map(|&captured| self.values[captured]));
        let id = self.function_ids[callee].get_or_insert_with(|| {
            self.called.push(callee);
            FunctionId::new(self.called.len())
        });
        (*id, operands)
    }

    fn nested<R>(&mut self, lower: impl FnOnce(&mut Self) -> R) -> R {
        self.depth += 1;
        let (scope, result) = (self.scope, descend(self.depth, || lower(self)));
        self.scope = scope;
        self.depth -= 1;
        result
    }

    fn origin(&mut self, exp: ExpId) -> Origin {
        (self.places[exp].function, self.places[exp].eager) = (self.function.name, self.eager);
        self.note_scope(exp);
        Origin { exp, inlined: None }
    }

    fn new_block(&mut self, exp: ExpId) -> BlockId {
        self.function.blocks.push(Block::new(Origin { exp, inlined: None }))
    }

    fn add_parameter(&mut self, block: BlockId, tags: Tags, name: Span) -> Operand {
        let var = self.function.new_var(Fact::of_tags(tags), name);
        self.function.blocks[block].parameters.push(var);
        var.into()
    }

    fn end_block(&mut self, exp: ExpId, kind: ExitKind, operands: &[Operand]) {
        self.function.blocks[self.block].exit = Exit::new(kind, operands, self.origin(exp));
    }

    /// Adds an instruction, and gives its result, or its first operand if it has none.
    fn emit(&mut self, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        self.emit_giving(self.kinds, exp, op, operands)
    }

    /// As [`Lowering::emit`], where the result is known to have one of the tags.
    fn emit_giving(&mut self, tags: Tags, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        let result: Option<Var> =
            op.result_tags().map(|possible| self.function.new_var(Fact::of_tags(possible & tags), Span::default()));
        let inst = Inst::new(op, operands, result, self.origin(exp));
        self.function.blocks[self.block].body.push(inst);
        result.map_or_else(|| operands[0], Operand::from)
    }

    fn tags(&self, operand: Operand) -> Tags {
        self.function.tags(operand)
    }
}
