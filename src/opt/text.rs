//! Operations on constant text, done at compile time.

use crate::ir::{Inst, Literals, Op, Operand};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::value::Value;

/// Longer text is left to the program. That keeps a long chain of `+` linear, and the executable small.
const LONGEST: usize = 256;

pub enum Folded {
    Constant(Value),
    String(Vec<u8>),
}

pub fn fold(inst: &Inst, literals: &Literals) -> Option<Folded> {
    let string = |operand: Operand| Some(&literals[operand.literal()?][..]).filter(|chars| chars.len() <= LONGEST);
    let text = |operand: Operand| string(operand).or_else(|| operand.constant()?.char_as_text());
    let position = |operand: Operand| usize::try_from(operand.number()?).ok();
    let truth = |truth: bool| Folded::Constant(Value::boolean(truth));
    let number = |number: i64| Folded::Constant(Value::number(number));
    Some(match (inst.op, &inst.operands[..]) {
        (Op::Concat { .. }, parts) => {
            Folded::String(parts.iter().map(|&part| text(part)).collect::<Option<Vec<&[u8]>>>()?.concat())
        }
        (Op::Slice, &[s, start, count]) => {
            Folded::String(string(s)?.get(position(start)?..)?.get(..position(count)?)?.into())
        }
        (Op::Load, &[s, index]) => Folded::Constant(Value::char(*string(s)?.get(position(index)?)?)),
        (Op::Ord, &[s]) => number((*text(s)?.first()?).into()),
        (Op::Library(Builtin::Equal), &[a, b]) => truth(string(a)? == string(b)?),
        (Op::Library(Builtin::Compare), &[s, t]) => number(text(s)?.cmp(text(t)?) as i64),
        (Op::Library(Builtin::StartsWith), &[s, t]) => truth(text(s)?.starts_with(text(t)?)),
        (Op::Library(Builtin::EndsWith), &[s, t]) => truth(text(s)?.ends_with(text(t)?)),
        (Op::Library(Builtin::Find), &[s, t]) => {
            number(memchr::memmem::find(text(s)?, text(t)?).map_or(-1, |at| at as i64))
        }
        (Op::Library(Builtin::Upper), &[s]) => Folded::String(string(s)?.to_ascii_uppercase()),
        (Op::Library(Builtin::Lower), &[s]) => Folded::String(string(s)?.to_ascii_lowercase()),
        (Op::Library(Builtin::ToString), &[n]) => Folded::String(n.number()?.to_string().into_bytes()),
        _ => return None,
    })
}
