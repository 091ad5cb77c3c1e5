//! Makes a debugger print a value much as the source would write it, with no script to load.
//!
//! A DWARF variable has one type. So inference picks the plainest that suits all its values, and its location is a
//! program that [copies](super::copies) the value into that type, without its tags.

use gimli::write::{AttributeValue, Expression, Unit, UnitEntryId};

use super::copies::{self, ELEMENTS};
use super::expression::Program;
use super::types::{Choice, Type, Types};
use crate::ir::Outline;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{Value, WORD};

pub const GONE: i64 = Value::GONE.0 as i64;
const SYMBOL: Tags = Tags::CHAR.or(Tags::BOOLEAN);
/// A copy has room for this many elements at each depth. gdb refuses a value of over 64 KB.
const CAPACITIES: [u64; 3] = [24, 8, 4];

/// The type and the location of a variable, given the program that pushes its word.
pub fn show(outline: Option<&Outline>, word: Program, types: &mut Types, unit: &mut Unit) -> (UnitEntryId, Expression) {
    let copy = copy_of(outline, &CAPACITIES);
    let in_place = match outline.filter(|it| it.fact.tags == Tags::ARRAY).and_then(|it| it.elements.as_ref()) {
        Some(elements) if elements.fact.tags == Tags::NUMBER => Some(Type::TaggedNumber),
        Some(elements) if elements.fact.tags.within(SYMBOL) => Some(Type::Symbol),
        _ => None,
    };
    // Such elements need no copy, so there may be any number of them.
    let Some(element) = in_place else {
        let mut location = Expression::from(word);
        location.op_call(copier(&copy, types, unit));
        return (types.get(&copy, unit), location);
    };
    let count = word.clone().if_it_is(GONE, |gone| gone.drop().push(0), copies::length);
    let array = types.array(&element, count.into(), unit);
    // This size counts only while there is no array to measure.
    unit.get_mut(array).set(gimli::DW_AT_byte_size, AttributeValue::Udata(WORD as u64));
    let elements = |array: Program| copies::flat(array).with(gimli::DW_OP_plus, ELEMENTS.into());
    (array, word.if_it_is(GONE, missing(1), elements).into())
}

/// The procedure that copies a word into this type. It may take kilobytes, so all variables of the type share it.
fn copier(copy: &Type, types: &mut Types, unit: &mut Unit) -> UnitEntryId {
    *types.copiers.entry(copy.clone()).or_insert_with(|| {
        let program = Program::default().if_it_is(GONE, missing(copy.words()), |word| copies::pieces(copy, word));
        let id = unit.add(unit.root(), gimli::DW_TAG_dwarf_procedure);
        unit.get_mut(id).set(gimli::DW_AT_location, program.into());
        id
    })
}

fn missing(words: u64) -> impl FnOnce(Program) -> Program {
    move |gone| gone.drop().gap(words * WORD as u64)
}

/// A type of fixed size that can stand for each of the values. Without an outline, they may be any.
fn copy_of(outline: Option<&Outline>, capacities: &[u64]) -> Type {
    let tags = outline.map_or(Tags::ANY, |outline| outline.fact.tags);
    let length = outline.and_then(|outline| outline.fact.range.single()).map(|length| length as u64);
    let inner = capacities.split_first().filter(|_| tags.overlaps(Tags::COLLECTION));
    let element = |deeper| Box::new(copy_of(outline.and_then(|outline| outline.elements.as_deref()), deeper));
    match (tags, length, inner) {
        (Tags::NUMBER, ..) => Type::Number,
        (Tags::STRING, ..) => Type::Text,
        _ if tags.within(SYMBOL) => Type::Symbol,
        (Tags::ARRAY, Some(length @ 1..), Some((&capacity, deeper))) if length <= capacity => {
            Type::Array(element(deeper), length)
        }
        _ => {
            let keys = outline.and_then(|outline| outline.keys.as_ref()).map_or(Tags::ANY, |keys| keys.fact.tags);
            let content = inner.map(|(&capacity, deeper)| (capacity, element(deeper)));
            Type::Choice(Choice { tags, keys: if tags.overlaps(Tags::TABLE) { keys } else { Tags::NONE }, content })
        }
    }
}
