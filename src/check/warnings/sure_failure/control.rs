//! What choices, loops and patterns check.

use super::operation::{Known, Operation, Outcome};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Exp, ExpId, Head, Pattern, PatternId, Prim};

impl Operation<'_> {
    pub fn choice(&self) -> Outcome {
        self.condition(0, Fault::Condition)?;
        Ok((self.operand(1).tags | self.operand(2).tags).into())
    }

    pub fn lazy(&self, prim: Prim) -> Outcome {
        self.condition(0, Fault::Logic)?;
        if matches!(self.tree.exps[self.operands[0]], Exp::Bool(left) if left == (prim == Prim::Or)) {
            return Ok(Tags::BOOLEAN.into());
        }
        self.expect(1, Tags::BOOLEAN, Fault::Logic).map_err(|warning| match prim {
            Prim::Or => warning.hint("for a default, write `if x == false: default else: x`"),
            _ => warning.hint("to do something on a condition, write `when condition: … end`"),
        })?;
        Ok(Tags::BOOLEAN.into())
    }

    pub fn repetition(&self, head: Head) -> Outcome {
        match head {
            Head::While(_) => self.condition(0, Fault::WhileCondition)?,
            Head::WhileLet(..) => {}
            Head::Count(..) => {
                (0..3).try_for_each(|index| self.expect(index, Tags::NUMBER, Fault::CountNotNumber)).map_err(|it| {
                    let counts_chars = self.operand(0).tags == Tags::CHAR;
                    if counts_chars { it.hint("count their codes: `for code in ord('a')..ord('z'):`") } else { *it }
                })?;
                if self.operand(2).number == Some(0) {
                    return Err(self.blame(2, Fault::ZeroStep).into());
                }
            }
            Head::Each { .. } => self.expect(0, Tags::INDEXABLE, Fault::NotIterable).map_err(|it| {
                if self.operand(0).tags == Tags::NUMBER { it.hint("to count, write `for i in 0..n - 1:`") } else { *it }
            })?,
        }
        Ok(Tags::BOOLEAN.into())
    }

    pub fn binding(&self, bindings: &[(PatternId, ExpId)]) -> Outcome {
        for (index, &(pattern, _)) in bindings.iter().enumerate() {
            let Pattern::Array(span, elements) = &self.tree.patterns[pattern] else { continue };
            let Known { tags, length, .. } = self.operand(index);
            let title = format!("this will fail when it runs: pattern expected an array of length {}", elements.len());
            if tags != Tags::NONE && !tags.overlaps(Tags::ARRAY) {
                return Err(self.describe(index, Diagnostic::warning(title, *span)).into());
            } else if let Some(length) = length.filter(|&length| length != elements.len()) {
                let value = self.tree.spans[self.operands[index]];
                return Err(Diagnostic::warning(title, *span).related(value, format!("its length is {length}")).into());
            }
        }
        Ok(self.operand(bindings.len()))
    }

    fn condition(&self, index: usize, fault: Fault) -> Outcome<()> {
        self.expect(index, Tags::BOOLEAN, fault).map_err(|warning| match self.operand(index) {
            Known { number: Some(1), .. } if fault == Fault::WhileCondition => {
                warning.hint("write `while true:`").into()
            }
            Known { tags: Tags::NUMBER, .. } => {
                warning.hint("no number counts as true or false; write `n != 0`").into()
            }
            Known { tags, .. } if tags.within(Tags::INDEXABLE) => {
                warning.hint("to test whether it is empty, write `length(c) == 0`").into()
            }
            _ => warning,
        })
    }
}
