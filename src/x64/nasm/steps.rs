//! The instructions as they are selected, with variables where the registers will be.

use std::fmt::Write;

use super::comments::{plain, shown};
use super::names::{Names, shortened};
use super::syntax::Nasm;
use super::{Row, RowKind};
use crate::ids::Id;
use crate::ir::{BlockId, ExitKind, Function, Operand, Program, Var};
use crate::runtime::abi::spelling;
use crate::syntax::tree::ExpId;
use crate::syntax::{Source, Span};
use crate::x64::Shared;
use crate::x64::assembly::{LabelName, Line};
use crate::x64::instr::Instr;
use crate::x64::labels::{common_labels, entry_of};
use crate::x64::select::compile_with_env;
use crate::x64::step::{Kind, MOST_TEMPORARIES, Selected, Step, Template};

/// The text, and for each of its lines the expression that it came from.
pub fn selected_text(program: &Program, source: &Source) -> (String, Vec<Option<ExpId>>) {
    let mut shared = Shared::new(program);
    let selections: Vec<Selected> =
        program.functions.values().map(|function| compile_with_env(function, &mut shared)).collect();
    let mut labels = common_labels(program);
    shared.labels.join(&mut labels, &mut []);
    let globals: Vec<Span> = program.globals.values().copied().collect();
    let mut names = Names::new(&labels, program.functions.values().map(|function| function.name), &globals, source);
    for (label, name) in labels.iter() {
        match name {
            LabelName::Local(purpose) => names.set(label, format!(".{purpose}_{}", label.0)),
            LabelName::Literal(_) => names.set(label, format!("literal{}", label.0)),
            _ => {}
        }
    }
    let (mut text, mut exps) = (String::new(), Vec::new());
    for ((id, function), selected) in program.functions.iter().zip(&selections) {
        let separator = if text.is_empty() { "" } else { "\n" };
        exps.extend(std::iter::repeat_n(None, 1 + separator.len()));
        _ = writeln!(text, "{separator}{}:", names.label(entry_of(id)));
        StepPrinter { program, source, function, selected, names: &mut names, text: &mut text, exps: &mut exps }
            .function();
    }
    (text, exps)
}

struct StepPrinter<'a> {
    program: &'a Program,
    source: &'a Source,
    function: &'a Function,
    selected: &'a Selected,
    names: &'a mut Names,
    text: &'a mut String,
    exps: &'a mut Vec<Option<ExpId>>,
}

impl StepPrinter<'_> {
    fn function(&mut self) {
        let selected = self.selected;
        for (id, block) in self.function.blocks.iter() {
            let parameters: Vec<Operand> = block.parameters.iter().map(|&var| var.into()).collect();
            self.row(RowKind::Label, &format!(".b{}({}):", id.0, self.list(&parameters)), "", None);
            for step in &selected.steps[selected.blocks[id].steps.clone()] {
                self.step(step, &selected.hot[step.hot.start as usize..step.hot.end as usize]);
            }
            self.row(RowKind::Instruction, &self.exit(id), "", Some(block.exit.origin.exp));
        }
        for step in &selected.steps {
            self.step(step, &selected.cold[step.cold.start as usize..step.cold.end as usize]);
        }
    }

    fn step(&mut self, step: &Step, lines: &[Template]) {
        let output = step.output.map_or("_".into(), |var| self.variable(var));
        let temporaries = (0..MOST_TEMPORARIES).map(|index| format!("t{index}"));
        let inputs = self.selected.inputs_of(step).iter().map(|input| self.variable(input.var));
        self.names.placeholders = [output.clone()].into_iter().chain(temporaries).chain(inputs).collect();
        for line in lines {
            let mut code = Nasm { instr: line.instr, short: false, names: self.names }.to_string();
            if let Kind::Call(arguments) = &step.kind {
                code = format!("{output} = {code}({})", self.list(arguments));
            }
            let comment = plain(&Line::new(line.instr, line.origin, line.note)).unwrap_or_default();
            let kind = if matches!(line.instr, Instr::Label(_)) { RowKind::Label } else { RowKind::Instruction };
            self.row(kind, &code, &comment, Some(line.origin.exp));
        }
    }

    /// Exits become instructions only when the blocks are laid out.
    fn exit(&self, block: BlockId) -> String {
        let (exit, selected) = (&self.function.blocks[block].exit, &self.selected.blocks[block]);
        let operands = self.list(&exit.operands);
        match (exit.kind, selected.condition, selected.tail_callee) {
            (ExitKind::Jump(target), ..) => format!("jump .b{}({operands})", target.0),
            (ExitKind::Branch { then, otherwise, .. }, Some(condition), _) => {
                format!("j{} .b{} else .b{}", condition.suffix(), then.0, otherwise.0)
            }
            (ExitKind::Return, ..) => format!("return {operands}"),
            (_, _, Some(callee)) => format!("tail call {}({operands})", self.names.label(callee)),
            _ => "unreachable".into(),
        }
    }

    fn list(&self, operands: &[Operand]) -> String {
        let operand = |operand: &Operand| match (operand.var(), operand.literal()) {
            (Some(var), _) => self.variable(var),
            (_, Some(literal)) => spelling::string(&self.program.literals[literal]),
            _ => operand.constant().and_then(shown).unwrap_or_default(),
        };
        operands.iter().map(operand).collect::<Vec<String>>().join(", ")
    }

    /// Selection adds variables of its own, which have no names.
    fn variable(&self, var: Var) -> String {
        let names = &self.function.names;
        match if var.index() < names.len() { shortened(names[var], self.source) } else { "" } {
            "" => format!("v{}", var.0),
            name => format!("{name}.{}", var.0),
        }
    }

    fn row(&mut self, kind: RowKind, code: &str, comment: &str, exp: Option<ExpId>) {
        self.exps.push(exp);
        Row::new(kind, code, comment).write_to(self.text);
    }
}
