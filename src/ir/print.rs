//! The middle form as text, for `--emit` and for tests.

use std::fmt::{self, Write};
use std::iter::repeat_n;

use super::{
    Access, Arithmetic, Combination, Dividend, ExitKind, Function, FunctionId, Inst, MAIN, Op, Operand, Overflow,
    Program, Test, Var,
};
use crate::runtime::abi::spelling;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Source;
use crate::syntax::tree::ExpId;

pub fn print(program: &Program, source: &Source) -> String {
    let mut text = String::new();
    for (id, function) in program.functions.iter() {
        let separator = if id == MAIN { "" } else { "\n" };
        let _ = write!(text, "{separator}{}", Printer { program, source, id, function });
    }
    text
}

/// For each line that [`print`] gives, the expression that it came from.
pub fn printed_exps(program: &Program, source: &Source) -> Vec<Option<ExpId>> {
    let mut exps = Vec::new();
    for (id, function) in program.functions.iter() {
        let printer = Printer { program, source, id, function };
        let lines = |inst: &Inst| if matches!(inst.op, Op::Vector(_)) { printer.inst(inst).lines().count() } else { 1 };
        exps.extend(repeat_n(None, if id == MAIN { 1 } else { 2 }));
        for block in function.blocks.values() {
            exps.push(None);
            exps.extend(block.body.iter().flat_map(|inst| repeat_n(Some(inst.origin.exp), lines(inst))));
            exps.push(Some(block.exit.origin.exp));
        }
    }
    exps
}

struct Printer<'a> {
    program: &'a Program,
    source: &'a Source,
    id: FunctionId,
    function: &'a Function,
}

