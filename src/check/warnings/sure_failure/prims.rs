//! What operators and predefined functions check, in the language's order.

use super::operation::{Known, Operation, Outcome};
use crate::check::warnings::facts::result_tags;
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Accepts, Builtin, Returns};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Diagnostic;
use crate::syntax::limits::NUMBERS;
use crate::syntax::tree::Prim;

impl Operation<'_> {
    pub fn apply(&self, prim: Prim) -> Outcome {
        use Prim::*;
        let mut result = Known::from(result_tags(prim, |index| self.operand(index).tags));
        match prim {
            Plus if result.tags == Tags::NONE => return Err(self.cannot_add()),
            Plus if result.tags != Tags::NUMBER => {}
            Plus | Minus | Times | Divide | Remainder | Add1 | Sub1 => result.number = self.arithmetic(prim)?,
            BitAnd | BitOr | BitXor | BitNot => self.bitwise(prim)?,
            ShiftLeft | ShiftRight => {
                self.expect_all(Tags::NUMBER, Fault::Arithmetic)?;
                if let Some(..0) = self.operand(1).number {
                    return Err(self.blame(1, Fault::NegativeShift).into());
                }
            }
            Less | LessOrEqual | Greater | GreaterOrEqual => self.comparison()?,
            And | Or | Not => self.expect_all(Tags::BOOLEAN, Fault::Logic)?,
            Length => {
                self.expect(0, Tags::INDEXABLE, Fault::NoLength)?;
                result.number = self.operand(0).length.map(|length| length as i64);
            }
            MakeArray => result.length = Some(self.operands.len()),
            MakeString(string) => result.length = Some(self.tree.strings[string].len()),
            MakeTable => (0..self.operands.len()).step_by(2).try_for_each(|index| self.key(index))?,
            HeapGet => self.element()?,
            Range => {
                self.expect(0, Tags::SEQUENCE, Fault::NotContainer)?;
                self.positions(2)?;
            }
            HeapSet => {
                self.element()?;
                if result.tags == Tags::STRING {
                    self.expect(2, Tags::CHAR, Fault::NotChar).map_err(|it| match self.operand(2).length {
                        Some(1) => it.hint("a char has single quotes, as in `'x'`"),
                        _ => *it,
                    })?;
                }
                result.length = self.operand(0).shared(self.powers).length;
            }
            Library(builtin) => {
                self.arguments(builtin)?;
                match builtin.signature().returns {
                    Returns::Filled => result.length = self.operand(0).number.map(|count| count as usize),
                    Returns::First => result = Known { tags: result.tags, ..self.operand(0).shared(self.powers) },
                    _ => {}
                }
            }
            Equal | NotEqual | IsNum | IsBool | IsChar | IsString | IsArray | Format | Recall(_) => {}
        }
        Ok(result)
    }

    /// `c[i] += e`
    pub fn update(&self) -> Outcome {
        self.element()?;
        Ok((self.operand(0).tags & Tags::INDEXABLE).into())
    }

    fn cannot_add(&self) -> Box<Diagnostic> {
        let either = |tags| self.operand(0).tags.within(tags) || self.operand(1).tags.within(tags);
        let hint = match (self.operand(0).tags, self.operand(1).tags) {
            (Tags::CHAR, Tags::NUMBER) => "for a later char, write `chr(ord(c) + n)`; for text, `f\"{c}{n}\"`",
            (Tags::ARRAY, _) => "`concat(a, b)` joins two arrays, and `push(a, v)` adds one element",
            _ if either(Tags::TEXT) => {
                "`+` joins only text to text; `to_string(v)` or `f\"{v}\"` makes text of any value"
            }
            _ if either(Tags::ARRAY) => "`concat(a, b)` joins two arrays",
            _ => "`+` adds two numbers, or joins two texts",
        };
        self.describe(1, self.blame(0, Fault::Plus)).hint(hint).into()
    }

    /// Gives the result, if it is known.
    fn arithmetic(&self, prim: Prim) -> Outcome<Option<i64>> {
        self.expect_all(Tags::NUMBER, Fault::Arithmetic).map_err(|warning| match (prim, self.operand(0).tags) {
            (Prim::Times, Tags::STRING | Tags::CHAR) => warning.hint("`repeat(s, n)` repeats a text"),
            (Prim::Times, Tags::ARRAY) => warning.hint("`array(n, v)` makes an array of `n` elements"),
            (Prim::Remainder, Tags::STRING) => warning.hint("a format string puts values into text: `f\"n is {n}\"`"),
            (_, Tags::CHAR) => warning.hint("`ord(c)` is the code of a char"),
            _ => *warning,
        })?;
        let right = if self.operands.len() == 1 { Some(1) } else { self.operand(1).number };
        if matches!(prim, Prim::Divide | Prim::Remainder) && right == Some(0) {
            return Err(self.blame(1, Fault::DivisionByZero).into());
        }
        let (Some(left), Some(right)) = (self.operand(0).number, right) else { return Ok(None) };
        let number = match prim {
            Prim::Plus | Prim::Add1 => left + right,
            Prim::Minus | Prim::Sub1 => left - right,
            Prim::Times => left.saturating_mul(right),
            Prim::Divide => left / right,
            _ => left % right,
        };
        match NUMBERS.contains(&number) {
            true => Ok(Some(number)),
            false => Err(self.fails("overflow").label("the result does not fit into 63 bits").into()),
        }
    }

    fn bitwise(&self, prim: Prim) -> Outcome<()> {
        let has_boolean = (0..self.operands.len()).any(|index| self.operand(index).tags.within(Tags::BOOLEAN));
        self.expect_all(Tags::NUMBER, Fault::Arithmetic).map_err(|warning| match prim {
            _ if !has_boolean => warning,
            Prim::BitAnd => warning.hint("for booleans, write `and`").into(),
            Prim::BitOr => warning.hint("for booleans, write `or`").into(),
            Prim::BitXor => warning.hint("for booleans, write `!=`").into(),
            _ => warning.hint("for a boolean, write `!`").into(),
        })
    }

    fn comparison(&self) -> Outcome<()> {
        self.expect_all(Tags::NUMBER, Fault::Comparison).map_err(|warning| {
            Box::new(match self.operand(0).tags {
                Tags::BOOLEAN => warning.hint("comparisons do not chain; write `a < b and b < c`"),
                _ => warning.hint("`compare(s, t)` orders texts, and `ord(c)` is the code of a char"),
            })
        })
    }

    /// Checks a container and its index or key.
    fn element(&self) -> Outcome<()> {
        self.expect(0, Tags::INDEXABLE, Fault::NotContainer)?;
        match self.operand(0).tags {
            Tags::TABLE => self.key(1),
            // A file that makes no table may get one from its importer, though hardly one with negative keys.
            tags if tags.overlaps(Tags::TABLE) && (self.powers.has_tables || self.operand(1).number.is_none()) => {
                Ok(())
            }
            _ => self.positions(1),
        }
    }

    fn key(&self, index: usize) -> Outcome<()> {
        match self.operand(index).tags {
            Tags::TABLE => Err(self.describe(index, self.fails("value cannot be a key")).into()),
            _ => Ok(()),
        }
    }

    /// Checks the one or two indices of a string or an array.
    fn positions(&self, last: usize) -> Outcome<()> {
        (1..=last).try_for_each(|index| self.expect(index, Tags::NUMBER, Fault::IndexNotNumber)).map_err(|it| {
            let wants_table = self.operand(0).tags == Tags::ARRAY && last == 1;
            if wants_table { it.hint("a table takes any key; an empty one is `{}`") } else { *it }
        })?;
        let out_of_bounds = |index, hint: &str| Err(self.blame(index, Fault::OutOfBounds).hint(hint).into());
        match (self.operand(1).number, self.operand(last).number, self.operand(0).length) {
            (Some(..0), _, _) => out_of_bounds(1, "the last element of `c` is `c[length(c) - 1]`"),
            (Some(start), Some(end), _) if start > end => {
                Err(self.describe(2, self.blame(1, Fault::DecreasingRange)).into())
            }
            (Some(_), Some(end), Some(length)) if end >= length as i64 => {
                let more = match (last, self.operands.len(), self.operand(0).tags) {
                    (2, ..) => ", and a range includes its end",
                    (_, 3, Tags::ARRAY) => ", and `push(a, v)` adds an element",
                    _ => "",
                };
                out_of_bounds(last, &format!("the length is {length}; positions count from 0{more}"))
            }
            _ => Ok(()),
        }
    }

    fn arguments(&self, builtin: Builtin) -> Outcome<()> {
        for (index, &(_, accepts)) in builtin.signature().parameters.iter().enumerate() {
            let Known { tags, number, .. } = self.operand(index);
            let is_right = match accepts {
                Accepts::Count => number.is_none_or(|number| number >= 0),
                Accepts::Byte => number.is_none_or(|number| u8::try_from(number).is_ok()),
                Accepts::Needle => tags.overlaps(Tags::TEXT) || !self.operand(0).tags.within(Tags::TEXT),
                _ => true,
            };
            if !tags.overlaps(accepts.tags()) || !is_right {
                let warning = self.blame(index, Fault::Argument(builtin, index as u8));
                return Err(Box::new(match (builtin, tags) {
                    (Builtin::Has, Tags::ARRAY | Tags::STRING) => warning.hint("to search it, write `find(c, x) >= 0`"),
                    (Builtin::Push, Tags::STRING) => warning.hint("to add to a string, write `s += text`"),
                    (Builtin::Sort, Tags::TABLE) => warning.hint("sort its `keys(t)` or its `items(t)`"),
                    _ => warning,
                }));
            }
        }
        Ok(())
    }
}
