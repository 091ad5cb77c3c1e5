//! From the checked tree to the middle form: this file has the control flow, and [`prims`] the operations.

mod captures;
mod prims;
mod tables;

use captures::Captures;
use tables::ConstantTable;

use super::{
    Block, BlockId, ENTRY, Exit, ExitKind, Fact, Function, FunctionId, Inst, Op, Operand, Operands, Origin, Place,
    Program, Test, Var,
};
use crate::ids::{Id, Table};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::Value;
use crate::stack::descend;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Prim, StringId, VarId};
use crate::syntax::{Diagnostic, Span};

/// A longer array literal is made first and then filled, or all its elements would be live at once.
const LONGEST_DIRECT_ARRAY: usize = 16;

/// Lowers the top level, and every function that it can reach.
pub fn lower(mut tree: Checked) -> Result<Program, Diagnostic> {
    let mut lowering = Lowering {
        tree: &tree,
        captures: captures::find(&tree)?,
        places: tree.spans.values().map(|&span| Place { span, ..Place::default() }).collect(),
        function_ids: Table::filled(tree.functions.len(), None),
        packed: Vec::new(),
        called: Vec::new(),
        values: Table::filled(tree.variables.len(), Operand::ZERO),
        function: Function::default(),
        block: ENTRY,
        in_main: true,
        eager: false,
        depth: 0,
    };
    let mut functions: Table<FunctionId, Function> = vec![lowering.function(Span::default(), &[], tree.root)].into();
    lowering.in_main = false;
    while let Some(&id) = lowering.called.get(functions.len() - 1) {
        let definition = &tree.functions[id];
        let parameters = [&definition.parameters[..], &lowering.captures.extra_parameters[id]].concat();
        functions.push(lowering.function(definition.name, &parameters, definition.body));
    }
    let Lowering { captures, places, packed, .. } = lowering;
    let literals = std::mem::take(&mut tree.strings).into_values().chain(packed).collect();
    Ok(Program {
        functions,
        globals: captures.globals,
        literals,
        places,
        inlined_calls: Table::default(),
        prints_value: tree.prints_value,
        elements_own_strings: false,
    })
}

struct Lowering<'tree> {
    tree: &'tree Checked,
    captures: Captures,
    places: Table<ExpId, Place>,
    function_ids: Table<FunId, Option<FunctionId>>,
    /// The functions that have an id, in its order.
    called: Vec<FunId>,
    /// What each variable that is in scope stands for.
    values: Table<VarId, Operand>,
    /// The literals that follow those of the source.
    packed: Vec<Vec<u8>>,
    function: Function,
    /// Where instructions go.
    block: BlockId,
    in_main: bool,
    eager: bool,
    depth: usize,
}

/// Where the value of an expression in tail position goes.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Caller,
    Join(BlockId),
}

