//! The types whose first word chooses how the rest is shown.
//!
//! gdb prints a variant as its name, and then any content in parentheses. So each common number, each char and each
//! boolean is a variant with no content. gdb does not work out the sizes in a copy, so each length is a variant too.

use std::ops::RangeInclusive;

use gimli::write::{AttributeValue, Unit, UnitEntryId};

use super::types::{Choice, Type, Types, add, of, record};
use crate::runtime::abi::spelling;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, TAG_MASK, Value};

const COMMON_NUMBERS: RangeInclusive<i64> = -9..=255;
/// A table keeps a string of up to this length in the entry itself.
pub const LONGEST_SHORT_KEY: u64 = 15;

/// What the first word is for a value on the heap. For any other it is the value itself.
#[derive(Clone, Copy)]
pub enum Variant {
    Text,
    /// Each of these is the first of a run, with one for each length. One more than there is room for stands for the rest.
    ShortText,
    Array,
    Table,
}

impl Variant {
    pub const STEP: u64 = TAG_MASK + 1;

    /// No number, char or boolean has this tag.
    pub fn word(self) -> u64 {
        (self as u64) << 16 | ARRAY_TAG
    }
}

pub struct Shown {
    word: u64,
    name: &'static str,
    /// Each with its name, and the word at which it starts.
    content: Vec<(&'static str, Type, u64)>,
}

fn shown(variant: Variant, length: u64, name: &'static str, content: Option<(Type, u64)>) -> Shown {
    let content = content.map(|(kind, word)| ("__0", kind, word)).into_iter().collect();
    Shown { word: variant.word() + length * Variant::STEP, name, content }
}

pub fn of_choice(choice: &Choice) -> Vec<Shown> {
    let mut all = vec![shown(Variant::Text, 0, "string", Some((Type::Text, 2)))];
    for (kind, variant, name, empty) in
        [(Tags::ARRAY, Variant::Array, "array", "[]"), (Tags::TABLE, Variant::Table, "table", "{}")]
    {
        let (capacity, element) = choice.elements(kind).unwrap_or((0, Type::Number));
        let first = |count: u64| Type::Array(Box::new(element.clone()), count);
        all.push(shown(variant, 0, empty, None));
        all.extend((1..=capacity).map(|count| shown(variant, count, name, Some((first(count), 2)))));
        let mut longer = shown(variant, capacity + 1, name, None);
        longer.content.push(("length", Type::Number, 1));
        longer.content.extend((capacity > 0).then(|| ("first", first(capacity), 2)));
        all.push(longer);
    }
    all
}

pub fn of_key(tags: Tags) -> Vec<Shown> {
    let mut all =
        vec![shown(Variant::Text, 0, "string", Some((Type::Text, 1))), shown(Variant::Array, 0, "[...]", None)];
    if tags.overlaps(Tags::STRING) {
        all.push(shown(Variant::ShortText, 0, "\"\"", None));
        let short = |length| shown(Variant::ShortText, length, "string", Some((Type::Chars(length), 1)));
        all.extend((1..=LONGEST_SHORT_KEY).map(short));
    }
    all
}

pub fn write(whole: &Type, tags: Tags, on_heap: &[Shown], types: &mut Types, unit: &mut Unit) -> UnitEntryId {
    let (id, number) = (record(unit, "value", whole.words(), &[]), types.get(&Type::Number, unit));
    let part = add(unit, Some(id), gimli::DW_TAG_variant_part, []);
    let hidden = || [of(number), (gimli::DW_AT_artificial, AttributeValue::FlagPresent)];
    let first_word = add(unit, Some(part), gimli::DW_TAG_member, hidden());
    unit.get_mut(part).set(gimli::DW_AT_discr, AttributeValue::UnitRef(first_word));
    let variant = |unit: &mut Unit, word: Option<u64>| {
        let word = word.map(|word| (gimli::DW_AT_discr_value, AttributeValue::Sdata(word as i64)));
        add(unit, Some(part), gimli::DW_TAG_variant, word)
    };

    let other_number = Shown { word: 0, name: "number", content: vec![("__0", Type::TaggedNumber, 0)] };
    let (bare, filled): (Vec<&Shown>, Vec<&Shown>) = on_heap.iter().partition(|shown| shown.content.is_empty());
    let filled = [(None, &other_number)].into_iter().chain(filled.into_iter().map(|shown| (Some(shown.word), shown)));
    let mut contents: Vec<(Option<u64>, UnitEntryId)> = Vec::new();
    for (word, Shown { name, content, .. }) in filled {
        let members: Vec<_> = content.iter().map(|(name, kind, word)| (*name, types.get(kind, unit), *word)).collect();
        contents.push((word, record(unit, name, whole.words(), &members)));
    }
    // gdb 13 counts to the content among the chosen members, and then takes the one at that position among them all.
    // So the contents come first, in a variant that is never chosen, and hidden members bring each to its position.
    let never = variant(unit, Some(u64::from(u32::MAX)));
    contents.iter().for_each(|&(_, content)| _ = add(unit, Some(never), gimli::DW_TAG_member, [of(content)]));
    for (position, (word, content)) in contents.into_iter().enumerate() {
        let variant = variant(unit, word);
        (0..position).for_each(|_| _ = add(unit, Some(variant), gimli::DW_TAG_member, hidden()));
        add(unit, Some(variant), gimli::DW_TAG_member, [of(content)]);
    }

    let immediates = COMMON_NUMBERS.map(Value::number).chain((0..=u8::MAX).map(Value::char));
    let immediates = immediates.chain([Value::FALSE, Value::TRUE]).filter(|value| value.tags().overlaps(tags));
    let named = immediates.map(|value| (value.0, spelling::constant(value)));
    for (word, name) in named.chain(bare.into_iter().map(|shown| (shown.word, shown.name.into()))) {
        let name = *types.bare.entry(name).or_insert_with_key(|name| record(unit, name, 0, &[]));
        let variant = variant(unit, Some(word));
        add(unit, Some(variant), gimli::DW_TAG_member, [of(name)]);
    }
    id
}
