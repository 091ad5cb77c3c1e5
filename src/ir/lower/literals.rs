//! The literals that are made in steps, because one instruction would have all their parts live at once.

use super::Lowering;
use super::constants::ConstantTable;
use crate::ids::Id;
use crate::ir::{Fact, MOST_JOINED, Op, Operand, Operands};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::value::Value;
use crate::syntax::tree::{Exp, ExpId, Prim, StringId};

const MOST_PARTS_AT_ONCE: usize = 16;
const FORMAT: Op = Op::Concat { in_place: false, format: true };

pub fn is_built_in_steps(prim: Prim, parts: &[ExpId]) -> bool {
    prim == Prim::Format || parts.len() > MOST_PARTS_AT_ONCE
}

impl Lowering<'_> {
    pub(super) fn literal(&mut self, exp: ExpId, prim: Prim, parts: &[ExpId]) -> Operand {
        if prim == Prim::Format {
            return self.format(exp, parts);
        }
        let array = self.long_array(exp, parts);
        if prim == Prim::MakeTable { self.emit(exp, Op::NewTable, &[array]) } else { array }
    }

    fn long_array(&mut self, exp: ExpId, elements: &[ExpId]) -> Operand {
        if let Some(ConstantTable { packed, elements: Fact { tags, range, .. } }) =
            ConstantTable::of(self.tree, elements)
        {
            let literal = self.add_literal(packed.0);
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

    /// Each hole becomes a string at once, since a later one may change its value. Where none can, `joins` undoes that.
    fn format(&mut self, exp: ExpId, parts: &[ExpId]) -> Operand {
        let mut texts = Operands::new();
        for &part in parts {
            if texts.len() == MOST_JOINED {
                texts = smallvec::smallvec![self.emit(exp, FORMAT, &texts)];
            }
            texts.push(match &self.tree.exps[part] {
                &Exp::Prim(Prim::MakeString(literal), _) => match self.tree.strings[literal][..] {
                    [code] => Value::char(code).into(),
                    _ => Operand::of_literal(literal),
                },
                Exp::Prim(Prim::Library(Builtin::ToString), hole) => {
                    let value = self.value(hole[0]);
                    self.emit(exp, FORMAT, &[value])
                }
                _ => self.value(part),
            });
        }
        if texts.is_empty() {
            texts.push(self.add_literal(Vec::new()));
        }
        self.emit(exp, FORMAT, &texts)
    }

    fn add_literal(&mut self, bytes: Vec<u8>) -> Operand {
        self.packed.push(bytes);
        Operand::of_literal(StringId::new(self.tree.strings.len() + self.packed.len() - 1))
    }
}
