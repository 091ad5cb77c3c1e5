//! The DWARF types that [`super::values`] chooses from. Each is written when it is first needed.

use gimli::write::{AttributeValue, Unit, UnitEntryId};
use gimli::{DwAt, DwAte, DwTag};
use rustc_hash::FxHashMap;

use super::variants;
use crate::runtime::abi::spelling;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{Value, WORD};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Number,
    TaggedNumber,
    /// The word of a char or a boolean.
    Symbol,
    Byte,
    /// The address of a string's chars, and its length.
    Text,
    /// This many chars themselves.
    Chars(u64),
    Array(Box<Type>, u64),
    /// A key with one of these tags, and its value.
    Entry(Tags, Box<Type>),
    /// A key as a table keeps it: a [`variants::Variant`], and then two words.
    Key(Tags),
    Choice(Choice),
}

/// A value whose kind or length varies: a [`variants::Variant`], a length, and then the elements or a [`Type::Text`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Choice {
    pub tags: Tags,
    pub keys: Tags,
    /// How many elements it has room for, and their type. Deep down there is no room.
    pub content: Option<(u64, Box<Type>)>,
}

impl Type {
    pub fn words(&self) -> u64 {
        match self {
            Type::Number | Type::TaggedNumber | Type::Symbol | Type::Byte => 1,
            Type::Text | Type::Chars(_) => 2,
            Type::Array(element, count) => count * element.words(),
            Type::Entry(keys, value) => Type::Key(*keys).words() + value.words(),
            Type::Key(_) => 3,
            Type::Choice(choice) => {
                let room = |kind: Tags| choice.elements(kind).map_or(0, |(count, element)| count * element.words());
                2 + room(Tags::ARRAY).max(room(Tags::TABLE)).max(Type::Text.words())
            }
        }
    }
}

impl Choice {
    /// What it has room for if it is an array, or a table.
    pub fn elements(&self, kind: Tags) -> Option<(u64, Type)> {
        let (capacity, element) = self.content.clone().filter(|_| self.tags.overlaps(kind))?;
        Some((capacity, if kind == Tags::TABLE { Type::Entry(self.keys, element) } else { *element }))
    }
}

#[derive(Default)]
pub struct Types {
    written: FxHashMap<Type, UnitEntryId>,
    /// The variants that are only a name.
    pub bare: FxHashMap<String, UnitEntryId>,
    /// The procedure that copies a value into each type.
    pub copiers: FxHashMap<Type, UnitEntryId>,
}

impl Types {
    pub fn get(&mut self, kind: &Type, unit: &mut Unit) -> UnitEntryId {
        if let Some(&id) = self.written.get(kind) {
            return id;
        }
        let id = match kind {
            Type::Number => base(unit, "i64", gimli::DW_ATE_signed, WORD),
            Type::Byte => base(unit, "u8", gimli::DW_ATE_unsigned, 1),
            Type::TaggedNumber => {
                let id = base(unit, "i63", gimli::DW_ATE_signed, WORD);
                unit.get_mut(id).set(gimli::DW_AT_bit_size, AttributeValue::Udata(63));
                unit.get_mut(id).set(gimli::DW_AT_data_bit_offset, AttributeValue::Udata(1));
                id
            }
            Type::Symbol => self.symbols(unit),
            Type::Text => {
                let pointer = [of(self.get(&Type::Byte, unit)), words(1)];
                let pointer = add(unit, None, gimli::DW_TAG_pointer_type, pointer);
                // gdb knows a string by these names.
                let length = self.get(&Type::Number, unit);
                record(unit, "&str", kind.words(), &[("data_ptr", pointer, 0), ("length", length, 1)])
            }
            Type::Chars(count) => {
                add(unit, None, gimli::DW_TAG_string_type, [(gimli::DW_AT_byte_size, AttributeValue::Udata(*count))])
            }
            Type::Array(element, count) => self.array(element, AttributeValue::Udata(*count), unit),
            Type::Entry(keys, value) => {
                let key = Type::Key(*keys);
                let parts = [("__0", self.get(&key, unit), 0), ("__1", self.get(value, unit), key.words())];
                record(unit, "(key, value)", kind.words(), &parts)
            }
            Type::Key(tags) => variants::write(kind, *tags, &variants::of_key(*tags), self, unit),
            Type::Choice(choice) => variants::write(kind, choice.tags, &variants::of_choice(choice), self, unit),
        };
        self.written.insert(kind.clone(), id);
        id
    }

    pub fn array(&mut self, element: &Type, count: AttributeValue, unit: &mut Unit) -> UnitEntryId {
        let (element, index) = (self.get(element, unit), self.get(&Type::Number, unit));
        let array = add(unit, None, gimli::DW_TAG_array_type, [of(element)]);
        add(unit, Some(array), gimli::DW_TAG_subrange_type, [of(index), (gimli::DW_AT_count, count)]);
        array
    }

    fn symbols(&mut self, unit: &mut Unit) -> UnitEntryId {
        let number = self.get(&Type::Number, unit);
        let id = add(unit, None, gimli::DW_TAG_enumeration_type, [of(number), words(1)]);
        for symbol in [Value::FALSE, Value::TRUE].into_iter().chain((0..=u8::MAX).map(Value::char)) {
            let value = (gimli::DW_AT_const_value, AttributeValue::Sdata(symbol.0 as i64));
            add(unit, Some(id), gimli::DW_TAG_enumerator, [named(&spelling::constant(symbol)), value]);
        }
        id
    }
}

/// A structure of this size. Each member has a name, a type, and the word at which it starts.
pub fn record(unit: &mut Unit, name: &str, size: u64, members: &[(&str, UnitEntryId, u64)]) -> UnitEntryId {
    let id = add(unit, None, gimli::DW_TAG_structure_type, [named(name), words(size)]);
    for &(name, kind, word) in members {
        let place = (gimli::DW_AT_data_member_location, AttributeValue::Udata(word * WORD as u64));
        add(unit, Some(id), gimli::DW_TAG_member, [named(name), of(kind), place]);
    }
    id
}

fn base(unit: &mut Unit, name: &str, encoding: DwAte, bytes: usize) -> UnitEntryId {
    let encoding = (gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
    let size = (gimli::DW_AT_byte_size, AttributeValue::Udata(bytes as u64));
    add(unit, None, gimli::DW_TAG_base_type, [named(name), encoding, size])
}

pub fn add(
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

pub fn of(kind: UnitEntryId) -> (DwAt, AttributeValue) {
    (gimli::DW_AT_type, AttributeValue::UnitRef(kind))
}

fn words(count: u64) -> (DwAt, AttributeValue) {
    (gimli::DW_AT_byte_size, AttributeValue::Udata(count * WORD as u64))
}
