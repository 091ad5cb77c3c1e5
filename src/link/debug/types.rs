//! The DWARF types that [`super::values`] chooses from. Each is written when it is first needed.

use gimli::write::{AttributeValue, Unit, UnitEntryId};
use gimli::{DwAt, DwAte, DwTag};
use rustc_hash::FxHashMap;

use super::expression::Program;
use super::values::{beyond_numbers, chars_of, elements_of, length};
use crate::runtime::abi::spelling;
use crate::runtime::abi::value::{ARRAY_TAG, BOOLEAN_TAG, CHAR_TAG, STRING_TAG, TAG_MASK, Value, WORD};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Number,
    /// A number, a char or a boolean.
    Immediate,
    /// An address and a length.
    Text,
    Array(Box<Type>, u64),
    Byte,
    // The rest are words as the program has them.
    TaggedNumber,
    /// A char or a boolean.
    TaggedSymbol,
    Any,
}

impl Type {
    pub fn words(&self) -> u64 {
        match self {
            Type::Text => 2,
            Type::Array(element, count) => count * element.words(),
            _ => 1,
        }
    }
}

pub struct Types {
    written: FxHashMap<Type, UnitEntryId>,
    image_address: u64,
}

const WORD_SIZE: (DwAt, AttributeValue) = (gimli::DW_AT_byte_size, AttributeValue::Udata(WORD as u64));

impl Types {
    pub fn new(image_address: u64) -> Types {
        Types { written: FxHashMap::default(), image_address }
    }

    pub fn empty_address(&self) -> u64 {
        self.image_address
    }

    pub fn get(&mut self, kind: &Type, unit: &mut Unit) -> UnitEntryId {
        if let Some(&id) = self.written.get(kind) {
            return id;
        }
        let id = match kind {
            Type::Number => base(unit, "number", gimli::DW_ATE_signed, WORD),
            Type::Byte => base(unit, "u8", gimli::DW_ATE_unsigned, 1),
            Type::TaggedNumber => {
                let id = base(unit, "tagged", gimli::DW_ATE_signed, WORD);
                unit.get_mut(id).set(gimli::DW_AT_bit_size, AttributeValue::Udata(63));
                unit.get_mut(id).set(gimli::DW_AT_data_bit_offset, AttributeValue::Udata(1));
                id
            }
            Type::Immediate => self.symbols(unit, "immediate", beyond_numbers),
            Type::TaggedSymbol => self.symbols(unit, "symbol", |symbol| symbol.0 as i64),
            Type::Text => self.text(unit),
            Type::Array(element, count) => self.array(element, AttributeValue::Udata(*count), unit),
            Type::Any => self.any(unit),
        };
        self.written.insert(kind.clone(), id);
        id
    }

    pub fn array_of(&mut self, element: &Type, count: Program, unit: &mut Unit) -> UnitEntryId {
        self.array(element, count.into(), unit)
    }

    fn array(&mut self, element: &Type, count: AttributeValue, unit: &mut Unit) -> UnitEntryId {
        let (element, index) = (self.get(element, unit), self.get(&Type::Number, unit));
        let array = add(unit, None, gimli::DW_TAG_array_type, [of(element)]);
        add(unit, Some(array), gimli::DW_TAG_subrange_type, [of(index), (gimli::DW_AT_count, count)]);
        array
    }

    /// An enumeration of the chars and the booleans. A debugger prints any other value of it as a number.
    fn symbols(&mut self, unit: &mut Unit, name: &str, code: fn(Value) -> i64) -> UnitEntryId {
        let number = self.get(&Type::Number, unit);
        let id = add(unit, None, gimli::DW_TAG_enumeration_type, [named(name), of(number), WORD_SIZE]);
        for symbol in [Value::FALSE, Value::TRUE].into_iter().chain((0..=u8::MAX).map(Value::char)) {
            let value = (gimli::DW_AT_const_value, AttributeValue::Sdata(code(symbol)));
            add(unit, Some(id), gimli::DW_TAG_enumerator, [named(&spelling::constant(symbol)), value]);
        }
        id
    }

    /// gdb knows it by these names.
    fn text(&mut self, unit: &mut Unit) -> UnitEntryId {
        let (byte, number) = (self.get(&Type::Byte, unit), self.get(&Type::Number, unit));
        let pointer = add(unit, None, gimli::DW_TAG_pointer_type, [of(byte), WORD_SIZE]);
        let size = (gimli::DW_AT_byte_size, AttributeValue::Udata(2 * WORD as u64));
        let id = add(unit, None, gimli::DW_TAG_structure_type, [named("&str"), size]);
        add(unit, Some(id), gimli::DW_TAG_member, [named("data_ptr"), of(pointer), at(0)]);
        add(unit, Some(id), gimli::DW_TAG_member, [named("length"), of(number), at(WORD)]);
        id
    }