impl fmt::Display for Printer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "function {}", self.function_name(self.id))?;
        for (id, block) in self.function.blocks.iter() {
            let parameters: Vec<String> = block.parameters.iter().map(|&var| self.definition(var)).collect();
            let kind = if self.function.cfg.loop_at(id).is_some() { "loop " } else { "" };
            writeln!(out, "{kind}b{}({}):", id.0, parameters.join(", "))?;
            for inst in &block.body {
                let result = inst.result.map_or(String::new(), |var| self.definition(var) + " = ");
                writeln!(out, "    {result}{}", self.inst(inst))?;
            }
            let operands = &block.exit.operands;
            match block.exit.kind {
                ExitKind::Jump(target) => writeln!(out, "    jump b{}({})", target.0, self.list(operands)),
                ExitKind::Branch { test, then, otherwise } => {
                    writeln!(out, "    if {} then b{} else b{}", self.test(test, operands), then.0, otherwise.0)
                }
                ExitKind::Return => writeln!(out, "    return {}", self.list(operands)),
                ExitKind::TailCall(callee) => {
                    writeln!(out, "    tail call {}({})", self.function_name(callee), self.list(operands))
                }
                ExitKind::Unreachable => writeln!(out, "    unreachable"),
            }?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn function_name(&self, id: FunctionId) -> String {
        if id == MAIN {
            "main".into()
        } else {
            format!("{}.{}", self.source.slice(self.program.functions[id].name), id.0)
        }
    }

    fn definition(&self, var: Var) -> String {
        let mut fact = self.function.facts[var];
        // A kind that the program cannot make is not worth ruling out.
        if self.program.kinds.within(fact.tags) {
            fact.tags = Tags::ANY;
        }
        format!("{}: {fact:?}", self.operand(var.into()))
    }

    fn operand(&self, operand: Operand) -> String {
        match (operand.var(), operand.literal()) {
            (Some(var), _) => match self.source.slice(self.function.names[var]) {
                "" => format!("v{}", var.0),
                name => format!("{name}.{}", var.0),
            },
            (_, Some(literal)) => spelling::string(&self.program.literals[literal]),
            _ => operand.constant().map_or(String::new(), spelling::constant),
        }
    }

    fn list(&self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<String>>().join(", ")
    }

    fn test(&self, test: Test, operands: &[Operand]) -> String {
        let (a, b) = (self.operand(operands[0]), self.operand(operands[1]));
        let sign = match test {
            Test::Is(tags) => return format!("{a} is {tags:?}"),
            Test::IsNot(tags) => return format!("{a} is not {tags:?}"),
            Test::Equal => "==",
            Test::NotEqual => "!=",
            Test::Less => "<",
            Test::LessOrEqual => "<=",
            Test::Greater => ">",
            Test::GreaterOrEqual => ">=",
            Test::Within => "within",
            Test::Outside => "outside",
            Test::Multiple => "multiple of",
            Test::NotMultiple => "not multiple of",
        };
        format!("{a} {sign} {b}")
    }

    fn inst(&self, inst: &Inst) -> String {
        let operands = &inst.operands;
        let plain = |name: &str| format!("{name} {}", self.list(operands)).trim_end().to_owned();
        match inst.op {
            Op::Require(test, _) => format!("require {}", self.test(test, operands)),
            Op::RequireWhen(given, wanted, _) => {
                format!(
                    "require {} is {wanted:?} if {} is {given:?}",
                    self.operand(operands[1]),
                    self.operand(operands[0])
                )
            }
            Op::Plus { in_place } => plain(if in_place { "plus in place" } else { "plus" }),
            Op::Arithmetic(operation, overflow) => {
                let name = match operation {
                    Arithmetic::Add => "add",
                    Arithmetic::Subtract => "subtract",
                    Arithmetic::Multiply => "multiply",
                };
                let check = match overflow {
                    Overflow::Fails => " checked".into(),
                    Overflow::Ignored => String::new(),
                    Overflow::FailsIf(test) => format!(" checked if {}", self.test(test, &operands[2..])),
                };
                format!("{name} {}{check}", self.list(&operands[..2]))
            }
            Op::Divide(dividend) | Op::Remainder(dividend) => {
                let text = plain(if matches!(inst.op, Op::Divide(_)) { "divide" } else { "remainder" });
                if let Dividend::Natural { bits } = dividend { format!("{text} in {bits} bits") } else { text }
            }
            Op::Combine(combination) => plain(match combination {
                Combination::And => "bit and",
                Combination::Or => "bit or",
                Combination::Xor => "bit xor",
                Combination::ShiftRight => "shift right",
                Combination::ShiftLeft => "shift left",
                Combination::Min => "min",
                Combination::Max => "max",
            }),
            Op::ShiftLeft => plain("shift left") + " checked",
            Op::Abs => plain("abs"),
            Op::Test(test) => self.test(test, operands),
            Op::Select(test) => format!("select {} if {}", self.list(&operands[2..]), self.test(test, operands)),
            Op::And => plain("and"),
            Op::Or => plain("or"),
            Op::Not => plain("not"),
            Op::Ord => plain("ord"),
            Op::Code => plain("code"),
            Op::Chr => plain("chr"),
            Op::NewArray => plain("new array"),
            Op::NewTable => plain("new table"),
            Op::Concat { in_place, .. } => plain(if in_place { "append" } else { "new string" }),
            Op::Unpack(_) => plain("unpack"),
            Op::Slice => plain("slice"),
            Op::Size => plain("size"),
            Op::Get => plain("get"),
            Op::Put | Op::Probed(Access::Put) => plain("put"),
            Op::Probe => plain("probe"),
            Op::Probed(Access::Get | Access::GetOr) => plain("found"),
            Op::Walk(step) => plain(&format!("walk {step:?}").to_lowercase()),
            Op::Flat => plain("flat"),
            Op::Length => plain("length"),
            Op::Load => plain("load"),
            Op::Store => plain("store"),
            Op::Vector(id) => {
                let kernel = &self.function.kernels[id];
                let parts = kernel.split(operands);
                let stream = |&[container, index]: &[Operand; 2]| {
                    format!("{}[{}]", self.operand(container), self.operand(index))
                };
                format!(
                    "vector of {} for {} turns: streams({}) states({}) inputs({}){kernel}",
                    kernel.width.lanes(),
                    self.operand(parts.count),
                    parts.streams.iter().map(stream).collect::<Vec<String>>().join(", "),
                    self.list(parts.starts),
                    self.list(parts.inputs),
                )
            }
            Op::Carried(position, _) => format!("end of state {position}"),
            Op::Share => plain("share"),
            Op::Lend => plain("lend"),
            Op::Reclaim => plain("reclaim"),
            Op::ShareUnlessAt => format!("share {} unless at {}", self.list(&operands[..1]), self.list(&operands[1..])),
            Op::Global(global) => format!("global {}", self.source.slice(self.program.globals[global])),
            Op::SetGlobal(global) => {
                plain(&format!("set global {} to", self.source.slice(self.program.globals[global])))
            }
            Op::Bind(local) => plain(&format!("bind {} to", self.source.slice(self.program.locals.list[local].name))),
            Op::Recall(index) => format!("recall {index}"),
            Op::Keep(index) => plain(&format!("keep as {index}")),
            Op::Call(callee) => format!("call {}({})", self.function_name(callee), self.list(operands)),
            Op::Library(builtin) => format!("{}({})", builtin.signature().name, self.list(operands)),
        }
    }
}