impl Lowering<'_> {
    fn function(&mut self, name: Span, parameters: &[VarId], body: ExpId) -> Function {
        self.function.name = name;
        self.block = self.new_block(body);
        for &parameter in parameters {
            let var = self.function.new_var(Fact::ANY, self.tree.variables[parameter]);
            self.function.blocks[ENTRY].parameters.push(var);
            self.values[parameter] = var.into();
        }
        self.deliver(body, Destination::Caller);
        self.function.tidy();
        std::mem::take(&mut self.function)
    }

    /// Evaluates `exp`, and ends the block by sending its value on.
    fn deliver(&mut self, mut exp: ExpId, destination: Destination) {
        loop {
            exp = self.leading_parts(exp);
            match &self.tree.exps[exp] {
                &Exp::If { condition, then, otherwise } => {
                    let (test, operands) = self.condition(exp, condition);
                    let (then_block, else_block) = (self.new_block(then), self.new_block(otherwise));
                    self.end_block(exp, ExitKind::Branch { test, then: then_block, otherwise: else_block }, &operands);
                    self.block = then_block;
                    self.nested(|this| this.deliver(then, destination));
                    (self.block, exp) = (else_block, otherwise);
                }
                Exp::Call(callee, arguments) if destination == Destination::Caller && !self.in_main => {
                    let (callee, arguments) = self.call(*callee, arguments);
                    return self.end_block(exp, ExitKind::TailCall(callee), &arguments);
                }
                _ => {
                    let value = self.value(exp);
                    let kind =
                        if let Destination::Join(join) = destination { ExitKind::Jump(join) } else { ExitKind::Return };
                    return self.end_block(exp, kind, &[value]);
                }
            }
        }
    }

    /// Evaluates the bindings and statements that `exp` starts with, and gives the expression that remains.
    fn leading_parts(&mut self, mut exp: ExpId) -> ExpId {
        loop {
            exp = match &self.tree.exps[exp] {
                Exp::Let(bindings, body) => {
                    bindings.iter().for_each(|&(it, value)| self.bind(self.tree.bound_by(it).next().unwrap(), value));
                    *body
                }
                &Exp::Seq(first, second) => {
                    self.value(first);
                    second
                }
                &Exp::Def(_, body) => body,
                _ => return exp,
            };
        }
    }

    fn bind(&mut self, variable: VarId, exp: ExpId) {
        let value = self.value(exp);
        self.values[variable] = value;
        if let Some(var) = value.var().filter(|&var| self.function.names[var] == Span::default()) {
            self.function.names[var] = self.tree.variables[variable];
        }
        if let Some(global) = self.captures.global_of[variable] {
            self.emit(exp, Op::SetGlobal(global), &[value]);
        }
    }

    fn value(&mut self, exp: ExpId) -> Operand {
        match &self.tree.exps[exp] {
            Exp::Num(number) => Operand::of_number(*number),
            Exp::Bool(truth) => Value::boolean(*truth).into(),
            Exp::Char(code) => Value::char(*code).into(),
            Exp::Var(variable) => match self.captures.global_of[*variable] {
                Some(global) if !self.in_main => {
                    let value = self.emit(exp, Op::Global(global), &[]);
                    value.var().inspect(|&var| self.function.names[var] = self.tree.variables[*variable]);
                    value
                }
                _ => self.values[*variable],
            },
            Exp::Prim(Prim::MakeArray, elements) if elements.len() > LONGEST_DIRECT_ARRAY => {
                self.nested(|this| this.long_array(exp, elements))
            }
            Exp::Prim(..) => self.nested(|this| this.operator_chain(exp)),
            Exp::Call(callee, arguments) => {
                let (callee, arguments) = self.nested(|this| this.call(*callee, arguments));
                self.emit(exp, Op::Call(callee), &arguments)
            }
            Exp::If { .. } => {
                let (join, value) = (self.new_block(exp), self.function.new_var(Fact::ANY, Span::default()));
                self.function.blocks[join].parameters.push(value);
                self.nested(|this| this.deliver(exp, Destination::Join(join)));
                self.block = join;
                value.into()
            }
            Exp::Let(..) | Exp::Def(..) | Exp::Seq(..) => self.nested(|this| {
                let last = this.leading_parts(exp);
                this.value(last)
            }),
            _ => todo!(),
        }
    }

    /// An operation whose first operand may be an operation, and so on, as in `a + b + c`.
    fn operator_chain(&mut self, mut exp: ExpId) -> Operand {
        let mut chain: smallvec::SmallVec<[(ExpId, Prim, &[ExpId]); 4]> = smallvec::SmallVec::new();
        let mut value: Option<Operand> = loop {
            match &self.tree.exps[exp] {
                Exp::Prim(prim, operands) if operands.len() <= LONGEST_DIRECT_ARRAY => {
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

    fn long_array(&mut self, exp: ExpId, elements: &[ExpId]) -> Operand {
        if let Some(ConstantTable { packed, elements: Fact { tags, range, .. } }) =
            ConstantTable::of(self.tree, elements)
        {
            let literal = Operand::of_literal(StringId::new(self.tree.strings.len() + self.packed.len()));
            self.packed.push(packed.0);
            let [length, low, high] = [elements.len() as i64, range.low, range.high].map(Operand::of_number);
            return self.emit(exp, Op::Unpack(tags), &[literal, length, low, high]);
        }
        let first = self.value(elements[0]);
        let array = self.emit(exp, Op::Library(Builtin::Array), &[Operand::of_number(elements.len() as i64), first]);
        for (&element, index) in elements.iter().zip(0..).skip(1) {
            let value = self.value(element);
            if value != first {
                self.emit(element, Op::Store, &[array, Operand::of_number(index), value]);
            }
        }
        array
    }

    fn call(&mut self, callee: FunId, arguments: &[ExpId]) -> (FunctionId, Operands) {
        let mut operands: Operands = arguments.iter().map(|&argument| self.value(argument)).collect();
        operands.extend(self.captures.extra_parameters[callee].iter().map(|&captured| self.values[captured]));
        let id = self.function_ids[callee].get_or_insert_with(|| {
            self.called.push(callee);
            FunctionId::new(self.called.len())
        });
        (*id, operands)
    }

    /// The test that the `if` at `exp` branches on. A comparison needs no boolean in between.
    fn condition(&mut self, exp: ExpId, condition: ExpId) -> (Test, [Operand; 2]) {
        if let Exp::Prim(prim, operands) = &self.tree.exps[condition]
            && let Some(test) = prims::test_of(*prim)
        {
            let operands: Operands = operands.iter().map(|&operand| self.value(operand)).collect();
            return (test, self.test_operands(condition, test, &operands));
        }
        let value = self.value(condition);
        self.require_tags(exp, value, Tags::BOOLEAN, Fault::Condition);
        (Test::Equal, [value, Operand::TRUE])
    }

    fn nested<R>(&mut self, lower: impl FnOnce(&mut Self) -> R) -> R {
        self.depth += 1;
        let result = descend(self.depth, || lower(self));
        self.depth -= 1;
        result
    }

    fn origin(&mut self, exp: ExpId) -> Origin {
        (self.places[exp].function, self.places[exp].eager) = (self.function.name, self.eager);
        Origin { exp, inlined: None }
    }

    fn new_block(&mut self, exp: ExpId) -> BlockId {
        self.function.blocks.push(Block::new(Origin { exp, inlined: None }))
    }

    fn end_block(&mut self, exp: ExpId, kind: ExitKind, operands: &[Operand]) {
        self.function.blocks[self.block].exit = Exit::new(kind, operands, self.origin(exp));
    }

    /// Adds an instruction, and gives its result, or its first operand if it has none.
    fn emit(&mut self, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        let result: Option<Var> =
            op.result_tags().map(|tags| self.function.new_var(Fact::of_tags(tags), Span::default()));
        let inst = Inst::new(op, operands, result, self.origin(exp));
        self.function.blocks[self.block].body.push(inst);
        result.map_or_else(|| operands[0], Operand::from)
    }
}
