//! The types that an operation gives, if it succeeds.

use crate::runtime::abi::library::Returns;
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::Prim;

/// `operand` gives the tags of the operand at a position.
pub fn result_tags(prim: Prim, operand: impl Fn(usize) -> Tags) -> Tags {
    use Prim::*;
    let only_if = |condition: bool, tags| if condition { tags } else { Tags::NONE };
    match prim {
        Plus => {
            let both = |tags| operand(0).overlaps(tags) && operand(1).overlaps(tags);
            only_if(both(Tags::NUMBER), Tags::NUMBER) | only_if(both(Tags::TEXT), Tags::STRING)
        }
        Minus | Times | Divide | Remainder | Add1 | Sub1 | Length => Tags::NUMBER,
        BitAnd | BitOr | BitXor | BitNot | ShiftLeft | ShiftRight => Tags::NUMBER,
        Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual | And | Or | Not => Tags::BOOLEAN,
        IsNum | IsBool | IsChar | IsString | IsArray => Tags::BOOLEAN,
        MakeArray => Tags::ARRAY,
        MakeTable => Tags::TABLE,
        MakeString(_) | Format => Tags::STRING,
        HeapGet => element_tags(operand(0)),
        HeapSet => operand(0) & Tags::INDEXABLE,
        Range => operand(0) & Tags::SEQUENCE,
        Recall(_) => Tags::ANY,
        Library(builtin) => {
            let signature = builtin.signature();
            let first = || operand(0) & signature.parameters[0].1.tags();
            match signature.returns {
                Returns::Plain(tags) => tags,
                Returns::Between(..) | Returns::Position => Tags::NUMBER,
                Returns::Repeated => Tags::STRING,
                Returns::LikeText | Returns::Elements | Returns::First => first(),
                Returns::ArrayOf(_) | Returns::Filled | Returns::Keys | Returns::Values | Returns::Items => Tags::ARRAY,
                Returns::Element | Returns::ElementOrLast => Tags::ANY,
                Returns::Never => Tags::NONE,
            }
        }
    }
}

pub fn element_tags(container: Tags) -> Tags {
    if container.overlaps(Tags::COLLECTION) { Tags::ANY } else { Tags::CHAR }
}
