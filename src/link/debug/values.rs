//! Makes a debugger print a value as the source would write it, with no script to load.
//!
//! A DWARF variable has one type. So inference picks the plainest that suits all its values, and its location is a
//! program that turns the tagged word into a value of that type. What may have several kinds is a [`Type::Any`], which
//! the debugger takes apart by its tag.

use gimli::write::{Unit, UnitEntryId};

use super::expression::Program;
use super::types::{Type, Types};
use crate::ir::Outline;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, MAX_NUMBER, MOVED_BIT, STORAGE_BIT, STRING_TAG, Value, WORD};

/// The word of a variable that the program has no more use for, and whose value the collector has taken.
pub const GONE: i64 = -3;
const IMMEDIATE: Tags = Tags::NUMBER.or(Tags::CHAR).or(Tags::BOOLEAN);
/// The most words of an array that is worked out element by element.
const LARGEST_COPY: u64 = 64;
const ELEMENTS: i32 = WORD as i32 - ARRAY_TAG as i32;

/// The type and the location of a variable, given the program that pushes its word.
pub fn show(outline: Option<&Outline>, word: Program, types: &mut Types, unit: &mut Unit) -> (UnitEntryId, Program) {
    let unless_gone = |bytes: u64, location: &dyn Fn(Program) -> Program| {
        word.clone().if_it_is(GONE, |gone| gone.op(gimli::DW_OP_drop).gap(bytes), location)
    };
    match (outline.and_then(copy_of), outline) {
        (Some(copy), _) => {
            (types.get(&copy, unit), unless_gone(copy.words() * WORD as u64, &|word| pieces(&copy, word)))
        }
        (_, Some(Outline { fact, elements, .. })) if fact.tags == Tags::ARRAY => {
            let element = match elements.as_ref().map_or(Tags::NONE, |elements| elements.fact.tags) {
                Tags::NUMBER => Type::TaggedNumber,
                tags if tags.within(IMMEDIATE - Tags::NUMBER) => Type::TaggedSymbol,
                _ => Type::Any,
            };
            let count = word.clone().if_it_is(GONE, |gone| gone.with(gimli::DW_OP_and, 0), length);
            let empty = types.empty_address();
            (types.array_of(&element, count, unit), unless_gone(0, &|array| elements_of(array, empty)))
        }
        _ => (types.get(&Type::Any, unit), unless_gone(WORD as u64, &Program::piece)),
    }
}

/// A type of fixed size that holds each of the values with no tags.
fn copy_of(outline: &Outline) -> Option<Type> {
    match outline.fact.tags {
        Tags::NUMBER => Some(Type::Number),
        Tags::STRING => Some(Type::Text),
        tags if tags.within(IMMEDIATE) => Some(Type::Immediate),
        Tags::ARRAY => {
            let count = outline.fact.range.single().filter(|&count| count > 0 && count as u64 <= LARGEST_COPY)?;
            let array = Type::Array(Box::new(copy_of(outline.elements.as_ref()?)?), count as u64);
            Some(array).filter(|array| array.words() <= LARGEST_COPY)
        }
        _ => None,
    }
}

/// Turns the word on top of the stack into the pieces of a value of this type.
fn pieces(copy: &Type, word: Program) -> Program {
    match copy {
        Type::Text => chars_of(word.op(gimli::DW_OP_dup)).piece().load(-(STRING_TAG as i32)).piece(),
        Type::Array(element, count) => {
            let offsets = (ELEMENTS..).step_by(WORD).take(*count as usize);
            offsets
                .fold(word, |array, offset| pieces(element, array.op(gimli::DW_OP_dup).load(offset)))
                .op(gimli::DW_OP_drop)
        }
        Type::Immediate => {
            let is_symbol = word.op(gimli::DW_OP_dup).with(gimli::DW_OP_and, 1);
            let beyond = |symbol: Program| symbol.with(gimli::DW_OP_shr, 2).with(gimli::DW_OP_or, MAX_NUMBER + 1);
            is_symbol.choose(beyond, |number| number.with(gimli::DW_OP_shra, 1)).piece()
        }
        _ => word.with(gimli::DW_OP_shra, 1).piece(),
    }
}

/// What stands for a char or a boolean in a [`Type::Immediate`]. It is above every number.
pub fn beyond_numbers(symbol: Value) -> i64 {
    (symbol.0 >> 2) as i64 | (MAX_NUMBER + 1)
}

pub fn chars_of(string: Program) -> Program {
    string.with(gimli::DW_OP_plus, (WORD as u64 - STRING_TAG) as i64)
}

/// The array itself, or the storage that it has moved to.
fn flat(array: Program) -> Program {
    let first = array.op(gimli::DW_OP_dup).load(-(ARRAY_TAG as i32));
    let has_moved = first.op(gimli::DW_OP_dup).with(gimli::DW_OP_and, 1 << MOVED_BIT);
    let storage = |first: Program| first.with(gimli::DW_OP_xor, 1 << MOVED_BIT).op(gimli::DW_OP_swap);
    has_moved.choose(storage, |it| it).op(gimli::DW_OP_drop)
}

pub fn length(array: Program) -> Program {
    flat(array).load(-(ARRAY_TAG as i32)).with(gimli::DW_OP_and, !(1 << STORAGE_BIT))
}

/// gdb prints an array with no elements as its address. So that is `empty`, where a symbol says what is meant.
pub fn elements_of(array: Program, empty: u64) -> Program {
    let first = |array: Program| flat(array).with(gimli::DW_OP_plus, ELEMENTS.into());
    length(array.op(gimli::DW_OP_dup)).choose(first, |array| array.op(gimli::DW_OP_drop).push(empty as i64))
}