    /// A variant for each tag.
    fn any(&mut self, unit: &mut Unit) -> UnitEntryId {
        let id = add(unit, None, gimli::DW_TAG_structure_type, [named(""), WORD_SIZE]);
        self.written.insert(Type::Any, id);
        let word = Program::word_at_hand;
        let array = self.array_of(&Type::Any, length(word()), unit);
        unit.get_mut(array).set(gimli::DW_AT_data_location, elements_of(word(), self.empty_address()).into());
        let chars = (gimli::DW_AT_data_location, chars_of(word()).into());
        let count = (gimli::DW_AT_string_length, word().with(gimli::DW_OP_minus, STRING_TAG as i64).into());
        let string = add(unit, None, gimli::DW_TAG_string_type, [chars, count]);
        let (number, symbol) = (self.get(&Type::TaggedNumber, unit), self.get(&Type::TaggedSymbol, unit));

        let by_tag = self.variant_part(unit, id, 0, TAG_MASK.count_ones());
        for (tag, content) in [(ARRAY_TAG, array), (STRING_TAG, string), (CHAR_TAG, symbol), (BOOLEAN_TAG, symbol)] {
            variant(unit, by_tag, Some(tag), content);
        }
        variant(unit, by_tag, None, number);
        id
    }

    /// The variants inside it are chosen by these bits of the word.
    fn variant_part(&mut self, unit: &mut Unit, parent: UnitEntryId, first: u8, count: u32) -> UnitEntryId {
        let bits = [
            of(self.get(&Type::Byte, unit)),
            (gimli::DW_AT_data_bit_offset, AttributeValue::Udata(first.into())),
            (gimli::DW_AT_bit_size, AttributeValue::Udata(count.into())),
            (gimli::DW_AT_artificial, AttributeValue::Flag(true)),
        ];
        let part = add(unit, Some(parent), gimli::DW_TAG_variant_part, []);
        let member = add(unit, Some(part), gimli::DW_TAG_member, bits);
        unit.get_mut(part).set(gimli::DW_AT_discr, AttributeValue::UnitRef(member));
        part
    }
}

/// Without `bits`, it is the one for all others. It is a tuple of one, with no name.
fn variant(unit: &mut Unit, part: UnitEntryId, bits: Option<u64>, content: UnitEntryId) {
    let tuple = add(unit, None, gimli::DW_TAG_structure_type, [named(""), WORD_SIZE]);
    add(unit, Some(tuple), gimli::DW_TAG_member, [named("__0"), of(content), at(0)]);
    let value = bits.map(|bits| (gimli::DW_AT_discr_value, AttributeValue::Udata(bits)));
    let variant = add(unit, Some(part), gimli::DW_TAG_variant, value);
    add(unit, Some(variant), gimli::DW_TAG_member, [named("value"), of(tuple), at(0)]);
}

fn base(unit: &mut Unit, name: &str, encoding: DwAte, bytes: usize) -> UnitEntryId {
    let size = (gimli::DW_AT_byte_size, AttributeValue::Udata(bytes as u64));
    add(
        unit,
        None,
        gimli::DW_TAG_base_type,
        [named(name), (gimli::DW_AT_encoding, AttributeValue::Encoding(encoding)), size],
    )
}

fn add(
    unit: &mut Unit,
    parent: Option<UnitEntryId>,
    tag: DwTag,
    attributes: impl IntoIterator<Item = (DwAt, AttributeValue)>,
) -> UnitEntryId {
    let id = unit.add(parent.unwrap_or(unit.root()), tag);
    attributes.into_iter().for_each(|(name, value)| unit.get_mut(id).set(name, value));
    id
}

fn named(name: &str) -> (DwAt, AttributeValue) {
    (gimli::DW_AT_name, AttributeValue::String(name.into()))
}

fn of(kind: UnitEntryId) -> (DwAt, AttributeValue) {
    (gimli::DW_AT_type, AttributeValue::UnitRef(kind))
}

fn at(offset: usize) -> (DwAt, AttributeValue) {
    (gimli::DW_AT_data_member_location, AttributeValue::Udata(offset as u64))
}
