//! Turns `c[i]`, `length(c)` and the steps of `for` into checks, loads and stores, wherever `c` is no table.
//!
//! This waits for inference, which knows where an array may have been resized. Only there does the code look for its
//! storage, so an array that never grows costs what it would in a program where none does.

use super::analysis::path::Path;
use crate::ir::{BlockId, Fact, Function, Inst, Literals, Op, Operand, Program, Range, Sites, Substitution, Test, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

pub fn run(program: &mut Program) {
    let is_simple = !program.kinds.overlaps(Tags::TABLE) && program.resized == 0;
    program.functions.change_each(|function| {
        if !function.insts().any(is_general) {
            return;
        }
        let containers = if is_simple { Vec::new() } else { containers(function, &program.literals) };
        let mut expansion =
            Expansion { function, resized: program.resized, substitution: Substitution::default(), body: Vec::new() };
        let mut containers = containers.into_iter();
        for block in expansion.function.blocks.ids() {
            expansion.block(block, &mut containers);
        }
        expansion.function.substitute(&expansion.substitution);
    });
}

fn is_general(inst: &Inst) -> bool {
    matches!(inst.op, Op::Size | Op::Get | Op::Put | Op::Walk(_))
}

/// What is known of the container of each general instruction, at that place.
fn containers(function: &Function, literals: &Literals) -> Vec<Fact> {
    let mut path = Path::new(&function.blocks, &function.cfg, literals, function.facts.clone());
    let mut containers: Vec<Fact> = Vec::new();
    for (id, block) in function.blocks.iter() {
        path.enter(&function.blocks, id);
        for inst in &block.body {
            containers.extend(is_general(inst).then(|| path.fact(inst.operands[0])));
            path.survive(inst);
        }
    }
    containers
}

struct Expansion<'a> {
    function: &'a mut Function,
    resized: Sites,
    substitution: Substitution,
    body: Vec<Inst>,
}

impl Expansion<'_> {
    fn block(&mut self, block: BlockId, containers: &mut impl Iterator<Item = Fact>) {
        let body = &mut self.function.blocks[block].body;
        let general = body.iter().filter(|inst| is_general(inst)).count();
        if general == 0 {
            return;
        }
        // Most get a length and a check.
        self.body.reserve_exact(body.len() + 2 * general);
        for inst in std::mem::take(body) {
            let container =
                is_general(&inst).then(|| containers.next().unwrap_or(self.function.fact(inst.operands[0])));
            match container.filter(|container| !container.tags.overlaps(Tags::TABLE)) {
                Some(sequence) => self.expand(&inst, sequence),
                None => self.body.push(inst),
            }
        }
        self.function.blocks[block].body = std::mem::take(&mut self.body);
    }

    fn expand(&mut self, inst: &Inst, known: Fact) {
        let (sequence, index) = (inst.operands[0], inst.operands.get(1).copied().unwrap_or(Operand::ZERO));
        let is_checked = matches!(inst.op, Op::Get | Op::Put);
        match (inst.op, inst.result) {
            (Op::Walk(Walk::Stamp | Walk::Seek | Walk::Key), Some(result)) => {
                return self.substitution.replace(result, index);
            }
            _ if is_checked => {
                self.require_tags(inst, sequence, Tags::SEQUENCE, Fault::NotContainer);
                self.require_tags(inst, index, Tags::NUMBER, Fault::IndexNotNumber);
            }
            _ => {}
        }
        let mut flat = sequence;
        if known.sites & self.resized != 0 {
            let storage = self.new_var(Fact::new(known.tags & Tags::SEQUENCE, Range::LENGTHS, known.sites));
            self.emit(inst, Op::Flat, &[sequence], Some(storage));
            flat = storage.into();
        }
        if is_checked {
            let length = self.new_var(Fact::number(Range::LENGTHS));
            self.emit(inst, Op::Length, &[flat], Some(length));
            self.emit(inst, Op::Require(Test::Within, Fault::OutOfBounds), &[index, length.into(), index, flat], None);
        }
        match inst.op {
            Op::Size | Op::Walk(Walk::End) => self.emit(inst, Op::Length, &[flat], inst.result),
            Op::Put => {
                let value = inst.operands[2];
                if known.tags.overlaps(Tags::STRING) && !self.function.tags(value).within(Tags::CHAR) {
                    self.emit(inst, Op::RequireWhen(Tags::STRING, Tags::CHAR, Fault::NotChar), &[flat, value], None);
                }
                self.emit(inst, Op::Store, &[flat, index, value], None);
            }
            _ => self.emit(inst, Op::Load, &[flat, index], inst.result),
        }
    }

    fn require_tags(&mut self, inst: &Inst, operand: Operand, tags: Tags, fault: Fault) {
        if !self.function.tags(operand).within(tags) {
            self.emit(inst, Op::Require(Test::Is(tags), fault), &[operand, Operand::ZERO, operand], None);
        }
    }

    fn new_var(&mut self, fact: Fact) -> Var {
        self.function.new_var(fact, Span::default())
    }

    fn emit(&mut self, replaced: &Inst, op: Op, operands: &[Operand], result: Option<Var>) {
        self.body.push(Inst::new(op, operands, result, replaced.origin));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn only_an_array_that_may_be_resized_is_asked_for_its_storage() {
        let change = across("indexing", "let n = length(args()), a = array(n, 1), b = push([], 2) in a[n / 2] + b[n]");
        change.counts("= get", 2, 0).counts("= load", 0, 2).counts("= flat b", 0, 1).counts("= flat", 0, 1);
    }

    #[test]
    fn only_what_may_be_a_table_stays_general() {
        let source = "let c = if length(args()) == 0: {0: 1} else: [2] in if istable(c): c[0] else: c[0] + 1";
        across("indexing", source).counts("= get", 2, 1);
    }
}
