//! A long array literal that holds only constants becomes data, and not an instruction or more for each element.

use crate::ir::{Fact, Range, Sites};
use crate::runtime::abi::packed::Packed;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{MIN_NUMBER, Value};
use crate::syntax::tree::{Checked, Exp, ExpId, Prim};

/// A shorter one stays code, where inference tells its inner arrays apart.
const SHORTEST: usize = 100;
/// This also bounds how often an element is looked at in vain.
const DEEPEST: usize = 8;

pub struct ConstantTable {
    pub packed: Packed,
    /// Holds of the elements at every depth.
    pub elements: Fact,
}

impl ConstantTable {
    pub fn of(tree: &Checked, elements: &[ExpId]) -> Option<ConstantTable> {
        let mut table = ConstantTable { packed: Packed::default(), elements: Fact::NOTHING };
        (elements.len() >= SHORTEST && table.add_array(tree, elements, 1).is_some()).then_some(table)
    }

    fn add_array(&mut self, tree: &Checked, elements: &[ExpId], depth: usize) -> Option<()> {
        self.packed.start_array(elements.len());
        for &element in elements {
            let fact = match &tree.exps[element] {
                Exp::Prim(Prim::MakeArray, inner) if depth < DEEPEST => {
                    self.add_array(tree, inner, depth + 1)?;
                    Fact::new(Tags::ARRAY, Range::exactly(inner.len() as i64), Sites::MAX)
                }
                &Exp::Prim(Prim::MakeString(literal), _) => {
                    self.packed.push_string(&tree.strings[literal]);
                    Fact::string(Range::exactly(tree.strings[literal].len() as i64))
                }
                _ => {
                    let constant = constant(tree, element)?;
                    self.packed.push_constant(constant);
                    Fact::of_constant(constant)
                }
            };
            self.elements = self.elements.join(fact);
        }
        Some(())
    }
}

fn constant(tree: &Checked, exp: ExpId) -> Option<Value> {
    match &tree.exps[exp] {
        &Exp::Num(number) => Some(Value::number(number)),
        &Exp::Bool(truth) => Some(Value::boolean(truth)),
        &Exp::Char(code) => Some(Value::char(code)),
        Exp::Prim(Prim::Minus, operands) => match (&tree.exps[operands[0]], &tree.exps[operands[1]]) {
            (Exp::Num(0), &Exp::Num(number)) if number != MIN_NUMBER => Some(Value::number(-number)),
            _ => None,
        },
        _ => None,
    }
}
